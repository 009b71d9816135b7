import { basename, dirname } from "node:path";
import { InputError, writeTogether } from "shinar";
import { checkOutputs, type Output } from "../../lib/files/outputs.ts";
import { componentsOf, type Link } from "./graph.ts";
import { formatG2o, readGraphFile } from "./graph_file.ts";
import { TooDense } from "./least_squares.ts";
import { covariancesIn, optimizeIn } from "./optimize.ts";

export interface OptimizeFileOptions {
  out: string;
  /** Doubts every edge but those from one vertex to the next. */
  robust?: boolean;
  /** A file for each vertex's marginal covariance. */
  covariances?: string;
  /** Makes information matrices positive that are not, and does not refuse them. */
  repairInformation?: boolean;
}

export interface OptimizeSummary {
  vertices: number;
  edges: number;
  components: number;
  /** Absent unless every vertex came with a pose. */
  initialChi2?: number;
  chi2: number;
  iterations: number;
  /** The ids of the two ends of each edge that was left out. */
  rejected: [string, string][];
  equivalences: number;
  /** How many information matrices were made positive. */
  repaired: number;
  /** Where the results are kept that these replace. */
  earlier: string[];
}

/** Optimises the graph of one file into another. */
export async function optimizeFile(path: string, options: OptimizeFileOptions): Promise<OptimizeSummary> {
  const covariances: Output[] = options.covariances ? [[options.covariances, "a list of covariances"]] : [];
  await checkOutputs([[options.out, "a pose graph"], ...covariances], [path]);
  const graph = await readGraphFile(path, options.repairInformation), { ids, fixed, kind: { space } } = graph;
  const doubtful = options.robust ? ({ from, to }: Link): boolean => Math.abs(from - to) > 1 : undefined;
  let optimized;
  try {
    optimized = optimizeIn(space, graph, { fixed, doubtful });
  } catch (error) {
    throw error instanceof TooDense ? new InputError(`Cannot optimise "${path}": ${error.message}.`) : error;
  }
  const { chi2, initialChi2 } = optimized;
  if (!Number.isFinite(chi2)) {
    throw new InputError(`Cannot optimise "${path}": its information matrices differ too much in size.`);
  }
  const earlier = [await write(options.out, formatG2o({ ...graph, ...optimized }))];
  if (options.covariances) {
    const lines = [...covariancesIn(space, optimized, fixed)].map(([key, matrix]) =>
      `${ids[key]} ${matrix.join(" ")}\n`
    );
    earlier.push(await write(options.covariances, lines.join("")));
  }
  return {
    vertices: ids.length,
    edges: graph.edges.length,
    components: new Set([...graph.nodes.keys()].map(componentsOf(graph))).size,
    initialChi2: graph.posed ? initialChi2 : undefined,
    chi2,
    iterations: optimized.iterations,
    rejected: optimized.rejected.map(({ from, to }) => [String(ids[from]), String(ids[to])]),
    equivalences: graph.equivalences,
    repaired: graph.repaired,
    earlier: earlier.filter((folder) => folder !== undefined),
  };
}

function write(file: string, text: string): Promise<string | undefined> {
  return writeTogether(dirname(file), { [basename(file)]: text });
}
