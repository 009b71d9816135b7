import assert from "node:assert/strict";
import { testActor } from "shinar/testing";
import { readBeacons } from "../../plugins/beacon_slam/beacons_file.ts";
import { beliefFrom } from "../../plugins/beacon_slam/belief/mod.ts";
import beaconSlam from "../../plugins/beacon_slam/mod.ts";
import { alignedErrors, drive } from "../support/beacons.ts";
import { assertNear } from "../support/near.ts";
import { scratch } from "../support/paths.ts";
import { rmse } from "../support/statistics.ts";

const HIGH = [[3, 4, 2], [-2, 5, 1.5], [6, -3, 2.5], [-4, -4, 1]].map(([x, y, z], id) => ({ id, x, y, z }));
const LEVEL = HIGH.map((beacon) => ({ ...beacon, z: 0 }));
const LOOP = [[4, 0], [3, 1.57], [3, 0], [3, 1.57], [6, 0], [3, 1.57], [5, 0]];

async function run(records, params) {
  const slam = await testActor(beaconSlam, { params });
  for (const [input, message] of records) await slam.send(input, message);
  const scene = await slam.advance(1).then(() => slam.viz.scene), liveMap = slam.sent.map.at(-1);
  await slam.stop();
  return {
    ...slam.sent.map.at(-1),
    path: slam.sent.trajectory[0].poses.map(({ pose }) => pose),
    live: slam.sent.pose,
    liveMap,
    scene,
    said: slam.logs.map(({ message }) => message).join("\n"),
  };
}

for (const representation of ["particles", "gaussians"]) {
  Deno.test(`${representation}: beacons are mapped through a scale error, outliers and a drifting gyroscope`, async () => {
    const mount = { x: 0.3, y: 0.1, z: 0 },
      world = drive(LEVEL, LOOP, { scale: 1.08, outliers: 0.2, bias: 0.004, mount });
    const result = await run(world.records, { representation });
    assertNear(alignedErrors(result, world), { beacons: 0, path: 0 }, 0.05);
    assertNear(result, { rangeScale: 1.08, rangeNoise: 0.05 }, 0.012);
    assertNear(result.outliers / (2 * world.path.length), 0.2, 0.05);
    assert(rmse(result.live.slice(-100).map(({ pose }) => pose), world.path.slice(-100)) < 0.2);
    assert.deepEqual(result.liveMap.beacons.map(({ ambiguous }) => ambiguous), [false, false, false, false]);
    assert(result.scene.find("beacon 2"));
  });

  Deno.test(`${representation}: a straight drive leaves each beacon on either side, and says so`, async () => {
    const { beacons, said } = await run(drive(LEVEL, [[10, 0]]).records, { representation });
    for (const { id, x, y, ambiguous, belief } of beacons) {
      assert(ambiguous && beliefFrom(belief).moments().covariance[4] > 1);
      assertNear([x, Math.abs(y)], [LEVEL[id].x, Math.abs(LEVEL[id].y)], 0.3);
    }
    assert.equal(said.match(/is still ambiguous/g).length, 4);
  });

  Deno.test(`${representation}: beacons under the ceiling get their heights`, async () => {
    const { beacons } = await run(drive(HIGH, LOOP).records, { representation, elevation: [0, 1.57] });
    assertNear(beacons, HIGH, 0.2);
  });
}

Deno.test("a beacon that comes into range late joins the map while the robot drives", async () => {
  const late = { id: 9, x: -4, y: 13, z: 0 }, world = drive([...LEVEL, late], LOOP);
  const records = world.records.map(([input, message]) => [
    input,
    { ...message, ranges: message.ranges?.filter(({ id }) => id !== 9 || message.stamp > 16) },
  ]);
  const { liveMap } = await run(records);
  assert.equal(liveMap.beacons[4].ambiguous, false);
  assertNear(liveMap.beacons[4], late, 0.4);
});

Deno.test("among known beacons it finds the robot, and finds it again after it is carried off", async () => {
  const first = drive(HIGH, LOOP.slice(0, 3), { start: { x: 2, y: -3, theta: 2 }, outliers: 0.1, scale: 1.05 });
  const second = drive(HIGH, LOOP.slice(0, 3), { start: { x: -3, y: 4, theta: -1 }, scale: 1.05 });
  const later = second.records.map((
    [input, message],
  ) => [input, { ...message, stamp: message.stamp + 10.1, epoch: 1 }]);
  const { live, path } = await run([...first.records, ...later], { known: HIGH });
  assert.deepEqual([0, 100, 115, 201].map((at) => live[at].lost), [true, false, true, false]);
  assertNear(live[100].pose, first.path[100], 0.15);
  assertNear(live[201].pose, second.path[100], 0.15);
  assert(rmse(path.slice(-70), second.path.slice(-70)) < 0.06);
});

Deno.test("two known beacons and a straight drive cannot place the robot, unless it is told its start", async () => {
  const known = LEVEL.slice(0, 2), { records, path } = drive(known, [[6, 0]]);
  await assert.rejects(run(records, { known }), /its path is ambiguous/);
  assert(rmse((await run(records, { known, start: { x: 0.2, y: 0, theta: 0.1 } })).path, path) < 0.15);
});

Deno.test("bad ranges, late ranges and jumps of the odometry are counted, and do no harm", async () => {
  const world = drive(LEVEL, LOOP), [, good] = world.records[101];
  const records = world.records.toSpliced(
    102,
    0,
    ["beacons", good],
    ["beacons", { stamp: 5, ranges: [{ id: 0, range: -1 }, { id: 1, range: 0 }, { id: 7, range: 1e300 }] }],
    ["beacons", { stamp: -50, ranges: [{ id: 2, range: 3 }] }],
  );
  records.push(["odometry", { stamp: 27.1, pose: { x: 1e9, y: 0, theta: 0 } }]);
  const result = await run(records);
  assert.match(result.said, /Skipped ranges: 2 repeated, 2 negative, zero or infinite, 1 beyond max_range/);
  assert.match(result.said, /Skipped 1 messages of ranges with no odometry[^]*Ignored 1 jumps/);
  assertNear(alignedErrors({ ...result, path: result.path.slice(0, -1) }, world), { beacons: 0, path: 0 }, 0.05);
});

Deno.test("a run that cannot give a map ends by saying why", async () => {
  const { records } = drive(LEVEL, [[1, 0]]), only = (kept) => records.filter(([input]) => input === kept);
  await assert.rejects(run(drive(LEVEL, [[0, 3]]).records), /Cannot map the beacons: the robot never moved/);
  await assert.rejects(run(only("odometry")), /no usable beacon ranges came/);
  await assert.rejects(run(only("beacons")), /no odometry came/);
  await assert.rejects(run([], { known: [HIGH[0], HIGH[0]] }), /0 is given twice/);
});

Deno.test("known beacons are read as people and spreadsheets save them", async () => {
  using folder = scratch();
  const read = (content) => readBeacons(folder.write("beacons.txt", content));
  const expected = [{ id: 1, x: 2.5, y: -3, z: 0 }, { id: 2, x: 4, y: 5, z: 1 }];
  const utf16 = new Uint8Array(Uint16Array.from("\ufeff1\t2.5\t-3\r\n2\t4\t5\t1", (c) => c.charCodeAt(0)).buffer);
  for (
    const content of [
      "1 2.5 -3\n\n2 4 5 1 # door\n3 0 0 0 # ambiguous",
      '\ufeffid,x,y,z\r\n"1",2.5,-3,\r\n2, 4, 5, 1',
      utf16,
    ]
  ) {
    assert.deepEqual(await read(content), expected);
  }
  await assert.rejects(read("1;2,5;3"), /line 1, "2,5" is not a number: decimals need a point/);
  assert.deepEqual(await read("Y;X;room;ID;Z\n-3;2.5;hall;1;\n5;4;lab;2;1"), expected);
  await assert.rejects(read("1 2"), /line 1 has 2 fields/);
  await assert.rejects(read(""), /no line of id x y z/);
  await assert.rejects(readBeacons(folder.path("gone")), /no such file/);
});
