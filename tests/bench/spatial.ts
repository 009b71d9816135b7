import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { data, ROOT, scratch } from "../support/paths.ts";
import { median, row } from "./table.ts";

const DENO = [Deno.execPath(), "run", "-A"];

/** The seconds are of the processor, in all threads, and so hold on a busy machine. */
async function run(command) {
  const args = ["-c", 'TIMEFORMAT="%3U %3S"; time "$@"', "-", ...command];
  const { success, stdout, stderr } = await new Deno.Command("bash", { args, env: { LC_ALL: "C" } }).output();
  const [text, errors] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes));
  if (!success) throw new Error(`${command[0]} failed: ${errors}`);
  const [user, system] = errors.trim().split(/\s/).slice(-2).map(Number);
  return { seconds: user + system, text };
}

/** Whole processes, from a file to a file. g2o is conda-forge's, and runs until its chi² stops falling. */
async function optimizing(name, runs) {
  using folder = scratch({ "in.g2o": gunzipSync(Deno.readFileSync(data(`pose-graphs-3d/${name}.g2o.gz`))) });
  const input = folder.path("in.g2o"), ours = [], peer = [];
  for (let turn = 0; turn < runs; turn++) {
    const out = folder.path(`${turn}.g2o`);
    ours.push((await run([...DENO, join(ROOT, "main.ts"), "optimize", input, "--out", out])).seconds);
    peer.push((await run([Deno.env.get("G2O") ?? "g2o", "-i", "-50", "-o", out, input])).seconds);
  }
  return { ours: median(ours), peer: median(peer), unit: "s", most: 1 };
}

/** A graph of nine poses shows how much of the time is start-up. */
async function poseGraphs() {
  const { ours, peer } = await optimizing("tinyGrid3D", 5),
    note = `start-up ${ours.toFixed(3)} s, g2o's ${peer.toFixed(3)} s`;
  return [
    row("optimize sphere2500: processor time / g2o", { ...await optimizing("sphere2500", 3), note }),
    row("optimize parking-garage: processor time / g2o", { ...await optimizing("parking-garage", 7), note }),
  ];
}

const track = async (...args) =>
  JSON.parse((await run([...DENO, join(ROOT, "tests/bench/actors/track.ts"), ...args])).text);
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

/** The time of all threads counts, so it is what one core would need. Decoding the files does not. */
async function realLog(name, log, period) {
  const { times, megabytes } = await track(data(log));
  return [
    row(`track ${name}: a frame / the sensor's period`, { ours: mean(times), peer: period, unit: "ms", most: 1 }),
    row(`track ${name}: memory`, { ours: megabytes, unit: "MB", most: 500 }),
  ];
}

/** The first tenth is left out, since the compiler is still at work on it. */
async function longDrive(name, seconds) {
  const { times, shortTimes, megabytes } = await track(name, String(seconds));
  const [ours, peer] = [times, shortTimes].map((list) => mean(list.slice(list.length / 10)));
  return [
    row(`track simulated ${name}: a frame of ${2 * seconds} m / of a tenth`, { ours, peer, unit: "ms", most: 1.25 }),
    row(`track simulated ${name}: memory`, { ours: megabytes, unit: "MB", most: 500 }),
  ];
}

export async function spatial() {
  return [
    ...await poseGraphs(),
    ...await realLog("EuRoC", "stereo-inertial/euroc-mh01", 50),
    ...await realLog("KITTI's lidar", "lidar-3d/kitti-0005", 100),
    ...await longDrive("lidar", 200),
  ];
}

/** Apart, since drawing its images takes a minute. */
export const longStereo = () => longDrive("stereo", 110);
