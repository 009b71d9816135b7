import { formatTable } from "shinar";
import type { SlamGraph, SlamStatistics } from "../../interfaces/slam.ts";
import { flatten } from "../../lib/geometry/rigid.ts";
import { covariancesIn, errorIn } from "../pose_graph/optimize.ts";
import { SPATIAL } from "../pose_graph/space.ts";
import { graphOf, type SpatialSurvey } from "./atlas.ts";
import type { SpatialSettings } from "./settings.ts";

/** Where xx, xy, xθ, yy, yθ and θθ are in the upper triangle of a covariance in space. */
const PLANAR_PART = [0, 1, 5, 6, 10, 20];

/** Each keyframe is a node, and each piece counts as a partition. */
export function statisticsOf({ atlas, counts }: SpatialSurvey): SlamStatistics {
  const { keyframes, edges } = atlas, loop = edges.filter(({ kind }) => kind === "loop").length;
  const { searches: wideSearches, hypotheses, closures, optimizations } = counts;
  return {
    scans: counts.frames,
    keyframes: keyframes.length,
    nodes: keyframes.length,
    partitions: new Set(keyframes.map(({ piece }) => piece)).size,
    edges: { tracking: edges.length - loop, matching: 0, loop },
    chi2: errorIn(SPATIAL, graphOf(atlas)),
    search: {
      matches: 0,
      poorMatches: 0,
      farMatches: 0,
      pools: 0,
      ambiguousPools: 0,
      wideSearches,
      hypotheses,
      closures,
      optimizations,
    },
  };
}

export function reportOf(survey: SpatialSurvey, settings: SpatialSettings): string {
  const { keyframes, chi2 } = statisticsOf(survey),
    facts = { mode: survey.mode, ...settings, ...survey.counts, keyframes, chi2 };
  return formatTable(Object.entries(facts).map(([name, value]) => [name, String(value)]));
}

export function describeGraph({ atlas }: SpatialSurvey): SlamGraph {
  const covariances = covariancesIn(SPATIAL, graphOf(atlas));
  return {
    nodes: atlas.keyframes.map(({ stamp, pose, piece }, node) => ({
      stamp,
      pose: flatten(pose),
      spatial: pose,
      partition: piece,
      covariance: PLANAR_PART.map((at) => covariances.at(node)[at]),
    })),
    edges: atlas.edges.map(({ kind, from, to, pose }) => ({ kind, from, to, pose: flatten(pose), spatial: pose })),
  };
}
