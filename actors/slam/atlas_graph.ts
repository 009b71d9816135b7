import { type Atlas, nodePose, type SlamEdge } from "../lib/session/atlas.ts";
import { DenseMap } from "./pose_graph/dense_map.ts";
import type { PoseGraph } from "./pose_graph/graph.ts";

/** An atlas as the solver takes it. */
export function graphOf(atlas: Atlas): PoseGraph<SlamEdge> {
  return { nodes: new DenseMap(atlas.nodes.map((_, node) => [node, nodePose(atlas, node)])), edges: atlas.edges };
}
