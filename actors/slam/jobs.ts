/** The long work of SLAM, which runs on the actor's spare thread. @module */
import type { Symmetric } from "../lib/math/uncertainty.ts";
import { marginalCovariances } from "./pose_graph/optimize.ts";
import { DenseMap } from "./pose_graph/dense_map.ts";
import type { PoseEdge } from "./pose_graph/graph.ts";
import type { Pose } from "../interfaces/geometry.ts";
import { BackEnd, type Extension, type Revision } from "./loops/back_end.ts";

export { locate, surfacesOf } from "./locate.ts";
export { gridOf } from "./memory/chart.ts";
export { rankPlaces } from "./memory/ranking.ts";
export { optimizeAtlas, polish, sharpenAtlas } from "./polish.ts";
export { cleanAtlas } from "./session/clean.ts";
export { encodeSession } from "../lib/session/format.ts";

/** It stays on this thread between jobs, or each would have to copy the whole graph and cost more as that grows. */
let backEnd: BackEnd | undefined;

/** The answer depends only on the extensions since the last that began at node 0, so a replay gives the same. */
export function extendGraph(extension: Extension): Revision {
  if (extension.first === 0) backEnd = new BackEnd(extension.settings);
  if (backEnd?.size !== extension.first) {
    throw new Error(`Cannot add node ${extension.first}: the back end has lost its graph.`);
  }
  return backEnd.extend(extension);
}

export function covariancesOf({ poses, edges }: { poses: Pose[]; edges: PoseEdge[] }): Symmetric[] {
  return [...marginalCovariances({ nodes: new DenseMap(poses.entries()), edges }).values()];
}
export { sessionOfJournal } from "./journal/rescue.ts";
