import type { Point, Pose, Twist } from "../interfaces/geometry.ts";
import { straight } from "../lib/geometry/polyline.ts";
import { between, transformPoints } from "../lib/geometry/pose.ts";
import type { View } from "./situation.ts";
import { firstSafe, type Steering } from "./steering.ts";

/** The robot is stuck if it makes no progress for so many seconds. */
const STUCK_TIME = 4;

/** The least that counts as progress, in metres and radians. */
const STUCK_DISTANCE = 0.02, STUCK_ANGLE = 0.15;

/** It is stalled if it does not move although it has been told to cover so many metres. */
const STALL_DISTANCE = 0.2;

/** A base gets so many seconds to set off, besides the lag that is known. */
const STARTING_TIME = 0.4;

/** It backs off at so many m/s for so many seconds. */
const REVERSE_SPEED = 0.12, REVERSE_TIME = 2;

/** Where the robot has stood and since when, and how many metres it has been told to drive meanwhile. */
interface Rest {
  odometry: Pose;
  since: number;
  told: number;
  /** When it was first told to. */
  toldAt?: number;
}

/** Notices that the robot gets nowhere, and backs it off. */
export class Escape {
  /** What it ran into and cannot see, such as glass, in the navigator's frame. */
  readonly felt: Point[] = [];
  #rest: Rest | undefined;
  #reverseUntil = -Infinity;

  /** Says that the robot stands still on purpose. */
  excuse(): void {
    this.#rest = undefined;
  }

  /** Says that the guard holds the robot back, so that what it was told so far shows no collision. */
  heldBack(): void {
    if (this.#rest) this.#rest = { odometry: this.#rest.odometry, since: this.#rest.since, told: 0 };
  }

  /** Returns whether the robot has just turned out to be stuck. `told` is how far its last command would take it. */
  check({ odometry, pose, body, lag }: View, told: number, now: number): boolean {
    if (!this.#rest || isProgress(between(this.#rest.odometry, odometry))) {
      this.#rest = { odometry, since: now, told: 0 };
    }
    this.#rest.told += told;
    if (told > 0) this.#rest.toldAt ??= now;
    const stalled = this.#rest.told > STALL_DISTANCE && now - this.#rest.toldAt! > lag + STARTING_TIME;
    if (!stalled && now - this.#rest.since < STUCK_TIME) return false;
    if (stalled) {
      const bumper = straight({ x: body.front, y: -body.radius }, { x: body.front, y: body.radius }, body.radius / 3);
      this.felt.push(...transformPoints(pose, bumper));
    }
    this.#reverseUntil = now + REVERSE_TIME;
    this.excuse();
    return true;
  }

  /** The command that gets it out, for as long as that takes. */
  command(steering: Steering, now: number): Twist | undefined {
    if (now >= this.#reverseUntil) return undefined;
    return firstSafe([{ linear: -Math.min(REVERSE_SPEED, steering.speed), angular: 0 }], steering);
  }
}

function isProgress({ x, y, theta }: Pose): boolean {
  return Math.hypot(x, y) > STUCK_DISTANCE || Math.abs(theta) > STUCK_ANGLE;
}
