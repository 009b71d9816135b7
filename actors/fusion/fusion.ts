import { z } from "shinar";
import { Pose, type Twist } from "../interfaces/geometry.ts";
import type { Imu } from "../interfaces/inertial.ts";
import { Georeference } from "../interfaces/layered_map.ts";
import type { PoseEstimate } from "../interfaces/maps.ts";
import type { GpsFix, Odometry } from "../interfaces/sensors.ts";
import { between, compose, inverse, ORIGIN } from "../lib/geometry/pose.ts";
import { type Symmetric, transport } from "../lib/math/uncertainty.ts";
import { sensorKey } from "../lib/sensing/sensor_watch.ts";
import { Beliefs, errorAbout } from "./beliefs.ts";
import type { Moment } from "./hindsight.ts";
import { InertialUnit } from "./inertial_unit.ts";
import { Locator } from "./locator.ts";
import { Odometer } from "./odometer.ts";
import type { FusionParams, SourceParams } from "./params.ts";
import { Receiver } from "./receiver.ts";
import { Reckoner } from "./reckoner.ts";
import type { Source } from "./source.ts";

/** The most sources that are fused. The filter's cost grows with the square of their number. */
export const MAX_SOURCES = 16;

/** How many variables the filter has for a source on each input. */
const VARIABLES = { odometry: 2, imu: 3, fix: 4 };

/** How fast the smooth pose takes in what late readings change about the past, in m/s and rad/s. */
const CATCH_UP = { speed: 0.1, turnRate: 0.3 };

/** Readings less than so many seconds apart give no speed, and one to the side under so many m/s is left out. */
const SHORTEST_TIMING = 0.004, LEAST_LATERAL = 0.02;

/** What is needed to go on after a restart. */
export const FusionState = z.object({
  /** The smooth pose. */
  pose: Pose.default(ORIGIN),
  starts: z.number().default(0),
  georeference: Georeference.schema.optional(),
  /** On that map. */
  heading: z.object({ theta: z.number(), variance: z.number() }).optional(),
});
export type FusionState = z.output<typeof FusionState>;

export interface Fused {
  odometry?: Odometry;
  pose?: PoseEstimate;
}

type SourceClass<S> = new (name: string, key: string, params: SourceParams, slot: number) => S;

/** Fuses odometries, IMUs and fixes. It knows time only by their stamps, so a log gives what the robot gave. */
export class Fusion {
  readonly sources = new Map<string, Source>();
  /** Whether there were more sources than can be fused. */
  isCrowded = false;
  readonly beliefs = new Beliefs();
  readonly reckoner = new Reckoner(this.beliefs);
  readonly locator: Locator;
  /** Hears of every pose that is given. */
  onPose: ((moment: Moment) => void) | undefined;
  /** Dead reckoning starts at the origin, which is here in the `odom` frame. */
  readonly #start: Pose;
  readonly #epoch: number;
  #smooth = { stamp: -Infinity, pose: ORIGIN as Pose };
  #lastVelocity: Twist = { linear: 0, angular: 0 };

  constructor(
    private readonly params: Pick<z.output<typeof FusionParams>, "datum" | "sources">,
    private readonly state: FusionState = FusionState.parse({}),
  ) {
    this.#start = state.pose;
    this.#epoch = state.starts++;
    this.locator = new Locator(this.beliefs, this.reckoner, state.georeference);
    this.locator.heading = state.heading;
    if (params.datum) this.locator.setMap(Georeference.schema.parse(params.datum));
  }

  hearOdometry(reading: Odometry, from: string): Fused {
    const { reckoner } = this, odometer = this.#source(Odometer, "odometry", from, "");
    if (!odometer || odometer.isLost(reading)) return {};
    // The odometry that is furthest on sets the time, and may also set it back.
    const setsTime = odometer.newest === reckoner.now;
    const stamp = setsTime ? odometer.shifted(reading.stamp) : odometer.onClock(reading.stamp, reckoner.now);
    if (stamp === undefined) return {};
    if (setsTime && (reckoner.now === -Infinity || odometer.isSetBack(reading, stamp))) this.#restart(stamp);
    if (!odometer.hear(reading, stamp)) return {};
    reckoner.now = Math.max(reckoner.now, stamp);
    if (stamp <= this.#smooth.stamp) return {};

    const driven = this.#smooth.stamp === -Infinity ? ORIGIN : reckoner.motion(this.#smooth.stamp, stamp);
    const velocity = this.#velocity(driven, stamp - this.#smooth.stamp);
    reckoner.advance();
    this.locator.advance();
    const reckoned = reckoner.poseAt(stamp);
    this.#follow(driven, reckoned, stamp);

    const pose = this.state.pose = compose(this.#start, this.#smooth.pose), { tilt, height } = reckoner;
    const estimate = this.#estimate(stamp, reckoned), spatial = tilt && { z: height, ...tilt };
    const covariance = this.locator.isPlaced ? undefined : estimate.covariance;
    return { odometry: { stamp, pose, velocity, covariance, spatial, epoch: this.#epoch }, pose: estimate };
  }

  hearImu(sample: Imu, from: string): void {
    const unit = this.#source(InertialUnit, "imu", from, sample.sensor);
    const stamp = unit?.onClock(sample.stamp, this.reckoner.now);
    if (stamp !== undefined) unit!.hear(sample, stamp, this.reckoner.shaking);
  }

  /** It gives a pose only while there is no odometry to give one with. */
  hearFix(fix: GpsFix, from: string): Fused {
    const receiver = this.#source(Receiver, "fix", from, fix.sensor);
    const stamp = receiver?.onClock(fix.stamp, this.reckoner.now);
    if (!receiver || stamp === undefined) return {};
    receiver.newest = Math.max(receiver.newest, stamp);
    if (!receiver.isReal(fix)) receiver.rejected++;
    else if (this.locator.hear({ receiver, fix, stamp })) {
      return { pose: { ...this.#estimate(stamp, this.reckoner.settled.pose), odomInMap: undefined } };
    }
    return {};
  }

  #source<S extends Source>(
    Class: SourceClass<S>,
    input: keyof typeof VARIABLES,
    from: string,
    sensor: string,
  ): S | undefined {
    const name = sensorKey(from, sensor), known = this.sources.get(`${input} ${name}`);
    if (known) return known as S;
    if (this.sources.size >= MAX_SOURCES) return void (this.isCrowded = true);
    const { sources } = this.params, key = Object.hasOwn(sources, sensor) ? sensor : from;
    const params = Object.hasOwn(sources, key) ? sources[key] : {};
    const source = new Class(name, key, params, this.beliefs.reserve(VARIABLES[input]));
    this.sources.set(`${input} ${name}`, source);
    if (source instanceof Odometer) this.reckoner.odometers.push(source);
    if (source instanceof InertialUnit) this.reckoner.units.push(source);
    if (source instanceof Odometer || source instanceof InertialUnit) this.reckoner.doubt(source);
    return source;
  }

  #restart(stamp: number): void {
    const { reckoner } = this;
    if (reckoner.now !== -Infinity) {
      for (const source of this.sources.values()) source.restart();
      this.locator.restart();
    }
    reckoner.restart(stamp, this.#smooth.pose);
    this.#smooth.stamp = -Infinity;
  }

  #velocity({ x, y, theta }: Pose, seconds: number): Twist {
    const cos = Math.cos(theta / 2), sin = Math.sin(theta / 2);
    if (seconds > SHORTEST_TIMING) {
      this.#lastVelocity = { linear: (cos * x + sin * y) / seconds, angular: theta / seconds };
      const lateral = (cos * y - sin * x) / seconds;
      if (Math.abs(lateral) > LEAST_LATERAL) this.#lastVelocity.lateral = lateral;
    }
    return this.#lastVelocity;
  }

  /** Moves the smooth pose as the robot has just moved, and a little towards where dead reckoning now has it. */
  #follow(driven: Pose, reckoned: Pose, stamp: number): void {
    const seconds = Math.min(1, stamp - this.#smooth.stamp), moved = compose(this.#smooth.pose, driven);
    const { x, y, theta } = between(moved, reckoned), turn = CATCH_UP.turnRate * seconds;
    const share = Math.min(1, CATCH_UP.speed * seconds / Math.hypot(x, y));
    const correction = { x: share * x, y: share * y, theta: Math.min(turn, Math.max(-turn, theta)) };
    this.#smooth = { stamp, pose: compose(moved, correction) };
  }

  #estimate(stamp: number, reckoned: Pose): PoseEstimate {
    const { locator, state } = this, located = locator.locate(reckoned);
    const epoch = this.#epoch * 1e6 + locator.epoch;
    const ahead = locator.isPlaced ? locator.fromSettled(reckoned) : undefined;
    this.onPose?.({ stamp, reckoned, ahead, epoch, isBlind: stamp > this.reckoner.now });
    state.georeference = locator.georeference;
    if (!locator.isPlaced) {
      const covariance = transport(errorAbout(this.#smooth.pose, located), { ...ORIGIN, theta: this.#start.theta });
      const lost = locator.georeference !== undefined;
      return { stamp, pose: state.pose, odomInMap: ORIGIN, covariance: rowsOf(covariance), lost, epoch };
    }
    const { pose, covariance } = located;
    state.heading = this.beliefs.best.hasHeading ? { theta: pose.theta, variance: covariance[5] + 0.01 } : undefined;
    const odomInMap = compose(pose, inverse(state.pose));
    return { stamp, pose, odomInMap, covariance: rowsOf(covariance), lost: false, epoch };
  }
}

function rowsOf([xx, xy, xt, yy, yt, tt]: Symmetric): number[] {
  return [xx, xy, xt, xy, yy, yt, xt, yt, tt];
}
