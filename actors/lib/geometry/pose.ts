import type { Point, Pose } from "../../interfaces/geometry.ts";

/** The pose of a frame in itself, and so also the motion of standing still. */
export const ORIGIN: Readonly<Pose> = Object.freeze({ x: 0, y: 0, theta: 0 });

/** The same angle, from -π to π. */
export function wrapAngle(angle: number): number {
  return angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));
}

/** Takes a point from the frame of `pose` into the frame that `pose` is in. */
export function transformPoint(pose: Pose, { x, y }: Point): Point {
  const cos = Math.cos(pose.theta), sin = Math.sin(pose.theta);
  return { x: pose.x + cos * x - sin * y, y: pose.y + sin * x + cos * y };
}

/** As `transformPoint`, for many points. */
export function transformPoints({ x: toX, y: toY, theta }: Pose, points: Point[]): Point[] {
  const cos = Math.cos(theta), sin = Math.sin(theta);
  return points.map(({ x, y }) => ({ x: toX + cos * x - sin * y, y: toY + sin * x + cos * y }));
}

/** Where the robot is after the motion `step` from `pose`. */
export function compose(pose: Pose, step: Pose): Pose {
  const { x, y } = transformPoint(pose, step);
  return { x, y, theta: wrapAngle(pose.theta + step.theta) };
}

/** The pose `to` in the frame of the pose `from`. */
export function between(from: Pose, to: Pose): Pose {
  const cos = Math.cos(from.theta), sin = Math.sin(from.theta);
  const dx = to.x - from.x, dy = to.y - from.y;
  return { x: cos * dx + sin * dy, y: cos * dy - sin * dx, theta: wrapAngle(to.theta - from.theta) };
}

/** The motion that undoes `pose`: where the frame that it is in lies, as seen from it. */
export function inverse(pose: Pose): Pose {
  return between(pose, ORIGIN);
}

/** The pose a fraction of the way from `from` to `to`, turning the short way round. */
export function interpolate(from: Pose, to: Pose, fraction: number): Pose {
  return {
    x: from.x + fraction * (to.x - from.x),
    y: from.y + fraction * (to.y - from.y),
    theta: wrapAngle(from.theta + fraction * wrapAngle(to.theta - from.theta)),
  };
}

/** The motion of driving `distance` forwards and `sideways` to the left, along an arc that turns by `turn`. */
export function arc(distance: number, turn: number, sideways = 0): Pose {
  const chord = (length: number): number => Math.abs(turn) < 1e-9 ? length : 2 * length / turn * Math.sin(turn / 2);
  const ahead = chord(distance), left = chord(sideways), cos = Math.cos(turn / 2), sin = Math.sin(turn / 2);
  return { x: ahead * cos - left * sin, y: ahead * sin + left * cos, theta: turn };
}
