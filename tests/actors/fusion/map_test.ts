import assert from "node:assert/strict";
import { between } from "shinar/robot";
import { hasImu } from "../../../actors/commands/has_imu.ts";
import { readRosMap } from "../../../actors/lib/formats/ros_map.ts";
import { shinar } from "../../support/cli.ts";
import { strayCells, wallCells } from "../../support/grids.ts";
import { FLAT } from "../../support/hobby.ts";
import { jsonLines } from "../../support/logs.ts";
import { scratch } from "../../support/paths.ts";
import { simulate } from "../../support/simulation.ts";
import { readTable } from "../../support/tables.ts";

const WAYPOINTS = [{ x: 8.7, y: 0 }, { x: 8.7, y: 5 }, { x: 0, y: 4.8 }, { x: 0, y: 0 }, { x: 3, y: 0 }];

/** The log of a drive round a flat, by a robot whose wheels overstate turns by half. */
async function skidLog() {
  const world = FLAT.map(([x0, y0, x1, y1]) => ({ shape: "wall", points: [[x0, y0], [x1, y1]] }));
  const params = { world, wheels: { turn_scale: 1.5 }, imu: {}, lasers: { scan: { rate: 4, beams: 180 } } };
  const kinds = ["imu", "odometry", "scan"], records = [];
  await using run = await simulate({ actors: { sim: { type: "HAD_MobileBase_Simulator", params } } }, {
    see: kinds.map((kind) => `sim.${kind}`),
    hear: ["sim.truth"],
  });
  for (const kind of kinds) run.on(`sim.${kind}`, (message) => records.push([kind, message]));
  const { system } = run, truth = run.heard["sim.truth"];
  await system.advance(1);
  for (const waypoint of WAYPOINTS) {
    for (let way; way = between(truth.at(-1).pose, { ...waypoint, theta: 0 }), Math.hypot(way.x, way.y) > 0.5;) {
      const bearing = Math.atan2(way.y, way.x), linear = Math.abs(bearing) < 0.4 ? 0.8 : 0;
      await system.call("sim.setVelocity", { linear, angular: 2 * bearing, issuedAt: system.now() });
      await system.advance(0.25);
      assert(system.now() < 120);
    }
  }
  return { records, truth };
}

Deno.test("shinar map uses a log's IMU, and a skid-steered robot's map has single walls", async () => {
  const { records, truth } = await skidLog(), bare = records.filter(([kind]) => kind !== "imu");
  using folder = scratch({ "log.jsonl": jsonLines(records), "bare.jsonl": jsonLines(bare) });
  assert(!await hasImu(folder.path("bare.jsonl")) && !await hasImu(folder.path("none")));
  const { code, stderr } = await shinar(["map", folder.path("log.jsonl"), "--out", folder.path("out")]);
  assert.equal(code, 0, stderr);
  assert.match(stderr, /gyro in use[^]*reads 1[45]\d% of turns/);
  const rows = readTable(folder.path("out/trajectory.txt"));
  const path = rows.map(([, x, y, theta]) => ({ x, y, theta })), map = await readRosMap(folder.path("out/map.yaml"));
  const true_ = rows.map(([time]) => truth.findLast(({ stamp }) => stamp < time + 1e-3).pose);
  assert(wallCells(map).length > 800);
  assert.equal(strayCells(map, path, true_, FLAT), 0);
});
