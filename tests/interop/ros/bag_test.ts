import assert from "node:assert/strict";
import { tmpdir } from "node:os";
import { join } from "node:path";
import common from "@foxglove/rosmsg-msgs-common";
import { defineActor, startSystem } from "shinar";
import * as robot from "shinar/robot";
import { convert } from "../../../actors/commands/files/convert.ts";
import { LogReader } from "../../../actors/lib/logs/log_reader.ts";
import { TypeLibrary } from "../../../actors/ros/types/library.ts";
import { ROOT, scratch } from "../../support/paths.ts";
import { run } from "../../support/programs.ts";

/** .ci/run puts conda-forge's rosbags there. */
const PYTHON = join(tmpdir(), "shinar-rosbags/bin/python");

const sensorPose = { x: 0.1, y: 0, z: 0.3, yaw: Math.PI / 2, pitch: 0, roll: 0 };
const lens = {
  width: 2,
  height: 1,
  fx: 500,
  fy: 510,
  cx: 1,
  cy: 0.5,
  model: "plumb_bob",
  distortion: [0.1, 0, 0, 0, 0],
};
const SENT = {
  odometry: [robot.Odometry, {
    stamp: 1.5,
    pose: { x: 1, y: 2, theta: Math.PI / 3 },
    velocity: { linear: 0.5, angular: -0.25 },
  }],
  scan: [robot.LaserScan, {
    stamp: 2.25,
    sweepTime: 0.5,
    angleMin: -1,
    angleStep: 0.5,
    rangeMax: 8,
    ranges: Float32Array.of(1.5, Infinity, NaN),
    sensor: "läser",
    sensorPose,
  }],
  imu: [robot.Imu, { stamp: 3, angularVelocity: { x: 1, y: 2, z: 3 } }],
  fix: [robot.GpsFix, { stamp: 4, latitude: 48.5, longitude: -3.25, quality: "rtk_fixed" }],
  image: [robot.Image, {
    stamp: 5,
    width: 2,
    height: 1,
    channels: 3,
    samples: Uint8Array.of(1, 2, 3, 4, 5, 6),
    calibration: lens,
    sensorPose,
  }],
  cloud: [robot.PointCloud, { stamp: 6, points: Float32Array.of(1, 2, 3), colors: Uint8Array.of(10, 20, 30) }],
  battery: [robot.BatteryState, { stamp: 7, voltage: 12.5, charge: 0.75 }],
  map: [robot.OccupancyGrid, {
    resolution: 0.25,
    origin: { x: -1, y: 0, theta: 0 },
    width: 3,
    height: 1,
    cells: Int8Array.of(-1, 0, 100),
  }],
  velocity: [robot.Velocity, { linear: 0.25, angular: 1, issuedAt: 0 }],
};

const rounded = (value) =>
  JSON.parse(
    JSON.stringify(value, (key, it) =>
      key === "__msgtype__" ? undefined : typeof it === "number" ? +it.toFixed(4) + 0 : it),
  );

Deno.test("a recording becomes a bag in which rosbags and Shinar read what was sent, and rosbags has the same hashes", async () => {
  using folder = scratch();
  const definition = defineActor({
    outputs: Object.fromEntries(Object.entries(SENT).map(([name, [type]]) => [name, type])),
    start({ outputs, clock }) {
      clock.after(1, () => Promise.all(Object.entries(SENT).map(([name, [, message]]) => outputs[name].send(message))));
    },
  });
  const options = { clock: "virtual", manualClock: true, catalog: { Robot: { module: "Robot", definition } } };
  const system = await startSystem({ actors: { bot: { type: "Robot" } } }, options);
  const recording = await system.record({ file: folder.path("run.mcap") });
  await system.advance(2);
  await system.stop();
  await convert(recording, folder.path("bag"), { as: "rosbag" });

  const names = Object.keys(common.ros2jazzy).map((name) => name.replace("/", "/msg/")),
    jazzy = new TypeLibrary("jazzy");
  const read = JSON.parse(
    await run(PYTHON, join(ROOT, "tests/interop/ros/bag_judge.py"), folder.path("bag"), ...names),
  );
  // ROS hashes a char as a uint8, and rosbags does not.
  delete read.hashes["std_msgs/msg/Char"];
  assert(Object.keys(read.hashes).length > 130);
  assert.deepEqual(Object.keys(read.hashes).filter((name) => jazzy.get(name).hash !== read.hashes[name]), []);

  const topics = rounded(read.topics), first = (name) => topics[`/bot/${name}`][0];
  const { header, angle_max, time_increment, ranges } = first("scan");
  assert.deepEqual([header.stamp, angle_max, time_increment, ranges], [{ sec: 2, nanosec: 0 }, 0, 0.25, [
    1.5,
    "inf",
    "nan",
  ]]);
  assert.deepEqual(first("odometry").pose.pose, {
    position: { x: 1, y: 2, z: 0 },
    orientation: { x: 0, y: 0, z: 0.5, w: 0.866 },
  });
  assert.deepEqual([first("odometry").twist.twist.angular.z, first("velocity").linear.x], [-0.25, 0.25]);
  assert.deepEqual([first("imu").orientation_covariance[0], first("imu").angular_velocity.z], [-1, 3]);
  assert.deepEqual([first("fix").latitude, first("fix").altitude, first("fix").status.status], [48.5, "nan", 2]);
  assert.deepEqual([first("image").encoding, first("image").step, first("camera_info").k[4]], ["rgb8", 6, 510]);
  assert.deepEqual([first("map").data, first("map").info.origin.position.x], [[-1, 0, 100], -1]);
  assert.deepEqual([first("cloud").data.slice(12), first("battery").percentage], [[30, 20, 10, 0], 0.75]);
  const mount = topics["/tf_static"].at(-1).transforms.find((it) => it.child_frame_id === header.frame_id).transform;
  assert.deepEqual(mount, { translation: { x: 0.1, y: 0, z: 0.3 }, rotation: { x: 0, y: 0, z: 0.7071, w: 0.7071 } });

  const reader = new LogReader(folder.path("bag")), back = {};
  for await (const { records } of reader.stretches()) {
    for (const it of records) back[it.channel] = await reader.open(it);
  }
  for (const name of ["odometry", "scan", "imu", "image", "cloud", "battery"]) {
    const { sensor: _, ...sent } = SENT[name][1];
    assert.deepEqual(
      rounded(Object.keys(sent).map((key) => back[`/bot/${name}`][key])),
      rounded(Object.values(sent)),
      name,
    );
  }
  await assert.rejects(convert(folder.path("bag"), recording, {}), /a file is there/);
});
