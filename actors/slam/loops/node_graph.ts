import type { Point, Pose } from "../../interfaces/geometry.ts";
import { transformPoint } from "../../lib/geometry/pose.ts";
import { centroidOf } from "../../lib/matching/cloud.ts";
import type { Surfels } from "../../lib/matching/surface_scan.ts";
import { DenseMap } from "../pose_graph/dense_map.ts";
import { errorIn, optimizeGraph } from "../pose_graph/optimize.ts";
import { PathFinder } from "../pose_graph/paths.ts";
import { PLANAR } from "../pose_graph/space.ts";
import type { SlamEdge } from "../../lib/session/atlas.ts";
import { cloudOf, type Keyframe } from "../../lib/tracking/keyframe.ts";

/** A node that closes loops this well, so many times, shows nothing that older ones do not. */
const REPEAT_GOODNESS = 0.7, REPEAT_LOOPS = 2;

const TOLERANCE = 1e-2;

/** What was seen from a node, in its frame. */
interface View {
  cloud: Surfels;
  centroid: Point;
  edges: SlamEdge[];
  repeats: number;
  /** The first node of the unbroken run that it was tracked in. */
  stretch: number;
}

/** The pose graph, with what each node saw. */
export class NodeGraph {
  readonly nodes = new DenseMap<Pose>();
  readonly edges: SlamEdge[] = [];
  readonly paths = new PathFinder();
  readonly #views = new DenseMap<View>();

  addNode(keyframes: Keyframe[]): void {
    const [{ pose }] = keyframes, cloud = cloudOf(keyframes, pose);
    this.#views.set(this.nodes.size, {
      cloud,
      centroid: centroidOf(cloud),
      edges: [],
      repeats: 0,
      stretch: this.nodes.size,
    });
    this.nodes.set(this.nodes.size, pose);
  }

  addEdge(edge: SlamEdge): void {
    this.edges.push(edge);
    this.paths.add(edge);
    for (const node of [edge.from, edge.to]) this.#views.at(node).edges.push(edge);
    if (edge.kind === "tracking") this.#views.at(edge.to).stretch = this.stretchOf(edge.from);
    if (edge.kind === "loop" && edge.goodness >= REPEAT_GOODNESS) {
      this.#views.at(Math.max(edge.from, edge.to)).repeats++;
    }
  }

  cloudOf(node: number): Surfels {
    return this.#views.at(node).cloud;
  }

  /** The first node since the robot was last looked for. All before that are remote, however near in number. */
  stretchOf(node: number): number {
    return this.#views.at(node).stretch;
  }

  hasLoop(node: number): boolean {
    return this.#views.at(node).edges.some(({ kind, from }) => kind === "loop" && from === node);
  }

  /** Loops are closed only on the nodes that first saw a place. So going round for ever does not thicken the graph. */
  isRepeat(node: number): boolean {
    return this.#views.at(node).repeats >= REPEAT_LOOPS;
  }

  /** The middle of what a node saw, in the map. */
  focusOf(node: number, pose = this.nodes.at(node)): Point {
    return transformPoint(pose, this.#views.at(node).centroid);
  }

  /** Those of some nodes whose focus is within so many metres of a point, nearest first. */
  near(point: Point, reach: number, among: number[]): number[] {
    return among.map((node) => {
      const { x, y } = this.focusOf(node);
      return { node, distance: Math.sqrt((x - point.x) ** 2 + (y - point.y) ** 2) };
    }).filter(({ distance }) => distance <= reach).sort((a, b) => a.distance - b.distance).map(({ node }) => node);
  }

  /** Optimises the nodes from `first` on, and returns the mean chi² of their edges. */
  relax(first: number, robust: boolean): number {
    const edges = first === 0
      ? this.edges
      : [...new Set(range(first, this.nodes.size).flatMap((node) => this.#views.at(node).edges))];
    const nodes = new DenseMap<Pose>();
    for (const { from, to } of edges) nodes.set(from, this.nodes.at(from)).set(to, this.nodes.at(to));
    const result = optimizeGraph({ nodes, edges }, {
      start: "nodes",
      fixed: [...nodes.keys()].filter((node) => node < first),
      doubtful: ({ kind }) => robust && kind !== "tracking",
      tolerance: TOLERANCE,
    });
    for (const [node, pose] of result.nodes) if (node >= first) this.nodes.set(node, pose);
    return errorIn(PLANAR, { nodes: result.nodes, edges }) / Math.max(1, edges.length);
  }
}

/** The whole numbers from `first` up to `end`. */
export function range(first: number, end: number): number[] {
  return Array.from({ length: Math.max(0, end - first) }, (_, index) => first + index);
}
