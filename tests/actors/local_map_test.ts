import assert from "node:assert/strict";
import { testActor } from "shinar/testing";
import LocalMap from "../../actors/obstacles/actor.ts";
import { Cells } from "../../actors/lib/grid/cells.ts";
import { assertNear } from "../support/near.ts";

/** Lets a tenth of a second pass, and then sends a reading that was taken from a pose. Returns the obstacles. */
async function sense(map, input, reading, pose = { x: 0, y: 0, theta: 0 }) {
  await map.advance(0.1);
  await map.send("odometry", { stamp: map.now(), pose });
  await map.send(input, { stamp: map.now(), ...reading });
  return [...map.sent.obstacles.at(-1).points];
}

/** A scan from right to left over half a turn, with at most one echo, straight ahead. */
const scan = (range, others = Infinity) => ({
  angleMin: -Math.PI / 2,
  angleStep: Math.PI / 180,
  rangeMax: 10,
  ranges: new Float32Array(181).map((_, beam) => beam === 90 ? range : others),
});
const sonar = (range) => ({ rangeMax: 5, aperture: 0.4, ranges: Float32Array.of(range), sensorPoses: [{}] });

Deno.test("an obstacle stays where it is as the robot moves, until it is seen through, old or far", async () => {
  await using map = await testActor(LocalMap, { params: { memory: 2 } });
  await assert.rejects(map.call.getPoints(), /empty/);
  const away = { x: 1, y: 0, theta: Math.PI };
  assertNear(await sense(map, "scan", scan(2)), [2, 0], 1e-6);
  assertNear(await sense(map, "scan", scan(Infinity), away), [-1, 0], 1e-6);
  assertNear(await sense(map, "scan", scan(NaN)), [2, 0], 1e-6);
  assert.equal((await sense(map, "scan", scan(1))).length, 4, "What is hidden is kept");
  assert.deepEqual(await sense(map, "scan", scan(7, 7)), []);
  await sense(map, "scan", scan(2));
  await map.advance(2);
  assert.deepEqual(await sense(map, "scan", scan(Infinity), away), []);
});

Deno.test("a post outlasts a laser's dropout, and is cleared once there has been no echo for half a second", async () => {
  await using map = await testActor(LocalMap);
  await sense(map, "scan", scan(2));
  assertNear(await sense(map, "scan", scan(Infinity)), [2, 0], 1e-6);
  await map.advance(0.5);
  assert.deepEqual(await sense(map, "scan", scan(Infinity)), []);
});

Deno.test("a table top that a camera sees survives the laser under it, and the floor and ceiling are left out", async () => {
  await using map = await testActor(LocalMap);
  // The camera is 1 m up and looks down at 45°, so a point at range r on its axis is r / √2 ahead and below.
  const sensorPose = { z: 1, pitch: Math.PI / 4 },
    cloud = (...points) => ({ sensorPose, points: Float32Array.from(points) });
  await sense(map, "cloud", cloud(0.3 * Math.SQRT2, 0, 0, Math.SQRT2, 0.5, 0, 0, 0, 2, NaN, 0, 0, 0, 0, 0));
  assertNear(await sense(map, "scan", { ...scan(Infinity), sensorPose: { z: 0.2 } }), [0.3, 0], 1e-6);
  const { points } = await map.call.getCloud();
  assertNear([points.length, ...points], [3, 0.3, 0, 0.7], 1e-6);
  assert.deepEqual(await sense(map, "cloud", cloud(Math.SQRT2, 0, 0)), []);
});

Deno.test("a sonar marks its arc unless a laser has placed the echo, and only a sonar clears that", async () => {
  await using map = await testActor(LocalMap);
  assert.equal((await sense(map, "sonar", sonar(1))).length, 10);
  assert.equal((await sense(map, "scan", scan(Infinity))).length, 10, "It may be glass");
  await sense(map, "sonar", { ...sonar(Infinity), aperture: 0.5 });
  await sense(map, "scan", scan(1));
  assertNear([(await sense(map, "sonar", sonar(1))).length], [2]);
});

Deno.test("the grid shows what is occupied, what is seen through and what is unknown", async () => {
  await using map = await testActor(LocalMap);
  await sense(map, "scan", scan(2.01), { x: 7, y: 3, theta: 1 });
  const grid = await map.call.getGrid(), cells = new Cells(grid);
  assert.deepEqual(
    [[2.01, 0], [1, 1], [-1, 0]].map(([x, y]) =>
      Math.max(grid.cells[cells.at(x, y)], grid.cells[cells.at(x, y - 0.01)])
    ),
    [100, 0, -1],
  );
});

Deno.test("a sensor that stops, or gives only NaN, is reported beside those that go on", async () => {
  await using map = await testActor(LocalMap);
  await sense(map, "scan", { ...scan(2), sensor: "front" });
  for (let step = 0; step < 10; step++) {
    await sense(map, "scan", { ...scan(NaN, NaN), sensor: "front" });
    await sense(map, "sonar", sonar(3));
  }
  assert.match(map.sent.obstacles.at(-1).silent.join(), /^[^,]*front[^,]*$/);
  assert.deepEqual([map.sent.failure.length, map.status], [1, "degraded"]);
});
