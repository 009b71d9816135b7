import type { Pose } from "../interfaces/geometry.ts";
import type { Odometry } from "../interfaces/sensors.ts";
import { between, compose, inverse, wrapAngle } from "../lib/geometry/pose.ts";
import { isOnEarth } from "../lib/sensing/odometry_jump.ts";
import type { TurnErrors, Turning } from "./motion.ts";
import type { SourceParams } from "./params.ts";
import { blend, indexAt, OTHER_CLOCK, Source } from "./source.ts";

/** Metres and radians along an arc, or the same per second. Unlike poses, these add up. */
export interface Travel {
  forward: number;
  left: number;
  turn: number;
}

export const NO_TRAVEL: Readonly<Travel> = { forward: 0, left: 0, turn: 0 };

/** The deviations that the heading gains per √m driven and per √rad turned, until a gyro shows otherwise. */
const DRIFT_NOISE = 0.01, TURN_NOISE = 0.025;

/** A step is a reset if it is further than this from what was expected, plus so much for each second. */
const SLACK = { distance: 0.1, speed: 2, angle: 0.2, turnRate: 4 };

/** For how many seconds the last speed stands in for a step that is not known. */
const COASTING = 0.3;

/** In m/s. */
const FASTEST = 100;

/** No more than so many readings in a row are overtaken by more than so many seconds. */
const OVERTAKING = { readings: 2, seconds: 0.5 };

/** An odometry says that it has lost track by a leap of its variance from under the one to over the other, in m². */
const SURE = 1, LOST = 1000;

const MAX_READINGS = 5000;

/** One odometry, as a record of its travel that goes on unbroken through resets. */
export class Odometer extends Source {
  readonly errors: TurnErrors = { gain: 0.4, drift: 0.01, gainWalk: 0.01, driftWalk: 0.001 };
  /** Its latest speeds. */
  velocity: Travel = NO_TRAVEL;
  /** The variance of its turns, in units of the usual one. */
  turnNoise = 1;
  /** The mean square of the change in its speed from one reading to the next. */
  unsteadiness = 0;
  #track: (Travel & { stamp: number })[] = [];
  #last: { pose: Pose; epoch: number; velocity: Travel } | undefined;
  /** The share of its steps that went sideways. Those of most wheels never do. */
  #sideways = 0;
  #stragglers = 0;
  #claim: "none" | "sure" | "lost" = "none";

  constructor(name: string, key: string, params: SourceParams, readonly slot: number) {
    super(name, key, params);
  }

  /** Whether it counts the turns of wheels, rather than watches the ground go by. */
  get slips(): boolean {
    return this.params.slips ?? this.#sideways < 0.3;
  }

  /** Whether it states that it has lost track. A variance that was always huge, or has grown so, states nothing. */
  isLost({ covariance }: Odometry): boolean {
    const variance = covariance?.[0] ?? 0;
    if (variance < LOST) this.#claim = variance < SURE ? "sure" : "none";
    else if (this.#claim === "sure") this.#claim = "lost";
    if (this.#claim === "lost") this.rejected++;
    return this.#claim === "lost";
  }

  /** Whether a stamp shows that its clock was set back, and not just that a reading was overtaken on the way. */
  isSetBack({ epoch }: Odometry, stamp: number): boolean {
    const behind = this.newest - stamp;
    this.#stragglers = behind > OVERTAKING.seconds ? this.#stragglers + 1 : 0;
    const isNewEpoch = epoch > (this.#last?.epoch ?? epoch);
    return behind > OTHER_CLOCK || this.#stragglers > OVERTAKING.readings || (behind > 0 && isNewEpoch);
  }

  /** Returns whether the reading was news. Odometry is absolute, so one that was overtaken holds none. */
  hear(reading: Odometry, stamp: number): boolean {
    if (stamp <= this.newest || !isOnEarth(reading.pose)) return false;
    const mount = this.params.pose && { ...this.params.pose, theta: this.params.pose.yaw };
    const pose = mount ? compose(reading.pose, inverse(mount)) : reading.pose;
    const last = this.#last, total = this.#track.at(-1) ?? { ...NO_TRAVEL, stamp }, seconds = stamp - total.stamp;
    let step = NO_TRAVEL, velocity = NO_TRAVEL;
    if (last && seconds > 0) {
      step = travelOf(between(last.pose, pose));
      velocity = scaled(step, 1 / seconds);
      const { linear: forward = 0, lateral: left = 0, angular: turn = 0 } = reading.velocity ?? {};
      const isCredible = [this.velocity, last.velocity, { forward, left, turn }]
        .some((expected) => fits(step, expected, seconds));
      if (isCredible && reading.epoch === last.epoch) this.#learn(step, velocity, seconds);
      else {
        step = scaled(this.velocity, Math.min(seconds, COASTING));
        this.rejected++;
      }
    }
    this.#last = { pose, epoch: reading.epoch, velocity };
    this.#track.push({
      stamp,
      forward: total.forward + step.forward,
      left: total.left + step.left,
      turn: total.turn + step.turn,
    });
    if (this.#track.length > MAX_READINGS) this.#track.splice(1, MAX_READINGS / 2);
    this.newest = stamp;
    return true;
  }

  covers(from: number, to: number): boolean {
    return this.newest >= to && this.#track[0].stamp <= from;
  }

  travel(from: number, to: number): Travel {
    const start = this.#at(from), end = this.#at(to);
    return { forward: end.forward - start.forward, left: end.left - start.left, turn: end.turn - start.turn };
  }

  turning({ forward, left, turn }: Travel): Turning {
    const usual = DRIFT_NOISE ** 2 * Math.hypot(forward, left) + TURN_NOISE ** 2 * Math.abs(turn);
    return { source: this, turn, variance: usual * this.turnNoise + 1e-8, exposure: forward, weight: 0 };
  }

  forget(before: number): void {
    this.#track.splice(0, Math.max(0, indexAt(this.#track, before)));
  }

  override restart(): void {
    super.restart();
    this.#track = [];
  }

  #learn({ forward, left, turn }: Travel, velocity: Travel, seconds: number): void {
    // Readings that arrive in a burst and are stamped on arrival have no speed of their own.
    const share = seconds / 0.02, before = this.velocity;
    this.velocity = {
      forward: blend(before.forward, velocity.forward, share),
      left: blend(before.left, velocity.left, share),
      turn: blend(before.turn, velocity.turn, share),
    };
    const change = (this.velocity.forward - before.forward) ** 2 + (this.velocity.left - before.left) ** 2;
    this.unsteadiness = blend(this.unsteadiness, change, seconds / 10);
    if (forward === 0 && left === 0) return;
    this.#sideways = blend(this.#sideways, Number(Math.abs(left) > Math.abs(forward * turn) + 1e-5), 0.05);
  }

  #at(stamp: number): Travel {
    const index = Math.max(0, indexAt(this.#track, stamp)), from = this.#track[index], to = this.#track[index + 1];
    if (!to || stamp <= from.stamp) return from;
    const share = (stamp - from.stamp) / (to.stamp - from.stamp);
    return {
      forward: blend(from.forward, to.forward, share),
      left: blend(from.left, to.left, share),
      turn: blend(from.turn, to.turn, share),
    };
  }
}

export function scaled({ forward, left, turn }: Travel, factor: number): Travel {
  return { forward: forward * factor, left: left * factor, turn: turn * factor };
}

/** The arc that leads to a pose. */
function travelOf({ x, y, theta }: Pose): Travel {
  const cos = Math.cos(theta / 2), sin = Math.sin(theta / 2), stretch = Math.abs(theta) < 1e-9 ? 1 : theta / 2 / sin;
  return { forward: stretch * (cos * x + sin * y), left: stretch * (cos * y - sin * x), turn: theta };
}

function fits(step: Travel, velocity: Travel, seconds: number): boolean {
  const expected = scaled(velocity, seconds), speed = Math.hypot(velocity.forward, velocity.left);
  const miss = Math.hypot(step.forward - expected.forward, step.left - expected.left);
  return speed < FASTEST && miss < SLACK.distance + (SLACK.speed + speed / 2) * Math.min(seconds, 60) &&
    Math.abs(wrapAngle(step.turn - expected.turn)) < SLACK.angle + SLACK.turnRate * seconds;
}
