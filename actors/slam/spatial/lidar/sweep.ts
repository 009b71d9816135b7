import type { PointCloud } from "../../../interfaces/images.ts";
import { betweenRigid, composeRigid, matrixOf, type Rigid, rigidFromAngles } from "../../../lib/geometry/rigid.ts";

/** The lidar's pose is worked out at the ends of so many parts of a sweep, and interpolated between them. */
const PARTS = 16;

/** Points that are said to be further from their cloud's stamp, in seconds, have times that mean something else. */
const MAX_OFFSET = 1;

/** A cloud, and the time that it took. One whose points have no times was taken in an instant. */
export class Sweep {
  /** On the robot. */
  readonly sensor: Rigid;
  /** The time halfway through. */
  readonly middle: number;
  readonly seconds: number;
  /** The time of the first point, from the cloud's stamp. */
  readonly #start: number;

  constructor(readonly cloud: PointCloud) {
    let first = Infinity, last = -Infinity;
    for (const time of cloud.times ?? []) {
      if (time < first) first = time;
      if (time > last) last = time;
    }
    const isTimed = first < last && Math.max(-first, last) <= MAX_OFFSET;
    this.sensor = rigidFromAngles(cloud.sensorPose);
    this.#start = isTimed ? first : 0;
    this.seconds = isTimed ? last - first : 0;
    this.middle = cloud.stamp + this.#start + this.seconds / 2;
  }

  get end(): number {
    return this.middle + this.seconds / 2;
  }

  /**
   * The points as the lidar would have seen them all from where it was in the `middle`. `robotAt` gives the robot's pose
   * at a time, as seen from then. Points within `near` metres are no echoes, and must not be moved out to where some are.
   */
  deskewed(robotAt: (time: number) => Rigid, near: number): Float32Array {
    const { cloud: { stamp, points, times }, sensor, seconds } = this, start = this.#start;
    if (seconds === 0) return points;
    const poses = new Float32Array(12 * (PARTS + 1)), moved = new Float32Array(points.length).fill(NaN);
    for (let end = 0; end <= PARTS; end++) {
      const pose = betweenRigid(sensor, composeRigid(robotAt(stamp + start + seconds * end / PARTS), sensor));
      poses.set([...matrixOf(pose), pose.x, pose.y, pose.z], 12 * end);
    }
    for (let point = 0; point < times!.length; point++) {
      const x = points[3 * point], y = points[3 * point + 1], z = points[3 * point + 2];
      const along = PARTS * (times![point] - start) / seconds, part = Math.min(PARTS - 1, Math.floor(along));
      if (!(x * x + y * y + z * z >= near * near && part >= 0)) continue;
      for (let axis = 0; axis < 3; axis++) {
        const row = 12 * part + 3 * axis, shift = 12 * part + 9 + axis;
        const before = poses[row] * x + poses[row + 1] * y + poses[row + 2] * z + poses[shift];
        const after = poses[row + 12] * x + poses[row + 13] * y + poses[row + 14] * z + poses[shift + 12];
        moved[3 * point + axis] = before + (along - part) * (after - before);
      }
    }
    return moved;
  }
}
