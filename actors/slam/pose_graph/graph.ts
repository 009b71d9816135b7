import type { Pose } from "../../interfaces/geometry.ts";
import type { Rigid } from "../../lib/geometry/rigid.ts";
import type { DenseMap } from "./dense_map.ts";
import type { Symmetric } from "../../lib/math/uncertainty.ts";

/** The two nodes of an edge. */
export interface Link {
  from: number;
  to: number;
}

/** A measurement of the pose of the node `to`, in the frame of the node `from`. */
export interface Measurement<Node extends object> extends Link {
  pose: Node;
  /** The inverse of the covariance of its error, as an upper triangle by rows. */
  information: number[];
}

/** Poses of any kind, and measurements between them. Both ends of every edge are among the nodes. */
export interface Graph<Node extends object, Edge extends Link = Measurement<Node>> {
  nodes: DenseMap<Node>;
  edges: Edge[];
}

/** A measurement in the plane. Its information is xx, xy, xθ, yy, yθ and θθ. */
export interface PoseEdge extends Measurement<Pose> {
  information: Symmetric;
}

/** A measurement in space. Its information has 21 entries, over the error's x, y, z, qx, qy and qz. */
export type SpatialEdge = Measurement<Rigid>;

/** A graph of poses in the plane. */
export type PoseGraph<Edge extends PoseEdge = PoseEdge> = Graph<Pose, Edge>;

/** For each node, the lowest node that edges join it to. */
export function componentsOf({ nodes, edges }: Graph<object, Link>): (node: number) => number {
  const parents: number[] = [];
  for (const node of nodes.keys()) parents[node] = node;
  const rootOf = (node: number): number => {
    while (parents[node] !== node) node = parents[node] = parents[parents[node]];
    return node;
  };
  for (const { from, to } of edges) {
    const a = rootOf(from), b = rootOf(to);
    parents[Math.max(a, b)] = Math.min(a, b);
  }
  return rootOf;
}
