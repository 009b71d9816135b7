/** The two kinds of pose that a graph may have. @module */
import type { Pose } from "../../interfaces/geometry.ts";
import { wrapAngle } from "../../lib/geometry/pose.ts";
import { type Rigid, rigid } from "../../lib/geometry/rigid.ts";

/** What the optimiser needs to know of a kind of pose. */
export interface Space<Node extends object> {
  /** How many numbers a pose has. */
  width: number;
  /** Its degrees of freedom. */
  unknowns: 3 | 6;
  /** The chi² that one true edge in a thousand exceeds. */
  outlier: number;
  /** The chi² up to which a doubtful edge counts in full. */
  kernelWidth: number;
  valuesOf(pose: Node): number[];
  poseAt(values: ArrayLike<number>, at: number): Node;
}

/** SE(2). A node's unknowns are x, y and θ. */
export const PLANAR: Space<Pose> = {
  width: 3,
  unknowns: 3,
  outlier: 16.27,
  kernelWidth: 3,
  valuesOf: ({ x, y, theta }) => [x, y, theta],
  poseAt: (values, at) => ({ x: values[at], y: values[at + 1], theta: wrapAngle(values[at + 2]) }),
};

/** SE(3). A node's unknowns are a shift and a rotation vector, both along the axes of the graph's frame. */
export const SPATIAL: Space<Rigid> = {
  width: 7,
  unknowns: 6,
  outlier: 22.46,
  // A true edge that has lost its weight is several times further off than one that is fitted, and must win it back.
  kernelWidth: 22.46,
  valuesOf: ({ x, y, z, qx, qy, qz, qw }) => [x, y, z, qx, qy, qz, qw],
  poseAt: (v, at) => rigid(v[at], v[at + 1], v[at + 2], v[at + 3], v[at + 4], v[at + 5], v[at + 6]),
};
