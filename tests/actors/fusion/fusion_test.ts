import assert from "node:assert/strict";
import { between, compose, Georeference, ORIGIN } from "shinar/robot";
import { opinionOf } from "../../../actors/fusion/opinions.ts";
import { placeOnMap } from "../../../actors/lib/geometry/earth.ts";
import { DATUM, fixAt, fuse } from "../../support/fusion.ts";
import { drive, randomDrive, score } from "../../support/fusion_drives.ts";
import { assertNear } from "../../support/near.ts";

const SKID = { wheels: { turn_scale: 1.5 }, imu: {} };
const skid = await drive(SKID);
const outdoors = await drive({ ...SKID, seconds: 90, theta: 2.5, gps: { drift: 0.2 } });

/** The same drive, with the messages of one input changed, or left out where `change` gives nothing. */
const changed = ({ events, truth }, input, change) => ({
  truth,
  events: events.flatMap(([kind, message]) =>
    kind === input ? [change(message) ?? []].flat().map((it) => [kind, it]) : [[kind, message]]
  ),
});
const times = ({ x, y, z }, factor) => ({ x: x * factor, y: y * factor, z: z * factor });
const opinions = ({ fusion }) => [...fusion.sources.values()].map((it) => opinionOf(it, fusion)).join("\n");

function assertFollows(result, heading = 0.08) {
  assert(result.headingError < heading, `heading ${result.headingError}`);
  assert(result.jump < 0.04 && result.twitch < 0.06, `jump ${result.jump}, ${result.twitch}`);
}

Deno.test("a gyro mends wheels that overstate turns, and its bias and their slip are learned", () => {
  const result = score(skid), { reckoner: { units: [unit], odometers: [wheels] }, beliefs: { best } } = result.fusion;
  assertFollows(result);
  assert(result.error < 0.4 && score(changed(skid, "imu", () => {})).error > 3);
  assertNear(best.calibration(unit.slot).drift, 0.01, 0.002);
  assertNear(best.calibration(wheels.slot).gain, 1.5, 0.05);
  assert.deepEqual(result.findings, []);
});

Deno.test("one odometry alone comes out as it went in, from the origin", () => {
  const start = { x: 100, y: -7, theta: 2 };
  const { events } = changed(
    changed(skid, "imu", () => {}),
    "odometry",
    (it) => ({ ...it, pose: compose(start, it.pose) }),
  );
  assertNear(fuse(events).odometry.at(-1).pose, between(start, events.at(-1)[1].pose), 0.02);
});

Deno.test("a standing robot does not turn, however large its gyro's bias", async () => {
  const { odometry } = score(await drive({ rest: 30, seconds: 30, imu: { gyro_bias: 0.15 } }));
  assertNear(odometry.at(-1).pose, ORIGIN, 1e-9);
});

Deno.test("when the IMU falls silent or freezes, the wheels go on with the slip that was learned", () => {
  for (const after of [() => {}, (it) => ({ ...it, angularVelocity: { x: 0, y: 0, z: 0 } })]) {
    assertFollows(score(changed(skid, "imu", (it) => it.stamp < 30 ? it : after(it))), 0.3);
  }
});

Deno.test("samples that come late and out of order give the same path", () => {
  const arrival = ([input, { stamp }], at) => stamp + (input === "imu" ? 0.3 + 0.06 * (at % 2) : 0);
  const events = skid.events.map((event, at) => ({ event, time: arrival(event, at) })).sort((a, b) => a.time - b.time);
  const result = score({ ...skid, events: events.map(({ event }) => event) });
  assertFollows(result);
  assert(result.error < 0.4);
});

for (
  const [fault, change, finding] of [
    [
      "in degrees",
      (it) => ({ ...it, angularVelocity: times(it.angularVelocity, 180 / Math.PI) }),
      /gyro_scale: 0.0174533/,
    ],
    [
      "in g",
      (it) => ({ ...it, linearAcceleration: times(it.linearAcceleration, 1 / 9.81) }),
      /acceleration_scale: 9.8/,
    ],
    ["that turns the wrong way", (it) => ({ ...it, angularVelocity: times(it.angularVelocity, -1) }), /gyro_scale: -1/],
    ["on another clock", (it) => ({ ...it, stamp: it.stamp + 3600 }), /3600.0 s ahead of odometry's/],
  ]
) {
  Deno.test(`an IMU ${fault} is named, and allowed for`, () => {
    const result = score(changed(skid, "imu", change));
    assertFollows(result, 0.3);
    assert.equal(result.findings.length, 1);
    assert.match(result.findings[0], finding);
  });
}

Deno.test("an IMU that is upside down or on its side is named with the pose that mends it", async () => {
  for (const [roll, words] of [[3.1416, "is upside down"], [1.5708, "is tilted by 90°"]]) {
    const mounted = await drive({ ...SKID, imu: { pose: { roll } } });
    const unstated = changed(mounted, "imu", (it) => ({ ...it, sensorPose: { ...it.sensorPose, roll: 0 } }));
    const result = score(unstated), line = `sources: { "robot.imu": { pose: { pitch: 0, roll: ${roll} } } }`;
    assertFollows(result);
    assert(result.findings[0].includes(words) && result.findings[0].endsWith(line), result.findings[0]);
    const mended = score(unstated, { sources: { "robot.imu": { pose: mounted.events[0][1].sensorPose } } });
    assert.deepEqual(mended.findings, []);
    assertNear(mended.odometry.at(-1).spatial, { pitch: 0, roll: 0 }, 0.03);
  }
});

Deno.test("an IMU that gives only its orientation serves as a gyro, and a distorted compass is not trusted", async () => {
  const compass = (compass_distortion) =>
    drive({ ...SKID, seconds: 120, imu: { heading: "compass", compass_distortion } });
  const good = await compass(0), bent = score(await compass(0.4));
  assertFollows(score(changed(good, "imu", (it) => ({ ...it, angularVelocity: undefined }))));
  assert.match(opinions(score(good)), /absolute yaw trusted/);
  assert.match(opinions(bent), /absolute yaw not trusted/);
  assertFollows(bent, 0.15);
});

Deno.test("resets of odometry, wild values and glitches of the gyro never reach the output", () => {
  let origin = ORIGIN;
  const spoiled = changed(skid, "odometry", (it) => {
    if (it.stamp === 20 || it.stamp === 40) origin = it.pose;
    const wild = { 10: NaN, 12: 1e300, 14: 50 }[it.stamp], pose = between(origin, it.pose);
    return { ...it, pose: { ...pose, x: wild ?? pose.x }, epoch: it.stamp >= 40 ? 1 : 0 };
  });
  const result = score(changed(spoiled, "imu", (it) => {
    const z = { 11: NaN, 13: 30, 15: Infinity }[it.stamp];
    return z === undefined ? it : { ...it, angularVelocity: { x: 0, y: 0, z } };
  }));
  assertFollows(result);
  assert(result.odometry.every(({ epoch }) => epoch === 0));
});

Deno.test("a stamp from the future, or a clock that is set back, stops nothing", () => {
  const early = changed(skid, "odometry", (it) => it.stamp === 30 ? { ...it, stamp: 35 } : it).events;
  const setBack = skid.events.map(([input, it]) => [input, it.stamp > 30 ? { ...it, stamp: it.stamp - 5 } : it]);
  for (const events of [early, setBack]) {
    const { odometry } = fuse(events);
    assert(odometry.length > skid.truth.length - 4);
    assertNear(between(skid.truth.at(-1).pose, odometry.at(-1).pose), ORIGIN, 1);
  }
});

Deno.test("a receiver that goes on repeating its last position does not hold the robot back", () => {
  let held;
  const result = score(changed(outdoors, "fix", (it) => it.stamp > 60 ? { ...(held ??= it), stamp: it.stamp } : it));
  assert(result.error < 0.6, `${result.error}`);
});

Deno.test("an odometry that sees the ground overrules wheels that skid or spin, and takes over from silent ones", () => {
  const wheels = changed(skid, "imu", () => {}).events;
  const camera = skid.truth.filter((_, at) => at % 2).map((
    { stamp, pose },
    at,
  ) => [
    "odometry",
    { stamp, pose: compose(pose, { x: 0, y: at % 2 * 0.002, theta: 0 }), epoch: 0 },
    "camera.odometry",
  ]);
  const together = (...lists) => lists.flat().sort(([, a], [, b]) => a.stamp - b.stamp);
  for (const until of [Infinity, 30]) {
    const result = score({ ...skid, events: together(wheels.filter(([, it]) => it.stamp < until), camera) });
    assert(result.headingError < 0.1 && result.odometry.at(-1).stamp === 60, `${result.headingError}`);
  }
  const line = (from, period, place) =>
    Array.from(
      { length: 10 / period },
      (_, at) => ["odometry", { stamp: at * period, pose: place(at * period, at), epoch: 0 }, from],
    );
  const spinning = line("wheels", 0.05, (time) => ({ ...ORIGIN, x: 0.5 * time }));
  const stuck = line("camera", 0.1, (time, at) => ({ x: 0.5 * Math.min(time, 4), y: at % 2 * 0.001, theta: 0 }));
  assertNear(fuse(together(spinning, stuck)).odometry.at(-1).pose.x, 2, 0.3);
});

Deno.test("fixes give the heading and the wheels' turns, with or without an IMU", () => {
  for (const run of [outdoors, changed(outdoors, "imu", () => {})]) {
    const result = score(run);
    assert(result.error < 0.6 && result.headingError < 0.15, `${result.error} m, ${result.headingError} rad`);
    assert.match(opinions(result), /reads 1[45]\d% of turns/);
    assertNear(compose(result.poses.at(-1).odomInMap, result.odometry.at(-1).pose), result.poses.at(-1).pose);
  }
});

Deno.test("a receiver's course gives the heading within two metres, and one that is wrong is found out", async () => {
  const poor = await drive({ ...SKID, seconds: 90, theta: 2.5, gps: { noise: 0.5, drift: 1.5 } });
  const at = poor.truth.findIndex(({ pose }) => Math.hypot(pose.x, pose.y) > 2);
  const early = { ...poor, events: poor.events.filter(([, { stamp }]) => stamp <= poor.truth[at].stamp) };
  assert(score(early).headingError < 0.15);
  assert(!score(changed(early, "fix", (it) => ({ ...it, course: 0 }))).fusion.beliefs.best.hasHeading);
  const mirrored = score(changed(poor, "fix", (it) => ({ ...it, course: 90 - it.course })));
  assert.match(mirrored.findings[0], /course that its fixes do not follow/);
  assert(mirrored.headingError < 0.2, `${mirrored.headingError}`);
});

Deno.test("wild first fixes are not the datum, and leave no trace in hindsight", () => {
  for (const [seconds, degrees] of [[0.1, 0.005], [8, 3]]) {
    const wild = changed(outdoors, "fix", (it) => it.stamp < seconds ? { ...it, latitude: it.latitude + degrees } : it);
    const { fusion, poses, path } = fuse(wild.events, { hindsight: true });
    const datum = placeOnMap(fusion.locator.georeference, Georeference.schema.parse(DATUM));
    const trueAt = (at) => between({ ...datum, theta: 0 }, outdoors.truth.at(at).pose);
    assert(Math.hypot(datum.x, datum.y) < 15);
    assertNear([between(trueAt(-1), poses.at(-1).pose), between(trueAt(0), path[0].pose)], [ORIGIN, ORIGIN], 0.7);
  }
});

Deno.test("an odometry that states that it has lost track is left out, but not for a covariance that is just huge", () => {
  const stating = (variance) => (it) => ({ ...it, covariance: [variance(it), 0, 0, 0, variance(it), 0, 0, 0, 1] });
  const isLost = ({ stamp }) => stamp > 20 && stamp <= 25;
  const { odometry } = fuse(changed(skid, "odometry", stating((it) => isLost(it) ? 9999 : 0.01)).events);
  assert.deepEqual([odometry.some(isLost), odometry.at(-1).stamp], [false, 60]);
  for (const variance of [() => 1e6, ({ stamp }) => stamp ** 2]) {
    assert.equal(fuse(changed(skid, "odometry", stating(variance)).events).odometry.length, skid.truth.length);
  }
});

Deno.test("fixes at (0, 0), reflections and fixes that come late move nothing", () => {
  const clean = score(outdoors).poses;
  const spoiled = changed(outdoors, "fix", (it) => {
    if (it.stamp < 1 || (it.stamp > 30 && it.stamp < 32)) return { ...it, latitude: 0, longitude: 0 };
    return it.stamp > 50 && it.stamp < 58 ? { ...it, latitude: it.latitude + 1e-4 } : it;
  });
  const arrival = ([input, { stamp }]) => stamp + (input === "fix" ? 1 : 0);
  const result = score({ ...spoiled, events: spoiled.events.sort((a, b) => arrival(a) - arrival(b)) });
  for (let at = 400; at < clean.length; at++) assertNear(between(result.poses[at].pose, clean[at].pose), ORIGIN, 0.7);
  assert.match(result.findings[0], /fixes at \(0, 0\)/);
});

Deno.test("a robot that is carried off and turned round is found again, and its smooth odometry knows nothing of it", () => {
  const carried = { x: 30, y: -20, theta: 3 }, moved = ({ stamp, pose }) => stamp < 30 ? pose : compose(carried, pose);
  const truth = new Map(outdoors.truth.map((it) => [it.stamp, moved(it)]));
  const { events } = changed(outdoors, "fix", ({ stamp }) => {
    const { x, y } = truth.get(stamp);
    return fixAt(stamp, x + 0.1 * Math.sin(77 * stamp), y + 0.1 * Math.cos(53 * stamp), { quality: "rtk_float" });
  });
  const result = score({ ...outdoors, events });
  assertNear(between(truth.get(90), result.poses.at(-1).pose), ORIGIN, 0.4);
  assert(result.jump < 0.04);
});

Deno.test("without odometry the pose follows the fixes, and no odometry is made up", () => {
  const gap = ({ stamp }) => stamp > 40 && stamp < 60;
  const result = score(changed(outdoors, "odometry", (it) => gap(it) ? undefined : it));
  assert(!result.odometry.some(gap) && result.poses.filter(gap).length > 80);
  assert(result.error < 0.8 && result.headingError < 0.1, `${result.error} m, ${result.headingError} rad`);
  assert(score(changed(outdoors, "odometry", () => {}), { datum: DATUM }).error < 0.8);
});

Deno.test("hindsight knows the heading from the start, places what came before the first fix, and closes an outage", () => {
  const patchy = changed(outdoors, "fix", (it) => it.stamp < 10 || (it.stamp > 40 && it.stamp < 70) ? undefined : it);
  const { path } = fuse(patchy.events, { datum: DATUM, hindsight: true });
  assert.equal(path.length, outdoors.truth.length);
  path.forEach(({ pose }, at) => assertNear(between(outdoors.truth[at].pose, pose), ORIGIN, 0.7));
  assertNear(path[0].pose.theta, 2.5, 0.06);
});

Deno.test("the 95% ellipse holds the truth about that often, and the smooth output never jumps", async () => {
  const results = [];
  for (let seed = 0; seed < 12; seed++) results.push(score(await randomDrive(seed, 60)));
  const coverage = results.reduce((sum, { coverage }) => sum + coverage, 0) / results.length;
  assert(coverage > 0.85 && coverage < 0.995, `${coverage}`);
  assert(results.every(({ jump }) => jump < 0.04));
});
