import type { SensorPose } from "../interfaces/geometry.ts";
import type { Imu } from "../interfaces/inertial.ts";
import { composeRigid, IDENTITY, invertRigid, type Rigid, rigidFromAngles } from "../lib/geometry/rigid.ts";
import { dot, lengthOf, rotate, scaled, UP, type Vector } from "../lib/geometry/rotation.ts";
import { DEGREE, GRAVITY } from "../lib/support/units.ts";
import { Compass } from "./compass.ts";
import type { TurnErrors, Turning } from "./motion.ts";
import type { SourceParams } from "./params.ts";
import { Source } from "./source.ts";
import { TurnRates } from "./turn_rates.ts";
import { isAbout, rigidOf, Vertical } from "./vertical.ts";

/** The deviations that a gyro's heading gains at least: per √s, and per √rad turned. */
const TIME_NOISE = 3e-4, TURN_NOISE = 2e-3;

/** A robot does not stand tilted by more than so many radians. */
const STEEPEST = 0.6;

/** The seconds of samples after which the mounting and the accelerometer's unit are judged. */
const FIRST_LOOK = 2;

/** A gyro is judged after odometry has turned by so many radians, at over so many rad/s. */
const TRIAL = { turn: 0.3, rate: 0.05 };

/** No gyro or accelerometer reads more, in any unit. */
const WILDEST = 1e4;

/** One IMU: its rate of turn about the vertical, its tilt, its compass, and what is wrong with how it is set up. */
export class InertialUnit extends Source {
  readonly errors: TurnErrors = { gain: 0.01, drift: 0.02, gainWalk: 1e-4, driftWalk: 5e-5 };
  readonly rates = new TurnRates();
  readonly compass = new Compass();
  /** Whether its gyro has been seen to turn with odometry. */
  verdict: "untried" | "proven" | "failed" = "untried";
  /** For how many seconds its gyro has turned while odometry stood still. */
  restlessFor = 0;
  /** What its gyro has lately read while odometry stood still, in rad/s, and over how many seconds. */
  readonly rest = { rate: 0, seconds: 0 };
  readonly #vertical = new Vertical();
  #scale: number;
  #trial = { odometry: 0, gyro: 0 };
  #mount: { angles?: SensorPose; turn: Rigid; up: Vector; ahead: Vector } = { turn: IDENTITY, up: UP, ahead: UP };
  #isMisplaced = false;
  #last: Imu | undefined;
  #lastStamp = -Infinity;
  #age = 0;

  constructor(name: string, key: string, params: SourceParams, readonly slot: number) {
    super(name, key, params);
    this.#scale = params.gyro_scale ?? 1;
  }

  /** The robot's pitch and roll, if the unit measures them and it is known which way it faces. */
  get tilt(): { pitch: number; roll: number } | undefined {
    if (!this.#vertical.up || this.#isMisplaced) return undefined;
    const { x, y, z } = rotate(this.#mount.turn, this.#vertical.up);
    return { pitch: Math.atan2(-x, Math.hypot(y, z)), roll: Math.atan2(y, z) };
  }

  /** `shaking` is how hard the robot accelerates, in m/s². */
  hear(sample: Imu, stamp: number, shaking: number): void {
    const { angularVelocity, linearAcceleration, orientation } = sample;
    if (![angularVelocity, linearAcceleration, orientation].every((part) => !part || lengthOf(part) < WILDEST)) {
      this.rejected++;
      return;
    }
    this.#place(this.params.pose ?? sample.sensorPose);
    const seconds = stamp - this.#lastStamp, isLatest = seconds > 0;
    const rate = angularVelocity ? scaled(angularVelocity, this.#scale) : this.#rateBetween(sample, seconds);
    if (isLatest) {
      const step = seconds < 1 ? seconds : 0;
      this.#vertical.update(sample, this.verdict === "proven" ? rate : undefined, shaking, step);
      if (this.#age < FIRST_LOOK) this.#look(this.#age += step);
      if (orientation) {
        const { x, y } = rotate(rigidOf(orientation), this.#mount.ahead);
        this.compass.reading = { stamp, yaw: Math.atan2(y, x) };
      }
      this.#last = sample;
      this.#lastStamp = stamp;
    }
    if (!rate) return;
    this.rates.add(angularVelocity ? stamp : stamp - seconds / 2, dot(rate, this.#vertical.up ?? this.#mount.up));
    this.newest = this.rates.checkedUntil;
  }

  turning(from: number, to: number): (Turning & { isFrozen: boolean }) | undefined {
    const { turn, isFrozen = false } = this.rates.integrate(from, to) ?? {}, exposure = to - from;
    if (turn === undefined) return undefined;
    const variance = (this.rates.noise + TIME_NOISE ** 2) * exposure + TURN_NOISE ** 2 * Math.abs(turn);
    return { source: this, turn, variance, exposure, weight: 0, isFrozen };
  }

  /** Compares its turn with odometry's until it is proven. Returns whether that showed its readings to need scaling. */
  test(gyro: number, odometry: number, seconds: number): boolean {
    if (this.verdict === "proven" || Math.abs(odometry) < TRIAL.rate * seconds) return false;
    this.#trial.gyro += gyro * Math.sign(odometry);
    if ((this.#trial.odometry += Math.abs(odometry)) < TRIAL.turn) return false;
    const ratio = this.#trial.gyro / this.#trial.odometry;
    const factor = [1, -1, DEGREE, -DEGREE].find((factor) => ratio * factor > 0.25 && ratio * factor < 2.5);
    this.#trial = { odometry: 0, gyro: 0 };
    if (factor === undefined && this.verdict === "failed") {
      const fault = `turns ${ratio.toFixed(2)} times as far as odometry does, so its gyro is not used.`;
      this.find("dead", `${fault} Is it mounted as its pose says?`);
    }
    this.verdict = factor === undefined ? "failed" : "proven";
    if (factor === undefined || factor === 1) return false;
    this.#scale *= factor;
    this.rates.scale(factor);
    this.rest.rate *= factor;
    const faults = [Math.abs(factor) < 1 && "gives its rates in degrees a second", factor < 0 && "turns the wrong way"];
    const setting = factor === -1 && !this.#vertical.up && this.#mount.up.z > 0.9
      ? "pose: { roll: 3.1416 }"
      : `gyro_scale: ${Number(this.#scale.toPrecision(6))}`;
    const cause = setting.startsWith("pose") ? ", as if it were upside down" : "";
    this.find("gyro", `${faults.filter(Boolean).join(" and ")}${cause}. That is allowed for.`, setting);
    return true;
  }

  override restart(): void {
    super.restart();
    this.rates.clear();
    this.#lastStamp = -Infinity;
  }

  #place(angles: SensorPose): void {
    const known = this.#mount.angles;
    if (known?.yaw === angles.yaw && known.pitch === angles.pitch && known.roll === angles.roll) return;
    const turn = rigidFromAngles(angles), back = invertRigid(turn);
    this.#mount = { angles, turn, up: rotate(back, UP), ahead: rotate(back, { x: 1, y: 0, z: 0 }) };
  }

  /** Some units give only their orientation. */
  #rateBetween({ orientation }: Imu, seconds: number): Vector | undefined {
    if (!orientation || !this.#last?.orientation || !(seconds > 0 && seconds < 1)) return undefined;
    const { qx: x, qy: y, qz: z, qw } = composeRigid(
      invertRigid(rigidOf(this.#last.orientation)),
      rigidOf(orientation),
    );
    const sine = Math.hypot(x, y, z);
    return scaled({ x, y, z }, sine && 2 * Math.atan(sine / qw) / sine / seconds * Math.sign(this.#scale));
  }

  /** Compares gravity with the stated mounting and unit. The turn needs neither, since it is taken about gravity. */
  #look(age: number): void {
    const { up, gravity } = this.#vertical;
    this.#isMisplaced = up !== undefined && dot(up, this.#mount.up) < Math.cos(STEEPEST);
    if (age < FIRST_LOOK) return;
    if (isAbout(gravity * (this.params.acceleration_scale ?? 1), 1)) {
      this.find("g", "gives its accelerations in g. That is allowed for.", `acceleration_scale: ${GRAVITY}`);
    }
    if (!up || !this.#isMisplaced) return;
    // The compass needs an axis that is level, and the filter finds out which way that points.
    this.#mount.ahead = Math.abs(up.x) < Math.SQRT1_2 ? { x: 1, y: 0, z: 0 } : { x: 0, y: 1, z: 0 };
    const pitch = squared(Math.asin(-up.x)), roll = Math.abs(up.x) > 0.98 ? 0 : squared(Math.atan2(up.y, up.z));
    const angle = Math.acos(Math.max(-1, dot(up, this.#mount.up)));
    const lie = angle > Math.PI - STEEPEST ? "is upside down" : `is tilted by ${Math.round(angle / DEGREE)}°`;
    const fault = `${lie}, and no pose or transform says so. Its turns are used, but pitch and roll need its pose, ` +
      "with the yaw too if it has one.";
    this.find("mounting", fault, `pose: { pitch: ${pitch}, roll: ${roll} }`);
  }
}

/** Rounds an angle, to a right angle if it is near one, since the ground is seldom level and a bracket mostly is. */
function squared(angle: number): number {
  const right = Math.round(angle / (Math.PI / 2)) * Math.PI / 2;
  return Number((Math.abs(angle - right) < 0.15 ? right < -3 ? Math.PI : right : angle).toFixed(4));
}
