import type { Point } from "../interfaces/geometry.ts";
import type { GpsFix } from "../interfaces/sensors.ts";
import { wrapAngle } from "../lib/geometry/pose.ts";
import { blend } from "./source.ts";

/** Below so many m/s a receiver's course is noise, or the last one that it had. */
const SLOWEST = 0.2;

/** The deviation of one second's readings, in m/s and as a share of the speed. Good receivers do three times better. */
const NOISE = { speed: 0.12, share: 0.05 };

/** A speed that is off odometry's by more than this share is not of this motion. */
const SPEED_SLACK = 0.4;

/** Courses are held against the fixes over so many times their accuracy, and at least so many metres. */
const BASELINE = { accuracies: 5, metres: 2 };

/** They are given up once they miss by so many radians, in the mean of about so many baselines. */
const WRONG = { angle: 0.5, baselines: 3 };

/** A velocity on the map, and the same in the robot's frame as odometry has it, in m/s. */
export interface Velocities {
  seen: Point;
  driven: Point;
  variance: number;
}

/** A receiver's speed and course. They come from the Doppler shift, and so show the heading long before its fixes do. */
export class GroundSpeed {
  /** Whether its courses have led elsewhere than its fixes went. It is final. */
  isWrong = false;
  #course: number | undefined;
  /** The fix at which a baseline began, and the way from there by the courses. */
  #leg: { start: Point; way: Point } | undefined;
  #miss = 0;

  /** The velocity on a map whose x axis is at an angle from east. A course that never changes is a placeholder. */
  read({ speed, course }: GpsFix, mapYaw: number): Point | undefined {
    const isNews = course !== (this.#course ?? course);
    this.#course = course;
    if (this.isWrong || !isNews || speed === undefined || course === undefined) return undefined;
    const angle = Math.PI / 2 - course * Math.PI / 180 - mapYaw;
    return { x: speed * Math.cos(angle), y: speed * Math.sin(angle) };
  }

  /** Follows the velocities from fix to fix. Returns whether that has just shown them to be wrong. */
  check(seen: Point, fix: Point, seconds: number, accuracy: number): boolean {
    const leg = this.#leg;
    if (!leg || seconds > 2) return !(this.#leg = { start: fix, way: { x: 0, y: 0 } });
    leg.way = { x: leg.way.x + seen.x * seconds, y: leg.way.y + seen.y * seconds };
    if (lengthOf(leg.way) < Math.max(BASELINE.metres, BASELINE.accuracies * accuracy)) return false;
    const miss = Math.atan2(fix.y - leg.start.y, fix.x - leg.start.x) - Math.atan2(leg.way.y, leg.way.x);
    this.#miss = blend(this.#miss, Math.abs(wrapAngle(miss)), 1 / WRONG.baselines);
    this.#leg = { start: fix, way: { x: 0, y: 0 } };
    return this.isWrong = this.#miss > WRONG.angle;
  }
}

/**
 * Sets a receiver's velocity beside odometry's, if the two can be of one motion. A receiver smooths its velocity, so
 * what odometry's has changed since `earlier` counts as noise. `seconds` have passed since the last fix.
 */
export function pairVelocities(seen: Point, driven: Point, earlier: Point, seconds: number): Velocities | undefined {
  const speed = lengthOf(driven);
  if (!(speed > SLOWEST && seconds > 0 && Math.abs(lengthOf(seen) / speed - 1) < SPEED_SLACK)) return undefined;
  const deviation = NOISE.speed + NOISE.share * speed + Math.hypot(driven.x - earlier.x, driven.y - earlier.y);
  return { seen, driven, variance: deviation ** 2 / Math.min(1, seconds) };
}

function lengthOf({ x, y }: Point): number {
  return Math.hypot(x, y);
}
