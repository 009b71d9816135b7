import type { Pose } from "../../interfaces/geometry.ts";
import type { Rigid } from "../../lib/geometry/rigid.ts";
import type { DenseMap } from "./dense_map.ts";
import type { Graph, Measurement } from "./graph.ts";
import type { OptimizedGraph, OptimizeOptions } from "./optimize.ts";
import type { Space } from "./space.ts";

/**
 * Finds the poses that fit a graph's edges best, as `shinar optimize` does. The poses are all in the plane or all in
 * space. With `covariances`, it also gives the upper triangle of each node's. The graph is not changed.
 *
 * @example
 * ```ts
 * import { DenseMap, optimizePoseGraph, ORIGIN } from "shinar/robot";
 * const edges = [1, 3].map((x) => ({ from: 0, to: 1, pose: { ...ORIGIN, x }, information: [1, 0, 0, 1, 0, 1] }));
 * const { nodes } = await optimizePoseGraph({ nodes: new DenseMap([[0, ORIGIN], [1, ORIGIN]]), edges });
 * console.log(nodes.at(1).x); // 2
 * ```
 */
export async function optimizePoseGraph<Node extends Pose | Rigid, Edge extends Measurement<Node>>(
  graph: Graph<Node, Edge>,
  options: OptimizeOptions<Edge> & { covariances?: boolean } = {},
): Promise<OptimizedGraph<Node, Edge> & { covariances?: DenseMap<number[]> }> {
  const { covariancesIn, optimizeIn } = await import("./optimize.ts");
  const { checkedSpaceOf } = await import("./check.ts");
  const fixed = [...options.fixed ?? []], space = checkedSpaceOf(graph, fixed) as Space<Node>;
  const optimized = optimizeIn(space, graph, { ...options, fixed });
  return options.covariances ? { ...optimized, covariances: covariancesIn(space, optimized, fixed) } : optimized;
}
