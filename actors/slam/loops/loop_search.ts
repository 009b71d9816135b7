import type { Point, Pose } from "../../interfaces/geometry.ts";
import { between, compose, inverse, ORIGIN } from "../../lib/geometry/pose.ts";
import { merge, place, type PlacedSurfels } from "../../lib/matching/cloud.ts";
import { spreadOut } from "../../lib/matching/surface_scan.ts";
import { type Peak, type PeakRule, searchWide, type SearchWindow } from "./wide_search.ts";
import type { SlamEdge } from "../../lib/session/atlas.ts";
import { NEIGHBOURHOOD, PARTNERS, poolHypotheses, selectLoopClosures } from "./hypotheses.ts";
import { range } from "./node_graph.ts";
import { type Doubt, doubtAlong, isSufficient } from "./window.ts";
import { GROUP_NODES, type Workbench } from "./workbench.ts";

/** Nodes whose views have their middles further apart than this share little, in metres. */
const VIEW_REACH = 8;

/** With a doubt of up to so many metres, matching finds its own way. A search has at least the second window. */
const SURE_DISTANCE = 0.6, LEAST_WINDOW = { distance: 1, angle: 0.1 };

/** The least share of the new nodes' cloud that must fit the old, and how near to the best a rival placement comes. */
const PEAK_RULE = { least: 0.4, rivalShare: 0.65 };

/** How many new nodes a search uses: at least, for each metre of its window, and at most. */
const TRAIL = { least: 4, perMetre: 2.5, most: 40 };

/** In a window of up to so many metres, the latest nodes may be placed without their trail, if this share of them fits. */
const ALONE = { distance: 10, least: 0.75 };

/** From one search to the next there is a node for each so many metres of the window, up to a limit. */
const PAUSE = { metres: 2.5, most: 12 };

/** Metres between the points of a trail's cloud. */
const TRAIL_SPACING = 0.2;

/** The most hypotheses for one placement of a trail. */
const POOL = 30;

/** The share of the best placement's hypotheses with which a nearer one is as good. */
const AS_SUPPORTED = 0.8;

export interface Closure {
  edges: SlamEdge[];
  /** How many of the latest nodes a wide search placed. It is 0 if none did. */
  trail: number;
}

const NO_CLOSURE: Closure = { edges: [], trail: 0 };

/** Looks for loop closures between groups of new nodes and the old ones. */
export class LoopSearch {
  /** The newest node of the last wide search. */
  #searchedAt = -Infinity;

  constructor(private readonly bench: Workbench) {}

  /** Matches straight away with the old nodes whose place is sure, and searches for the others. */
  close(group: number[], old: number[]): Closure {
    const { bench } = this, { graph, settings } = bench, newest = group.at(-1)!, focus = graph.focusOf(newest);
    const inReach = graph.near(focus, VIEW_REACH + settings.max_search_distance, old);
    const nearest = inReach.slice(0, NEIGHBOURHOOD), doubts = this.#doubts(newest, nearest);
    const distanceOf = (node: number): number => doubts.get(node)!.distance;
    const candidates = nearest.filter((node) => graph.near(focus, VIEW_REACH + distanceOf(node), [node]).length > 0);

    const sure = candidates.filter((node) => distanceOf(node) <= SURE_DISTANCE);
    const edges = selectLoopClosures(bench, poolHypotheses(bench, group, sure));
    const target = candidates.find((node) => edges.length === 0 || distanceOf(node) > 2 * LEAST_WINDOW.distance);
    const found = target === undefined ? NO_CLOSURE : this.#search(newest, inReach, doubts.get(target)!);
    return { edges: [...edges, ...found.edges], trail: found.trail };
  }

  /** Lets the next group have a wide search, however recent the last was. */
  endPause(): void {
    this.#searchedAt = -Infinity;
  }

  /** Places the trail of new nodes among the old ones that are about as doubtful as `doubt`. */
  #search(newest: number, old: number[], doubt: Doubt): Closure {
    const { graph, counts } = this.bench, pose = graph.nodes.at(newest);
    const distance = Math.max(doubt.distance, LEAST_WINDOW.distance), angle = Math.max(doubt.angle, LEAST_WINDOW.angle);
    if (Math.abs(newest - this.#searchedAt) < Math.min(PAUSE.most, distance / PAUSE.metres)) return NO_CLOSURE;
    this.#searchedAt = newest;
    counts.wideSearches++;

    const length = Math.min(TRAIL.most, Math.round(TRAIL.least + TRAIL.perMetre * distance));
    let trail = range(Math.max(0, newest + 1 - length), newest + 1);
    let remote = graph.near(pose, VIEW_REACH + distance + length, old.filter((node) => node < trail[0]));
    if (doubt.distance > SURE_DISTANCE) {
      // Nodes that are already tied to the new ones would hold them where they are.
      const doubts = this.#doubts(newest, remote);
      remote = remote.filter((node) => doubts.get(node)!.distance >= doubt.distance / 2);
    }
    const window = { pose, distance, angle };
    let peaks = this.#findPeaks(trail, remote, window, PEAK_RULE);
    // Most of the trail of a robot that has only just come back lies outside the old map.
    if (peaks.length === 0 && distance <= ALONE.distance) {
      trail = trail.slice(-TRAIL.least);
      peaks = this.#findPeaks(trail, remote, window, { ...PEAK_RULE, least: ALONE.least });
      if (peaks.length > 1) return NO_CLOSURE;
    }
    if (!isSufficient(peaks, window)) return NO_CLOSURE;
    const edges = this.#choose(
      peaks.toSorted(byDistanceFrom(pose)).map((peak) => this.#poolAlong(trail, remote, peak)),
    );
    return edges.length > 0 ? { edges, trail: trail.length } : NO_CLOSURE;
  }

  /** Where the newest node of a trail may be, by how the whole trail fits the old nodes. */
  #findPeaks(trail: number[], old: number[], window: SearchWindow, rule: PeakRule): Peak[] {
    const { graph } = this.bench,
      viewOf = (node: number, frame: Pose): PlacedSurfels => ({
        pose: between(frame, graph.nodes.at(node)),
        surfels: graph.cloudOf(node),
      });
    const cloud = merge(trail.map((node) => viewOf(node, window.pose)), TRAIL_SPACING);
    return searchWide(cloud, old.map((node) => place(viewOf(node, ORIGIN))), window, rule);
  }

  /**
   * Selects among the pools of all placements, which come nearest first. Hypotheses from a bare corridor agree with any
   * placement along it, so only those of the first that is about as well supported as any are kept.
   */
  #choose(pools: SlamEdge[][]): SlamEdge[] {
    const selected = new Set(selectLoopClosures(this.bench, pools.flat()));
    const shares = pools.map((pool) => pool.filter((edge) => selected.has(edge)));
    const most = Math.max(...shares.map(({ length }) => length));
    return shares.find(({ length }) => length >= AS_SUPPORTED * most)!;
  }

  /** The whole trail has a say, so that a placement gains nothing from where its overlap happens to end. */
  #poolAlong(trail: number[], old: number[], peak: Peak): SlamEdge[] {
    const newest = trail.at(-1)!, shift = compose(peak.pose, inverse(this.bench.graph.nodes.at(newest)));
    const groups = Map.groupBy(trail, (node) => Math.floor((newest - node) / GROUP_NODES));
    const pool = [...groups.values()].flatMap((group) => poolHypotheses(this.bench, group, old, shift));
    return spreadOut(pool, Math.max(PARTNERS, Math.ceil(pool.length * POOL / (PARTNERS * trail.length))));
  }

  #doubts(from: number, nodes: number[]): Map<number, Doubt> {
    const { graph, settings } = this.bench, paths = graph.paths.from(from, nodes);
    return new Map(nodes.map((node) => [node, doubtAlong(paths.get(node), settings.max_search_distance)]));
  }
}

function byDistanceFrom({ x, y }: Point): (a: Peak, b: Peak) => number {
  return ({ pose: a }, { pose: b }) => Math.hypot(a.x - x, a.y - y) - Math.hypot(b.x - x, b.y - y);
}
