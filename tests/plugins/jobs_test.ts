/** The two mappers as their configs run them: each in a sandbox of its own. */
import assert from "node:assert/strict";
import { join } from "node:path";
import { startSystem } from "shinar";
import { readRosMap } from "../../actors/lib/formats/ros_map.ts";
import { decodePng } from "../../actors/lib/image/png.ts";
import { drive, readResult } from "../support/beacons.ts";
import { shinar } from "../support/cli.ts";
import { jsonLines } from "../support/logs.ts";
import { assertNear } from "../support/near.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { isFree, simulateSonar, WORLDS, wrongCells } from "../support/sonar.ts";
import { rmse } from "../support/statistics.ts";

const BEACONS = [[3, 4], [-2, 5], [6, -3]].map(([x, y], id) => ({ id, x, y }));
const WORLD = drive(BEACONS, [[3, 0], [4, 2], [4, 1]], { noise: 0.02, slip: 0.3 });
const SONAR = simulateSonar(WORLDS.room, { spacing: 0.4 });

const configOf = (name) => join(ROOT, `configs/${name}.yaml`);
const settings = (
  folder,
  ...more
) => [`log.file=${folder.path("log.jsonl")}`, `writer.dir=${folder.path("out")}`, ...more];
const job = (name, ...rest) =>
  shinar(["run", configOf(name), "--no-console", ...settings(...rest).flatMap((setting) => ["--set", setting])]);

/** Plays a job at the pace of its log, reloads its mapper on the way, and returns the output just before and after. */
async function reloading(name, folder, output, seconds, ...more) {
  const heard = [], set = settings(folder, "log.rate=1", ...more), subscribe = { [output]: (map) => heard.push(map) };
  await using system = await startSystem(configOf(name), { set, subscribe, manualClock: true, observer: { log() {} } });
  await system.advance(seconds);
  const before = heard.at(-1), count = heard.length;
  await system.reload(output.split(".")[0]);
  await system.advance(0);
  assert.equal(heard.length, count + 1);
  await Promise.race([system.advance(100), system.ended]);
  await system.ended;
  return [before, heard[count]];
}

Deno.test("beacon_slam keeps its map through a reload, and its files serve to localise", async () => {
  const log = jsonLines(WORLD.records).replace(/"range":[\d.]+/, '"range":Infinity');
  using folder = scratch({ "log.jsonl": log });
  const [before, after] = await reloading("beacon-slam", folder, "slam.map", 8.05);
  assertNear(after.beacons, before.beacons.map(({ id, x, y }) => ({ id, x, y })), 0.05);
  const { beacons, path } = readResult(folder.path("out"));
  assert.equal(path.length, WORLD.path.length);
  assert(rmse(beacons, BEACONS) < 0.1 && rmse(path, WORLD.path) < 0.1);
  assert(decodePng(Deno.readFileSync(folder.path("out/beacons.png"))).samples.some((sample) => sample < 255));

  const known = folder.write("known.txt", folder.read("out/beacons.txt"));
  Deno.removeSync(folder.path("out"), { recursive: true });
  const { code, stderr } = await job("beacon-localization", folder, `slam.known_file=${known}`);
  assert.equal(code, 0, stderr);
  assert.match(stderr, /Skipped ranges: 1 negative, zero or infinite/);
  assert(rmse(readResult(folder.path("out")).path, WORLD.path) < 0.1);
});

Deno.test("polygonal_map keeps its map through a reload, and writes polygons and grids", async () => {
  using folder = scratch({ "log.jsonl": jsonLines(SONAR) });
  const pace = ["mapper.moves_per_second=0", "mapper.final_rounds=1"];
  const [before, after] = await reloading("polygonal-map", folder, "mapper.polygons", 8.05, ...pace);
  const corners = ({ regions }) => regions.flatMap(({ outline }) => outline.map(({ x, y }) => `${x} ${y}`)).sort();
  assert(corners(before).length > 8);
  assert.deepEqual(corners(after), corners(before));

  const { ours, grid, observed } = wrongCells(WORLDS.room, SONAR, await readRosMap(folder.path("out/posterior.yaml")));
  assert(ours <= grid / 2, `${ours} cells are wrong, and ${grid} of a grid`);
  assert(wrongCells(WORLDS.room, SONAR, await readRosMap(folder.path("out/map.yaml"))).ours < observed / 20);
  const occupied = JSON.parse(folder.read("out/polygons.geojson")).features.filter(({ properties }) =>
    properties.occupied
  );
  const inside = (x, y) => occupied.some(({ geometry }) => isFree(geometry.coordinates, x, y));
  assert.deepEqual([inside(3, 2), inside(1, 2), inside(-0.2, 2)], [true, false, true]);
  assert.equal(folder.read("out/polygons.svg").match(/<path/g).length, occupied.length);
});

Deno.test("a log of the wrong kind is refused in a line, and nothing is written", async () => {
  using folder = scratch({ "log.jsonl": jsonLines(WORLD.records) });
  const { code, stderr } = await job("polygonal-map", folder);
  assert.equal(code, 2);
  assert.match(stderr, /Cannot make a map: no sonar or laser readings came/);
  assert.doesNotMatch(stderr, /\n\s+at /);
  assert.throws(() => Deno.statSync(folder.path("out")));
});
