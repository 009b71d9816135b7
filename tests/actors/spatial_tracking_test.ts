import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { encodeImage } from "shinar/vision";
import { encodePcd } from "../../actors/lib/formats/pcd.ts";
import { betweenRigid, composeRigid, flatten, lift } from "../../actors/lib/geometry/rigid.ts";
import { angleOf, lengthOf } from "../../actors/lib/geometry/rotation.ts";
import { trajectoryOf } from "../../actors/slam/spatial/atlas.ts";
import { trackLog } from "../../actors/slam/spatial/track_log.ts";
import { shinar } from "../support/cli.ts";
import { scratch } from "../support/paths.ts";
import { imuDrive, lidarDrive, route, stereoDrive, swept, trackAll } from "../support/ramp_building.ts";
import { bag, header } from "../support/ros_logs.ts";
import { endError, readTum } from "../support/tracks.ts";

/** It meets the foot of the ramp after a second. */
const poseAt = route({ start: 105, speed: 2 });
const CLOUDS = [...lidarDrive(poseAt, 3)], STEREO = [...stereoDrive(poseAt, 3)];

const changed = (readings, change) =>
  readings.map(({ input, message }) => ({ input, message: { ...message, ...change(message, input) } }));
const withoutImu = (readings) => readings.filter(({ input }) => input !== "imu");
const withWheels = (readings) =>
  readings.flatMap((
    reading,
  ) => [
    { input: "odometry", message: { stamp: reading.message.stamp, pose: flatten(poseAt(reading.message.stamp)) } },
    reading,
  ]);

/** From 1.5 s to 2.4 s, there is nothing to see. */
const blinded = (readings) =>
  changed(
    readings,
    ({ stamp, samples }) =>
      Math.abs(stamp - 1.95) > 0.5
        ? {}
        : samples
        ? { samples: new Uint8Array(samples.length) }
        : { points: new Float32Array() },
  );

function missOf({ survey }) {
  const trajectory = trajectoryOf(survey);
  assert.equal(trajectory.at(-1).stamp, 3);
  return endError(trajectory.map(({ pose }) => pose), trajectory.map(({ stamp }) => poseAt(stamp))).metres;
}

Deno.test("a lidar that is blind for a second has no pose meanwhile, and is then found again", () => {
  const result = trackAll(blinded(CLOUDS)), lost = result.estimates.filter(({ tracking }) => tracking === "lost");
  assert.deepEqual([lost.length, lost.some(({ pose }) => pose), result.survey.path.length], [10, false, 21]);
  assert.match(result.warnings.join(), /lost for 10 frames, first at 1\.500 s/);
  assert(missOf(result) < 0.1);
});

Deno.test("a lidar's rings on the floor do not hold it where it was, however slowly or fast it starts", () => {
  for (const [start, speed] of [[33, 0.2], [75, 1], [90, 1], [118, 3]]) {
    const truth = route({ start, speed }), { estimates } = trackAll(lidarDrive(truth, 1));
    assert(endError(estimates.map(({ pose }) => pose), [truth(0), truth(1)]).metres < 0.04, `at ${speed} m/s`);
  }
});

/** A drive of 1.2 s whose heading is `turn(time)` off the corridor's, and the worst error of tracking readings of it. */
function turning(turn, speed = 1.5) {
  const along = route({ start: 30, speed }),
    truth = (time) => composeRigid(along(time), lift({ x: 0, y: 0, theta: turn(time) }));
  function worstOf(readings) {
    const { estimates, warnings } = trackAll(readings, { loop_closure: false });
    const misses = estimates.map(({ stamp, pose }) => betweenRigid(betweenRigid(truth(0), truth(stamp)), pose));
    return { metres: Math.max(...misses.map(lengthOf)), radians: Math.max(...misses.map(angleOf)), warnings };
  }
  return { truth, clouds: [...lidarDrive(truth, 1.2)], samples: [...imuDrive(truth, 1.4)], worstOf };
}

function assertClose({ metres, radians }) {
  assert(metres < 0.04 && radians < 0.01, `${metres} m, ${radians} rad`);
}

Deno.test("the sweep of a lidar that turns is undone, wherever in it the stamp is, and a wrong gyro is left out", () => {
  const { truth, clouds, samples, worstOf } = turning((time) => 1.5 * time), skewed = [...swept(clouds, truth)];
  const untimed = worstOf(changed(skewed, () => ({ times: undefined })));
  assert.throws(() => assertClose(untimed));
  assertClose(worstOf(swept(clouds, truth, 0.1)));
  const mistakes = [
    [({ sensorPose }) => ({ sensorPose: { ...sensorPose, roll: 0 } }), /IMU does not turn as the lidar does/],
    [({ stamp }) => ({ stamp: stamp + 1000 }), /IMU is on another clock than the lidar/],
  ];
  for (const [mistake, warning] of mistakes) {
    const worst = worstOf([...changed(samples, mistake), ...skewed]);
    assertClose(worst);
    assert.match(worst.warnings.join(), warning);
  }
});

Deno.test("a lidar that is jerked from side to side is followed, and a gyro undoes even those sweeps", () => {
  const { truth, clouds, samples, worstOf } = turning((time) => 0.4 * (1 - Math.cos(10 * time)));
  assertClose(worstOf(clouds));
  // Each cloud comes before the samples of its sweep, and has to wait for them.
  const byStamp = [...samples, ...swept(clouds, truth)].sort((a, b) => a.message.stamp - b.message.stamp);
  assertClose(worstOf(byStamp));
});

Deno.test("an IMU that counts in g does not stop a lidar, which uses only its gyro", () => {
  const samples = changed(
    STEREO.filter(({ input }) => input === "imu"),
    () => ({ linearAcceleration: { x: 0, y: 0, z: 1 } }),
  );
  assert.equal(trackAll([...samples, ...CLOUDS.slice(0, 2)]).survey.path.length, 2);
});

Deno.test("an IMU carries the pose through a second of blank images, and so do wheels", () => {
  for (const readings of [STEREO, withWheels(withoutImu(STEREO))]) {
    const result = trackAll(blinded(readings));
    assert.deepEqual(result.warnings, []);
    assert(missOf(result) < 0.15, String(missOf(result)));
  }
});

Deno.test("cameras alone that go blank are lost, and what follows is not passed off as part of the map", () => {
  const { estimates, warnings } = trackAll(blinded(withoutImu(STEREO)), { loop_closure: false });
  assert(estimates.every(({ stamp, pose }) => stamp > 2.65 || (pose !== undefined) === stamp < 1.45));
  assert.match(warnings.join(), /Tracking was lost/);
  const found = estimates.filter(({ pose }) => pose), truth = found.map(({ stamp }) => poseAt(stamp));
  assert(endError(found.map(({ pose }) => pose), truth).metres < 0.1);
});

Deno.test("swapped cameras, a missing calibration, and an IMU on another clock or in other units are named", () => {
  const start = STEREO.filter(({ message }) => message.stamp < 0.45),
    other = { left: "right", right: "left", imu: "imu" };
  const crossed = start.map(({ input, message }) => ({ input: other[input], message }));
  const mistakes = [
    [crossed, /Are they swapped/],
    [
      changed(crossed, ({ sensorPose }) => ({ sensorPose: { ...sensorPose, y: -sensorPose.y } })),
      /cameras are swapped/,
    ],
    [changed(start, () => ({ calibration: undefined })), /"left" come with no calibration/],
    [changed(start, ({ stamp }, input) => input === "imu" && { stamp: stamp + 1000 }), /IMU is on another clock/],
    [changed(start, () => ({ linearAcceleration: { x: 0, y: 0, z: 1 } })), /feels 1\.0 .* m\/s²/],
  ];
  for (const [readings, message] of mistakes) assert.throws(() => trackAll(readings), { name: "InputError", message });
});

Deno.test("shinar track follows a folder of KITTI's clouds up a ramp, and writes its results", async () => {
  using folder = scratch({ "log/times.txt": CLOUDS.map(({ message }) => `${message.stamp + 50}\r\n`).join("") });
  CLOUDS.forEach(({ message: { points } }, frame) => {
    const floats = new Float32Array(points.length / 3 * 4).map((_, at) => at % 4 === 3 ? 1 : points[at - (at >> 2)]);
    folder.write(`log/velodyne/${String(frame).padStart(6, "0")}.bin`, new Uint8Array(floats.buffer));
  });
  const { code, stdout, stderr } = await shinar(["track", folder.path("log"), "--out", folder.path("out")]);
  assert.match(stdout, /^Tracked 31 frames over 6\.\d m by lidar/, stderr);
  assert(
    code === 0 && ["cloud.ply", "track.png", "track.scene"].every((name) => existsSync(folder.path(`out/${name}`))),
  );
  const poses = readTum(folder.path("out/trajectory.tum"));
  assert.equal(poses[0].stamp, 50);
  assert(Math.abs(poses.at(-1).z - poseAt(3).z) < 0.03 && poseAt(3).z > 0.3, String(poses.at(-1).z));
});

Deno.test("a folder of clouds is read with the stamps in their names, and one that is cut off is named", async () => {
  using folder = scratch();
  const names = ["1700000000.000000", "1700000000.100000", "1700000000200000000", "1700000000.300"];
  names.forEach((name, at) =>
    folder.write(`log/${name}.pcd`, encodePcd(CLOUDS[at].message).subarray(0, at === 1 ? 9000 : undefined))
  );
  const { warnings } = await trackLog(folder.path("log"), { out: folder.path("out") });
  assert.match(warnings.join(), /0\.100000\.pcd" is cut off/);
  const stamps = readTum(folder.path("out/trajectory.tum")).map(({ stamp }) => stamp);
  assert.deepEqual(stamps, [1700000000, 1700000000.2, 1700000000.3]);
});

Deno.test("a bag's cameras are told apart by their names, and placed by its transforms", async () => {
  const mounts = [["left_optical", [0.2, 0.1, 1, -0.5, 0.5, -0.5, 0.5]], ["right_optical", [
    0.2,
    -0.1,
    1,
    -0.5,
    0.5,
    -0.5,
    0.5,
  ]], ["imu", [0.1, 0, 0.3, 1, 0, 0, 0]]];
  const transforms = mounts.map(([child, pose]) => ({ header: header(0, "base_link"), child, pose }));
  const messages = STEREO.filter(({ message }) => message.stamp < 0.55).flatMap(({ input, message }) => {
    const time = 100 + message.stamp, { width, height, samples: data, calibration: c } = message;
    if (input === "imu") {
      const [rate, acceleration] = [message.angularVelocity, message.linearAcceleration].map(Object.values);
      return [[time, "/imu", "sensor_msgs/Imu", { header: header(time, "imu"), rate, acceleration }]];
    }
    const common = { header: header(time, `${input}_optical`), width, height };
    return [
      [time, `/${input}/camera_info`, "sensor_msgs/CameraInfo", {
        ...common,
        model: "plumb_bob",
        k: [c.fx, 0, c.cx, 0, c.fy, c.cy, 0, 0, 1],
      }],
      [time, `/${input}/image_raw`, "sensor_msgs/Image", { ...common, encoding: "mono8", step: width, data }],
    ];
  });
  using folder = scratch({ "a.bag": bag([[100, "/tf_static", "tf2_msgs/TFMessage", { transforms }], ...messages]) });
  const { frames, hasGravity } = await trackLog(folder.path("a.bag"), { out: folder.path("out") });
  const miss = endError(readTum(folder.path("out/trajectory.tum")), [poseAt(0), poseAt(0.5)]).metres;
  assert(frames === 6 && hasGravity && miss < 0.03, `${frames} frames, ${miss} m`);
});

Deno.test("a folder as EuRoC ships it is read, and one that lacks something says what", async () => {
  const frames = STEREO.filter(({ message }) => message.stamp < 0.55),
    nanoseconds = (stamp) => Math.round(1e9 * (stamp + 9));
  using folder = scratch();
  const options = { out: folder.path("out") },
    sensorFile = (...data) => `%YAML:1.0\nT_BS:\n  data: [${data}, 0, 0, 0, 1]\n`;
  const rows = [
    "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],a_RS_S_x,a_RS_S_y,a_RS_S_z",
  ];
  for (const { input, message } of frames) {
    const { stamp, angularVelocity: w, linearAcceleration: a } = message;
    if (input === "imu") rows.push([nanoseconds(stamp), w.x, w.y, w.z, a.x, a.y, a.z].join());
    else {folder.write(
        `log/mav0/cam${+(input === "right")}/data/${nanoseconds(stamp)}.pgm`,
        await encodeImage(message, "pgm"),
      );}
  }
  await assert.rejects(trackLog(folder.path("log"), options), /cam0 has no calibration/);
  const { fx, fy, cx, cy, width, height } = frames[1].message.calibration;
  const lens = `resolution: [${width}, ${height}]\nintrinsics: [${[fx, fy, cx, cy]}]\n`;
  [0.1, -0.1].forEach((y, side) =>
    folder.write(`log/mav0/cam${side}/sensor.yaml`, sensorFile(0, 0, 1, 0.2, -1, 0, 0, y, 0, -1, 0, 1) + lens)
  );
  folder.write("log/mav0/imu0/sensor.yaml", sensorFile(1, 0, 0, 0.1, 0, -1, 0, 0, 0, 0, 1, 0.3));
  await assert.rejects(trackLog(folder.path("log"), options), /imu0.sensor\.yaml:3.*expected a pose/);
  folder.write("log/mav0/imu0/sensor.yaml", sensorFile(1, 0, 0, 0.1, 0, -1, 0, 0, 0, 0, -1, 0.3));
  folder.write("log/mav0/imu0/data.csv", rows[0]);
  await assert.rejects(trackLog(folder.path("log"), options), /data\.csv": it has no samples/);
  folder.write("log/mav0/imu0/data.csv", `${rows.join("\n")}\n9550000000,0,0,0,0,0`);
  await assert.rejects(trackLog(folder.path("log"), options), /data\.csv.* 6 cells on line 57, and needs 7/);
  folder.write("log/mav0/imu0/data.csv", rows.join("\r\n"));
  await assert.rejects(trackLog(folder.path("log"), { ...options, imu: "imu" }), /no imu channel "imu".*imu0/);
  const { frames: count, hasGravity, metres } = await trackLog(folder.path("log"), options);
  assert(count === 6 && hasGravity && Math.abs(metres - 1) < 0.03, String(metres));
  folder.write("log/mav0/imu0/data.csv", rows.join("\n").replace(/^9(?=\d{9},)/gm, "9."));
  assert((await trackLog(folder.path("log"), options)).hasGravity);
});
