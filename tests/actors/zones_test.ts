import assert from "node:assert/strict";
import { seededRandom } from "shinar";
import { ZoneWatch } from "../../actors/base/zone_watch.ts";
import { Cells } from "../../actors/lib/grid/cells.ts";
import { Masks, readMasks } from "../../actors/lib/places/masks.ts";
import { distanceToZone, eachCellOf } from "../../actors/lib/places/zones.ts";
import { apart, robot, saveMap } from "../support/navigation.ts";
import { scratch } from "../support/paths.ts";

const box = (left, bottom, right, top) =>
  [[left, bottom], [right, bottom], [right, top], [left, top]].map(([x, y]) => ({ x, y }));

/** The robot in the office's corridor, which runs along y = 5.9. */
async function inCorridor(options) {
  const start = { x: 2, y: 5.7, theta: 0 };
  const run = await robot({
    sim: { start },
    hear: ["sim.truth"],
    actors: {
      localization: { params: { initial_pose: start, remember: true } },
    },
    ...options,
  });
  await run.system.advance(2);
  return run;
}

Deno.test("a mask becomes zones that cover exactly its cells, holes and islands too", async () => {
  using folder = scratch();
  const random = seededRandom(1, "mask"),
    lattice = { width: 24, height: 17, resolution: 0.1, origin: { x: -1, y: 2, theta: 0.3 } };
  const mask = { ...lattice, cells: Int8Array.from({ length: 24 * 17 }, () => random() < 0.7 ? 100 : 0) };
  const zones = await readMasks(Masks.parse({ keep_out: saveMap(folder, mask) })), painted = new Int8Array(24 * 17);
  for (const zone of zones) eachCellOf(zone, lattice, (cell) => painted[cell] = 100);
  assert(zones.some(({ holes }) => holes.length > 0));
  assert.deepEqual(painted, mask.cells);
  const inside = (cell) => zones.some((zone) => distanceToZone(zone, new Cells(lattice).centre(cell)) < 0);
  assert.deepEqual(painted.map((_, cell) => inside(cell) ? 100 : 0), mask.cells);
});

Deno.test("the guard holds any autonomous source to a slow zone's speed, and out of a keep-out zone", async () => {
  await using run = await inCorridor();
  await run.call("localization.addZone", { name: "rug", kind: "slow", speed: 0.2, points: box(4, 4, 5, 7) });
  await run.call("localization.addZone", { name: "stairs", points: box(7.5, 5, 8, 6.4) });
  for (let step = 0; step < 150; step++) {
    await run.call("robotic_base.setVelocity", { linear: 1, angular: 0, issuedAt: run.system.now() });
    await run.system.advance(0.1);
  }
  const truths = run.heard["sim.truth"], fastest = (some) => Math.max(...some.map(({ velocity }) => velocity.linear));
  assert(fastest(truths) > 0.8 && fastest(truths.filter(({ pose: { x } }) => x > 3.9 && x < 5.1)) < 0.21);
  assert(run.truth.pose.x > 7.1 && run.truth.pose.x + 0.2 < 7.53, `${run.truth.pose.x}`);
});

Deno.test("a robot that may be at several places is fenced in as at each, and one that is lost may only turn", () => {
  const watch = new ZoneWatch(), origin = { x: 0, y: 0, theta: 0 }, body = { radius: 0.2, limits: { acceleration: 1 } };
  watch.zones = [{ name: "stairs", kind: "keep_out", points: box(10, -1, 11, 1) }];
  const boundsAt = (
    ...xs
  ) => (watch.locate(xs.map((x) => ({ ...origin, x })), 0, origin), watch.bounds(body, origin, 1, 0));
  assert.deepEqual(boundsAt(0, 5), { speed: Infinity, fence: [] });
  assert(boundsAt(0, 9.5).fence.some((post) => apart(post, { x: 0.5, y: 0 }) < 0.04));
  assert.match(boundsAt(0, 10.5).refusal, /may be in the keep-out zone "stairs"/);
  assert.match(boundsAt().refusal, /does not know where it is/);
});

Deno.test("the navigator goes round a keep-out zone to a place, and refuses a target in it", async () => {
  await using run = await inCorridor();
  const zone = await run.call("localization.addZone", { name: "toys", points: box(4, 5.5, 4.6, 6.5) });
  await run.call("localization.addAnchor", { name: " far  end", pose: { x: 6.5, y: 5.8, theta: 0 } });
  assert.match((await run.navigate({ target_x: 4.3, target_y: 6 })).message, /in the keep-out zone "toys"/);
  await run.navigate({ anchor: "far end" });
  assert(apart(run.truth.pose, { x: 6.5, y: 5.8 }) < 0.35);
  assert(run.heard["sim.truth"].every(({ pose }) => distanceToZone(zone, pose) > 0.18));
});

Deno.test("a place or a zone that makes no sense is refused with the reason", async () => {
  await using run = await inCorridor();
  const refuses = (method, request, reason) => assert.rejects(run.call(`localization.${method}`, request), reason);
  const [a, b, c, d] = box(4, 5, 5, 6);
  const ring = [
    ...box(1.2, 5, 2.8, 6.4),
    { x: 1.2, y: 5.05 },
    { x: 1.4, y: 5.25 },
    ...box(1.4, 5.2, 2.6, 6.2).toReversed(),
  ];
  await run.call("localization.addZone", { name: "toys", points: [a, b, c, d] });
  await refuses("addZone", { name: "toys", points: [a, b, c] }, /one already/);
  await refuses("addZone", { name: "bow", points: [a, c, b, d] }, /crosses itself/);
  await refuses("addZone", { name: "line", points: [a, b] }, /from 3 to/);
  await refuses("addZone", { name: "over", points: box(1, 5, 3, 6) }, /the robot is in it/);
  await refuses("addZone", { name: "ring", points: ring }, /trap the robot/);
  await refuses("addAnchor", { name: "in", pose: { x: 4.5, y: 5.5, theta: 0 } }, /in the keep-out zone "toys"/);
  await refuses("addAnchor", { name: "wall", pose: { x: 2, y: 6.5, theta: 0 } }, /in a wall/);
});

Deno.test("with remember, the next run has the particle filter's places and zones", async () => {
  using folder = scratch();
  {
    await using run = await inCorridor({ stateDir: folder.path("kept") });
    await run.call("localization.addAnchor", { name: "desk" });
    await run.call("localization.renameAnchor", { name: "desk", to: "table" });
    await run.call("localization.addZone", { name: "toys", points: box(4, 5, 5, 6) });
  }
  await using run = await inCorridor({ stateDir: folder.path("kept") });
  assert(apart((await run.call("localization.getAnchor", { name: "table" })).pose, run.truth.pose) < 0.1);
  assert.deepEqual((await run.call("localization.getZones")).zones[0].points, box(4, 5, 5, 6));
});

Deno.test("a wrong pose that is set is overruled, and the filter says so", async () => {
  await using run = await inCorridor();
  await run.call("localization.setPose", { x: 16.5, y: 1.8, theta: 2 });
  await run.system.advance(5);
  assert(run.logs.some(({ message }) => /does not fit what the robot sees. It is at \(2.0, 5.7\)/.test(message)));
});
