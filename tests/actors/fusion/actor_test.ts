import assert from "node:assert/strict";
import { ORIGIN } from "shinar/robot";
import { testActor } from "shinar/testing";
import { placingOutputs } from "../../../actors/console/providers.ts";
import Fusion from "../../../actors/fusion/actor.ts";
import { placeOnMap } from "../../../actors/lib/geometry/earth.ts";
import Navigator from "../../../actors/navigation/actor.ts";
import EgoMotion from "../../../actors/sensory/incremental_ego_motion.ts";
import { DATUM, fixAt } from "../../support/fusion.ts";
import { assertNear } from "../../support/near.ts";
import { visit } from "../../support/outdoors.ts";

const ahead = (stamp) => ({ stamp, pose: { ...ORIGIN, x: stamp } });

/** Drives north at 1 m/s from 10 m east of the datum, between two times. */
async function driveNorth(fusion, from, to) {
  for (let stamp = from; stamp <= to; stamp += 0.25) {
    await fusion.send("fix", fixAt(stamp, 10, stamp, { quality: "rtk_fixed" }));
    await fusion.send("odometry", ahead(stamp));
    await fusion.advance(0.25);
  }
}

Deno.test("a place is on the map where PROJ puts it, and the far side of the Earth is far", () => {
  const map = { ...DATUM, mapInEnu: { x: 0, y: 0, z: 0, yaw: 0, pitch: 0, roll: 0 } };
  assertNear(placeOnMap(fixAt(0, 3000, -4000), map), { x: 3000, y: -4000 }, 0.01);
  const { x, y } = placeOnMap({ latitude: -DATUM.latitude, longitude: DATUM.longitude - 180 }, map);
  assert(Math.hypot(x, y) > 1e7);
});

Deno.test("the first fix is the datum, and both it and the heading outlast a restart", async () => {
  await using fusion = await testActor(Fusion);
  await driveNorth(fusion, 0, 5);
  assertNear(fusion.sent.georeference[0], { latitude: DATUM.latitude }, 1e-6);
  assertNear(fusion.sent.pose.at(-1).pose, { x: 0, y: 5, theta: Math.PI / 2 }, 0.05);
  assert.match(JSON.stringify(fusion.viz.items), /in use, noise 0.0\d m/);
  await fusion.restart();
  await driveNorth(fusion, 6, 6);
  assertNear(fusion.sent.pose.at(-1).pose, { x: 0, y: 6, theta: Math.PI / 2 }, 0.05);
  assert.notEqual(fusion.sent.odometry.at(-1).epoch, fusion.sent.odometry[0].epoch);
});

Deno.test("a map's georeference places the fixes on that map, and until the first the robot is lost", async () => {
  await using fusion = await testActor(Fusion);
  await fusion.send("georeference", { ...DATUM, mapInEnu: { x: 10, y: 1, yaw: Math.PI / 2 } });
  await fusion.send("odometry", ahead(-0.25));
  await driveNorth(fusion, 0, 5);
  assert.deepEqual([fusion.sent.pose[0].lost, fusion.sent.pose.at(-1).lost], [true, false]);
  assertNear(fusion.sent.pose.at(-1).pose, { x: 4, y: 0, theta: 0 }, 0.05);
});

Deno.test("the console draws the robot by the fused odometry, and by the mapper's pose if there is one", () => {
  const ports = { odometry: "robot/Odometry", pose: "robot/PoseEstimate" };
  const outputs = Object.entries(ports).map(([name, type]) => ({ name, type }));
  const [log, fusion, slam] = [["log", "HAD_Log_Player"], ["fusion", "BS_Fusion"], ["slam", "GraphSLAM", "robot/SLAM"]]
    .map(([name, type, ...offers]) => ({ name, type, offers, outputs }));
  const placing = (...actors) => Object.values(placingOutputs({ actors }));
  assert.deepEqual(placing(log), ["log.odometry", "log.pose"]);
  assert.deepEqual(placing(log, fusion), ["fusion.odometry", "fusion.pose"]);
  assert.deepEqual(placing(log, fusion, slam), ["fusion.odometry", "slam.pose"]);
});

Deno.test("a source that falls silent is reported", async () => {
  await using fusion = await testActor(Fusion);
  await driveNorth(fusion, 0, 1);
  await fusion.advance(5);
  assert.deepEqual([fusion.status, fusion.sent.failure.length], ["degraded", 2]);
});

Deno.test("a misspelt source is named", async () => {
  await using fusion = await testActor(Fusion, { params: { sources: { "gsp.fix": { pose: { x: 1 } } } } });
  await driveNorth(fusion, 0, 1);
  await fusion.stop();
  assert(fusion.logs.some(({ message }) => /names "gsp.fix", but nothing has come/.test(message)));
});

Deno.test("on a ramp the fused odometry climbs, and its increments are in space", async () => {
  await using fusion = await testActor(Fusion);
  await using ego = await testActor(EgoMotion);
  const slope = 0.2, linearAcceleration = { x: 9.81 * Math.sin(slope), y: 0, z: 9.81 * Math.cos(slope) };
  for (let tick = 0; tick <= 40; tick++) {
    await fusion.send("imu", { stamp: tick / 8, linearAcceleration, angularVelocity: { x: 0, y: 0, z: 0 } });
    await fusion.send("odometry", ahead(tick / 8));
    await ego.send("odometry", fusion.sent.odometry.at(-1));
  }
  const { pose, spatial } = fusion.sent.odometry.at(-1);
  assertNear({ ...pose, ...spatial }, { x: 5 * Math.cos(slope), z: 5 * Math.sin(slope), pitch: -slope }, 0.03);
  assertNear((await ego.call.getAction()).spatial.increment, { x: 5, y: 0, z: 0, pitch: 0 }, 0.05);
});

Deno.test("the navigator refuses a latitude that it cannot place, and says what is missing", async () => {
  await using navigator = await testActor(Navigator);
  const refusal = async (goal) => await (await navigator.call.navigate(goal)).result;
  await assert.rejects(refusal({ latitude: 48 }), /"longitude" is missing/);
  await assert.rejects(refusal({ latitude: 48, longitude: 11, target_x: 0 }), /do not go with/);
  await assert.rejects(refusal({ latitude: 48, longitude: 11 }), /Wire "georeference"/);
});

Deno.test("a skid-steered robot visits five GPS waypoints, through an outage", async () => {
  const points = [[8, 0], [10, 8], [0, 10], [-6, 3], [0, -3]];
  const { misses, seconds, contacts } = await visit(points, { gps: { outages: [{ after: 25, lasts: 10 }] } });
  assert(Math.max(...misses) < 1 && seconds > 40 && contacts === 0, `${misses} after ${seconds} s`);
});
