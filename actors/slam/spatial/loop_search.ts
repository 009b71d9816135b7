import type { Point } from "../../interfaces/geometry.ts";
import { betweenRigid, composeRigid, invertRigid, type Rigid } from "../../lib/geometry/rigid.ts";
import { angleOf, lengthOf, plus } from "../../lib/geometry/rotation.ts";
import { Heap } from "../../lib/support/heap.ts";
import { dominantCluster } from "../pose_graph/consistency.ts";
import type { AtlasEdge, SpatialSurvey } from "./atlas.ts";
import type { PlacedView, Recogniser } from "./frames.ts";

/** A keyframe of the present run can close a loop once it is so many keyframes' spacings of travel behind. */
const MIN_LOOP = 20;

/** How far a tracker may be off, as a multiple of the deviations of its edges, added up along the shortest way. */
const DRIFT = 4;

/** Old keyframes are in reach within so many spacings, besides the drift. */
const REACH = 1.5;

/** An old keyframe whose drift is under so many spacings needs no match, while the loops only confirm the graph. */
const TIED = 1;

/** Up to this drift in spacings, the graph's own word is a good enough guess for a match. */
const GUESSABLE = 1.4;

/** The most keyframes whose likeness is judged for each new one, and the most that are then matched. */
const MAX_JUDGED = 400, MAX_MATCHED = 3;

/** Hypotheses stay in the pool for so many keyframes. Those of so many keyframes must agree. */
const POOL_SPAN = 8, MIN_AGREEING = 3;

/** How many keyframes to either side lend an old one their views. */
const AROUND = 2;

/** The errors of a match: as a share of the spacing of keyframes, and in radians. */
const MATCH_ERROR = 0.03, MATCH_ANGLE_ERROR = 0.004;

/** Two hypotheses agree by half or so if the loop that they make misses by this: in spacings, and in radians. */
const TOLERANCE = 0.25, ANGLE_TOLERANCE = 0.05;

/** Where in the map the robot is said to be. */
export interface Hint extends Point {
  radius: number;
}

/** Looks for each new keyframe among the old ones, and believes only matches that agree, after Olson (2009). */
export class LoopSearch {
  hint: Hint | undefined;
  /** Whether the last loop that was closed told nothing new. */
  isConfirmed = false;
  #pool: AtlasEdge[] = [];
  readonly #believed = new WeakSet<AtlasEdge>();

  constructor(private readonly survey: SpatialSurvey, private readonly options: { eigenvalue_ratio: number }) {}

  /** The edges that the newest keyframe lets it believe. */
  search(recogniser: Recogniser): AtlasEdge[] {
    const { atlas: { keyframes }, counts } = this.survey, to = keyframes.length - 1, { spacing } = recogniser;
    const { view, piece } = keyframes[to];
    this.#pool = this.#pool.filter((edge) => edge.to > to - POOL_SPAN && keyframes[edge.to].piece === piece);
    const before = this.#pool.length;
    for (const { from, guess, drift } of view ? this.#candidates(recogniser) : []) {
      counts.searches++;
      const pose = recogniser.match(keyframes[from].view!, this.#around(from), view!, guess);
      const expected = betweenRigid(keyframes[from].pose, keyframes[to].pose);
      if (!pose || lengthOf(plus(pose, expected, -1)) > drift + TOLERANCE * spacing) continue;
      this.#pool.push({
        kind: "loop",
        from,
        to,
        pose,
        deviation: MATCH_ERROR * spacing,
        angleDeviation: MATCH_ANGLE_ERROR,
      });
      counts.hypotheses++;
    }
    const pool = this.#pool;
    if (pool.length === before) return [];
    const consistency = pool.map((first, i) =>
      pool.map((second, j) =>
        i < j ? this.#consistency(first, second, spacing) : this.#consistency(second, first, spacing)
      )
    );
    const cluster = dominantCluster(consistency, this.options.eigenvalue_ratio).map((at) => pool[at]);
    if (new Set(cluster.map((edge) => edge.to)).size < MIN_AGREEING) return [];
    return cluster.filter((edge) => !this.#believed.has(edge) && this.#believed.add(edge));
  }

  /** The old keyframes that are worth a match, each with how far the graph may be off about it. */
  #candidates(recogniser: Recogniser): { from: number; guess?: Rigid; drift: number }[] {
    const { atlas: { keyframes }, inherited, mode } = this.survey, { spacing } = recogniser, now = keyframes.at(-1)!;
    const drifts = this.#drifts(),
      { hint } = this,
      end = mode === "localization" ? inherited : this.#recentFrom(spacing);
    const possible = keyframes.slice(0, end).flatMap(({ pose, piece, view }, from) => {
      const isApart = piece !== now.piece, drift = isApart ? Infinity : drifts[from];
      const distance = isApart ? Infinity : lengthOf(plus(pose, now.pose, -1));
      const isHinted = !hint || !isApart ||
        Math.hypot(pose.x - hint.x, pose.y - hint.y) <= hint.radius + REACH * spacing;
      const isTied = this.isConfirmed && drift < TIED * spacing;
      return view && isHinted && !isTied && distance <= drift + REACH * spacing ? { from, drift, distance } : [];
    });
    // Of too many, each new keyframe takes other ones.
    const stride = Math.ceil(possible.length / MAX_JUDGED);
    const ranked = possible.filter((_, at) => (at + keyframes.length) % stride === 0)
      .map((candidate) => ({ ...candidate, likeness: recogniser.likeness(keyframes[candidate.from].view!, now.view!) }))
      .sort((a, b) => b.likeness - a.likeness);
    const chosen: typeof ranked = [];
    for (const candidate of ranked) {
      const { pose, piece } = keyframes[candidate.from];
      const isNear = ({ from }: typeof candidate): boolean =>
        keyframes[from].piece === piece && lengthOf(plus(keyframes[from].pose, pose, -1)) <= 2 * REACH * spacing;
      if (chosen.length < MAX_MATCHED && !chosen.some(isNear)) chosen.push(candidate);
    }
    return chosen.map(({ from, drift }) => ({
      from,
      drift,
      guess: drift < GUESSABLE * spacing ? betweenRigid(keyframes[from].pose, now.pose) : undefined,
    }));
  }

  /** The first of the keyframes that tracking alone ties well to the newest. */
  #recentFrom(spacing: number): number {
    const { edges, keyframes } = this.survey.atlas;
    let first = keyframes.length - 1;
    for (let at = edges.length - 1, left = MIN_LOOP * spacing; at >= 0 && left > 0; at--) {
      const { kind, from, to, pose, deviation } = edges[at];
      if (kind !== "tracking") continue;
      if (to !== first || deviation > MATCH_ERROR * spacing) break;
      first = from;
      left -= lengthOf(pose);
    }
    return first;
  }

  /** How far each keyframe may be off from the newest, in metres, by Dijkstra's search. */
  #drifts(): Float64Array {
    const { keyframes, edges } = this.survey.atlas, drifts = new Float64Array(keyframes.length).fill(Infinity);
    const edgesAt = keyframes.map((): AtlasEdge[] => []), queue = new Heap();
    for (const edge of edges) [edge.from, edge.to].forEach((end) => edgesAt[end].push(edge));
    queue.push(keyframes.length - 1, drifts[keyframes.length - 1] = 0);
    while (queue.size > 0) {
      const node = queue.pop();
      for (const { from, to, deviation } of edgesAt[node]) {
        const other = from + to - node, drift = drifts[node] + DRIFT * deviation;
        if (drift < drifts[other]) queue.push(other, drifts[other] = drift);
      }
    }
    return drifts;
  }

  #around(middle: number): PlacedView[] {
    const { keyframes } = this.survey.atlas, own = keyframes[middle];
    return keyframes.slice(Math.max(0, middle - AROUND), Math.min(middle + AROUND + 1, keyframes.length - MIN_AGREEING))
      .flatMap((other) =>
        other !== own && other.view && other.piece === own.piece
          ? { pose: betweenRigid(own.pose, other.pose), view: other.view }
          : []
      );
  }

  /** How nearly the loop closes that two hypotheses make with the ways between their ends: from 0 to 1. */
  #consistency(first: AtlasEdge, second: AtlasEdge, spacing: number): number {
    const { keyframes } = this.survey.atlas;
    if (keyframes[first.from].piece !== keyframes[second.from].piece) return 0;
    const way = (from: number, to: number): Rigid => betweenRigid(keyframes[from].pose, keyframes[to].pose);
    const miss = [way(first.to, second.to), invertRigid(second.pose), way(second.from, first.from), first.pose].reduce(
      composeRigid,
    );
    return Math.exp(-((lengthOf(miss) / (TOLERANCE * spacing)) ** 2 + (angleOf(miss) / ANGLE_TOLERANCE) ** 2) / 2);
  }
}
