import assert from "node:assert/strict";
import { join } from "node:path";
import { scanPoints, transformPoint } from "shinar/robot";
import { LogReader } from "../../actors/lib/logs/log_reader.ts";
import { median } from "../bench/table.ts";
import { shinar } from "../support/cli.ts";
import { apart, saveMap } from "../support/navigation.ts";
import { data, ROOT, scratch } from "../support/paths.ts";
import { readTrajectory } from "../support/relations.ts";
import { runJob } from "../support/simulation.ts";

const CONFIG = join(ROOT, "configs/localize-log.yaml");
const DEMO = "/usr/share/mrpt/datasets/localization_demo";

Deno.test("from no pose, every one of 20 seeds ends MRPT's demo where MRPT's own filter does when it succeeds", async () => {
  using folder = scratch();
  const settings = { "log.file": `${DEMO}.rawlog`, "map.file": `${DEMO}.simplemap.gz`, "writer.dir": folder.dir };
  const errors = [];
  for (let seed = 0; seed < 20; seed++) {
    assert.equal((await runJob(CONFIG, settings, { seed })).code, 0);
    errors.push(apart([...readTrajectory(folder.path("trajectory.txt")).values()].at(-1), { x: 15.89, y: -10 }));
  }
  console.log(`The worst seed ends ${Math.max(...errors).toFixed(3)} m off.`);
  assert(errors.every((error) => error < 0.3), errors.join(" "));
});

/** Counts the beams that end in each cell and that cross it. A cell is occupied if a quarter of them end there. */
function drawGrid(placed) {
  const resolution = 0.05, width = 2000, origin = { x: -50, y: -50, theta: 0 };
  const ended = new Uint32Array(width * width), reached = new Uint32Array(width * width);
  const cellAt = (x, y) => Math.floor((y + 50) / resolution) * width + Math.floor((x + 50) / resolution);
  for (const { scan, pose } of placed) {
    for (const point of scanPoints(scan, 15)) {
      const { x, y } = transformPoint(pose, point), steps = apart(pose, { x, y }) / resolution;
      for (let step = 0; step < steps - 2; step++) {
        reached[cellAt(pose.x + (x - pose.x) * step / steps, pose.y + (y - pose.y) * step / steps)]++;
      }
      reached[cellAt(x, y)]++, ended[cellAt(x, y)]++;
    }
  }
  const cells = new Int8Array(width * width).map((_, cell) =>
    reached[cell] === 0 ? -1 : 4 * ended[cell] >= reached[cell] ? 100 : 0
  );
  return { resolution, origin, width, height: width, cells };
}

for (const name of ["intel", "fr079"]) {
  Deno.test(`${name}: on a map of every second corrected scan, the median error at the others is under 0.1 m`, async () => {
    using folder = scratch();
    const log = data(`carmen/${name}.clf.gz`), scans = new Map();
    let count = 0;
    for await (const { records } of new LogReader(log).stretches()) {
      for (const { kind, message } of records) {
        if (kind === "scan") scans.set(message.stamp.toFixed(6), message), count++;
      }
    }
    const corrected = [...readTrajectory(data(`carmen/${name}.corrected-poses.txt`))]
      .map(([stamp, pose]) => ({ stamp: Number(stamp).toFixed(6), pose }));
    const map = saveMap(
      folder,
      drawGrid(
        corrected.filter((_, index) => index % 2 === 0).map(({ stamp, pose }) => ({ scan: scans.get(stamp), pose })),
      ),
    );

    const run = await shinar([
      "run",
      CONFIG,
      "--no-console",
      ...[`log.file=${log}`, `map.file=${map}`, `writer.dir=${folder.dir}`].flatMap((set) => ["--set", set]),
    ]);
    assert.equal(run.code, 0, run.stderr);
    assert.equal(folder.read("trajectory.txt").trim().split("\n").length, count);
    const poses = readTrajectory(folder.path("trajectory.txt"));
    const errors = corrected.filter((_, index) => index % 2 === 1).map(({ stamp, pose }) =>
      apart(poses.get(stamp), pose)
    );
    const far = errors.filter((error) => error > 0.5).length;
    console.log(
      `The median is ${median(errors).toFixed(3)} m, and ${far} of ${errors.length} are over 0.5 m.`,
    );
    assert(median(errors) < 0.1 && far < 0.02 * errors.length);
  });
}
