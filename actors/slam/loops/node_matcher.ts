import type { Pose } from "../../interfaces/geometry.ts";
import { ORIGIN } from "../../lib/geometry/pose.ts";
import { covarianceOf, MIN_POINTS, refine } from "../../lib/matching/match_scan.ts";
import { SurfaceMap } from "../../lib/matching/surface_map.ts";
import { invert, spread, sum } from "../../lib/math/uncertainty.ts";
import type { SlamEdge } from "../../lib/session/atlas.ts";
import type { NodeGraph } from "./node_graph.ts";

/** How far a match may stray from its guess, as deviations in metres and radians. */
const GUESS = { distance: 0.3, angle: 0.1 };

/** What is known of a direction that the surfaces leave open: next to nothing, since the guess is not a measurement. */
const UNKNOWN = { distance: 3, angle: 1 };

/** No match is surer than this, however many points agree. */
const LEAST_COVARIANCE = spread(0.005, 0.001);

/** Measures nodes against each other by matching their clouds. */
export class NodeMatcher {
  readonly #map = new SurfaceMap();

  constructor(private readonly graph: NodeGraph) {}

  /** Makes an edge from a node to each of some others, starting from a guess of their poses in its frame. */
  match(from: number, others: { node: number; guess: Pose }[], kind: SlamEdge["kind"]): SlamEdge[] {
    const map = this.#map, cloud = this.graph.cloudOf(from);
    if (others.length === 0) return [];
    map.load(cloud);
    map.insert(ORIGIN);
    const ownCount = map.pointCount;
    const edges = others.flatMap(({ node: to, guess }) => {
      map.load(this.graph.cloudOf(to));
      const match = refine(map, guess, { pose: guess, ...GUESS });
      if (match.fit < MIN_POINTS) return [];
      const information = invert(sum(covarianceOf(match, UNKNOWN), LEAST_COVARIANCE));
      const goodness = Math.min(1, match.fit / Math.min(ownCount, map.pointCount));
      return { kind, from, to, pose: match.pose, information, goodness };
    });
    map.load(cloud);
    map.forget(ORIGIN);
    return edges;
  }
}
