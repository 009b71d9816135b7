/** Docking and undocking. Each is a generator that yields what to do for one period. @module */
import { CallError, type Clock } from "shinar";
import type { Pose, Twist } from "../interfaces/geometry.ts";
import type { Velocity } from "../interfaces/motion.ts";
import { Errand, type Navigator } from "../lib/actions/errand.ts";
import { distance } from "../lib/geometry/polyline.ts";
import { between, compose, wrapAngle } from "../lib/geometry/pose.ts";
import { STILL } from "../lib/motion/command.ts";
import type { DockShape, Sight } from "./dock_shape.ts";
import { DockWatch } from "./dock_watch.ts";
import type { DockingParams } from "./params.ts";
import type { Senses } from "./senses.ts";

/** Without a `command`, the navigator drives. */
export interface Step {
  message: string;
  command?: Twist & Pick<Velocity, "creep" | "seekDock">;
}
export type Maneuver<Result = void> = Generator<Step, Result>;

/** In m/s, and in rad/s. */
const SPEED = { most: 0.1, least: 0.02, back: 0.12 }, TURN_RATE = 0.6;

/** The robot aims at the dock's axis so many metres ahead, and corrects its heading and speed at these rates, in 1/s. */
const LOOK_AHEAD = 0.14, TURN_GAIN = 2, SPEED_GAIN = 0.7;

/** Over the last so many metres it passes the guard, and over the last so many it only keeps its heading. */
const CREEP = 0.15, STRAIGHT = 0.04;

/** On that last stretch it must be within so many metres of the axis, and it ends within so many radians of it. */
const ALIGNED = { aside: 0.015, angle: 0.015 };

/** So many scans must show the dock before the robot sets off, and after so many that do not, it waits. */
const SIGHTINGS = 8, MISSES = 8;

/** In seconds: how long it looks for the dock, waits for anything else, waits for the charger, and presses on it. */
const PATIENCE = { looking: 6, waiting: 20, charger: 4, pressing: 2 };

/** Metres: the room that the way to the dock must have on each side, and how near the dock an echo may be its own. */
const LANE = 0.02, OWN = 0.06;

/** A base that docks by itself gets so many seconds, and may go so many metres from where it began. */
const SEEKING = { seconds: 60, range: 1.5 };

const BLOCKED = "Something is between the robot and the dock.";

const fail = (reason: string): never => {
  throw new CallError("failed", reason);
};
const clamp = (value: number, least: number, most: number): number => Math.min(most, Math.max(least, value));
const waiting = (message: string): Step => ({ message, command: STILL });

export class Pilot {
  constructor(
    private readonly senses: Senses,
    private readonly shape: DockShape | undefined,
    private readonly navigator: Navigator,
    private readonly params: DockingParams,
    private readonly clock: Clock,
  ) {}

  /** The dock's pose, given the robot's when it is on it, and the other way round. */
  opposite(pose: Pose, further = 0): Pose {
    return compose(pose, { x: this.senses.body!.front + this.params.gap + further, y: 0, theta: Math.PI });
  }

  watchFor(dock?: Pose): DockWatch {
    return new DockWatch(this.senses.docksItself ? undefined : this.shape, this.params.tolerance, dock);
  }

  *dock(): Maneuver<{ tries: number }> {
    const { senses, params } = this;
    if (senses.battery?.charging) return { tries: 0 };
    yield* this.#ready();
    if (senses.docksItself) return yield* this.#dockByBase();
    let dock = senses.berth ? this.opposite(senses.berth) : (yield* this.#look())?.pose, failure = "";
    if (!dock) {
      return fail("No dock is known, and none is in sight. Put the robot on its dock once, or drive it up to it.");
    }
    for (let tries = 1; tries <= params.tries; tries++) {
      const problem: string | undefined = yield* this.#goBefore(dock);
      const watch: DockWatch | undefined = problem ? undefined : yield* this.#look(dock);
      failure = problem ?? "The dock is not where it was. Put it back, or put the robot on it in its new place.";
      if (!watch) continue;
      const hasMoved = distance(dock, watch.pose!) > LOOK_AHEAD;
      dock = watch.pose!;
      failure = (hasMoved ? yield* this.#goBefore(dock) : undefined) ?? (yield* this.#approach(watch)) ??
        (yield* this.#confirm()) ?? "";
      if (!failure) return { tries };
      dock = watch.pose!;
      if (distance(senses.pose ?? dock, this.opposite(dock)) < params.run_up / 2) {
        yield* this.#backOff("Backing off, to try again.");
      }
    }
    return fail(failure);
  }

  *undock(): Maneuver<Record<never, never>> {
    if (!(yield* this.#backOff("Leaving the dock."))) fail("The robot cannot leave the dock: something is behind it.");
    return {};
  }

  /** Drives to before the dock, if that is known, and leaves the rest to the base. */
  *#dockByBase(): Maneuver<{ tries: number }> {
    const { berth } = this.senses, dock = berth && this.opposite(berth);
    for (let tries = 1;; tries++) {
      const failure: string | undefined = (dock && (yield* this.#goBefore(dock))) ?? (yield* this.#seek(dock));
      if (!failure) return { tries };
      if (!dock || tries === this.params.tries) return fail(failure);
    }
  }

  /** Lets the base steer. It returns why that failed, if it did. */
  *#seek(dock: Pose | undefined): Maneuver<string | undefined> {
    const { senses, clock } = this, { pose: start } = yield* this.#ready();
    for (let since = clock.now(); !senses.battery?.charging;) {
      if (senses.hold) since = Infinity;
      const { pose, sight } = yield* this.#ready(), isBlocked = dock && this.#isBlocked(dock, pose, sight);
      since = Math.min(since, clock.now());
      if (clock.now() - since > SEEKING.seconds || distance(pose, start) > SEEKING.range) {
        return isBlocked ? BLOCKED : "The base has not found its dock. Is that in its place, and plugged in?";
      }
      const command = { linear: SPEED.most, angular: 0, creep: true, seekDock: true };
      yield isBlocked ? waiting(BLOCKED) : { message: "Docking.", command };
    }
  }

  /** Waits until the robot may drive, and knows enough to. */
  *#ready(): Maneuver<{ pose: Pose; sight: Sight }> {
    const { senses, clock } = this;
    for (let since = clock.now();;) {
      const { hold, body, pose, sight } = senses;
      if (!hold && body && pose && sight) return { pose, sight };
      const lack = !body
        ? "The base has not stated its footprint."
        : pose
        ? "No scans are coming in."
        : "The robot does not know where it is.";
      if (hold) since = clock.now();
      if (clock.now() - since > PATIENCE.waiting) fail(lack);
      yield waiting(hold ?? lack);
    }
  }

  /** Drives to the start of the run-up. It returns why that failed, if it did. */
  *#goBefore(dock: Pose): Maneuver<string | undefined> {
    const { x, y, theta } = this.opposite(dock, this.params.run_up);
    const errand = new Errand(this.navigator, { target_x: x, target_y: y, target_theta: theta, max_dist: 0.1 });
    try {
      while (!errand.outcome()) yield { message: errand.message || "Going to the dock." };
    } finally {
      errand.cancel();
    }
    const { failure } = errand.outcome()!;
    return failure && `The robot cannot get to the dock. ${failure}`;
  }

  *#look(expected?: Pose): Maneuver<DockWatch | undefined> {
    const watch = this.watchFor(expected), end = this.clock.now() + PATIENCE.looking;
    for (let last; watch.sightings < SIGHTINGS; yield waiting("Looking for the dock.")) {
      if (this.clock.now() > end) return undefined;
      const { sight } = yield* this.#ready();
      if (sight !== last) watch.look(last = sight);
    }
    return watch;
  }

  /** Follows the dock's axis up to its face. It returns why that failed, if it did. */
  *#approach(watch: DockWatch): Maneuver<string | undefined> {
    const { senses, clock } = this;
    let least = Infinity, gainedAt = clock.now();
    for (let last;;) {
      if (senses.hold) gainedAt = Infinity;
      const { pose, sight } = yield* this.#ready();
      // A lidar that spins bends what it sees while the robot turns.
      const isSteady = Math.abs(senses.odometry?.velocity?.angular ?? 0) < TURN_RATE / 2;
      if (sight !== last && isSteady) watch.look(last = sight);
      const { x, y: aside, theta } = between(this.opposite(watch.pose!), pose), ahead = -x;
      if (ahead < least - STRAIGHT / 4 || gainedAt === Infinity) [least, gainedAt] = [ahead, clock.now()];
      // Contacts that must be pressed stop the robot before it is where it was aiming.
      if (senses.battery?.charging && clock.now() - gainedAt > PATIENCE.pressing) return undefined;
      if (clock.now() - gainedAt > PATIENCE.waiting) return BLOCKED;
      if (ahead < STRAIGHT && Math.abs(aside) > ALIGNED.aside) return "The robot could not line up with the dock.";
      if (ahead < SPEED.least / 4 && Math.abs(theta) < ALIGNED.angle) return undefined;
      if (watch.misses > MISSES || this.#isBlocked(watch.pose!, pose, sight)) {
        yield waiting(BLOCKED);
        continue;
      }
      const turn = wrapAngle((ahead < STRAIGHT ? 0 : -Math.atan(aside / LOOK_AHEAD)) - theta);
      const speed = ahead < SPEED.least / 4 ? 0 : clamp(SPEED_GAIN * ahead, SPEED.least, SPEED.most);
      const linear = speed * Math.max(0, 1 - Math.abs(turn) / 0.4),
        angular = clamp(TURN_GAIN * turn, -TURN_RATE, TURN_RATE);
      yield { message: "Docking.", command: { linear, angular, creep: ahead < CREEP } };
    }
  }

  #isBlocked(dock: Pose, robot: Pose, { echoes }: Sight): boolean {
    const { radius } = this.senses.body!, from = between(dock, robot);
    const inLane = echoes.map((echo) => between(dock, { ...echo, theta: 0 })).filter((echo) =>
      echo.x > OWN && echo.x < from.x && Math.abs(echo.y) < radius + LANE && distance(echo, from) > radius
    );
    // One stray echo is noise.
    return inLane.length > 1;
  }

  *#confirm(): Maneuver<string | undefined> {
    const { senses, clock } = this, end = clock.now() + PATIENCE.charger;
    do yield waiting("Waiting for the charger."); while (!senses.battery?.charging && clock.now() < end);
    // A base that cannot tell has only the scan to go by.
    if (senses.battery?.charging === false) {
      return "The robot is on the dock, but does not charge. Is the dock plugged in?";
    }
  }

  /** Returns whether it has got clear of the dock. */
  *#backOff(message: string): Maneuver<boolean> {
    const { senses, clock, params } = this;
    let start: Pose | undefined, gone = 0;
    for (let since = clock.now(); gone < params.run_up * 0.6 && clock.now() - since < PATIENCE.waiting;) {
      const { hold, odometry } = senses;
      if (hold) since = clock.now();
      if (odometry) gone = distance(start ??= odometry.pose, odometry.pose);
      yield hold ? waiting(hold) : { message, command: { linear: -SPEED.back, angular: 0 } };
    }
    return gone >= CREEP;
  }
}
