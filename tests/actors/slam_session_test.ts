import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gzipSync } from "node:zlib";
import { startSystem } from "shinar";
import { between } from "shinar/robot";
import { testActor } from "shinar/testing";
import { readSession } from "../../actors/lib/session/format.ts";
import GraphSLAM from "../../actors/slam/actor.ts";
import { building, distanceFrom, drive, tour } from "../support/building.ts";
import { assertNear } from "../support/near.ts";
import { scratch } from "../support/paths.ts";

const PLACE = building(4, 3, { furniture: 2 });
const FIRST = drive(PLACE, tour(PLACE, { count: 7, visits: 0.6 }), { step: 0.2 }), [ORIGIN] = FIRST.truth;
const LATER = drive(PLACE, tour(PLACE, { first: 3, count: 9, visits: 0.3, seed: 1 }), {
  step: 0.2,
  seed: 1,
  stamp: 500,
});
const DESK = { x: 4, y: -2, theta: 1 };

async function feed(slam, scans) {
  for (const scan of scans) await slam.send("scan", scan);
}

let saved;

/** A folder with `first.session` in it, which has the anchor `desk`. */
async function withSession() {
  saved ??= (async () => {
    using folder = scratch();
    const slam = await testActor(GraphSLAM, { params: { save_session: folder.path("s") } });
    await feed(slam, FIRST.scans);
    await slam.call.addAnchor({ name: "desk", pose: DESK });
    await slam.stop();
    return Deno.readFileSync(folder.path("s"));
  })();
  return scratch({ "first.session": await saved });
}

/** A file of version 1, put together by the description of the format. */
function versionOne(changes = {}) {
  const keyframe = (x, points) => ({ stamp: x, pose: { x, y: 0, theta: 0 }, sensor: { x: 0.1, y: 0 }, points });
  const header = Buffer.from(JSON.stringify({
    keyframes: [keyframe(0, 2), keyframe(1, 1)],
    nodes: [0, 1],
    edges: [{
      kind: "tracking",
      from: 0,
      to: 1,
      pose: { x: 1, y: 0, theta: 0 },
      information: [9, 0, 0, 9, 0, 9],
      goodness: 1,
    }],
    anchors: [{ name: "door", keyframe: 1, offset: { x: 0.5, y: 2, theta: 0 } }],
    ...changes,
  }));
  const body = [new Uint32Array([header.length]).buffer, header, new Float32Array([3, 0, 3, 0.5, 2, -1]).buffer];
  return Buffer.concat([
    Buffer.from("shinar-session 1\n"),
    gzipSync(Buffer.concat(body.map((part) => Buffer.from(part)))),
  ]);
}

Deno.test("a session of version 1 loads", async () => {
  using folder = scratch({ "old.session": versionOne() });
  assert.deepEqual((await readSession(folder.path("old.session"))).keyframes.map(({ points }) => [...points]), [[
    3,
    0,
    3,
    0.5,
  ], [2, -1]]);
  await using slam = await testActor(GraphSLAM, { params: { session: folder.path("old.session") } });
  assert.deepEqual(slam.sent.anchors.at(-1).anchors, [{ name: "door", pose: { x: 1.5, y: 2, theta: 0 } }]);
  assert.equal(slam.sent.map[0].cells.filter((cell) => cell === 100).length, 3);
});

Deno.test("a robot that starts with no pose finds itself in a session, and extends it", async () => {
  using folder = await withSession();
  await using slam = await testActor(GraphSLAM, { params: { session: folder.path("first.session") } });
  await feed(slam, LATER.scans);
  await slam.call.finish();
  assert.deepEqual(slam.sent.status.map(({ tracking }) => tracking).slice(-3), ["relocalizing", "tracking", "idle"]);
  assert(slam.sent.pose.length < LATER.scans.length && slam.sent.pose.length > LATER.scans.length / 2);
  const [{ poses }] = slam.sent.trajectory;
  assert.equal(poses.length, LATER.scans.length);
  poses.forEach(({ pose }, at) => assert(distanceFrom(LATER.truth[at], pose, ORIGIN) < 0.1));
  assertNear(slam.sent.anchors.at(-1).anchors[0].pose, DESK, 0.05);

  const steps = [],
    task = await slam.call.saveSession({ file: folder.path("both.session") }, {
      onFeedback: (step) => steps.push(step),
    });
  const { keyframes, anchors } = await task.result, before = await readSession(folder.path("first.session"));
  assert(keyframes > 1.5 * before.keyframes.length && anchors === 1);
  assert.deepEqual(steps.map(({ fraction }) => fraction), [0, 0.2, 0.4, 0.6, 0.8, 1]);
});

Deno.test("a reload keeps the map and its anchors, and mapping goes on in the same frame", async () => {
  let latest;
  await using system = await startSystem({ clock: "virtual", actors: { slam: { type: "GraphSLAM" } } }, {
    feed: ["slam.scan"],
    manualClock: true,
    subscribe: { "slam.pose": (estimate) => latest = estimate },
    observer: { log() {} },
  });
  for (const [at, scan] of FIRST.scans.entries()) {
    await system.send("slam.scan", scan);
    if (at !== 100) continue;
    await system.advance(0);
    await system.call("slam.addAnchor", { name: "desk", pose: DESK });
    await system.reload("slam");
  }
  await system.advance(0);
  assert(latest.epoch === 1 && distanceFrom(FIRST.truth.at(-1), latest.pose, ORIGIN) < 0.1);
  assertNear((await system.call("slam.getAnchors")).anchors[0].pose, DESK, 0.05);
  const { scans, nodes, edges } = await system.call("slam.getStatistics");
  assert.deepEqual([scans, edges.tracking], [FIRST.scans.length, nodes - 1]);
});

Deno.test("localization leaves the map as it is, and finds a robot that was carried off", async () => {
  using folder = await withSession();
  await using slam = await testActor(GraphSLAM, {
    params: { session: folder.path("first.session"), mode: "localization" },
  });
  const before = await slam.call.getStatistics();
  const room = drive(PLACE, tour(PLACE, { first: 5, count: 2, visits: 1 }), { seed: 3, stamp: 100 });
  const elsewhere = drive(PLACE, tour(PLACE, { count: 3, visits: 1 }), { seed: 4, stamp: 200 });
  for (const { scans, truth } of [room, elsewhere]) {
    await feed(slam, scans.map((scan) => ({ ...scan, odometry: undefined })));
    const { estimate } = await slam.call.getPose();
    assert(!estimate.lost && distanceFrom(truth.at(-1), estimate.pose, ORIGIN) < 0.1);
  }
  assert(slam.sent.pose.some(({ lost }) => lost));
  assert.deepEqual((await slam.call.getStatistics()).keyframes, before.keyframes);
});

Deno.test("among identical rooms the robot is not placed until it is told roughly where it is", async () => {
  using folder = scratch();
  const place = building(8, 3), first = drive(place, tour(place, { count: 8, visits: 1 }), { step: 0.2 });
  await using slam = await testActor(GraphSLAM);
  await feed(slam, first.scans);
  await (await slam.call.saveSession({ file: folder.path("s") })).result;
  await slam.call.open({ session: folder.path("s") });
  const { scans, truth } = drive(place, tour(place, { first: 3, count: 2, visits: 1 }), { seed: 1, stamp: 900 });
  await feed(slam, scans.slice(0, 50));
  assert.equal((await slam.call.getStatus()).tracking, "relocalizing");
  const { x, y, theta } = between(first.truth[0], truth[50]);
  await slam.call.setPose({ x: x + 0.4, y: y - 0.3, theta: theta + 0.2 });
  await feed(slam, scans.slice(50));
  assert(distanceFrom(truth.at(-1), slam.sent.pose.at(-1).pose, first.truth[0]) < 0.1);
});

Deno.test("saving drops the echoes of someone who has walked on", async () => {
  using folder = scratch();
  const { scans } = drive(PLACE, tour(PLACE, { count: 3 }));
  await using slam = await testActor(GraphSLAM);
  const person = (range, beam) => Math.abs(beam - 90) < 3 ? 3 : range;
  await feed(slam, scans.with(0, { ...scans[0], ranges: scans[0].ranges.map(person) }));
  await (await slam.call.saveSession({ file: folder.path("s") })).result;
  const [{ points }] = (await readSession(folder.path("s"))).keyframes;
  assert(!points.some((x, at) => at % 2 === 0 && Math.hypot(x - 3, points[at + 1]) < 0.3));
  assert(points.length / 2 > 0.9 * scans[0].ranges.filter(Number.isFinite).length);
});

Deno.test("a damaged or newer session is refused, and the running map is untouched", async () => {
  using folder = await withSession();
  const good = Deno.readFileSync(folder.path("first.session"));
  await using slam = await testActor(GraphSLAM);
  await feed(slam, FIRST.scans.slice(0, 20));
  const before = await slam.call.getStatistics();
  const refusals = [
    [good.subarray(0, good.length - 100), /damaged or cut off/],
    [good.with(5000, good[5000] ^ 1), /damaged or cut off/],
    [good.with(15, "2".charCodeAt(0)), /version 2.*Update Shinar/],
    ["image: map.pgm\n", /not a Shinar session/],
    ["", /empty/],
    [versionOne({ nodes: [0, 2] }), /nodes do not divide/],
    [versionOne({ nodes: [0] }), /edge 0 is not valid/],
    [versionOne({ keyframes: [] }), /damaged/],
  ];
  for (const [content, cause] of refusals) {
    await assert.rejects(slam.call.open({ session: folder.write("bad.session", content) }), {
      code: "refused",
      message: cause,
    });
  }
  await assert.rejects(slam.call.open({ mode: "localization" }), /without a session/);
  assert.deepEqual([await slam.call.getStatistics(), (await slam.call.getStatus()).tracking], [before, "tracking"]);
});

Deno.test("a save that is cancelled, or whose mapper is ended by force, leaves the earlier file whole", async () => {
  using folder = await withSession();
  const file = folder.path("first.session"), earlier = Deno.readFileSync(file);
  await using system = await startSystem({ actors: { slam: { type: "GraphSLAM", params: { session: file } } } }, {
    feed: ["slam.scan"],
    observer: { log() {} },
  });
  const cancelled = await system.call("slam.saveSession", { file });
  cancelled.cancel();
  await assert.rejects(cancelled.result, { code: "cancelled" });
  const killed = await system.call("slam.saveSession", { file });
  await Promise.all([assert.rejects(killed.result), system.stop({ force: true })]);
  assert.deepEqual(Deno.readFileSync(file), earlier);
});
