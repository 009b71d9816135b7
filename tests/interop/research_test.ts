import assert from "node:assert/strict";
import { join } from "node:path";
import { readRosMap } from "../../actors/lib/formats/ros_map.ts";
import { alignedErrors, plaza, readResult } from "../support/beacons.ts";
import { shinar } from "../support/cli.ts";
import { jsonLines } from "../support/logs.ts";
import { assertNear } from "../support/near.ts";
import { data, ROOT, scratch } from "../support/paths.ts";
import { readingsOf, sonarLog } from "../support/sonar.ts";
import { rmse } from "../support/statistics.ts";
import { readTable } from "../support/tables.ts";

const DEMO = "/usr/share/mrpt/datasets/RO-SLAM_demo";

async function job(name, log, folder, ...more) {
  const set = [`log.file=${log}`, `writer.dir=${folder.dir}`, ...more].flatMap((setting) => ["--set", setting]);
  const { code, stderr } = await shinar(["run", join(ROOT, `configs/${name}.yaml`), "--no-console", ...set]);
  assert.equal(code, 0, stderr);
  return stderr;
}

/** The share of the points whose cell is not free. */
function blocked({ origin, resolution, width, cells }, points) {
  const at = ({ x, y }) =>
    cells[Math.floor((y - origin.y) / resolution) * width + Math.floor((x - origin.x) / resolution)];
  return points.filter((point) => !(at(point) >= 0 && at(point) < 50)).length / points.length;
}

Deno.test("Plaza2: beacons and path are within 0.5 m of the survey", async () => {
  const truth = plaza();
  using folder = scratch({ "log.jsonl": jsonLines(truth.records) });
  const said = await job("beacon-slam", folder.path("log.jsonl"), folder), found = readResult(folder.dir);
  assert.equal(found.beacons.length, 4);
  assertNear(alignedErrors(found, truth), { beacons: 0, path: 0 }, 0.5);
  assertNear(Number(said.match(/Ranges read ([\d.]+)/)[1]), 1.07, 0.005);
});

for (const representation of ["particles", "gaussians"]) {
  Deno.test(`MRPT's range-only demo, with ${representation}: the beacons are within 0.05 m`, async () => {
    using folder = scratch();
    await job("beacon-slam", `${DEMO}.rawlog`, folder, `slam.representation=${representation}`);
    const { beacons } = readResult(folder.dir), truth = readTable(`${DEMO}_ground_truth.txt`);
    assert.equal(beacons.length, 15);
    assert(rmse(beacons, truth.map(([, x, y]) => ({ x, y }))) < 0.05);
  });
}

Deno.test("the sonar log gives a corridor, with the walls that its side sonars measured", async () => {
  const records = sonarLog();
  using folder = scratch({ "log.jsonl": jsonLines(records) });
  await job("polygonal-map", folder.path("log.jsonl"), folder, "mapper.final_rounds=2");
  const grid = await readRosMap(folder.path("posterior.yaml")), readings = readingsOf(records);
  const sideways = readings.filter(({ x, range }, k) => [0, 7].includes(k % 8) && x > 1 && x < 10 && range < 2);
  const past = (by) =>
    sideways.map(({ x, y, theta, range }) => ({
      x: x + (range + by) * Math.cos(theta),
      y: y + (range + by) * Math.sin(theta),
    }));
  assert.equal(blocked(grid, readings), 0);
  assert(blocked(grid, past(-0.15)) < 0.05 && blocked(grid, past(0.15)) > 0.9);
});

Deno.test("5,500 beams of the Intel lab give its free space and its walls", async () => {
  using folder = scratch();
  const log = data("carmen/intel.corrected.log.gz");
  await job(
    "polygonal-map",
    log,
    folder,
    "mapper.max_readings=5500",
    "mapper.final_rounds=1",
    "mapper.round_moves=200",
  );
  // The other 97% of the beams are the judges.
  const text = await new Response((await Deno.open(log)).readable.pipeThrough(new DecompressionStream("gzip"))).text();
  const beams = text.split("\n").filter((line) => line.startsWith("FLASER")).flatMap((line) => {
    const fields = line.split(" ").map(Number), [x, y, theta] = fields.slice(182);
    return fields.slice(2, 182).flatMap((range, k) =>
      range < 10 ? { x, y, range, angle: theta + (k - 90) * Math.PI / 180 } : []
    );
  });
  const grid = await readRosMap(folder.path("posterior.yaml"));
  const past = (by) =>
    beams.map(({ x, y, range, angle }) => ({
      x: x + (range + by) * Math.cos(angle),
      y: y + (range + by) * Math.sin(angle),
    }));
  const [before, behind] = [blocked(grid, past(-0.25)), blocked(grid, past(0.1))];
  assert(before < 0.1 && behind > 0.6, `${before} of the space before an echo is blocked, and ${behind} behind`);
});
