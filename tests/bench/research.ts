import { join } from "node:path";
import { startSystem } from "shinar";
import { Coloring } from "../../plugins/polygonal_map/coloring/coloring.ts";
import { samplerOf } from "../support/arak.ts";
import { jsonLines } from "../support/logs.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { readingsOf, simulateSonar, sonarLog, WORLDS } from "../support/sonar.ts";
import { median, row } from "./table.ts";

const DEMO = "/usr/share/mrpt/datasets/RO-SLAM_demo.rawlog";
const DEMO_CONFIG = "/usr/share/mrpt/config_files/rbpf-slam/RO-SLAM_simulatedData_MC.ini";

async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** From when a job's actors have started until it has written its files. */
async function timeJob(name, log, folder) {
  const set = [`log.file=${log}`, `writer.dir=${folder.path(name)}`];
  await using system = await startSystem(join(ROOT, `configs/${name}.yaml`), {
    set,
    manualClock: true,
    observer: { log() {} },
  });
  const taken = await seconds(() => Promise.race([system.advance(1), system.ended]).then(() => system.ended));
  if (system.crashes().length > 0) throw new Error(`${name} failed: ${system.crashes()[0].reason}`);
  return taken;
}

/** MRPT's run of its own demo with no window, pictures or log of each step, less a run that skips the whole log. */
async function timeRbpfSlam(folder) {
  const run = (rawlog_offset) => {
    const settings = {
      rawlog_offset,
      LOG_FREQUENCY: 1000,
      SAVE_MAP_IMAGES: 0,
      SAVE_3D_SCENE: 0,
      SHOW_PROGRESS_IN_WINDOW: 0,
    };
    const config = Object.entries({ ...settings, verbosity_level: "ERROR", logOutput_dir: folder.path("peer") }).reduce(
      (text, [key, value]) => text.replace(new RegExp(`^${key}\\s*=.*`, "m"), `${key}=${value}`),
      Deno.readTextFileSync(DEMO_CONFIG),
    );
    const command = new Deno.Command("rbpf-slam", { args: [folder.write("peer.ini", config), DEMO], cwd: folder.dir });
    return seconds(async () => {
      if (!(await command.output()).success) throw new Error("rbpf-slam failed");
    });
  };
  return await run(0) - await run(1000);
}

/** Microseconds of a move in so many copies of a flat, side by side, each with its readings. */
function moveCost(copies) {
  const shifts = Array.from({ length: copies }, (_, k) => ({ x: 13 * (k % 5), y: 9 * Math.floor(k / 5) }));
  const readings = readingsOf(simulateSonar(WORLDS.flat)), last = shifts.at(-1);
  const sampler = samplerOf(
    Coloring.ofRings(
      { left: -1, bottom: -1, right: last.x + 12, top: last.y + 8 },
      shifts.flatMap((shift) =>
        WORLDS.flat.rings.map((ring) => ring.map(([x, y]) => ({ x: x + shift.x, y: y + shift.y })))
      ),
    ),
    shifts.flatMap(({ x, y }) => readings.map((reading) => ({ ...reading, x: reading.x + x, y: reading.y + y }))),
  );
  const time = (moves) => {
    const start = performance.now();
    for (let move = 0; move < moves; move++) sampler.step();
    return (performance.now() - start) * 1000 / moves;
  };
  time(1000 * copies);
  return time(10_000);
}

export async function research() {
  const records = sonarLog(), recorded = records.at(-1)[1].stamp - records[0][1].stamp;
  using folder = scratch({ "sonar.jsonl": jsonLines(records) });
  const ours = [], peer = [];
  for (let run = 0; run < 3; run++) {
    ours.push(await timeJob("beacon-slam", DEMO, folder));
    peer.push(await timeRbpfSlam(folder));
  }
  const mapping = await timeJob("polygonal-map", folder.path("sonar.jsonl"), folder);
  const large = moveCost(10), small = moveCost(1);
  return [
    row("beacon_slam: demo / rbpf-slam", { ours: median(ours), peer: median(peer), unit: "s", most: 1 }),
    row("polygonal_map: sonar log / its duration", { ours: mapping, peer: recorded, unit: "s", most: 1 }),
    row("polygonal_map: a move, world × 10 / × 1", { ours: large, peer: small, unit: "µs", most: 2 }),
  ];
}
