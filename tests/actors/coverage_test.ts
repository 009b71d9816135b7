import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { straight } from "../../actors/lib/geometry/polyline.ts";
import { Body } from "../../actors/lib/motion/body.ts";
import { Bystanders } from "../../actors/navigation/bystanders.ts";
import { Agenda } from "../../actors/navigation/coverage/agenda.ts";
import { Field } from "../../actors/navigation/coverage/field.ts";
import { Escape } from "../../actors/navigation/escape.ts";
import { FloorPlan } from "../../actors/navigation/floor_plan.ts";
import { floorWorker, judgeCoverage, reachableFloor, roomIn } from "../support/floor_work.ts";
import { robotIn } from "../support/home.ts";
import { apart } from "../support/navigation.ts";
import { scratch } from "../support/paths.ts";

const ROOM = { shape: "box", x: 0.5, y: 0, width: 3, height: 2.4 };
const START = { x: 0, y: 0, theta: 0 };
const inRoom = (...world) =>
  floorWorker({ world, start: START, lasers: { scan: { beams: 180, field_of_view: 6.25, rate: 5 } } });
const rectangle = (left, bottom, right, top) =>
  [[left, bottom], [right, bottom], [right, top], [left, top]].map(([x, y]) => ({ x, y }));

Deno.test("a room is covered but for its keep-out zone, and after a power cut the job goes on where it was", async () => {
  using folder = scratch();
  const path = [],
    boot = async (start, name) => {
      const robot = await robotIn({ world: [ROOM], start }, { origin: START, stateDir: folder.path(name) });
      robot.on("sim.truth", ({ pose }) => path.push(pose));
      await robot.system.advance(2);
      return robot;
    };
  let before;
  {
    await using robot = await boot(START, "first");
    await robot.call("slam.addZone", { name: "bowl", points: rectangle(1.4, -1.5, 2.5, -0.6) });
    const { feedback, finish } = await robot.begin("coverage.cover");
    await finish(51);
    before = feedback.at(-1).share;
    // The files as they are at this moment, with nothing closed.
    cpSync(folder.path("first"), folder.path("cut"), { recursive: true });
  }
  await using robot = await boot(path.at(-1), "cut");
  const { feedback, finish } = await robot.begin("coverage.cover"), report = await finish(200);
  assert(before > 0.1 && feedback[0].share > 0.8 * before, `It had ${before}, and went on from ${feedback[0].share}.`);

  const room = roomIn({ world: [ROOM, { shape: "box", x: 1.95, y: -1.05, width: 1.1, height: 0.9 }] });
  const { share, detour } = judgeCoverage(path, reachableFloor(room, START), room);
  // So small a room is mostly edge, and the seconds before the cut are driven twice. The soak has whole flats.
  assert(share > 0.93 && detour < 1.6, `${share} was covered, with ${detour} times the ideal length`);
  assert(Math.abs(report.share - share) < 0.07);
  assert(path.every(({ x, y }) => Math.hypot(Math.max(0, 1.4 - x), Math.max(0, y + 0.6)) > 0.2));
  assert.equal(robot.truth.contacts, 0);
});

Deno.test("someone who is too near for the detector counts for as long as their legs are there", () => {
  const bystanders = new Bystanders(), nearer = { x: 0.25, y: 0, theta: 0 };
  bystanders.update([{ x: 0.75, y: 0 }], [], START, 0);
  assert.deepEqual(bystanders.update([], [{ x: 0.4, y: 0.1 }], nearer, 1), [{ x: 0.5, y: 0 }]);
  assert.deepEqual(bystanders.update([], [{ x: 0, y: 0.3 }], nearer, 2), []);
});

Deno.test("a robot that its guard keeps braking has not run into anything, but one that is told to go and stands has", () => {
  const view = { odometry: START, pose: START, body: { front: 0.2, radius: 0.2 }, lag: 0 };
  const feltAfterTwoSeconds = (isHeld) => {
    const escape = new Escape();
    for (let step = 0; step < 20; step++) {
      if (isHeld && step % 5 === 0) escape.heldBack();
      escape.check(view, 0.02, step / 10);
    }
    return escape.felt.length > 0;
  };
  assert.deepEqual([true, false].map(feltAfterTwoSeconds), [false, true]);
});

Deno.test("a sweep does the short end of a corridor first, and tries once more what it had to go round", () => {
  const grid = { stamp: 0, resolution: 0.05, origin: START, width: 400, height: 40 };
  const isWall = (cell) => cell < 400 || cell >= 39 * 400 || cell % 400 === 0 || cell % 400 === 399;
  const plan = new FloorPlan({ ...grid, cells: new Int8Array(400 * 40).map((_, cell) => 100 * isWall(cell)) });
  const robot = { x: 5, y: 1 }, field = new Field(plan, new Body({ footprint: [], radius: 0.2 }, 0.05), robot);
  const laneAt = (x) => ({ points: straight({ x, y: 0.3 }, { x, y: 1.7 }, 0.05), isEdge: false, area: 0.5 });
  const agenda = new Agenda([3, 6, 8, 18].map(laneAt), field, robot), order = [];
  for (let next, at = robot; (next = agenda.takeNext(at, () => true));) {
    const { stroke, stroke: { points } } = next;
    order.push((at = points.at(-1)).x);
    // Someone stays on the lane at 6 m.
    if (at.x !== 6) field.cover(points[0], at);
    agenda.retry(stroke);
  }
  assert.deepEqual(order, [3, 6, 6, 8, 18]);
});

Deno.test("covering a zone keeps to it, and a zone that cannot be covered is refused with the reason", async () => {
  await using run = await inRoom(ROOM);
  await run.system.advance(2);
  await run.call("slam.addZone", { name: "mat", kind: "area", points: rectangle(-0.5, -0.5, 0.9, 0.5) });
  await run.call("slam.addZone", { name: "bowl", points: rectangle(1.5, 0.7, 1.9, 1.1) });
  await run.system.advance(0.2);
  const ask = (zone) => run.call("coverage.executeAction", { name: "cover", params: `zone = ${zone}` });
  await assert.rejects(ask("mad"), /no zone "mad". Did you mean "mat"/);
  await assert.rejects(ask("bowl"), /must keep out/);
  const { area } = await run.act("coverage.cover", { zone: "mat" }, 100);
  assert(Math.abs(area - 1.4) < 0.15, `${area} m²`);
  assert(run.path.every(({ x, y }) => Math.abs(x - 0.2) < 0.7 && Math.abs(y) < 0.5));
});

Deno.test("the navigator keeps to a line that ends where it began, and leaves it only to get round a post", async () => {
  await using run = await inRoom({ ...ROOM, x: 1.5, width: 6, height: 4 }, {
    shape: "circle",
    x: 1.5,
    y: 0,
    radius: 0.1,
  });
  await run.system.advance(2);
  await run.act("explorer.explore", {}, 60);
  await run.act("navigator.navigate", { target_x: 0, target_y: 0, max_dist: 0.05 });
  run.path.length = 0;
  const via = [{ x: 3, y: 0 }, { x: 3, y: 1 }, { x: 0, y: 1 }];
  assert((await run.act("navigator.navigate", { target_x: 0, target_y: 0, via, max_dist: 0.05 }, 60)).pose);
  for (const point of [{ x: 0.7, y: 0 }, { x: 2.6, y: 0 }, { x: 3, y: 0.5 }, { x: 1.5, y: 1 }]) {
    assert(run.path.some((pose) => apart(pose, point) < 0.07), `It missed ${JSON.stringify(point)}.`);
  }
  assert.equal(run.truth.contacts, 0);
});
