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

const BEFORE_THE_DOCK = { start: { x: -0.4, y: 0.2, theta: 2 } };

Deno.test("a new Roomba finds its dock by its own beams, remembers it, and leaves it for a trip", async () => {
  await using robot = await virtualTwin({ base: "roomba", lidar: "ld19" }, BEFORE_THE_DOCK);
  await robot.system.advance(2);
  for (const target_x of [0.2, 0]) {
    assert.deepEqual([await robot.act("docking.dock", {}), robot.latest["base.battery"].charging], [
      { tries: 1 },
      true,
    ]);
    await robot.system.advance(2);
    await robot.act("navigator.navigate", { target_x, target_y: 0 });
    assert(robot.truth.pose.x > -0.8 && !robot.latest["base.battery"].charging);
  }
  assert(robot.logs.some(({ message }) => /Found the dock/.test(message)) && robot.truth.contacts === 0);
});

Deno.test("the emergency stop halts a Roomba that is docking by itself", async () => {
  await using robot = await virtualTwin({ base: "roomba", lidar: "ld19" }, BEFORE_THE_DOCK);
  const { system } = robot;
  await system.advance(2);
  await Promise.all([system.call("docking.executeAction", { name: "dock" }), system.advance(4)]);
  assert(robot.truth.velocity.linear > 0.05);
  await Promise.all([system.call("robotic_base.emergencyStop", {}), system.advance(0.3)]);
  assert.deepEqual(robot.truth.velocity, { linear: 0, angular: 0 });
});

Deno.test("a new Kobuki drives onto its dock by the dock's shape, and off it for a trip", async () => {
  await using robot = await virtualTwin({ base: "kobuki", lidar: "ld19" }, {
    start: { x: -0.6, y: 0, theta: Math.PI },
  });
  await robot.system.advance(2);
  const isCharging = () => robot.latest["base.battery"].charging;
  assert.deepEqual([await robot.act("docking.dock", {}, 120), isCharging()], [{ tries: 1 }, true]);
  assert((await robot.act("navigator.navigate", { target_x: -0.3, target_y: 0 }, 120)).pose);
  assert(robot.truth.pose.x > -0.6 && !isCharging());
});
