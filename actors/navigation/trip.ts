import type { NavigationProgress } from "../interfaces/actions.ts";
import type { Point, Pose, Twist } from "../interfaces/geometry.ts";
import { distance } from "../lib/geometry/polyline.ts";
import { between, wrapAngle } from "../lib/geometry/pose.ts";
import { accelerate, isStill, limitSpeed, STILL } from "../lib/motion/command.ts";
import { speedLimitAt } from "../lib/places/zones.ts";
import { followClosely } from "./hugging.ts";
import { footsteps, politeSpeed } from "./people_rules.ts";
import { Escape } from "./escape.ts";
import type { Situation, View } from "./situation.ts";
import { firstSafe, follow, GENTLE, type Steering, turnBy } from "./steering.ts";
import { AIM, objectionTo, type Target } from "./target.ts";
import { giveUp, Wayfinder } from "./wayfinder.ts";

export interface TripOptions {
  /** Seconds between steps. */
  period: number;
  /** In m/s. */
  maxSpeed: number;
  /** Seconds that it waits for a way to open, or for its inputs to come back. */
  patience: number;
}

/** What one step has decided. */
export interface Decision extends NavigationProgress {
  command: Twist;
  arrival?: { pose: Pose; distance: number };
}

/** A pose that was set just before the request may take so many seconds to come through. */
const SETTLING = 0.35;

/** How near the target's heading is near enough, in radians. */
const HEADING_TOLERANCE = 0.05;

/** One trip to a target. A step throws a `CallError` when it gives up. */
export class Trip {
  readonly #recovery = new Escape();
  #wayfinder: Wayfinder | undefined;
  #command: Twist = STILL;
  #epoch: number | undefined;
  /** Seconds of the trip in which the robot was free to drive, and for which it has now been halted. */
  #time = 0;
  #halted = 0;
  #arrived = false;

  constructor(
    private readonly target: Target,
    private readonly situation: Situation,
    private readonly options: TripOptions,
  ) {}

  get route(): Point[] | undefined {
    return this.#wayfinder?.course?.route;
  }

  step(now: number): Decision {
    const { situation, options: { period, patience } } = this;
    const view = situation.view(now);
    this.#checkEpoch();
    const mode = situation.base?.mode;
    if (mode === "emergency_stop") return this.#halt("The emergency stop is engaged.");
    if (mode === "manual" || mode === "held") {
      return this.#halt(
        mode === "held" && situation.base!.reason || "A person has taken over. Resume the base to go on.",
      );
    }
    if (typeof view === "string") {
      this.#halted += period;
      return this.#halted > patience ? giveUp(view) : this.#halt(view);
    }
    this.#halted = 0;
    // A trip that takes the place of another goes on at its speed.
    if (this.#time === 0) this.#command = limitSpeed(view.velocity, view.body.limits);
    this.#time += period;
    const decision = this.#decide(view, now);
    this.#command = accelerate(this.#command, decision.command, view.body.limits, period);
    return { ...decision, command: this.#command };
  }

  #decide(view: View, now: number): Decision {
    view.obstacles.push(...this.#recovery.felt.map((point) => seenFrom(view.pose, point)));
    this.#followAnchor();
    const steering = this.#steering(view);
    this.#arrived ||= this.#gap(view.pose) <= this.target.tolerance;
    return (this.#arrived ? this.#finish(view, steering) : undefined) ?? this.#drive(view, steering, now);
  }

  /** Turns to the target's heading and comes to rest. It gives nothing if the robot has slid off the target by then. */
  #finish(view: View, steering: Steering): Decision | undefined {
    const { target } = this;
    const { pose } = view;
    const turn = wrapAngle((target.theta ?? pose.theta) - pose.theta);
    if (Math.abs(turn) > HEADING_TOLERANCE) {
      const stuck = this.#recovery.check(view, 0, this.#time);
      if (stuck) giveUp("The robot is there, but has no room to turn to the target's heading.");
      return this.#decision("driving", firstSafe([turnBy(turn, steering)], steering));
    }
    const braking = this.#decision("driving", STILL);
    if (!isStill(this.#command) || !view.isAtRest) return braking;
    this.#arrived = this.#gap(pose) <= target.tolerance;
    return this.#arrived
      ? { ...braking, remaining: 0, arrival: { pose, distance: distance(pose, target) } }
      : undefined;
  }

  /** Metres to the target. A line may pass it long before its end, so there they count along the line. */
  #gap(pose: Pose): number {
    return this.target.via ? this.#wayfinder?.remaining ?? Infinity : distance(pose, this.target);
  }

  #drive(view: View, steering: Steering, now: number): Decision {
    const { pose, body } = view;
    const time = this.#time;
    const escape = this.#recovery.command(steering, time);
    if (escape) return this.#decision("recovering", escape, "The robot is stuck, and backs off.");
    const wayfinder = this.#wayfinder ??= this.#begin(view, now);
    const way = wayfinder.way(view, time).map((point) => seenFrom(pose, point));
    if (way.length === 0) {
      this.#recovery.excuse();
      return this.#decision("waiting", STILL, "The way is blocked.");
    }
    if (this.situation.base?.guard === "obstacle") this.#recovery.heldBack();
    if (this.#recovery.check(view, this.#command.linear * this.options.period, time)) wayfinder.setBack(view, time);
    const remaining = Math.min(wayfinder.remaining, this.#gap(pose));
    const speed = Math.min(steering.speed, Math.sqrt(2 * GENTLE * body.limits.acceleration * remaining));
    const { kind } = wayfinder, braked = { ...steering, speed };
    return this.#decision(
      "driving",
      kind === "hug" ? followClosely(way, braked) : follow(way, braked, kind === "line"),
    );
  }

  #steering({ body, pose, velocity, obstacles, people }: View): Steering {
    const share = Math.min(1, this.options.maxSpeed / body.limits.speed);
    const allowed = speedLimitAt(this.situation.zones, pose, GENTLE * body.limits.acceleration, 2 * body.radius);
    const speed = Math.min(share * body.limits.speed, politeSpeed(people, body.radius), allowed);
    return {
      body,
      velocity: limitSpeed(velocity, body.limits),
      obstacles: obstacles.concat(footsteps(people)),
      speed,
      turnRate: Math.sqrt(share) * body.limits.turnRate,
    };
  }

  #begin(view: View, now: number): Wayfinder {
    const objection = objectionTo(this.target, this.situation, now);
    if (objection) giveUp(objection);
    return new Wayfinder(this.target, this.situation, this.options.patience, view, this.#time);
  }

  /** Gives up if the frame has moved under the robot, unless it has hardly set off. */
  #checkEpoch(): void {
    const { frame, epoch = this.#epoch } = this.situation;
    this.#epoch ??= epoch;
    if (epoch === this.#epoch) return;
    if (frame === "odom") giveUp("The odometry jumped, so the robot has halted.");
    if (this.#time > SETTLING) giveUp("The localiser started afresh, so the robot has halted.");
    this.#epoch = epoch;
    this.#wayfinder = undefined;
  }

  /** An anchor moves when the map is corrected, and then the route is planned anew. */
  #followAnchor(): void {
    const { target } = this;
    const anchor = this.situation.anchors.find(({ name }) => name === target.anchor);
    if (anchor && target.facesAnchor) target.theta = anchor.pose.theta;
    if (!anchor || distance(anchor.pose, target) < (1 - AIM) * target.tolerance) return;
    target.x = anchor.pose.x;
    target.y = anchor.pose.y;
    this.#wayfinder = undefined;
    this.#arrived = false;
  }

  #halt(why: string): Decision {
    this.#recovery.excuse();
    this.#wayfinder?.lookAgain();
    this.#command = STILL;
    return this.#decision("halted", STILL, why);
  }

  #decision(state: Decision["state"], command: Twist, message = ""): Decision {
    return { state, command, message, remaining: this.#wayfinder?.remaining ?? 0 };
  }
}

function seenFrom(pose: Pose, { x, y }: Point): Point {
  return between(pose, { x, y, theta: 0 });
}
