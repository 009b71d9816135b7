import { type Clock, type Envelope, type Log, z } from "shinar";
import type { Pose } from "../../interfaces/geometry.ts";
import type { LaserScan } from "../../interfaces/sensors.ts";
import { PoseQueue, type PoseQueueState } from "../sensing/pose_queue.ts";
import { SensorTable } from "../sensing/sensor_table.ts";
import { ClockWatch } from "./clock_watch.ts";
import { correctScan, sweepTimeOf } from "./correct_scan.ts";
import { describe, describeClock, describeUnpaired, nameOf } from "./findings.ts";
import { type Finding, LaserCheck } from "./laser_check.ts";
import { PlaybackWatch } from "./playback_watch.ts";
import { PoseHistory } from "./pose_history.ts";

/** An offset of under so many seconds is a delay in stamping, and the stamps are still on the odometry's clock. */
const SAME_CLOCK = 0.25;

/** The most readings that wait, beyond the usual, for odometry that is known to come late. */
const MAX_PATIENCE = 300;

/** The most that wait for odometry which is still on its way through the mailboxes of other actors. */
const MAX_QUEUED = 5000;

/** A sensor may start so many readings or seconds before the odometry, with no word said. */
const HEAD_START = 30, HEAD_START_TIME = 2;

/** The parameter that turns the checks off. */
export const selfCheck = z.boolean().default(true)
  .describe(
    "whether a laser's clock, mounting and sweep are checked against its scans, and the robot's body is masked",
  );

export interface IntakeOptions {
  /** Hears of each finding as it is made. */
  log?: Pick<Log, "warn">;
  /** Without it, sensors are taken at their word. A stated sweep is still undone. */
  checks: boolean;
  /** For those who find the robot's pose: a scan keeps its source's stamp, and whoever goes with the robot is masked. */
  forPoses?: boolean;
  /** The actor whose input `odometry` brings the poses. */
  context?: { clock: Pick<Clock, "kind">; sourcesOf(input: string): string[] };
}

interface Reading {
  stamp: number;
  sensor?: string;
  odometry?: Pose;
}

/** A reading as it came, and the key of its sensor. */
export interface Arrival<Raw> {
  raw: Raw;
  source: string;
}

/** A reading that is ready for use, with the robot's odometry at its stamp if there is any. */
export interface Taken<Raw> extends Arrival<Raw> {
  reading: Raw;
  odometry: Pose | undefined;
}

interface Sensor {
  clock: ClockWatch;
  playback: PlaybackWatch;
  laser?: LaserCheck;
  latest: Reading;
  /** The sentence on each thing that is corrected. */
  findings: Map<Finding, string>;
}

type Waiting<Raw> = Arrival<Raw> & Reading;

/**
 * The way in for the readings of an actor. It pairs them with odometry, on whatever clock they are. It undoes the sweep
 * of each scan, masks the robot's body, and puts the laser where its scans show it to be.
 */
export class Intake<Raw extends Reading> {
  readonly history = new PoseHistory();
  /** How often a finding has changed what earlier readings mean. */
  revision = 0;
  /** Whether the latest finding was of a mounting or a sweep, without which walls come out in the wrong place. */
  isUpset = false;
  /** How many readings had no odometry for their time, although the robot has some. */
  unpaired = 0;
  readonly #state: PoseQueueState<Waiting<Raw>> = { poses: [], waiting: [], epoch: 0, unpaired: 0 };
  readonly #queue = new PoseQueue(this.#state);
  readonly #sensors = new SensorTable<Sensor>();
  #patience = 0;
  #mayBeQueued = false;
  /** How many readings came before all odometry, and the first stamp of each. */
  #early = 0;
  readonly #first: { reading?: number; odometry?: number } = {};

  constructor(private readonly options: IntakeOptions) {}

  /** Whether every reading so far can be taken `again`. */
  get remembersAll(): boolean {
    return this.history.isWhole && this.#sensors.values().every(({ clock }) => !clock.hasJumped);
  }

  /** A sentence on each correction that is in force. */
  get corrections(): string[] {
    return [...this.#sensors.values()].flatMap(({ findings }) => [...findings.values()]);
  }

  /** A sentence on each reason to distrust the result. */
  get doubts(): string[] {
    const unpaired = this.unpaired + (this.#first.odometry !== undefined && this.#early > HEAD_START ? this.#early : 0);
    const contradicted = [...this.#sensors.values()].filter(({ laser }) => laser?.isContradicted);
    return [
      ...unpaired > 0 ? [describeUnpaired(unpaired, this.#first.odometry! - this.#first.reading!)] : [],
      ...contradicted.map(({ latest: { sensor = "" } }) =>
        `The odometry contradicts the scans of ${nameOf(sensor)}, and no mounting or offset explains that. ` +
        'Check that they are of one robot, and try "shinar calibrate".'
      ),
    ];
  }

  /** What has been learnt of a laser. */
  laser(source: string): LaserCheck | undefined {
    return this.#sensors.get(source)?.laser;
  }

  addPose(odometry: { stamp: number; pose: Pose; epoch?: number }): void {
    this.#first.odometry ??= odometry.stamp;
    this.history.add(odometry.stamp, this.#queue.addPose(odometry));
  }

  /** `source` tells its sensor from all others. */
  add(raw: Raw, source: string, envelope?: Pick<Envelope, "from" | "sentAt">): void {
    const sensor = this.#sensorOf(raw, source), { clock, laser } = sensor, { end } = this.history;
    const hasStream = this.#state.poses.length > 0;
    if (envelope) sensor.playback.hear(raw.stamp, envelope.sentAt);
    this.#mayBeQueued = envelope !== undefined && !sensor.playback.isLive && this.#takesAnotherWay(envelope.from);
    this.#first.reading ??= raw.stamp;
    const isEarly = hasStream
      ? this.#timeOf(raw, sensor) < this.#first.odometry! - HEAD_START_TIME
      : !this.#mayBeQueued;
    if (isEarly && !raw.odometry) this.#early++;
    if (raw.odometry && !hasStream) this.history.add(raw.stamp, raw.odometry);
    if (isScan(raw)) laser?.hear(raw);
    // A scan that states no sweep is mostly stamped at its start all the same.
    const delay = isScan(raw) && raw.sweepTime !== undefined ? Math.abs(raw.sweepTime) / 2 : laser?.period ?? 0;
    this.#queue.addReading({ raw, source, stamp: this.#timeOf(raw, sensor), odometry: raw.odometry });
    if (!this.options.checks || !hasStream || raw.odometry) return;
    if (clock.hear(raw.stamp, end!, Math.min(delay, SAME_CLOCK), this.#mayBeQueued)) {
      laser?.setOffset(clock.offset);
      this.#early = 0;
      this.#note(sensor, ["clock"]);
    }
  }

  /** The readings whose odometry is known by now, or will not come. With `last`, none is left waiting. */
  take({ last = false } = {}): Taken<Raw>[] {
    const patience = this.#mayBeQueued ? MAX_QUEUED : this.#patience;
    return this.#queue.takeInOrder({ last, patience }).map(({ reading: { raw, source }, odometry }) => {
      const sensor = this.#sensors.get(source) ?? this.#sensorOf(raw, source), { revision } = this;
      if (this.options.checks && isScan(raw)) this.#note(sensor, sensor.laser!.learn(raw, odometry));
      return odometry && revision === this.revision
        ? this.#corrected({ raw, source }, sensor, odometry)
        : this.again({ raw, source });
    });
  }

  /** Draws the conclusions that are still open, for the end of the data. */
  conclude(): void {
    for (const sensor of this.#sensors.values()) this.#note(sensor, sensor.laser?.judge() ?? []);
  }

  /** Takes an earlier reading as it is now understood. */
  again(arrival: Arrival<Raw>): Taken<Raw> {
    const { raw, source } = arrival, sensor = this.#sensors.get(source) ?? this.#sensorOf(raw, source);
    return this.#corrected(arrival, sensor, raw.odometry ?? this.history.near(this.#timeOf(raw, sensor)));
  }

  /** Takes a pose that this gave back into the frame that the robot reports now. */
  asReported(pose: Pose): Pose {
    return this.#queue.asReported(pose);
  }

  /** Whether odometry and an output's readings can overtake each other. The virtual clock keeps them in order. */
  #takesAnotherWay(from: string): boolean {
    const { context } = this.options, actorOf = (output: string): string => output.split(".")[0];
    return context?.clock.kind === "real" && context.sourcesOf("odometry").some((it) => actorOf(it) !== actorOf(from));
  }

  #sensorOf(raw: Raw, source: string): Sensor {
    const sensor: Sensor = this.#sensors.get(source) ??
      { clock: new ClockWatch(), playback: new PlaybackWatch(), latest: raw, findings: new Map() };
    if (isScan(raw)) sensor.laser ??= new LaserCheck(this.history, this.options.forPoses === true);
    sensor.latest = raw;
    this.#sensors.set(source, sensor);
    return sensor;
  }

  /** The moment that a reading stands for, on the odometry's clock. */
  #timeOf(raw: Raw, { clock, laser }: Sensor): number {
    const offset = laser?.offset ?? clock.offset;
    if (!this.options.forPoses || !isScan(raw) || raw.odometry) return raw.stamp + offset;
    const stamp = raw.sourceStamp ?? raw.stamp;
    if (Math.abs(offset) < SAME_CLOCK) return stamp;
    // Where the scans have shown a sweep that they do not state, their offset leads to its middle.
    return stamp + offset - (raw.sweepTime === undefined ? Math.abs(sweepTimeOf(raw, laser!)) / 2 : 0);
  }

  #corrected({ raw, source }: Arrival<Raw>, sensor: Sensor, odometry: Pose | undefined): Taken<Raw> {
    const time = this.#timeOf(raw, sensor), { laser } = sensor;
    if (!odometry && time >= (this.#first.odometry ?? Infinity)) this.unpaired++;
    if (!isScan(raw)) return { raw, source, reading: { ...raw, stamp: time }, odometry };
    // A scan that has shown no sweep was taken when its source said.
    const isInstant = laser!.sweep.sweepTime === 0 && laser!.offset === 0;
    const scan = correctScan(raw, laser!, this.history, isInstant ? 0 : raw.stamp + laser!.offset - time);
    const stamp = this.options.forPoses ? raw.sourceStamp ?? raw.stamp : time;
    return { raw, source, reading: { ...raw, ...scan, stamp }, odometry };
  }

  #note(sensor: Sensor, findings: Finding[]): void {
    const { latest, laser, clock } = sensor;
    for (const finding of findings) {
      const sentence = laser && isScan(latest)
        ? describe(finding, laser, latest)
        : describeClock(nameOf(latest.sensor ?? "", "sensor"), clock.offset);
      if (sentence) sensor.findings.set(finding, sentence);
      else sensor.findings.delete(finding);
      this.options.log?.warn(sentence ?? `The ${finding} of ${nameOf(latest.sensor ?? "")} is as stated after all.`);
      this.revision++;
      this.isUpset = finding === "mount" || finding === "sweep";
    }
    if (!findings.includes("clock")) return;
    const lateness = laser?.period ? (laser.offset - clock.offset) / laser.period : 0;
    this.#patience = Math.max(0, Math.min(MAX_PATIENCE, Math.ceil(lateness)));
    for (const waiting of this.#state.waiting) {
      if (this.#sensors.get(waiting.source) === sensor) waiting.stamp = this.#timeOf(waiting.raw, sensor);
    }
  }
}

export function isScan<Raw extends object>(reading: Raw): reading is Raw & LaserScan {
  return "angleStep" in reading;
}
