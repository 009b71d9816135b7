import type { Pose } from "../../interfaces/geometry.ts";
import { between } from "../../lib/geometry/pose.ts";
import { chiSquare, invert, spread, sum } from "../../lib/math/uncertainty.ts";
import type { SlamEdge } from "../../lib/session/atlas.ts";
import type { LoopSettings } from "../settings.ts";
import { SlidingMedian } from "../sliding_median.ts";

/** An edge may be so many times as far from the tracker's estimate as is usual, and in any case this far, squared. */
const MAHALANOBIS_FACTOR = 4, LEAST_MAHALANOBIS = 3;

/** How the tracker drifts from one node to the next, as deviations in metres and radians. */
const DRIFT = { distance: 0.01, angle: 0.002 };

/** Judges matches by what has been usual of late, so that no threshold depends on the laser or the building. */
export class Gates {
  readonly #goodness = new SlidingMedian(0.6);
  readonly #mahalanobis = new SlidingMedian(0);

  /** Judges the matches of a node with recent ones, and adapts to them. `guessOf` gives the tracker's estimate. */
  judge(edges: SlamEdge[], guessOf: (edge: SlamEdge) => Pose, settings: LoopSettings): ("good" | "poor" | "far")[] {
    const distances = edges.map((edge) => {
      const steps = Math.sqrt(Math.abs(edge.from - edge.to));
      const covariance = sum(invert(edge.information), spread(DRIFT.distance * steps, DRIFT.angle * steps));
      return chiSquare(between(edge.pose, guessOf(edge)), invert(covariance));
    });
    edges.forEach(({ goodness }) => this.#goodness.add(goodness));
    distances.forEach((distance) => this.#mahalanobis.add(distance));
    const farthest = Math.max(LEAST_MAHALANOBIS, MAHALANOBIS_FACTOR * this.#mahalanobis.value);
    return edges.map(({ goodness }, at) =>
      goodness < settings.edge_goodness * this.#goodness.value ? "poor" : distances[at] > farthest ? "far" : "good"
    );
  }

  admitsHypothesis({ goodness }: SlamEdge, settings: LoopSettings): boolean {
    return goodness >= settings.loop_goodness * this.#goodness.value;
  }
}
