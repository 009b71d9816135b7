/** Tracks the log or the simulated drive that is named, and prints the processor time of each frame and the peak memory. */
import { seededRandom } from "shinar";
import { beginSurvey } from "../../../actors/slam/spatial/atlas.ts";
import { SpatialEngine } from "../../../actors/slam/spatial/engine.ts";
import { LogReadings } from "../../../actors/slam/spatial/log_readings.ts";
import { SpatialSettings } from "../../../actors/slam/spatial/settings.ts";
import { lidarDrive, route, stereoDrive } from "../../support/ramp_building.ts";

const [source, seconds] = Deno.args, drive = { lidar: lidarDrive, stereo: stereoDrive }[source];
const engine = new SpatialEngine(beginSurvey("slam"), SpatialSettings.parse({}), seededRandom(1, "bench")), times = [];
const used = () => Object.values(process.cpuUsage()).reduce((a, b) => a + b) / 1000;
for await (const reading of drive?.(route(), Number(seconds)) ?? new LogReadings(source).read(() => true)) {
  let start = used();
  for (const _ of engine.feed(reading)) times.push(-start + (start = used()));
}
const kibibytes = Number(/VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))[1]);
console.log(JSON.stringify({ times, counts: engine.survey.counts, megabytes: kibibytes * 1024 / 1e6 }));
