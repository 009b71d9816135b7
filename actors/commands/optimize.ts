import { type CommandLine, printable, whereEarlier } from "shinar";
import { counted } from "../lib/support/counted.ts";
import type { OptimizeFileOptions } from "../slam/pose_graph/optimize_file.ts";

export function addOptimizeCommand({ program }: CommandLine): void {
  program.command("optimize")
    .description("optimise a 2D or 3D pose graph")
    .argument("<graph>", "a g2o or TORO file, plain or gzipped")
    .requiredOption("--out <file>", "where to write the optimised graph, as g2o")
    .option("--robust", "find false loop edges, and leave them out")
    .option("--covariances <file>", "also write each vertex's marginal covariance")
    .option("--repair-information", "go on past information matrices that are not positive definite")
    .option("--json", "print the summary as JSON")
    .action(async (graph: string, options: OptimizeFileOptions & { json?: boolean }) => {
      const { optimizeFile } = await import("../slam/pose_graph/optimize_file.ts");
      const { equivalences, repaired, earlier, ...summary } = await optimizeFile(graph, options);
      for (const folder of earlier) console.error(printable(whereEarlier(folder).trim()));
      if (equivalences > 0) console.error(`Skipped ${equivalences} EQUIV lines: they hold no measurement.`);
      if (repaired > 0) console.error(`Information matrices that were made positive: ${repaired}.`);
      if (options.json) return console.log(JSON.stringify(summary));
      const { vertices, edges, components, initialChi2, chi2, iterations, rejected } = summary;
      console.log(`${vertices} vertices and ${edges} edges${components > 1 ? ` in ${components} components` : ""}`);
      if (options.robust) console.log(`${rejected.length} edges left out as false`);
      const before = initialChi2 === undefined ? "" : `, from ${initialChi2.toFixed(3)}`;
      console.log(`chi2 ${chi2.toFixed(3)} after ${counted(iterations, "step")}${before}`);
    });
}
