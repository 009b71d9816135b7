import type { Pose } from "../../interfaces/geometry.ts";
import { between, compose, ORIGIN } from "../../lib/geometry/pose.ts";
import { dominantCluster, pairwiseConsistency } from "../pose_graph/consistency.ts";
import { partition } from "../pose_graph/normalized_cut.ts";
import { invert, spread, sum } from "../../lib/math/uncertainty.ts";
import type { SlamEdge } from "../../lib/session/atlas.ts";
import { overlaps } from "./overlap.ts";
import type { Workbench } from "./workbench.ts";

/** How many old nodes are partitioned together with the new ones, and how many each new one is matched with. */
export const NEIGHBOURHOOD = 20, PARTNERS = 3;

/** The old nodes of a full partition, whose time grows with the cube of this. */
const FULL_NEIGHBOURHOOD = 100;

/** Nodes that overlap less than this are not worth matching. */
const LEAST_OVERLAP = 0.2;

/** Hypotheses that differ by about this much still mean the same place. */
const SAME_PLACE = spread(0.07, 0.007);

/** Partitions a group of new nodes, moved by `shift`, with the old ones near it, and matches within each partition. */
export function poolHypotheses(bench: Workbench, group: number[], old: number[], shift: Pose = ORIGIN): SlamEdge[] {
  const { graph, matcher, gates, settings } = bench;
  const moved = group.map((node) => compose(shift, graph.nodes.at(node))), middle = group.length >> 1;
  const count = group.some((node) => node % settings.full_partition_period === 0) ? FULL_NEIGHBOURHOOD : NEIGHBOURHOOD;
  const near = graph.near(graph.focusOf(group[middle], moved[middle]), Infinity, old).slice(0, count);
  const nodes = [...group, ...near], poses = [...moved, ...near.map((node) => graph.nodes.at(node))];
  const overlap = overlaps(nodes.map((node, at) => ({ pose: poses[at], surfels: graph.cloudOf(node) })));

  return partition(overlap, settings.partition_threshold).flatMap((members) => {
    const fresh = members.filter((at) => at < group.length), remote = members.filter((at) => at >= group.length);
    const lowest = Math.min(...members.map((at) => nodes[at]));
    if (shift === ORIGIN) members.forEach((at) => bench.partitions.set(nodes[at], lowest));
    if (remote.length < settings.min_remote_nodes) return [];
    if (settings.current_partition_only && !fresh.includes(group.length - 1)) return [];
    return fresh.flatMap((from) => {
      const partners = remote.filter((to) => overlap[from][to] >= LEAST_OVERLAP)
        .sort((a, b) => overlap[from][b] - overlap[from][a]).slice(0, PARTNERS);
      const guesses = partners.map((to) => ({ node: nodes[to], guess: between(poses[from], poses[to]) }));
      return matcher.match(nodes[from], guesses, "loop");
    });
  }).filter((edge) => gates.admitsHypothesis(edge, settings));
}

/** Returns the hypotheses that agree with each other, or none if two rival groups are about as likely. */
export function selectLoopClosures({ graph, settings, counts }: Workbench, hypotheses: SlamEdge[]): SlamEdge[] {
  if (hypotheses.length === 0) return [];
  const lenient = hypotheses.map((edge) => ({
    ...edge,
    information: invert(sum(invert(edge.information), SAME_PLACE)),
  }));
  const cluster = dominantCluster(pairwiseConsistency(lenient, graph.paths), settings.eigenvalue_ratio);
  counts.pools++;
  counts.hypotheses += hypotheses.length;
  if (cluster.length === 0) counts.ambiguousPools++;
  return cluster.length < settings.min_remote_nodes ? [] : cluster.map((row) => hypotheses[row]);
}
