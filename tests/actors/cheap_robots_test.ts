import assert from "node:assert/strict";
import { between, scanPoints, transformPoint } from "shinar/robot";
import { testActor } from "shinar/testing";
import { Intake } from "../../actors/lib/intake/intake.ts";
import Localization from "../../actors/localization/actor.ts";
import LocalMap from "../../actors/obstacles/actor.ts";
import { cheapDrive, ROOM, TOUR } from "../support/cheap_robot.ts";
import { box, cellAt, distanceToWalls, strayCells, wallCells } from "../support/grids.ts";
import { mapMessages } from "../support/hobby.ts";
import { assertNear } from "../support/near.ts";

/** Takes a drive through an intake, and then through it again as a mapper does. */
function takeIn({ messages }, options = { forPoses: true }) {
  const intake = new Intake({ checks: true, ...options }), taken = [];
  for (const [input, message] of messages) {
    if (input === "scan") intake.add(message, "");
    else intake.addPose(message);
    taken.push(...intake.take());
  }
  taken.push(...intake.take({ last: true }));
  intake.conclude();
  intake.unpaired = 0;
  return {
    taken: taken.map((arrival) => intake.again(arrival)),
    said: [...intake.corrections, ...intake.doubts].join("\n"),
  };
}

/** Checks that the echoes lie on the true walls, and the odometry is that of the true pose, at each scan's stamp. */
function assertRight(options, pattern) {
  const drive = cheapDrive({ wheels: [1, 1], ...options }), { taken, said } = takeIn(drive), { walls = ROOM } = options;
  const about = `${JSON.stringify(options)}: ${said}`;
  assert.match(said, pattern, about);
  assertNear(taken.map(({ reading }) => reading.stamp), drive.truth.map(({ stamp }) => stamp));
  const errors = taken.flatMap(({ reading, odometry }) =>
    scanPoints(reading).filter((_, at) => at % 7 === 0).map((point) =>
      distanceToWalls(walls, transformPoint(odometry, point))
    )
  );
  const stray = errors.filter((error) => error > 0.15).length / errors.length;
  assert(stray < 0.01, `${stray} of the echoes stray. ${about}`);
  return { taken, said };
}

Deno.test("a sweep is undone in either direction, with nothing to say if it is as stated", () => {
  for (
    const options of [{ sweep: 1 }, { sweep: -1, mount: { x: 0.1, roll: Math.PI } }, { sweep: 0.75, view: 4.71 }, {}]
  ) {
    assertRight(options, /^$/);
  }
});

Deno.test("a sweep that is stated backwards, wrongly or not at all is found in the scans", () => {
  assertRight({ sweep: -1, claimed: 1 }, /sweep of 0.16\d s from the last beam/);
  assertRight({ sweep: 1, claimed: -1, seed: 2 }, /sweep of 0.16\d s from the first beam/);
  assertRight({ sweep: 1, claimed: 0, rate: 5 }, /sweep of 0.200 s from the first beam/);
  assertRight({ sweep: -1, claimed: 0.1, rate: 8 }, /sweep of 0.125 s from the last beam/);
  assertRight({ sweep: 0, claimed: 1 }, /show no sweep/);
});

Deno.test("a clock that is ahead or behind, by a fraction of a second or by hours, is found", () => {
  for (const clock of [7200, -86_400, 3, -2.5, 0.5, -0.6]) {
    const { said } = assertRight({ clock, sweep: 1 }, /^The clock[^\n]*$/),
      [, amount, side] = /is (\S+) s (ahead|behind)/.exec(said) ?? [];
    assertNear(side === "ahead" ? +amount : -amount, clock, 0.05);
  }
});

Deno.test("scans that come late with true stamps are not taken for another clock", () => {
  const drive = cheapDrive({ sweep: 1 }), arrival = ([input, { stamp }]) => stamp + (input === "scan" ? 2 : 0);
  drive.messages.sort((a, b) => arrival(a) - arrival(b));
  assert.equal(takeIn(drive).said, "");
});

Deno.test("odometry that queues in another actor while a log races by is waited for, and is not on another clock", () => {
  const context = { clock: { kind: "real" }, sourcesOf: () => ["fusion.odometry"] };
  const arrival = ([input, { stamp }]) => stamp + (input === "odometry" ? 6 : 0);
  const messages = cheapDrive().messages.sort((a, b) => arrival(a) - arrival(b));
  // At its own pace, the same order does mean another clock.
  for (const [rate, corrections] of [[50, 0], [1, 1]]) {
    const intake = new Intake({ checks: true, context }), taken = [];
    for (const [input, message] of messages) {
      if (input === "scan") intake.add(message, "", { from: "log.scan", sentAt: message.stamp / rate });
      else intake.addPose(message);
      taken.push(...intake.take());
    }
    assert.equal(intake.corrections.length, corrections);
    if (rate > 1) assert(taken.length > 80 && taken.every(({ odometry }) => odometry) && intake.doubts.length === 0);
  }
});

Deno.test("a laser that is turned or upside down is found, with the line that sets it", () => {
  assertRight({ mount: { yaw: Math.PI }, stated: {} }, /pose: { x: 0, y: 0, yaw: 3.1416 }/);
  assertRight({ mount: { yaw: -Math.PI / 2 }, stated: {}, sweep: 1 }, /yaw: -1.5708 }/);
  assertRight({ mount: { roll: Math.PI }, stated: {}, sweep: -1 }, /upside down.*yaw: 0, roll: 3.1416 }/);
  assertRight({ mount: { yaw: 0.7, roll: Math.PI }, stated: {} }, /upside down and turned by (39|40|41)°/);
  assertRight({ mount: { x: 0.3, yaw: Math.PI / 2 }, stated: {} }, /x: 0.(2[789]|3).*yaw: 1.5708 }/);
  assertRight({ mount: {}, stated: { yaw: Math.PI }, clock: -3600 }, /behind[^]*yaw: 0 }/);
});

Deno.test("odometry that no mounting explains is doubted, and readings without any are counted", () => {
  const drive = cheapDrive(), other = cheapDrive({ legs: [[15, 0.2, 0.4]] });
  const mixed = [
    ...drive.messages.filter(([input]) => input === "scan"),
    ...other.messages.filter(([input]) => input !== "scan"),
  ];
  assert.match(takeIn({ messages: mixed.sort((a, b) => a[1].stamp - b[1].stamp) }).said, /^The odometry contradicts/);
  const cut = drive.messages.filter(([input, { stamp }]) => input === "scan" || stamp < 1010);
  assert.match(takeIn({ messages: cut }).said, /no odometry for the time of 2\d readings/);
});

Deno.test("after a long stand, a turned laser is still found, and so are wheels that count nothing", () => {
  const legs = [[30, 0, 0], ...TOUR];
  assertRight({ legs, mount: { yaw: Math.PI }, stated: {} }, /yaw: 3.1416/);
  assert.match(takeIn(cheapDrive({ legs: [...legs, [12, 0.3, 1]], wheels: [0, 0] })).said, /^The odometry contradicts/);
});

const CORRIDOR = box(-2, -0.7, 30, 0.45), STRAIGHT = [[0.5, 0, 0], [16, 0.6, 0]];
const POSTS = [[0.15, 0.15], [0.15, -0.15], [-0.15, 0.15]].flatMap(([x, y]) => box(x, y, x + 0.02, y + 0.02));

/** Two legs that swing, a metre or so behind the robot, or ahead of it. */
const walker = (side) => (time) =>
  [-1, 1].flatMap((leg) => {
    const x = side * (1.1 + 0.2 * Math.sin(time / 2)) + 0.15 * leg * Math.sin(5 * time), y = 0.1 * leg - 0.15;
    return box(x, y, x + 0.1, y + 0.1);
  });

Deno.test("posts, a mast and a walker are masked, and the wall that is as near and as steady is not", () => {
  const bodies = [[() => [...POSTS, ...box(-0.4, -0.15, -0.3, 0.15)], /own body/], [walker(-1), /a person/], [
    walker(1),
    /a person/,
  ]];
  for (const [carried, pattern] of bodies) {
    const { taken } = assertRight({ walls: CORRIDOR, legs: STRAIGHT, carried }, pattern);
    assert(taken.every(({ reading: { ranges } }) => Math.abs(ranges[270] - 0.45) < 0.05));
  }
});

Deno.test("nothing is masked beside a fence or a close wall, round a pole, or while the wheels slip", () => {
  const fence = Array.from({ length: 40 }, (_, at) => box(0.3 * at - 1, 0.35, 0.3 * at - 0.95, 0.4)).flat();
  const pole = box(-0.03, 0.47, 0.03, 0.53), still = cheapDrive({ walls: [...ROOM, ...pole], legs: [[17, 0, 0]] });
  const slipping = cheapDrive({ legs: STRAIGHT }).messages.filter(([input]) => input === "odometry")
    .concat(still.messages.filter(([input]) => input === "scan")).sort((a, b) => a[1].stamp - b[1].stamp);
  const drives = [
    cheapDrive({ walls: [...box(-2, -1, 30, 2), ...fence], legs: STRAIGHT }),
    cheapDrive({ walls: box(-2, -0.2, 30, 0.25), legs: STRAIGHT }),
    cheapDrive({ walls: [...ROOM, ...pole], legs: [[12, 0.4, 0.8]] }),
    { messages: slipping },
  ];
  drives.forEach((drive, index) => assert.doesNotMatch(takeIn(drive).said, /Masked/, `drive ${index}`));
});

Deno.test("a robot with every fault at once gets a right map from its first scan on, and is told", async () => {
  const faults = {
    mount: { yaw: Math.PI, roll: Math.PI },
    stated: {},
    sweep: -1,
    claimed: 1,
    clock: -500,
    carried: () => POSTS,
  };
  const { messages, truth } = cheapDrive(faults), { map, path, said } = await mapMessages(messages);
  assertNear(path.map(({ stamp }) => stamp), truth.map(({ stamp }) => stamp));
  path.forEach((pose, at) => assertNear(between(pose, truth[at]), { x: 0, y: 0, theta: 0 }, 0.08));
  assert(strayCells(map, path, truth, ROOM) < 10);
  for (const finding of [/clock/, /own body/, /upside down/, /sweep/]) {
    assert.match(said.split("How far to trust")[1], finding);
  }
  const unchecked = await mapMessages(messages, { self_check: false });
  assert(strayCells(unchecked.map, unchecked.path, truth, ROOM) > 100);
});

Deno.test("with no odometry, a sweep is undone by the motion that the scans show", async () => {
  const { messages, truth } = cheapDrive({ sweep: 1 }), scans = messages.filter(([input]) => input === "scan");
  const [checked, plain] = [await mapMessages(scans), await mapMessages(scans, { self_check: false })]
    .map(({ map, path }) => strayCells(map, path, truth, ROOM));
  assert(checked < plain / 3, `${checked} stray cells, against ${plain}`);
});

Deno.test("before it has turned, a lidar that writes nothing for no echo frees the way to a distant wall only", async () => {
  const parked = { legs: [[1, 0, 0]], range: 3.5, noEcho: NaN };
  const { map } = await mapMessages(cheapDrive({ ...parked, walls: box(-1.5, -2, 6, 2) }).messages);
  assert.deepEqual([{ x: 2.8, y: 0 }, { x: 2, y: 0.5 }].map((point) => cellAt(map, point)), [0, 0]);

  // A black sofa stands 1.5 m ahead, before a wall that is just in reach.
  const sofa = [[1.5, -0.4, 1.5, 0.4]], walls = [...box(-1.5, -1.4, 3.1, 1.4), ...sofa];
  const hidden = await mapMessages(cheapDrive({ ...parked, walls, silent: () => sofa }).messages);
  assert.equal(cellAt(hidden.map, { x: 2, y: 0 }), -1);
});

Deno.test("floor with no echo is free, whether a laser writes Infinity or nothing for it", async () => {
  const hall = box(-1.5, -10, 20, 10), legs = [[4.2, 0, 1.5], [14, 0.7, 0]];
  for (const noEcho of [Infinity, NaN]) {
    const { map, path, said } = await mapMessages(cheapDrive({ walls: hall, legs, range: 3.5, noEcho }).messages);
    assert.match(said, /^[^]*Corrected: nothing.\nwarn For [78] m nothing was in sight[^\n]*$/);
    assert.deepEqual([{ x: 4, y: 2 }, { x: 4, y: -2 }, { x: -2, y: 0 }].map((point) => cellAt(map, point) === 0), [
      true,
      true,
      false,
    ]);
    if (noEcho > 0) assert(path.every((pose) => cellAt(map, pose) === 0));
  }
});

Deno.test("a wall that seldom answers is not worn away, and no floor is seen through a pane in a wall", async () => {
  const pane = [[1, -2.4, 2.5, -2.4]], dark = [[5.9, -1.5, 5.9, 4]];
  const { map } = await mapMessages(
    cheapDrive({ silent: (time) => time < 13.5 && time > 1 ? [...pane, ...dark] : pane }).messages,
  );
  assert(wallCells(map).filter(({ x }) => Math.abs(x - 6) < 0.1).length > 60);
  for (const point of [{ x: 1.75, y: -3 }, { x: 6.4, y: 1 }]) assert.notEqual(cellAt(map, point), 0);
});

Deno.test("the localiser follows a faulty robot from its given pose, in a corridor that looks the same backwards", async () => {
  const walls = box(-4, -1, 8, 1), legs = [[0.5, 0, 0], [8, 0.6, 0]];
  const { map } = await mapMessages(cheapDrive({ walls, legs }).messages);
  const { messages, truth } = cheapDrive({
    walls,
    legs,
    mount: { yaw: Math.PI },
    stated: {},
    clock: -90,
    carried: () => POSTS,
  });
  await using filter = await testActor(Localization, { params: { initial_pose: { x: 0, y: 0, theta: 0 } } });
  await filter.send("map", map);
  for (const [input, message] of messages) await filter.send(input, message);
  const { stamp, pose, lost } = filter.sent.pose.at(-1);
  assertNear(between(pose, truth.find((pose) => pose.stamp === stamp)), { x: 0, y: 0, theta: 0 }, 0.15);
  assert(!lost);
});

Deno.test("a log that holds one clock's messages after the other's is not mapped in silence", () => {
  for (const clock of [3600, -3600]) {
    const messages = cheapDrive({ clock }).messages.sort((a, b) => a[1].stamp - b[1].stamp);
    assert.match(
      takeIn({ messages }).said,
      new RegExp(`no odometry for the time of 8\\d readings.*clock_offset: ${-clock}`),
    );
  }
});

Deno.test("the local map puts walls where they are, on any clock, and leaves out the robot's posts", async () => {
  const faults = { mount: { yaw: Math.PI }, stated: {}, sweep: 1, clock: 3600, carried: () => POSTS, wheels: [1, 1] };
  await using local = await testActor(LocalMap, { params: { memory: 1 } });
  for (const [input, message] of cheapDrive(faults).messages) await local.send(input, message);
  for (const { points, odometry } of local.sent.obstacles.slice(-25)) {
    const placed = Array.from(
      { length: points.length / 2 },
      (_, at) => transformPoint(odometry, { x: points[2 * at], y: points[2 * at + 1] }),
    );
    assert(placed.length > 100 && placed.filter((point) => distanceToWalls(ROOM, point) > 0.2).length < 3);
  }
});

Deno.test("what is too close to measure is an obstacle", async () => {
  await using local = await testActor(LocalMap);
  const scan = {
    stamp: 0,
    angleMin: 0,
    angleStep: 0.1,
    rangeMin: 0.3,
    rangeMax: 5,
    ranges: Float32Array.of(-Infinity, NaN),
  };
  await local.send("scan", { ...scan, sensorPose: { z: 0.2 }, odometry: { x: 0, y: 0, theta: 0 } });
  assertNear([...local.sent.obstacles[0].points], [0.3, 0], 0.05);
});
