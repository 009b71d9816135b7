/**
 * Tracks the log or the simulated drive that is named, and prints the processor time of each frame and the peak memory.
 * A drive is also tracked as ten short ones, turn by turn with the whole, so that both meet the same ground and load.
 */
import { seededRandom } from "shinar";
import { beginSurvey } from "../../../actors/slam/spatial/atlas.ts";
import { SpatialEngine } from "../../../actors/slam/spatial/engine.ts";
import { LogReadings } from "../../../actors/slam/spatial/log_readings.ts";
import { SpatialSettings } from "../../../actors/slam/spatial/settings.ts";
import { lidarDrive, route, stereoDrive } from "../../support/ramp_building.ts";

const [source, seconds] = Deno.args, drive = { lidar: lidarDrive, stereo: stereoDrive }[source];
const newEngine = () => new SpatialEngine(beginSurvey("slam"), SpatialSettings.parse({}), seededRandom(1, "bench"));
const used = () => Object.values(process.cpuUsage()).reduce((a, b) => a + b) / 1000;

function feed(engine, reading, times) {
  let start = used();
  for (const _ of engine.feed(reading)) times.push(-start + (start = used()));
}

const whole = newEngine(), times = [], shortTimes = [];
let short, part;
for await (const reading of drive?.(route(), Number(seconds)) ?? new LogReadings(source).read(() => true)) {
  const runs = [[whole, times]], tenth = Math.min(9, Math.floor(10 * reading.message.stamp / seconds));
  if (drive && tenth !== part) [short, part] = [newEngine(), tenth];
  // The second to get a reading finds the code and the data in the cache, so they take turns at that.
  if (drive) runs.splice(times.length % 2, 0, [short, shortTimes]);
  for (const [engine, list] of runs) feed(engine, reading, list);
}
const kibibytes = Number(/VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))[1]);
console.log(JSON.stringify({ times, shortTimes, megabytes: kibibytes * 1024 / 1e6 }));
