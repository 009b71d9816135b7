/** The robot of configs/home.yaml explores and sweeps other homes, with its cheap parts and among walking people. @module */
import assert from "node:assert/strict";
import { readRosMap } from "../../actors/lib/formats/ros_map.ts";
import { distanceToZone } from "../../actors/lib/places/zones.ts";
import { planErrands } from "../support/errands.ts";
import { generateFlat, judgeCoverage, reachableFloor, roomIn, shareMapped } from "../support/floor_work.ts";
import { robotIn } from "../support/home.ts";
import { apart, saveMap } from "../support/navigation.ts";
import { data, scratch } from "../support/paths.ts";

const percent = (share) => `${(100 * share).toFixed(1)}%`;

async function explore(robot, room, start, limit) {
  await robot.system.advance(2);
  const end = await robot.act("explorer.explore", {}, limit);
  const share = shareMapped(robot.latest["slam.map"], reachableFloor(room, start), room, start);
  console.log(`${percent(share)} mapped in ${robot.system.now()} s`);
  assert(end?.area, end?.message ?? "It did not end.");
  assert(robot.truth.contacts === 0 && apart(robot.truth.pose, start) < 1, JSON.stringify(robot.truth));
  return share;
}

for (let seed = 0; seed < 20; seed++) {
  Deno.test(`the robot explores 98% of flat ${seed}, and comes back`, async () => {
    const flat = generateFlat(seed);
    await using robot = await robotIn(flat, { seed });
    assert(await explore(robot, roomIn(flat, 0.05), flat.start, 900) >= 0.98);
  });
}

Deno.test("the robot explores 90% of Willow, and comes back", async () => {
  // The map has gaps in its outer walls, and nothing beyond them.
  const open = await readRosMap(data("ros-maps/willow/willow-2010-02-18-0.10.yaml"));
  const { width, height } = open, isInside = (at, size) => at > 0 && at < size - 1;
  const isFree = (cell, at) => cell === 0 && isInside(at % width, width) && isInside(Math.floor(at / width), height);
  const grid = { ...open, cells: open.cells.map((cell, at) => isFree(cell, at) ? 0 : 100) };
  using folder = scratch();
  const map = saveMap(folder, grid), { sim } = await planErrands(map, { goals: 0, boxes: 0, people: 5, seed: 1 });
  await using robot = await robotIn({ ...sim, map, max_speed: 1 });
  assert(await explore(robot, roomIn({ grid }), sim.start, 4 * 3600) >= 0.9);
});

for (let seed = 0; seed < 5; seed++) {
  Deno.test(`the robot covers 95% of flat ${seed} within 1.5 times the ideal length, and keeps out of a zone`, async () => {
    const flat = generateFlat(seed), [x, y] = flat.people[0].route[0], path = [];
    const corners = [[-1, -1], [1, -1], [1, 1], [-1, 1]].map(([u, v]) => ({ x: x + 0.25 * u, y: y + 0.25 * v }));
    const room = roomIn({ world: [...flat.world, { shape: "box", x, y, width: 0.5, height: 0.5 }] }, 0.01);
    await using robot = await robotIn(flat, { seed });
    await robot.system.advance(2);
    await robot.act("explorer.explore");
    await robot.call("slam.addZone", { name: "bowls", points: corners.map(robot.inMap) });
    robot.on("sim.truth", ({ pose }) => path.push(pose));
    const end = await robot.act("coverage.cover", {}, 3600), { contacts } = robot.truth;
    const { share, detour } = judgeCoverage(path, reachableFloor(room, flat.start), room);
    const gap = path.reduce(
      (least, pose) => Math.min(least, distanceToZone({ points: corners }, pose) - 0.2),
      Infinity,
    );
    console.log(`${percent(share)} covered in ${detour.toFixed(2)} times the ideal, ${gap.toFixed(3)} m from the zone`);
    assert(end?.area && share >= 0.95 && detour <= 1.5 && gap > 0 && contacts === 0, `${contacts} ${end?.message}`);
  });
}
