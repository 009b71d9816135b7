/** What `new robot` writes, with its real drivers on their emulators. */
import assert from "node:assert/strict";
import { ROBOTS, TRIP, virtualTwin, wallsMapped } from "../support/new_robot.ts";

for (const [base, lidar, imu] of ROBOTS) {
  Deno.test(`a new ${base} with a ${lidar} stands still, then maps its room on the way to a goal`, async () => {
    await using robot = await virtualTwin({ base, lidar, imu });
    await robot.system.advance(4);
    assert.deepEqual(robot.truth.pose, { x: 0, y: 0, theta: 0 });
    for (const goal of TRIP) assert((await robot.act("navigator.navigate", goal, 120)).pose);
    const { pose, contacts } = robot.truth, { target_x, target_y } = TRIP.at(-1);
    assert(Math.hypot(pose.x - target_x, pose.y - target_y) < 0.15, JSON.stringify(pose));
    assert(contacts === 0 && wallsMapped(robot.latest["slam.map"]) > 0.85);
  });
}

Deno.test("a new Roomba drives onto its dock, and off it for a trip", async () => {
  await using robot = await virtualTwin({ base: "roomba", lidar: "ld19" }, {
    start: { x: -0.6, y: 0, theta: Math.PI },
  });
  await robot.system.advance(2);
  const isCharging = () => robot.latest["base.battery"].charging;
  assert.deepEqual([await robot.act("docking.dock", {}, 120), isCharging()], [{ tries: 1 }, true]);
  assert((await robot.act("navigator.navigate", { target_x: -0.3, target_y: 0 }, 120)).pose);
  assert(robot.truth.pose.x > -0.6 && !isCharging());
});
