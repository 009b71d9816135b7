import assert from "node:assert/strict";
import { testActor } from "shinar/testing";
import Simulator from "../../actors/simulator/actor.ts";
import { assertNear } from "../support/near.ts";
import { scratch } from "../support/paths.ts";
import { wander } from "../support/wandering.ts";

const ROOM = { shape: "box", x: 0, y: 0, width: 8, height: 6 };
const EXACT = { odometry_noise: { distance: 0, drift: 0, turn: 0 } };
const rangeAt = ({ ranges, angleMin, angleStep }, angle) => ranges[Math.round((angle - angleMin) / angleStep)];

async function drive(sim, seconds, velocity) {
  for (let step = 0; step < seconds * 4; step++) {
    await sim.call.setVelocity({ linear: 0, angular: 0, ...velocity, issuedAt: sim.now() });
    await sim.advance(0.25);
  }
}

Deno.test("lasers and sonars measure the distance to boxes and circles from where they are mounted", async () => {
  const world = [ROOM, { shape: "circle", x: 0, y: 2, radius: 0.5 }];
  const lasers = { front: { noise: 0 }, rear: { noise: 0, pose: { x: -0.5, yaw: Math.PI } } };
  await using sim = await testActor(Simulator, {
    params: { world, lasers, sonars: { noise: 0, poses: [{ x: 0.2 }] } },
  });
  await sim.advance(0.2);
  const [front, rear] = [sim.sent.front[0], sim.sent.rear[0]];
  const angles = [0, Math.PI / 2, -Math.PI / 2, -Math.PI / 4];
  assertNear(angles.map((angle) => rangeAt(front, angle)), [4, 1.5, 3, 3 * Math.SQRT2], 1e-3);
  assertNear([rangeAt(rear, 0), sim.sent.sonar[0].ranges[0]], [3.5, 3.8], 1e-3);
});

Deno.test("a ROS map is a world", async () => {
  const row = `${"255 ".repeat(9)}0\n`;
  using folder = scratch({
    "wall.pgm": `P2 10 10 255\n${row.repeat(10)}`,
    "wall.yaml": "image: wall.pgm\nresolution: 0.5\norigin: [-2.5, -2.5, 0]",
  });
  await using sim = await testActor(Simulator, {
    params: { map: folder.path("wall.yaml"), lasers: { scan: { noise: 0 } } },
  });
  await sim.advance(0.2);
  assertNear([0, Math.PI / 2].map((angle) => rangeAt(sim.sent.scan[0], angle)), [2, Infinity], 1e-3);
});

Deno.test("the robot moves as its acceleration allows, and only noise parts its odometry from the truth", async () => {
  for (const params of [EXACT, {}]) {
    await using sim = await testActor(Simulator, { params });
    await drive(sim, 4, { linear: 0.5 });
    // Reaching 0.5 m/s at 1 m/s² loses v² / 2a.
    assertNear(sim.sent.truth.at(-1).pose, { x: 4 * 0.5 - 0.125, y: 0, theta: 0 });
    const error = Math.abs(sim.sent.odometry.at(-1).pose.x - 1.875);
    assert(params === EXACT ? error < 1e-9 : error > 1e-6 && error < 4 * 0.02 * Math.sqrt(1.875));
  }
});

Deno.test("a wall stops the robot, presses its front bumper, and counts as one contact", async () => {
  await using sim = await testActor(Simulator, { params: { world: [ROOM], start: { x: 3 } } });
  await drive(sim, 4, { linear: 0.4 });
  assertNear(sim.sent.truth.at(-1), { pose: { x: 4 - 0.2 }, contacts: 1 }, 0.005);
  assert.deepEqual(sim.sent.bumpers.at(-1).pressed, [true, false, false, false]);
});

Deno.test("the battery runs down, and a device that it lacks is refused without a crash", async () => {
  await using sim = await testActor(Simulator, { params: { battery: { endurance: 10 }, lasers: {} } });
  await sim.advance(20);
  assertNear(await sim.call.getBatteryState(), { charge: 0.5, voltage: (12.8 + 11) / 2 }, 1e-6);
  await assert.rejects(sim.call.setServo({ channel: 0, angle: 0 }), /no servo 0/);
  assert.equal(sim.status, "running");
});

Deno.test("the robot of configs/sim.yaml wanders for a minute with no contact", async () => {
  const { contacts, crashes, driven } = await wander(60);
  assert.deepEqual([contacts, crashes], [0, []]);
  assert(driven > 10, `It drove only ${driven} m`);
});
