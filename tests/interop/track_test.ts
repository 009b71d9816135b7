import assert from "node:assert/strict";
import { composeRigid, invertRigid } from "../../actors/lib/geometry/rigid.ts";
import { lengthOf, plus, rotate, UP } from "../../actors/lib/geometry/rotation.ts";
import { trajectoryOf } from "../../actors/slam/spatial/atlas.ts";
import { LogReadings } from "../../actors/slam/spatial/log_readings.ts";
import { trackLog } from "../../actors/slam/spatial/track_log.ts";
import { data, scratch } from "../support/paths.ts";
import { trackAll } from "../support/ramp_building.ts";
import { ate, atStamps, endError, readMatrices, readTum } from "../support/tracks.ts";

async function track(log) {
  using folder = scratch();
  assert.deepEqual((await trackLog(data(log), { out: folder.dir })).warnings, []);
  return readTum(folder.path("trajectory.tum"));
}

Deno.test("the lidar drive is within 0.1 m of KISS-ICP's, and ends within 0.4° of the truth", async () => {
  const poses = await track("lidar-3d/kitti-0005");
  assert.equal(poses.length, 77);
  const apart = ate(poses, readMatrices(data("lidar-3d/kitti-0005/kiss-icp.txt")));
  const { degrees } = endError(poses, readMatrices(data("lidar-3d/kitti-0005/poses.txt")));
  console.log({ apart, degrees });
  assert(apart <= 0.1 && degrees <= 0.4);
});

Deno.test("the lidar is followed as well at five times the speed, and on an eighth of its points", async () => {
  const clouds = await Array.fromAsync(new LogReadings(data("lidar-3d/kitti-0005")).read(() => true));
  const peer = readMatrices(data("lidar-3d/kitti-0005/kiss-icp.txt")), isFifth = (_, at) => at % 5 === 0;
  const sparse = clouds.map(({ input, message }) => {
    const points = message.points.subarray(0, 3 * Math.floor(message.points.length / 24));
    return { input, message: { ...message, points: points.map((_, at) => message.points[8 * at - 7 * (at % 3)]) } };
  });
  for (const [readings, expected] of [[clouds.filter(isFifth), peer.filter(isFifth)], [sparse, peer]]) {
    const { estimates, warnings } = trackAll(readings);
    assert.deepEqual(warnings, []);
    const apart = ate(estimates.map(({ pose }) => pose), expected);
    console.log({ apart });
    assert(apart <= 0.1);
  }
});

Deno.test("stereo on KITTI 06 has an ATE of at most 0.15 m", async () => {
  const poses = await track("stereo-inertial/kitti-06");
  const error = ate(poses, readMatrices(data("stereo-inertial/kitti-06/poses.txt"), { camera: true }));
  console.log({ error });
  assert(poses.length === 51 && error <= 0.15);
});

Deno.test("stereo and IMU on EuRoC", async (t) => {
  const readings = await Array.fromAsync(new LogReadings(data("stereo-inertial/euroc-mh01")).read(() => true));
  const truth = readTum(data("stereo-inertial/euroc-mh01/truth.txt.gz"));
  const start = readings.find(({ input }) => input === "left").message.stamp;
  const posesOf = (readings) => trajectoryOf(trackAll(readings).survey).map(({ stamp, pose }) => ({ stamp, ...pose }));

  await t.step("has an ATE of at most 0.005 m, and finds gravity within a degree", () => {
    const poses = posesOf(readings), true_ = atStamps(truth, poses), error = ate(poses, true_);
    const tilt = lengthOf(plus(rotate(composeRigid(poses.at(-1), invertRigid(true_.at(-1))), UP), UP, -1)) * 180 /
      Math.PI;
    console.log({ error, tilt });
    assert(poses.length === 160 && error <= 0.005 && tilt < 1);
  });

  await t.step("ends within 0.05 m when a second of images is blank", () => {
    const poses = posesOf(readings.map(({ input, message }) => {
      const isBlank = message.samples && Math.abs(message.stamp - start - 4.01) < 0.5;
      return { input, message: isBlank ? { ...message, samples: new Uint8Array(message.samples.length) } : message };
    }));
    const { metres } = endError(poses, atStamps(truth, poses));
    console.log({ metres });
    assert(poses.length === 160 && metres <= 0.05);
  });

  await t.step("names an IMU whose clock is a fifth of a second off", () => {
    const late = readings.map(({ input, message }) => ({
      input,
      message: { ...message, stamp: message.stamp + (input === "imu" ? 0.2 : 0) },
    }));
    assert.throws(() => trackAll(late), /IMU is on another clock.*about 0\.(2|195|205) s later/);
  });
});
