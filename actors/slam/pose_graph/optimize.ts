import type { DenseMap } from "./dense_map.ts";
import type { Pose } from "../../interfaces/geometry.ts";
import type { Graph, Link, Measurement, PoseEdge, PoseGraph } from "./graph.ts";
import { LeastSquares } from "./least_squares.ts";
import { OutlierSearch } from "./outliers.ts";
import { PLANAR, type Space } from "./space.ts";
import { descend } from "./steps.ts";
import type { Symmetric } from "../../lib/math/uncertainty.ts";

/** How to optimise a pose graph. */
export interface OptimizeOptions<Edge extends Link = PoseEdge> {
  /** Nodes that stay where they are. In a component that has none, the lowest does. */
  fixed?: Iterable<number>;
  /** `edges`, the default, works out a start from the measurements alone. `nodes` starts from the given poses. */
  start?: "edges" | "nodes";
  /** Says which edges may be false. Those that disagree with the rest are found, and left out. */
  doubtful?: (edge: Edge) => boolean;
  /** It stops once a step lowers chi² by less than this share. The default is 1e-7. */
  tolerance?: number;
}

/** An optimised pose graph. Its `edges` are those that were believed. */
export interface OptimizedGraph<Node extends object, Edge extends Link> extends Graph<Node, Edge> {
  rejected: Edge[];
  /** The sum of eᵀΩe over all edges at the given poses, and over those that were believed at the end. */
  initialChi2: number;
  chi2: number;
  /** How many Gauss-Newton steps it took. */
  iterations: number;
}

/** Finds the poses that fit the edges best, by Gauss-Newton on a sparse Cholesky factor. The graph is not changed. */
export function optimizeIn<Node extends object, Edge extends Measurement<Node>>(
  space: Space<Node>,
  graph: Graph<Node, Edge>,
  { fixed, start = "edges", doubtful, tolerance = 1e-7 }: OptimizeOptions<Edge> = {},
): OptimizedGraph<Node, Edge> {
  const suspects = doubtful ? graph.edges.flatMap((edge, index) => doubtful(edge) ? index : []) : [];
  const problem = new LeastSquares(space, graph, fixed), { weights } = problem;
  problem.measure();
  const initialChi2 = problem.cost();
  let iterations = 0;
  if (suspects.length > 0) iterations += new OutlierSearch(problem, suspects).run(start);
  else if (start === "edges") {
    problem.solveRotations();
    problem.solvePositions();
  }
  iterations += descend(problem, tolerance);
  const rejected = suspects.filter((index) => weights[index] < 1);
  for (const index of rejected) weights[index] = 0;
  return {
    nodes: problem.poses(),
    edges: graph.edges.filter((_, index) => weights[index] === 1),
    rejected: rejected.map((index) => graph.edges[index]),
    initialChi2,
    chi2: problem.cost(),
    iterations,
  };
}

/**
 * The covariance of each node of an optimised graph, in the graph's frame, given the nodes that are fixed. Each is an
 * upper triangle, row by row.
 */
export function covariancesIn<Node extends object>(
  space: Space<Node>,
  graph: Graph<Node>,
  fixed?: Iterable<number>,
): DenseMap<number[]> {
  return new LeastSquares(space, graph, fixed).covariances();
}

/** The chi² of a graph. */
export function errorIn<Node extends object>(space: Space<Node>, graph: Graph<Node>): number {
  const problem = new LeastSquares(space, graph, graph.nodes.keys());
  problem.measure();
  return problem.cost();
}

/** `optimizeIn` for poses in the plane. */
export function optimizeGraph<Edge extends PoseEdge>(
  graph: PoseGraph<Edge>,
  options?: OptimizeOptions<Edge>,
): OptimizedGraph<Pose, Edge> {
  return optimizeIn(PLANAR, graph, options);
}

/** `covariancesIn` for poses in the plane. */
export function marginalCovariances(graph: PoseGraph, fixed?: Iterable<number>): DenseMap<Symmetric> {
  return covariancesIn(PLANAR, graph, fixed) as DenseMap<Symmetric>;
}
