import type { Point, Pose } from "../interfaces/geometry.ts";
import type { GpsFix } from "../interfaces/sensors.ts";
import { transformPoint } from "../lib/geometry/pose.ts";
import { CourseCheck } from "./course_check.ts";
import { GroundSpeed } from "./ground_speed.ts";
import type { SourceParams } from "./params.ts";
import { Jitter } from "./jitter.ts";
import { Source } from "./source.ts";

/** The deviation along each axis, in metres, that each quality of fix has at an HDOP of 1. */
const ACCURACY = { single: 2, differential: 0.8, rtk_float: 0.3, rtk_fixed: 0.02, simulated: 2 };

/** A stated deviation outside these, in metres, is a placeholder. */
const FINEST = 0.003, COARSEST = 1000;

/** No receiver gives the very same position after so many metres. */
const STALE = 0.3;

/** One GPS receiver, and what is known of its noise. */
export class Receiver extends Source {
  /** The deviation that it is expected to have, in metres, and whether it stated anything about that. */
  accuracy = ACCURACY.single;
  isStated = false;
  /** The stamp of the last fix that was weighed, and of the last that was believed. */
  weighedAt = -Infinity;
  believedAt = -Infinity;
  /** Set while its fixes are a surprise: for how long they have been, and whether that began with a leap. */
  doubt: { seconds: number; hasLeapt: boolean } | undefined;
  readonly course = new CourseCheck();
  readonly groundSpeed = new GroundSpeed();
  /** By how much its last fix missed. */
  lastMiss: Point = { x: 0, y: 0 };
  readonly noise = new Jitter();
  #last: { latitude: number; longitude: number; reckoned: Point } | undefined;

  constructor(name: string, key: string, params: SourceParams, readonly slot: number) {
    super(name, key, params);
  }

  /** Its noise from fix to fix, in metres. */
  get jitter(): number {
    return Math.max(FINEST, this.accuracy * this.noise.deviation);
  }

  /** Whether a fix is a measurement at all. Receivers with no position send zeros, or their own dead reckoning. */
  isReal({ latitude, longitude, quality, satellites }: GpsFix): boolean {
    const isOnEarth = Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180;
    const isNull = Math.abs(latitude) < 1e-7 && Math.abs(longitude) < 1e-7;
    if (isNull) this.find("null", "sends fixes at (0, 0), which are left out. Can it see the sky?");
    return isOnEarth && !isNull && quality !== "estimated" && quality !== "manual" && satellites !== 0;
  }

  /** Whether a fix only repeats the last, though the robot has moved. Some drivers do that when they lose the sky. */
  isStale({ latitude, longitude }: GpsFix, reckoned: Point): boolean {
    const last = this.#last;
    if (last?.latitude === latitude && last.longitude === longitude) {
      return Math.hypot(reckoned.x - last.reckoned.x, reckoned.y - last.reckoned.y) > STALE;
    }
    this.#last = { latitude, longitude, reckoned };
    return false;
  }

  /** Notes that its courses have proved wrong. */
  blameCourse(): void {
    this.find("course", "gives a course that its fixes do not follow, which is left out. Is it in degrees from north?");
  }

  /** Where the antenna is, for a robot at a pose. */
  antenna({ sensorPose }: GpsFix, robot: Pose): Point {
    return transformPoint(robot, this.params.pose ?? sensorPose);
  }

  /** Takes the accuracy that a fix states. Returns whether it changed so much that the error is a new one. */
  rate({ covariance, quality, hdop }: GpsFix): boolean {
    const stated = covariance ? Math.sqrt((covariance[0] + covariance[4]) / 2) : NaN, before = this.accuracy;
    const usual = ACCURACY[quality as keyof typeof ACCURACY] ?? ACCURACY.single;
    const isUsable = stated >= FINEST && stated <= COARSEST;
    this.accuracy = isUsable ? stated : usual * Math.min(50, Math.max(0.5, hdop || 1));
    this.isStated = isUsable || quality !== undefined || hdop !== undefined;
    if (Math.abs(Math.log(this.accuracy / before)) < Math.LN2) return false;
    this.noise.restart();
    return true;
  }

  override restart(): void {
    super.restart();
    this.weighedAt = this.believedAt = -Infinity;
    this.noise.restart();
  }
}
