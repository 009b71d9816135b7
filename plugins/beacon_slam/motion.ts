/** The model of odometry, which the live filter and the refinement share. @module */
import { between, compose, type Pose } from "shinar/robot";
import type { Params } from "./params.ts";
import type { Waypoint } from "./survey.ts";

/** How many numbers an estimate's `calibration` has. */
export const CALIBRATION = 4;

/** A gyroscope wanders by this much even at rest, in rad per √s. */
const WANDER = 0.001;

/** A turn on the spot shifts the robot as if it had driven so many metres for each radian. */
const SCRUB = 0.1;

/** A longer gap between stamps counts as so many seconds: stamps can be as wrong as odometry. */
const LONGEST_GAP = 60;

export interface Motion {
  step: Pose;
  /** What the errors of the heading grow with: seconds, metres forward, and radians to the left. */
  causes: [number, number, number];
  /** Of the step's x, y and theta. */
  deviations: [number, number, number];
}

/** What is assumed of the calibration before any range. */
export function calibrationPrior(params: Params): { mean: number[]; deviations: number[] } {
  return { mean: [params.range_scale, 0, 0, 0], deviations: [params.range_scale_deviation, 0.005, 0.005, 0.03] };
}

export function motionBetween(from: Waypoint, to: Waypoint, noise: Params["odometry_noise"]): Motion {
  const step = between(from.odometry, to.odometry);
  const driven = to.driven - from.driven, turned = to.turned - from.turned;
  const seconds = Math.min(LONGEST_GAP, Math.max(0, to.stamp - from.stamp));
  const shift = noise.distance * Math.sqrt(driven + SCRUB * turned + 1e-4);
  const turn = Math.sqrt(noise.drift ** 2 * (driven + 1e-4) + noise.turn ** 2 * turned + WANDER ** 2 * seconds);
  return { step, causes: [seconds, step.x, to.odometry.theta - from.odometry.theta], deviations: [shift, shift, turn] };
}

/** How far the robot really turned. The calibration starts at `values[at]`. */
export function trueTurn({ step, causes }: Motion, values: ArrayLike<number>, at = 0): number {
  return step.theta + values[at + 1] * causes[0] + values[at + 2] * causes[1] + values[at + 3] * causes[2];
}

export function advance(pose: Pose, motion: Motion, calibration: ArrayLike<number>): Pose {
  return compose(pose, { x: motion.step.x, y: motion.step.y, theta: trueTurn(motion, calibration) });
}
