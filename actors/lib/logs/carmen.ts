import type { Pose, SensorPose } from "../../interfaces/geometry.ts";
import type { LaserScan } from "../../interfaces/sensors.ts";
import { Damage } from "../files/damage.ts";
import { excerpt, notANumber } from "../files/wording.ts";
import { between } from "../geometry/pose.ts";
import type { LineParser, LogRecord, MessageOf } from "./record.ts";
import type { LogReport } from "./report.ts";

/** SICK lasers report a value just over 80 m for no echo, and an `FLASER` line does not say so. */
const DEFAULT_RANGE_MAX = 80;

/** Every line ends with the time of its message, the host's name, and the time at which it was logged. */
const TRAILER = 3;

const LINE = /^(FLASER|RLASER|ROBOTLASER\d|RAWLASER\d|ODOM|PARAM|SYNC|TRUEPOS)[\s,;]/;

export function looksLikeCarmen(line: string): boolean {
  return LINE.test(line);
}

/** Reads the `FLASER`, `RLASER`, `ROBOTLASER1`, `ROBOTLASER2` and `ODOM` lines of a CARMEN log. */
export class CarmenParser implements LineParser {
  readonly #params = new Map<string, number>();
  readonly #mounts = new Map<string, SensorPose>();
  #hasOdometryLines = false;

  constructor(private readonly report: LogReport) {}

  parse(line: string): LogRecord[] | undefined {
    const words = line.split(/\s+/);
    const [name] = words;
    if (name === "PARAM") {
      if (/^(robot|laser)_/.test(words[1]) && this.#params.size < 1000) this.#params.set(words[1], Number(words[2]));
      return [];
    }
    if (name === "ODOM") {
      expectLength(words, 7 + TRAILER);
      const message = {
        stamp: stampOf(words),
        pose: poseAt(words, 1),
        velocity: { linear: numberAt(words, 4), angular: numberAt(words, 5) },
        epoch: 0,
      };
      this.#hasOdometryLines = true;
      return [this.#odometry(message)];
    }
    if (/^(FLASER|ROBOTLASER1|ODOM)[,;]/.test(name)) throw new Damage("its fields are not separated by spaces");
    if (!/^([FR]LASER|ROBOTLASER\d)$/.test(name)) return undefined;
    const scan = name.startsWith("ROBOT") ? this.#robotLaser(words) : this.#oldLaser(words);
    const record: LogRecord = { kind: "scan", channel: name, time: scan.stamp, message: scan };
    this.report.channel(name, name, "scan").count++;
    if (this.#hasOdometryLines) return [record];
    // Some logs have odometry only inside their laser lines.
    return [this.#odometry({ stamp: scan.stamp, pose: scan.odometry!, epoch: 0 }), record];
  }

  #odometry(message: MessageOf<"odometry">): LogRecord {
    this.report.channel("ODOM", "ODOM", "odometry").count++;
    return { kind: "odometry", channel: "ODOM", time: message.stamp, message };
  }

  /** `FLASER n ranges... laser_pose robot_pose`: half a turn, from right to left. */
  #oldLaser(words: string[]): LaserScan {
    const count = countAt(words, 1);
    expectLength(words, 2 + count + 6 + TRAILER);
    const side = words[0] === "FLASER" ? "front" : "rear";
    // 180 or 360 beams are 181 or 361 without the last.
    const gaps = Math.max(2, count - count % 2);
    const stated = gaps * (this.#params.get(`laser_${side}_laser_resolution`) ?? NaN);
    const span = (Math.round(stated) === 100 ? 100 : 180) * Math.PI / 180;
    const rangeMax = Math.min(DEFAULT_RANGE_MAX, this.#params.get(`robot_${side}_laser_max`) || Infinity);
    const offset = this.#params.get(`robot_${side}laser_offset`);
    if (side === "front" && Number.isFinite(offset) && !this.#mounts.has(words[0])) {
      this.#mounts.set(words[0], mountAt({ x: offset!, y: 0, theta: 0 }));
    }
    return this.#scan(words, { angleMin: -span / 2, angleStep: span / gaps, rangeMax }, 2, count, 2 + count);
  }

  /** `ROBOTLASER1 type start fov step max accuracy mode n ranges... m remissions... laser_pose robot_pose ...` */
  #robotLaser(words: string[]): LaserScan {
    const count = countAt(words, 8);
    const poses = 10 + count + countAt(words, 9 + count);
    // Older logs lack the last of the five fields on speed and safety.
    expectLength(words, poses + 10 + TRAILER, poses + 11 + TRAILER);
    const geometry = {
      angleMin: numberAt(words, 2),
      angleStep: numberAt(words, 4),
      rangeMax: Math.min(DEFAULT_RANGE_MAX, numberAt(words, 5)),
    };
    return this.#scan(words, geometry, 9, count, poses);
  }

  #scan(
    words: string[],
    geometry: Pick<LaserScan, "angleMin" | "angleStep" | "rangeMax">,
    first: number,
    count: number,
    poses: number,
  ): LaserScan {
    const [sensor] = words;
    const ranges = new Float32Array(count);
    for (let beam = 0; beam < count; beam++) {
      const word = words[first + beam];
      let range = Number(word);
      if (Number.isNaN(range) && !/^-?nan$/i.test(word)) {
        range = /^inf$/i.test(word) ? Infinity : numberAt(words, first + beam);
      }
      ranges[beam] = range >= geometry.rangeMax ? Infinity : range > 0 ? range : NaN;
    }
    const odometry = poseAt(words, poses + 3);
    const mount = between(odometry, poseAt(words, poses));
    const stamp = stampOf(words);
    // In a corrected log the two poses are in different frames, and then their difference is no mounting.
    if (!this.#mounts.has(sensor)) {
      this.#mounts.set(sensor, mountAt(Math.hypot(mount.x, mount.y) < 2 ? mount : { x: 0, y: 0, theta: 0 }));
    }
    return { stamp, ...geometry, ranges, rangeMin: 0, sensor, sensorPose: this.#mounts.get(sensor)!, odometry };
  }
}

function mountAt({ x, y, theta }: Pose): SensorPose {
  return { x, y, z: 0, yaw: theta, pitch: 0, roll: 0 };
}

function expectLength(words: string[], ...lengths: number[]): void {
  if (!lengths.includes(words.length)) {
    throw new Damage(`it has ${words.length} fields, and needs ${lengths.at(-1)}`);
  }
}

function numberAt(words: string[], index: number): number {
  const value = Number(words[index]);
  if (Number.isFinite(value)) return value;
  if (index >= words.length) throw new Damage(`it ends after ${words.length} fields`);
  throw notANumber(words[index], `in field ${index + 1}`);
}

function countAt(words: string[], index: number): number {
  const count = numberAt(words, index);
  if (Number.isInteger(count) && count >= 0) return count;
  throw new Damage(`${excerpt(words[index])} in field ${index + 1} is not a count`);
}

function poseAt(words: string[], index: number): Pose {
  return { x: numberAt(words, index), y: numberAt(words, index + 1), theta: numberAt(words, index + 2) };
}

function stampOf(words: string[]): number {
  return numberAt(words, words.length - TRAILER);
}
