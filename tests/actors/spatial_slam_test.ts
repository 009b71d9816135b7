import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { join } from "node:path";
import { startSystem } from "shinar";
import { betweenRigid, createSlam } from "shinar/robot";
import { testActor } from "shinar/testing";
import { readSession } from "../../actors/lib/session/format.ts";
import Slam from "../../actors/slam/spatial/actor.ts";
import { readSpatialSession } from "../../actors/slam/spatial/session.ts";
import { assertNear } from "../support/near.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { lidarDrive, route, stereoDrive } from "../support/ramp_building.ts";
import { until } from "../support/wait.ts";

/** It starts 2 m before the foot of the ramp. */
const poseAt = route({ start: 105, speed: 2, weave: 0 }), inMap = (pose) => betweenRigid(poseAt(0), pose);

async function feed(slam, readings) {
  for (const { input, message } of readings) await slam.send(input, message);
}

Deno.test("GraphSLAM3D gives whole poses and anchors, and a grid in which the ramp is free and the walls are not", async () => {
  await using slam = await testActor(Slam);
  await feed(slam, lidarDrive(poseAt, 3));
  const anchor = await slam.call.addAnchor({ name: "slope" });
  await slam.call.finish({});
  const { x, y, z, qy } = inMap(poseAt(3));
  assertNear(anchor, { pose: { x, y }, spatial: { x, y, z, qy } }, 0.04);
  assertNear(
    [slam.sent.pose.at(-1).spatial, slam.sent.trajectory.at(-1).poses.at(-1).spatial],
    [{ x, z }, { x, z }],
    0.04,
  );
  const { cells, width, origin, resolution } = slam.sent.map.at(-1);
  const cellAt = (x, y) =>
    cells[Math.floor((y - origin.y) / resolution) * width + Math.floor((x - origin.x) / resolution)];
  const along = (y) => Array.from({ length: 100 }, (_, at) => cellAt(1 + at / 20, y));
  assert(along(0).every((cell) => cell === 0));
  assert([-2.53, -2.48].flatMap(along).filter((cell) => cell === 100).length > 40);
  assert.equal((await slam.call.getGraph({})).nodes.length, (await slam.call.getStatistics({})).keyframes);
});

for (const [name, drive] of Object.entries({ lidar: lidarDrive, stereo: stereoDrive })) {
  Deno.test(`a robot finds itself by ${name} in a stored session, and has no pose until then`, async () => {
    const params = { session: join(ROOT, `tests/fixtures/v1-${name}.session`), mode: "localization" };
    await using slam = await testActor(Slam, { params });
    const again = route({ start: 106.3, speed: 0.5, weave: 0.1 });
    await feed(slam, drive(again, 1.5, 2));
    assert.deepEqual(slam.sent.status.map(({ tracking }) => tracking).slice(-2), ["relocalizing", "tracking"]);
    assert(slam.sent.pose.length > 0);
    for (const { stamp, spatial } of slam.sent.pose) {
      assertNear(betweenRigid(spatial, inMap(again(stamp))), { x: 0, y: 0, z: 0, qx: 0, qy: 0, qz: 0 }, 0.05);
    }
    assert.deepEqual((await slam.call.getAnchors({})).anchors.map(({ name }) => name), ["slope"]);
  });
}

Deno.test("a session of the other kind, or a damaged one, is refused by name", async () => {
  const [planar, spatial] = ["v1", "v1-lidar"].map((name) => join(ROOT, `tests/fixtures/${name}.session`));
  using folder = scratch({ "cut.session": Deno.readFileSync(spatial).subarray(0, 5000) });
  await assert.rejects(readSession(spatial), /holds a 3D map/);
  await assert.rejects(readSpatialSession(planar), /holds a 2D map/);
  await assert.rejects(readSpatialSession(folder.path("cut.session")), /damaged or cut off/);
});

Deno.test("a map that was not saved is rescued when open replaces it", async () => {
  using folder = scratch();
  await using slam = await testActor(Slam, { stateDir: folder.dir });
  await feed(slam, lidarDrive(poseAt, 1.2));
  await slam.call.addAnchor({ name: "here" });
  await slam.call.open({});
  const [rescued] = globSync("**/rescued.session", { cwd: folder.dir });
  const { keyframes, anchors } = await readSpatialSession(folder.path(rescued));
  assert.deepEqual([keyframes.length > 1, anchors.map(({ name }) => name)], [true, ["here"]]);
});

Deno.test("passthrough hands on images and IMU samples, and getSensors lists their calibration", async () => {
  await using slam = await testActor(Slam, { params: { mode: "passthrough" } });
  const readings = [...stereoDrive(poseAt, 0.1)];
  await feed(slam, readings);
  assert.deepEqual(["left", "right", "imu", "pose"].map((output) => slam.sent[output].length), [2, 2, 11, 0]);
  const { sensors } = await slam.call.getSensors({});
  assert.deepEqual(sensors.map(({ kind, mount }) => [kind, mount.pose.y]), [["imu", 0], ["camera", 0.1], [
    "camera",
    -0.1,
  ]]);
  assert.deepEqual(sensors[1].calibration, readings[1].message.calibration);
});

Deno.test("createSlam plays a data set of clouds, and saves a session", async () => {
  using folder = scratch();
  const { encodePcd } = await import("../../actors/lib/formats/pcd.ts");
  lidarDrive(poseAt, 0.8).forEach(({ message }, frame) => folder.write(`log/scans/${frame}.pcd`, encodePcd(message)));
  await using slam = await createSlam({ spatial: true, dataset: folder.path("log") });
  const poses = [];
  await slam.on("pose", ({ spatial }) => poses.push(spatial));
  await slam.open();
  await slam.start();
  await slam.endOfData;
  await (await slam.saveSession(folder.path("a.session"))).result;
  assertNear([poses.length, poses.at(-1).x], [9, 1.6], 0.04);
  assert.equal((await readSpatialSession(folder.path("a.session"))).sensor, "lidar");
});

for (const [name, drive] of Object.entries({ clouds: lidarDrive, "stereo pairs and an IMU": stereoDrive })) {
  Deno.test(`createSlam follows a robot from the ${name} that a program feeds it`, async () => {
    await using slam = await createSlam({ spatial: true });
    const poses = [];
    await slam.on("pose", (estimate) => poses.push(estimate));
    await slam.open();
    await slam.start();
    let left;
    for (const { input, message } of drive(poseAt, 1.4)) {
      if (input === "left") left = message;
      else if (input === "right") await slam.feedStereo(left, message);
      else await (input === "imu" ? slam.feedImu(message) : slam.feedCloud(message));
    }
    await until(() => poses.at(-1)?.stamp > 1.25);
    const { stamp, spatial } = poses.at(-1), { x, y, z } = inMap(poseAt(stamp));
    assertNear(spatial, { x, y, z }, 0.05);
  });
}

Deno.test("the simulator's robot tilts on a ramp, and its lidar sees the ramp, the floor and the wall", async () => {
  const params = {
    world: [{ shape: "box", x: 0, y: 0, width: 20, height: 20 }],
    ramps: [{ from: [-2, 0, 0], to: [8, 0, 1], width: 4 }],
    lidar: { rings: 3, columns: 4, noise: 0, elevation_min: -Math.PI / 4, elevation_max: Math.PI / 4, ceiling: 3 },
  };
  await using system = await startSystem({ actors: { sim: { type: "HAD_MobileBase_Simulator", params } } }, {
    clock: "virtual",
    manualClock: true,
  });
  const heard = {};
  for (const output of ["cloud", "truth"]) {
    await system.subscribe(`sim.${output}`, (message) => heard[output] = message);
  }
  await system.advance(0.15);
  assertNear(heard.truth.spatial, { z: 0.2, qy: -Math.sin(Math.atan(0.1) / 2) }, 1e-9);
  // Ahead and down it meets the ramp, and straight to the left the wall.
  assertNear(
    [...heard.cloud.points.subarray(0, 3), ...heard.cloud.points.subarray(12, 15)],
    [0.6, 0, -0.6, 0, 10, 0],
    1e-5,
  );
});
