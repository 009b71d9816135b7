import assert from "node:assert/strict";
import { join } from "node:path";
import { testActor } from "shinar/testing";
import { unproject } from "shinar/vision";
import Simulator from "../../../actors/simulator/actor.ts";
import { triplesOf } from "../../support/depth.ts";
import { box, shareOfWalls, wallCells } from "../../support/grids.ts";
import { assertNear } from "../../support/near.ts";
import { ROOT } from "../../support/paths.ts";
import { simulate } from "../../support/simulation.ts";

const ROOM = { shape: "box", x: 0, y: 0, width: 8, height: 6 };
const TABLE = { shape: "box", x: 2, y: 0, width: 1, height: 2, bottom: 0.7, top: 0.8 };

/** The distance to the surface of a box with this centre and these half sides. */
function toBox(point, centre, halves) {
  const outside = point.map((value, axis) => Math.abs(value - centre[axis]) - halves[axis]);
  return Math.abs(Math.hypot(...outside.map((gap) => Math.max(0, gap))) + Math.min(0, Math.max(...outside)));
}

Deno.test("however a camera is mounted, its points lie on the floor, the walls and the table", async () => {
  const cameras = {
    under: { pose: { z: 0.3 } },
    over: { pose: { x: 0.1, z: 1.6, pitch: 0.5, roll: 0.3, yaw: -0.2 } },
    down: { pose: { x: 2, y: -0.3, z: 3, pitch: Math.PI / 2 } },
  };
  const start = { x: -0.2, y: 0.3, theta: 0.1 }, depth = { cameras, noise: 0, width: 80, height: 60 };
  await using sim = await testActor(Simulator, { params: { world: [ROOM, TABLE], start, depth } });
  await sim.advance(0.1);
  assert.deepEqual(sim.sent.depth, sim.sent.ring[0].frames);
  for (const frame of sim.sent.depth) {
    const points = triplesOf(unproject(frame, { into: start }).points),
      toTable = (point) => toBox(point, [2, 0, 0.75], [0.5, 1, 0.05]);
    assert.equal(points.length, 80 * 60);
    // A third of a pixel at 4 m is 2 cm.
    const tolerance = frame.sensor === "under" ? 0.001 : 0.02;
    for (const point of points) {
      assertNear(Math.min(toTable(point), toBox(point, [0, 0, 50], [4, 3, 50])), 0, tolerance);
    }
    const face = frame.sensor === "under" ? 0.7 : 0.8;
    assert(points.filter((point) => toTable(point) < 0.002 && Math.abs(point[2] - face) < 0.002).length > 100);
    assert(!points.some(([x, y, z]) => frame.sensor === "down" && z < 0.7 && Math.abs(x - 2) < 0.5 && Math.abs(y) < 1));
  }
});

Deno.test("a laser sees what is at its height, and the robot runs into what is under its own", async () => {
  for (const [height, contacts] of [[1, 1], [0.5, 0]]) {
    const lasers = { low: { noise: 0, pose: { z: 0.2 } }, high: { noise: 0, pose: { z: 0.75 } } };
    await using sim = await testActor(Simulator, { params: { world: [ROOM, TABLE], lasers, height } });
    await sim.advance(0.1);
    assertNear([sim.sent.low[0].ranges[135], sim.sent.high[0].ranges[135]], [4, 1.5], 1e-6);
    for (let step = 0; step < 12; step++) {
      await sim.call.setVelocity({ linear: 1, angular: 0, issuedAt: sim.now() }).then(() => sim.advance(0.25));
    }
    assert.equal(sim.sent.truth.at(-1).contacts, contacts);
  }
});

/** The same clouds, from frames of only the pixels that the config keeps. */
const COARSE = { sim: { params: { depth: { width: 64, height: 48 } } }, depth_sensors: { params: { decimation: 1 } } };

const ringRobot = (actors = {}) =>
  simulate({ include: [join(ROOT, "configs/rgbd-ring.yaml")], actors: { ...COARSE, ...actors } }, {
    see: ["sim.truth", "slam.map"],
  });

Deno.test("the robot steers round a table top that its laser cannot see, and maps the room from depth alone", async () => {
  await using run = await ringRobot();
  assert(await run.until(() => run.said(/Arrived at the shelf/), 24) < Infinity);
  assert(run.said(/Arrived at the far side of the table/) && run.truth.contacts === 0);
  await run.system.stop();

  const map = run.latest["slam.map"], occupied = wallCells(map).map(({ x, y }) => [x, y]);
  const boxes = [[[2.5, 1], [4, 3]], [[2, 3.5], [0, 0.5]], [[-1.2, 2.6], [0.25, 0.8]], [[4.5, 3.85], [0.75, 0.15]]];
  const onTable = ([x, y]) => Math.abs(x - 2.5) < 0.7 && Math.abs(y - 0.4) < 0.9;
  const isReal = ([x, y]) =>
    onTable([x, y]) || Math.hypot(x - 5.6, y + 1.2) < 0.35 || boxes.some((known) => toBox([x, y], ...known) < 0.1);
  assert(occupied.filter(isReal).length > 0.95 * occupied.length && occupied.filter(onTable).length > 50);
  assert(shareOfWalls(map, box(-1.5, -2, 6.5, 4), 0.1) > 0.75);
});

Deno.test("with only its laser to steer by, the same robot runs into the table top", async () => {
  await using run = await ringRobot({ local_map: { inputs: { cloud: [] } } });
  assert(await run.until(() => run.truth?.contacts > 0, 7) < Infinity);
});
