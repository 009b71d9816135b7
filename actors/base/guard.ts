import type { Obstacles } from "../interfaces/detectors.ts";
import type { Point, Pose, Twist } from "../interfaces/geometry.ts";
import type { PoseCandidates } from "../interfaces/maps.ts";
import type { BaseProperties, BaseStatus, Velocity } from "../interfaces/motion.ts";
import { arc, between, compose, ORIGIN } from "../lib/geometry/pose.ts";
import { Body } from "../lib/motion/body.ts";
import { canStop } from "../lib/motion/braking.ts";
import { LagEstimator } from "../lib/motion/lag.ts";
import { Trail } from "../lib/motion/trail.ts";
import { BumperWatch } from "./bumper_watch.ts";
import { isStill, limitSpeed, slowed, speedOf, STILL } from "../lib/motion/command.ts";
import { ZoneWatch } from "./zone_watch.ts";

/** The most that a person may do past the guard, in m/s and rad/s. */
const CREEP = { speed: 0.1, turnRate: 0.4 };

/** How many times the range of speeds is halved in the search for the highest safe one. */
const HALVINGS = 6;

/** The fewest seconds for which a command is followed. */
const MOMENT = 0.05;

/** Nothing can be so many metres inside the outline but the robot itself. */
const INSIDE = 0.05;

/** Seconds of the robot's way that are remembered, to carry a picture of the obstacles up to the present. */
const TRAIL = 2;

/** What the guard makes of a command. `guard` and `reason` are present if it holds the robot back altogether. */
export type Ruling = { twist: Twist } & Partial<Pick<BaseStatus, "guard" | "reason">>;

export interface GuardOptions {
  /** The gap that it leaves, in metres. */
  margin: number;
  /** The age in seconds at which a picture of the obstacles is of no use. */
  timeout: number;
  /** The outputs from which obstacles are meant to come in. */
  sensors(): string[];
}

/** How far away an obstacle still matters at a speed, in metres. */
function reachAt(speed: number, body: Body): number {
  return body.radius + body.margin + speed * (1 + speed / body.limits.acceleration);
}

/** When a message was measured. A stamp on another clock, as from a log, says nothing of that. */
function takenAt(stamp: number, sentAt: number): number {
  return Math.abs(sentAt - stamp) < TRAIL ? stamp : sentAt;
}

/** Stands below every source of commands, and lets the robot do only what it could still stop clear of. */
export class Guard {
  readonly bumpers = new BumperWatch();
  readonly zones = new ZoneWatch();
  /** The sign of the robot's last travel. */
  heading = 1;
  #body: Body | undefined;
  #wiring: string | undefined;
  readonly #pictures = new Map<string, { obstacles: Obstacles; sentAt: number; pose: Pose }>();
  /** Where the commands take the robot. It needs no odometry, which may be another's than that of the obstacles. */
  readonly #trail = new Trail(TRAIL);
  /** The robot is so far behind on that trail, and what it is told now acts only at the trail's end. */
  readonly #delay = new LagEstimator(this.#trail);

  constructor(private readonly options: GuardOptions) {}

  set properties(properties: BaseProperties) {
    // A check for braking may use up half of a body's margin.
    this.#body = new Body(properties, 2 * this.options.margin);
  }

  /** Says that the robot has moved at this velocity since the last call. */
  travel({ linear, angular, lateral = 0 }: Twist, now: number): void {
    const trail = this.#trail, last = trail.last ?? { time: now, pose: ORIGIN };
    const seconds = Math.min(TRAIL, now - last.time);
    trail.add(now, compose(last.pose, arc(linear * seconds, angular * seconds, lateral * seconds)));
    this.heading = Math.sign(linear) || this.heading;
  }

  see(source: string, obstacles: Obstacles, sentAt: number): void {
    if (source === (this.#pictures.keys().next().value ?? source)) {
      this.#delay.hear(takenAt(obstacles.stamp, sentAt), obstacles.odometry);
    }
    this.#pictures.set(source, { obstacles, sentAt, pose: this.#poseOf(obstacles.stamp, sentAt) });
  }

  locate({ stamp, poses }: PoseCandidates, sentAt: number): void {
    this.zones.locate(poses, sentAt, this.#poseOf(stamp, sentAt));
  }

  rule(command: Velocity, isManual: boolean, velocity: Twist, now: number): Ruling {
    const body = this.#body;
    if (!body || isStill(limitSpeed(command, body.limits))) return { twist: command };
    const creeping = (twist: Twist): Twist => limitSpeed(twist, { ...body.limits, ...CREEP });
    if (isManual && command.creep) return { twist: creeping(command) };

    const wanted = limitSpeed(command, body.limits), allowed = this.bumpers.allow(wanted, body.isRound);
    const blindness = this.#blindness(now);
    const backsAway = allowed.linear !== 0 && (this.bumpers.isPressed || (isManual && allowed.linear < 0));
    if (blindness && !backsAway) return { twist: STILL, guard: "blind", reason: blindness };
    const twist = blindness || command.creep ? creeping(allowed) : this.#slowed(allowed, velocity, body);
    if (allowed !== wanted && (speedOf(wanted) !== 0 || isStill(allowed))) {
      return { twist, guard: "bumper", reason: this.bumpers.reason };
    }
    if (isStill(twist)) return { twist, guard: "obstacle", reason: "Something is in the way." };
    return isManual ? { twist } : this.#withinZones(twist, velocity, body, now);
  }

  #withinZones(command: Twist, velocity: Twist, body: Body, now: number): Ruling {
    const reach = reachAt(Math.max(speedOf(command), speedOf(velocity)), body);
    const { speed, fence, refusal } = this.zones.bounds(body, this.#poseAt(Infinity), reach, now);
    if (refusal) {
      return speedOf(command) > 0 ? { twist: STILL, guard: "obstacle", reason: refusal } : { twist: command };
    }
    const twist = this.#slowed(slowed(command, Math.max(1, speedOf(command) / speed)), velocity, body, fence);
    return isStill(twist) ? { twist, guard: "obstacle", reason: "A keep-out zone is in the way." } : { twist };
  }

  #blindness(now: number): string | undefined {
    const sensors = this.options.sensors();
    // An output that is no longer wired must not keep the robot blind for ever.
    if (this.#wiring !== sensors.join() && this.#wiring !== undefined) this.#pictures.clear();
    this.#wiring = sensors.join();
    if (this.#pictures.size < sensors.length) return `No obstacles are coming in from ${sensors.join(", ")}.`;
    for (const [source, { obstacles: { silent }, sentAt }] of this.#pictures) {
      if (now - sentAt > this.options.timeout) return `No obstacles are coming in from ${source}.`;
      if (silent.length > 0) return `No readings are coming in from ${silent.join(", ")}.`;
    }
  }

  /** The command on its own curve, as fast as the robot can follow it and still stop. */
  #slowed(command: Twist, velocity: Twist, body: Body, fence?: Point[]): Twist {
    const near = fence ?? this.#near(Math.max(speedOf(command), speedOf(velocity)), body);
    const scaled = (share: number): Twist => slowed(command, 1 / share);
    const unseen = fence ? undefined : this.#unseen();
    const isClear = (twist: Twist, reaction?: number): boolean =>
      canStop(twist, velocity, near, body, { lenient: true, unseen, reaction });
    // A command may end at any moment, and braking straightens a curve. So the robot must not depend on going on with a
    // turn, unless it is too late for that, and the turn is its way out.
    const canBrakeNow = isClear(STILL, 0);
    const isSafe = (share: number): boolean =>
      isClear(scaled(share)) && (!canBrakeNow || isClear(scaled(share), MOMENT));
    if (isSafe(1)) return command;
    let share = 0;
    for (let step = 1 / 2; step >= 2 ** -HALVINGS; step /= 2) if (isSafe(share + step)) share += step;
    return share > 0 ? scaled(share) : STILL;
  }

  /** The obstacles that matter at a speed, as they lie around the robot now. */
  #near(speed: number, body: Body): Point[] {
    const reach = reachAt(speed, body), near: Point[] = [];
    for (const { obstacles: { points }, pose } of this.#pictures.values()) {
      const shift = between(this.#poseAt(Infinity), pose), cos = Math.cos(shift.theta), sin = Math.sin(shift.theta);
      for (let at = 0; at + 1 < points.length; at += 2) {
        const x = shift.x + cos * points[at] - sin * points[at + 1],
          y = shift.y + sin * points[at] + cos * points[at + 1];
        if (x * x + y * y < reach * reach && body.gap(points[at], points[at + 1]) > -INSIDE) near.push({ x, y });
      }
    }
    return near;
  }

  /** The robot's motion from where it took the oldest picture to where a command of now begins to act. */
  #unseen(): Pose {
    const [oldest] = [...this.#pictures.values()].sort((a, b) => a.sentAt - b.sentAt);
    return oldest ? between(oldest.pose, this.#poseAt(Infinity)) : ORIGIN;
  }

  #poseOf(stamp: number, sentAt: number): Pose {
    return this.#poseAt(takenAt(stamp, sentAt) - this.#delay.lag);
  }

  #poseAt(time: number): Pose {
    return this.#trail.at(time) ?? ORIGIN;
  }
}
