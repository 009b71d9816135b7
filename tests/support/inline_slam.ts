import { Engine } from "../../actors/slam/engine.ts";
import * as jobs from "../../actors/slam/jobs.ts";
import { openSurvey } from "../../actors/slam/opening.ts";
import { describeGraph } from "../../actors/slam/report.ts";
import { Settings } from "../../actors/slam/settings.ts";

export const runInline = (name, argument) => Promise.resolve(jobs[name](argument));

/** Maps scans with the defaults, all on this thread. `graph` is as it was before the last pass dropped any edge. */
export async function mapInline(scans) {
  const engine = new Engine(await openSurvey(), Settings.parse({}), runInline);
  for (const scan of scans) await engine.track(scan, scan.odometry);
  await engine.settle();
  const graph = await describeGraph(engine.survey, runInline);
  await engine.finish();
  return { graph, ...engine.trajectory() };
}
