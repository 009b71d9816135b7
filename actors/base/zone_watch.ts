import type { Point, Pose } from "../interfaces/geometry.ts";
import type { Zone } from "../interfaces/zones.ts";
import { between, compose } from "../lib/geometry/pose.ts";
import type { Body } from "../lib/motion/body.ts";
import { fenceAround, isKeepOut, keepOutAt, SLOW, speedLimitAt } from "../lib/places/zones.ts";

/** A pose that is older than so many seconds is not gone by. */
const STALE = 1.5;

/** The pose in the map may be off by so many metres, so the fence stands that much nearer. */
const POSE_ERROR = 0.02;

/** The robot is slow so many metres before its outline reaches a slow zone, and brakes with this share of its limit. */
const LEAD = 0.1, GENTLE = 0.5;

/** What the zones allow. With a `refusal`, the robot may only turn on the spot. */
export interface Bounds {
  speed: number;
  /** In the robot's frame. */
  fence: Point[];
  refusal?: string;
}

/** Knows the zones, and where among them the robot is. */
export class ZoneWatch {
  zones: Zone[] = [];
  #fix: { poses: Pose[]; sentAt: number; reckoned: Pose } | undefined;

  /** The robot was at one of the `poses`, or nobody knows where. `reckoned` is its pose by the guard's reckoning then. */
  locate(poses: Pose[], sentAt: number, reckoned: Pose): void {
    this.#fix = { poses, sentAt, reckoned };
  }

  bounds(body: Body, reckoned: Pose, reach: number, now: number): Bounds {
    const { zones } = this, fix = this.#fix;
    if (!fix?.poses.length || now - fix.sentAt > STALE) {
      const speed = Math.min(...zones.map(({ kind, speed = SLOW }) => kind === "slow" ? speed : Infinity));
      if (!zones.some(isKeepOut)) return { speed, fence: [] };
      return { speed: 0, fence: [], refusal: "The robot does not know where it is, and there are keep-out zones." };
    }
    const poses = fix.poses.map((pose) => compose(pose, between(fix.reckoned, reckoned)));
    const entered = poses.map((pose) => keepOutAt(zones, pose)).find(Boolean);
    if (entered) {
      return {
        speed: 0,
        fence: [],
        refusal: `The robot ${
          poses.length > 1 ? "may be" : "is"
        } in the keep-out zone "${entered.name}". Drive it out by hand.`,
      };
    }
    const fence = poses.flatMap((pose) => fenceAround(zones, pose, reach)).map(({ x, y }) => {
      const share = Math.max(0, 1 - POSE_ERROR / Math.hypot(x, y));
      return { x: share * x, y: share * y };
    });
    const speeds = poses.map((pose) =>
      speedLimitAt(zones, pose, GENTLE * body.limits.acceleration, body.radius + LEAD)
    );
    return { speed: Math.min(...speeds), fence };
  }
}
