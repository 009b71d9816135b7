import type { SlamGraph, SlamStatistics } from "../interfaces/slam.ts";
import { graphOf } from "./atlas_graph.ts";
import { errorIn } from "./pose_graph/optimize.ts";
import { PLANAR } from "./pose_graph/space.ts";
import type { SlamEdge } from "../lib/session/atlas.ts";
import type { RunJob } from "./offload.ts";
import type { Settings } from "./settings.ts";
import { placedAtlas, type Survey } from "./survey.ts";

export function statisticsOf({ atlas, path, partitions, counts }: Survey): SlamStatistics {
  const count = (kind: SlamEdge["kind"]): number => atlas.edges.filter((edge) => edge.kind === kind).length;
  return {
    scans: path.length,
    keyframes: atlas.keyframes.length,
    nodes: atlas.nodes.length,
    partitions: new Set(partitions.values()).size,
    edges: { tracking: count("tracking"), matching: count("matching"), loop: count("loop") },
    chi2: errorIn(PLANAR, graphOf(atlas)),
    search: counts,
  };
}

export function reportOf(survey: Survey, settings: Settings): string {
  const { scans, keyframes, nodes, partitions, edges, chi2, search } = statisticsOf(survey);
  return [
    `Mode: ${survey.mode}`,
    `Graph: ${scans} scans, ${keyframes} keyframes, ${nodes} nodes in ${partitions} partitions, chi2 ${
      chi2.toFixed(1)
    }`,
    `Edges: ${edges.tracking} tracking, ${edges.matching} matching, ${edges.loop} loop`,
    `Matches: ${search.matches} tried, ${search.poorMatches} below the goodness gate, ${search.farMatches} past the Mahalanobis gate`,
    `Loops: ${search.closures} closed, from ${search.hypotheses} hypotheses in ${search.pools} pools, of which ${search.ambiguousPools} were ambiguous`,
    `Work: ${search.wideSearches} wide searches, ${search.optimizations} optimisations of the whole graph`,
    "Settings:",
    ...Object.entries(settings).map(([name, value]) => `  ${name}: ${value}`),
  ].join("\n");
}

/** The graph as it is now, with the marginal covariances, which are worked out beside the tracker. */
export async function describeGraph(survey: Survey, run: RunJob): Promise<SlamGraph> {
  const { keyframes, nodes, edges } = placedAtlas(survey), poses = nodes.map((first) => keyframes[first].pose);
  const covariances = await run("covariancesOf", { poses, edges });
  return {
    nodes: nodes.map((first, node) => ({
      stamp: keyframes[first].stamp,
      pose: poses[node],
      partition: survey.partitions.get(node) ?? node,
      covariance: covariances[node],
    })),
    edges,
  };
}
