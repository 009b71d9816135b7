import assert from "node:assert/strict";
import { createSlam } from "shinar/robot";
import { building, distanceFrom, drive, tour } from "../support/building.ts";
import { jsonLines } from "../support/logs.ts";
import { scratch } from "../support/paths.ts";
import { until } from "../support/wait.ts";

const PLACE = building(4, 3, { furniture: 2 });
const { scans, truth } = drive(PLACE, tour(PLACE, { count: 6, visits: 0.5 }));

Deno.test("a data set is played with a pause in it, ends, and is saved and opened again", async () => {
  using folder = scratch({ "log.jsonl": jsonLines(scans.map((scan) => ["scan", scan])) });
  const poses = [], logs = [], steps = [];
  let trajectory;
  await using slam = await createSlam({ dataset: folder.path("log.jsonl"), onLog: (entry) => logs.push(entry) });
  await slam.on("pose", (estimate) => poses.push(estimate));
  await slam.on("trajectory", (latest) => trajectory = latest);
  await slam.open();
  await slam.start();
  assert.equal((await slam.stop()).phase, "stopped");
  assert(poses.length < scans.length);
  await slam.start();
  await slam.endOfData;
  assert.deepEqual(poses.map(({ stamp }) => stamp), scans.map(({ stamp }) => stamp));
  assert(distanceFrom(truth.at(-1), trajectory.poses.at(-1).pose, truth[0]) < 0.05);

  await slam.call.addAnchor({ name: "end" });
  const task = await slam.saveSession(folder.path("my.session"), ({ step }) => steps.push(step));
  assert.deepEqual([typeof task.id, (await task.result).anchors, steps.at(-1)], ["number", 1, "saved"]);
  await slam.close();
  await slam.open({ session: folder.path("my.session"), mode: "localization" });
  await slam.start();
  await slam.endOfData;
  assert(poses.length > 1.5 * scans.length && distanceFrom(truth.at(-1), poses.at(-1).pose, truth[0]) < 0.05);
  assert(logs.some(({ message }) => /Found the robot/.test(message)) && logs.every(({ level }) => level !== "debug"));
});

Deno.test("a live system takes scans and odometry from the program", async () => {
  await using slam = await createSlam({ onLog() {} });
  let latest;
  await slam.on("pose", (estimate) => latest = estimate);
  await slam.open();
  await slam.start();
  // With no echoes, only the odometry can move the robot.
  for (const stamp of [0, 1, 2]) {
    await slam.feedOdometry({ stamp, pose: { x: 7 + stamp / 2, y: 0, theta: 0 } });
    await slam.feedScan({ ...scans[0], stamp, odometry: undefined, ranges: new Float32Array(10).fill(Infinity) });
  }
  await until(() => latest?.stamp === 2);
  assert.deepEqual(latest.pose, { x: 1, y: 0, theta: 0 });
});

Deno.test("a live system runs drivers of its own", async () => {
  const sim = {
    type: "HAD_MobileBase_Simulator",
    params: { world: [{ shape: "box", x: 0, y: 0, width: 6, height: 4 }] },
  };
  await using slam = await createSlam({
    actors: { sim },
    inputs: { scan: "sim.scan", odometry: "sim.odometry" },
    onLog() {},
  });
  let status;
  await slam.on("status", (latest) => status = latest);
  await slam.open();
  await slam.start();
  await until(() => status?.tracking === "tracking");
  assert.deepEqual((await slam.call.getSensors()).sensors.map(({ kind }) => kind), ["laser", "odometry"]);
});

Deno.test("a bad preset or data set is refused by name", async () => {
  using folder = scratch({ "preset.yaml": "resolution: fine\n", "log.txt": "Dear diary\n" });
  await assert.rejects(createSlam({ preset: folder.path("preset.yaml"), onLog() {} }), /preset\.yaml:1/);
  await using slam = await createSlam({ dataset: folder.path("log.txt"), onLog() {} });
  await slam.open();
  await slam.start();
  await assert.rejects(slam.endOfData, /log\.txt.*not a log/);
});
