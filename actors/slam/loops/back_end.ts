import type { Pose } from "../../interfaces/geometry.ts";
import { between } from "../../lib/geometry/pose.ts";
import type { SlamEdge } from "../../lib/session/atlas.ts";
import type { Keyframe } from "../../lib/tracking/keyframe.ts";
import type { LoopSettings } from "../settings.ts";
import { Gates } from "./gates.ts";
import { LoopSearch } from "./loop_search.ts";
import { NodeGraph, range } from "./node_graph.ts";
import { NodeMatcher } from "./node_matcher.ts";
import { GROUP_NODES, noCounts, type SearchCounts, type Workbench } from "./workbench.ts";

/** A loop is a surprise if it is so many metres or radians from what was thought. */
const SURPRISE = { distance: 0.2, angle: 0.04 };

/** After a loop that brought no surprise only so many of the latest nodes move, unless their mean chi² stays high. */
const LOCAL_NODES = 24, LOCAL_STRAIN = 2;

/** In any case all nodes are optimised each time the graph has grown by this factor, so the cost per node is constant. */
const GROWTH = 1.3;

/** What the back end is told. */
export interface Extension {
  /** The number of the first of `nodes`. */
  first: number;
  nodes: Keyframe[][];
  edges: SlamEdge[];
  /** Nodes before this one have had their edges looked for already. */
  searchFrom: number;
  /** Whether no more nodes may follow. */
  isLast: boolean;
  settings: LoopSettings;
}

/** What it answers. */
export interface Revision {
  /** The poses of the nodes from `first` up to the last that it knows. */
  first: number;
  poses: Pose[];
  edges: SlamEdge[];
  partitions: Map<number, number>;
  counts: SearchCounts;
}

/** The back end of SLAM: ties each new node to recent ones, closes loops, and keeps the graph optimised. */
export class BackEnd {
  readonly #bench: Workbench;
  readonly #search: LoopSearch;
  #optimizedAt = 0;
  /** The first node that the current job may have moved. */
  #movedFrom = 0;

  constructor(settings: LoopSettings) {
    const graph = new NodeGraph(), matcher = new NodeMatcher(graph);
    this.#bench = { graph, matcher, gates: new Gates(), settings, counts: noCounts(), partitions: new Map() };
    this.#search = new LoopSearch(this.#bench);
  }

  get size(): number {
    return this.#bench.graph.nodes.size;
  }

  extend({ nodes, edges, searchFrom, isLast, settings }: Extension): Revision {
    const { graph, counts, partitions } = Object.assign(this.#bench, {
      settings,
      counts: noCounts(),
      partitions: new Map(),
    });
    nodes.forEach((keyframes) => graph.addNode(keyframes));
    edges.forEach((edge) => graph.addEdge(edge));
    const knownEdges = graph.edges.length;
    this.#movedFrom = this.size;
    for (let start = searchFrom; start < this.size; start += GROUP_NODES) {
      const end = Math.min(this.size, start + GROUP_NODES);
      for (const node of range(start, end)) this.#matchRecent(node);
      // Many logs end just after their loop does.
      if (isLast && end === this.size) this.#search.endPause();
      // The nodes that led up to a long loop can close it too, now that it is known where they are.
      const trail = this.#closeLoops(end);
      for (let back = GROUP_NODES; back < trail; back += GROUP_NODES) this.#closeLoops(end - back);
    }
    const first = this.#movedFrom, poses = range(first, this.size).map((node) => graph.nodes.at(node));
    return { first, poses, edges: graph.edges.slice(knownEdges), partitions, counts };
  }

  /** Adds edges to the nearest of the nodes that are too recent to make a loop. */
  #matchRecent(node: number): void {
    const { graph, matcher, gates, settings, counts } = this.#bench;
    const guessOf = (other: number): Pose => between(graph.nodes.at(node), graph.nodes.at(other));
    const first = Math.max(graph.stretchOf(node), node - settings.min_node_gap);
    const recent = graph.near(graph.focusOf(node), Infinity, range(first, node)).slice(0, settings.previous_nodes);
    const edges = matcher.match(node, recent.map((other) => ({ node: other, guess: guessOf(other) })), "matching");
    gates.judge(edges, ({ to }) => guessOf(to), settings).forEach((verdict, at) => {
      counts.matches++;
      if (verdict === "good") graph.addEdge(edges[at]);
      else counts[verdict === "poor" ? "poorMatches" : "farMatches"]++;
    });
  }

  /** Closes what loops it can on the group of nodes before `end`, and returns the length of the trail that took. */
  #closeLoops(end: number): number {
    const { graph, settings } = this.#bench, stretch = graph.stretchOf(end - 1);
    const group = range(Math.max(stretch, end - GROUP_NODES), end).filter((node) => !graph.hasLoop(node));
    if (group.length === 0 || end < settings.min_graph_nodes) return 0;
    const old = range(0, Math.max(stretch, group[0] - settings.min_node_gap)).filter((node) => !graph.isRepeat(node));
    const { edges, trail } = this.#search.close(group, old);
    edges.forEach((edge) => graph.addEdge(edge));
    const surprised = edges.some(({ from, to, pose }) => {
      const { x, y, theta } = between(pose, between(graph.nodes.at(from), graph.nodes.at(to)));
      return Math.hypot(x, y) > SURPRISE.distance || Math.abs(theta) > SURPRISE.angle;
    });
    if (edges.length > 0) this.#optimize(Math.max(0, group[0] - LOCAL_NODES), surprised);
    return trail;
  }

  /** Optimises the nodes from `first` on, or all of them if that is not enough. */
  #optimize(first: number, surprised: boolean): void {
    const { graph, counts } = this.#bench;
    counts.closures++;
    // A long loop bends the graph far at first. Judging edges on the way would throw out true ones.
    const robust = !surprised, due = this.size >= GROWTH * this.#optimizedAt;
    if (due || surprised || graph.relax(first, robust) > LOCAL_STRAIN) {
      graph.relax(first = 0, robust);
      counts.optimizations++;
      this.#optimizedAt = this.size;
    }
    this.#movedFrom = Math.min(this.#movedFrom, first);
  }
}
