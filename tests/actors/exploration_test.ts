import assert from "node:assert/strict";
import { floorWorker, reachableFloor, roomIn, shareMapped } from "../support/floor_work.ts";
import { apart } from "../support/navigation.ts";

// The middle room has a door. The last has only a slit, which is too narrow for the robot.
const FLAT = {
  world: [
    { shape: "box", x: 4, y: 1.5, width: 8, height: 3 },
    { shape: "box", x: 3, y: 1.05, width: 0.1, height: 2.1 },
    { shape: "box", x: 6, y: 1.65, width: 0.1, height: 2.7 },
  ],
  start: { x: 1, y: 1, theta: 0 },
  lasers: { scan: { beams: 181, rate: 5 } },
};

Deno.test("exploring maps what can be reached, leaves what cannot, and comes back", async () => {
  await using run = await floorWorker(FLAT);
  const { area } = await run.act("explorer.explore", {}, 120), room = roomIn(FLAT, 0.05);
  assert(shareMapped(run.map, reachableFloor(room, FLAT.start), room, FLAT.start) > 0.98);
  assert(area > 16 && area < 24, `${area} m²`);
  assert(apart(run.truth.pose, FLAT.start) < 0.3 && run.truth.contacts === 0);
});

Deno.test("exploring ends on open ground, within sight of the last thing that is there", async () => {
  const world = [{ shape: "box", x: 1.5, y: 0, width: 1, height: 0.6 }];
  await using run = await floorWorker({ world, start: { x: 0, y: 0, theta: 0 }, max_speed: 1, lasers: FLAT.lasers });
  assert((await run.act("explorer.explore", {}, 90))?.area > 40);
});

Deno.test("exploring gives way to whoever sends the robot elsewhere, and stops the robot when cancelled", async () => {
  await using run = await floorWorker(FLAT);
  const explore = async () => {
    await run.call("explorer.executeAction", { name: "explore" });
    await run.system.advance(4);
  };
  await explore();
  assert((await run.act("navigator.navigate", { target_x: 0, target_y: 0 })).pose);
  assert.equal((await run.call("explorer.getActionStatus")).status, "cancelled");
  await explore();
  await run.call("explorer.cancelAction");
  await run.system.advance(1.5);
  assert.deepEqual(run.truth.velocity, { linear: 0, angular: 0 });
});
