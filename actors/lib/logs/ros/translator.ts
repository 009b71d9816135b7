import type { CameraCalibration } from "../../../interfaces/images.ts";
import { Cursor } from "../../files/cursor.ts";
import { checkFinite } from "../../files/damage.ts";
import { flatten, IDENTITY, type Rigid } from "../../geometry/rigid.ts";
import type { LogKind, LogRecord } from "../record.ts";
import type { Channel, LogReport, OtherMessage } from "../report.ts";
import { CAMERA_DECODERS, readCameraInfo } from "./cameras.ts";
import { CdrCursor } from "./cdr.ts";
import { readFrame, readHeader, readStamp } from "./fields.ts";
import { type FrameTree, type Joint, ODOMETRY_FRAME } from "./frames.ts";
import { type Robot, Robots } from "./robots.ts";
import { type Decoder, SENSOR_DECODERS } from "./sensors.ts";

/** How long a message waits for the transforms and calibrations that are logged after it, in seconds. */
const LOOKAHEAD = 3;

/** How long the first messages wait while it is not clear which odometry belongs to the scans, in seconds. */
const CHOOSING_TIME = 12;

/** The most that waits, for logs whose time stands still. */
const MAX_WAITING_BYTES = 64e6, MIN_MESSAGE_BYTES = 500;

const ROOM_BYTES = 64 * 1024;

const DECODERS = new Map(Object.entries({ ...SENSOR_DECODERS, ...CAMERA_DECODERS }));

/** What a translator needs to know of its log. */
export interface TranslatorSession {
  report: LogReport;
  /** Says whether a kind of message is of use. A reader may still give the others. */
  wanted(kind: LogKind): boolean;
  /** The channels that the user has asked for. They say which robot of a log is meant. */
  channels?: Partial<Record<LogKind, string>>;
  onOther?(message: OtherMessage): void;
}

export interface Topic {
  channel: Channel;
  cdr: boolean;
  definition: string;
  schema: OtherMessage["schema"];
  /** Messages of these roles say how to read others. */
  role?: "transforms" | "calibration" | "odometry" | "scan";
  /** The tree that its transforms add to. */
  frames?: FrameTree;
  decoder?: Decoder;
}

/** A message, or a record. One of odometry that a transform gave says which frame `moves`. */
type Waiting = { topic: Topic; time: number; bytes: Uint8Array; record?: undefined } | {
  time: number;
  record: LogRecord;
  moves?: string;
};

/** Turns the messages of a ROS 1 or 2 log into records, with their sensors' poses from its transforms. */
export class RosTranslator {
  readonly #robots: Robots;
  readonly #calibrations = new Map<string, { frame: string } & NonNullable<ReturnType<typeof readCameraInfo>>>();
  #waiting: Waiting[] = [];
  #waitingBytes = 0;
  #room = new Uint8Array();
  #newest = 0;
  /** The robot that is played. Each part of it is final once a record has depended on it. */
  readonly #robot: Robot = {};
  readonly #passed = new Set<string>();
  #hasBegun = false;
  #hasScans = false;
  #hasOdometry = false;

  constructor(private readonly session: TranslatorSession) {
    this.#robots = new Robots(session.channels ?? {});
  }

  topic(name: string, storedAs: string, cdr: boolean, definition = ""): Topic {
    const type = storedAs.replace("/msg/", "/"), decoder = DECODERS.get(type);
    const role = /^(tf2_msgs\/TFMessage|tf\/tfMessage)$/.test(type)
      ? "transforms"
      : type === "sensor_msgs/CameraInfo"
      ? "calibration"
      : (["scan", "odometry"] as const).find((kind) => kind === decoder?.kinds[0]);
    const channel = this.session.report.channel(name, storedAs, decoder?.kinds[0]);
    const frames = role === "transforms" ? this.#robots.treeFor(name) : undefined;
    const isWanted = decoder?.kinds.some(this.session.wanted);
    const schema = { encoding: "rosmsg", data: new TextEncoder().encode(definition) };
    return { channel, cdr, definition, schema, role, frames, decoder: isWanted ? decoder : undefined };
  }

  /** Takes the message that lies from `start` to the cursor. */
  add(topic: Topic, time: number, source: Cursor, start: number): void {
    topic.channel.count++;
    if (!topic.channel.kind && this.session.onOther) {
      const { channel, cdr, schema } = topic, data = source.bytes.subarray(start, source.at);
      this.session.onOther({ channel, time, encoding: cdr ? "cdr" : "ros1", schema, data });
    }
    this.#newest = time;
    if (topic.channel.kind === "cloud" && !this.session.wanted("cloud")) return;
    if (topic.role) {
      const { at, end } = source;
      try {
        // A cursor of its own for each transform would cost more than reading it.
        if (!topic.cdr) {
          source.at = start;
          source.end = at;
        }
        this.#learn(topic, time, topic.cdr ? new CdrCursor(source.bytes.subarray(start, at)) : source);
      } catch (error) {
        if (!topic.decoder) this.#skip(topic, time, error);
      }
      source.at = at;
      source.end = end;
    }
    if (topic.decoder) this.#wait({ topic, time, bytes: this.#keep(source.bytes.subarray(start, source.at)) });
  }

  /** Takes a record that needs no translation, so that it keeps its place among the others. */
  pass(record: LogRecord): void {
    this.#newest = record.time;
    const { kind, channel } = record;
    if ((kind === "scan" || kind === "odometry") && !this.#passed.has(channel)) {
      this.#passed.add(channel);
      this.#robots.add(kind, { channel, frame: "" });
    }
    this.#wait({ time: record.time, record });
  }

  /** Hands over the records that have waited long enough, or at the end all of them. */
  take(all = false): LogRecord[] {
    const records: LogRecord[] = [];
    const patience = !this.#hasBegun && this.#robots.isInDoubt ? CHOOSING_TIME : LOOKAHEAD;
    let taken = 0;
    for (const item of this.#waiting) {
      const wait = taken === 0 ? patience : LOOKAHEAD;
      if (!all && Math.abs(this.#newest - item.time) < wait && this.#waitingBytes < MAX_WAITING_BYTES) break;
      if (taken++ === 0) this.#choose();
      this.#waitingBytes -= sizeOf(item);
      const record = item.record ?? this.#decode(item.topic, item.time, item.bytes);
      if (record && (!item.record || item.moves === undefined || this.#isPlayed(record.channel, item.moves))) {
        this.#hasOdometry ||= record.kind === "odometry";
        this.#hasScans ||= record.kind === "scan";
        records.push(record);
      }
    }
    this.#waiting = this.#waiting.slice(taken);
    return records;
  }

  #choose(): void {
    const robot = this.#robot;
    this.#hasBegun = true;
    if (this.#hasScans && this.#hasOdometry && robot.mover) return;
    const { scan, odometry, mover } = this.#robots.choose();
    if (!this.#hasScans) robot.scan = scan;
    if (!this.#hasOdometry) robot.odometry = odometry;
    if (!this.#hasOdometry || !robot.mover) robot.mover = mover;
    Object.assign(this.session.report.together, { scan: robot.scan?.channel, odometry: robot.odometry?.channel });
  }

  /** Whoever takes the first channel of odometry should get the topic, so the transforms begin after it. */
  #isPlayed(channel: string, moves: string): boolean {
    const { odometry, mover } = this.#robot;
    if (channel === mover?.channel && moves !== mover.frame) return false;
    return this.#hasOdometry || channel === odometry?.channel;
  }

  /** Copies a message out of a buffer that will be used again. Small ones share their allocations. */
  #keep(bytes: Uint8Array): Uint8Array {
    if (bytes.length > this.#room.length) this.#room = new Uint8Array(Math.max(bytes.length, ROOM_BYTES));
    const copy = this.#room.subarray(0, bytes.length);
    this.#room = this.#room.subarray(bytes.length);
    copy.set(bytes);
    return copy;
  }

  #wait(item: Waiting): void {
    this.#waiting.push(item);
    this.#waitingBytes += sizeOf(item);
  }

  #learn(topic: Topic, time: number, cursor: Cursor): void {
    const { role, channel, frames } = topic;
    if (frames) {
      for (let count = cursor.u32(); count > 0; count--) {
        const stamp = readStamp(cursor, time), link = frames.readLink(cursor);
        link.track.read(cursor, stamp);
        link.isOdometry ??= this.#isOdometry(channel.name, link);
        if (link.isOdometry) this.#move(channel.name, time, stamp, link);
      }
      return;
    }
    const { frame } = readHeader(cursor, time);
    if (role === "odometry" || role === "scan") {
      this.#robots.add(role, { channel: channel.name, frame: role === "scan" ? frame : readFrame(cursor) });
      topic.role = undefined;
    } else {
      const info = readCameraInfo(cursor);
      if (info) this.#calibrations.set(channel.name.replace(/[^/]*$/, ""), { frame, ...info });
    }
  }

  #isOdometry(channel: string, { parent, child }: Joint): boolean {
    // A frame such as `odom_combined` may hang below `odom`.
    if (!ODOMETRY_FRAME.test(parent) || ODOMETRY_FRAME.test(child)) return false;
    this.#robots.add("mover", { channel, frame: child });
    return true;
  }

  #move(channel: string, time: number, stamp: number, { child, track }: Joint): void {
    if (!this.session.wanted("odometry")) return;
    const message = { stamp, pose: flatten(track.at(stamp)), epoch: 0 };
    this.#wait({ time, record: { kind: "odometry", channel, time, message }, moves: child });
  }

  #decode(topic: Topic, time: number, bytes: Uint8Array): LogRecord | undefined {
    const { channel, definition } = topic;
    try {
      const cursor = topic.cdr ? new CdrCursor(bytes) : new Cursor(bytes), { stamp, frame } = readHeader(cursor, time);
      const mount = (): Rigid => this.#mount(channel, frame, stamp);
      const calibration = () => this.#calibration(channel.name, frame);
      const reading = topic.decoder!.read(cursor, {
        stamp,
        frame,
        topic: channel.name,
        definition,
        mount,
        calibration,
      });
      if (!reading) return undefined;
      checkFinite(reading.message);
      channel.kind = reading.kind;
      return { kind: reading.kind, message: reading.message, channel: channel.name, time } as LogRecord;
    } catch (error) {
      this.#skip(topic, time, error);
    }
  }

  #mount({ name, kind }: Channel, frame: string, stamp: number): Rigid {
    const robots = this.#robots, base = this.#robot.odometry?.frame || this.#robot.mover?.frame;
    const pose = robots.treeOf(name)?.poseOnRobot(frame, stamp, base) ??
      robots.trees.map((tree) => tree.poseOnRobot(frame, stamp, base)).find(Boolean);
    if (!pose && (kind === "scan" || kind === "sonar") && robots.trees.some((tree) => !tree.isEmpty)) {
      const assumption = "so that sensor is taken to be at the robot's centre";
      this.session.report.note("frames", `No transform leads to "${frame}", the frame of "${name}", ${assumption}.`);
    }
    return pose ?? IDENTITY;
  }

  /** A camera's calibration is beside its images, or else has their frame. */
  #calibration(topic: string, frame: string): CameraCalibration | undefined {
    const known = [...this.#calibrations].sort(([a], [b]) => b.length - a.length);
    const [, info] = known.find(([place]) => topic.startsWith(place)) ?? known.find(([, it]) => it.frame === frame) ??
      [];
    return /rect/.test(topic) ? info?.rectified : info?.raw;
  }

  #skip({ channel }: Topic, time: number, error: unknown): void {
    this.session.report.damaged(`on "${channel.name}" at ${time.toFixed(3)} s`, error);
  }
}

function sizeOf(item: Waiting): number {
  return MIN_MESSAGE_BYTES + (item.record ? 0 : item.bytes.length);
}
