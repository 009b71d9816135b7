/** The commands of the pages on logs, files and shipped configs, typed word for word, with public data as the reader's. @module */
import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { readMap } from "shinar/robot";
import { MRPT_RGBD } from "../support/depth.ts";
import { commandsOf, newcomer } from "../support/manual.ts";
import { data } from "../support/paths.ts";
import { bag, header } from "../support/ros_logs.ts";

const linesOf = (text) => text.trim().split("\n");

Deno.test("a bag is inspected, mapped, fused and converted, whole or in parts", async () => {
  await using reader = newcomer();
  reader.bring("drive.bag", data("hobby-bags/clean-corridor.bag.gz"));
  reader.bring("drive", data("hobby-bags/split"));
  globSync(reader.path("drive/*")).sort().forEach((part, index) => reader.bring(`drive_${index}.bag`, part));
  assert.equal((await reader.follow(commandsOf("docs/logs.md"))).match(/Wrote a map/g).length, 3);
  await reader.follow(commandsOf("docs/fusion.md"));
  assert(linesOf(reader.read("out/trajectory.txt")).length > 0.9 * linesOf(reader.read("odometry.tum")).length);
  await reader.interrupt();

  reader.bring("lab.simplemap", data("mrpt/gh25_real_top_laser.simplemap"));
  await reader.follow([
    "shinar convert lab.simplemap scan.pcd",
    "shinar run configs/sim.yaml --for 2s --record run.mcap",
  ]);
  await reader.follow(commandsOf("docs/files.md"));
  assert.match(reader.read("speed.csv"), /linear/);
  assert.match(reader.read("lab.yaml"), /^image: /m);
});

Deno.test("a pose graph is optimised, and a stereo recording is tracked and shown", async () => {
  await using reader = newcomer();
  reader.bring("parking-garage.g2o", data("pose-graphs-3d/parking-garage.g2o.gz"));
  reader.bring("MH_01_easy", data("stereo-inertial/euroc-mh01"));
  await reader.follow(["pose_graphs", "tracking_3d"].flatMap((page) => commandsOf(`docs/${page}.md`)));
  assert.equal(reader.read("optimised.g2o").match(/^VERTEX_SE3:QUAT/gm).length, 1661);
  assert(linesOf(reader.read("run/trajectory.tum")).length > 100);
});

Deno.test("the first depth frame of a rawlog, and a later one of a bag, become clouds", async () => {
  await using reader = newcomer();
  reader.bring("kinect.rawlog", MRPT_RGBD);
  // A wall that is 1 m away in the first frame, and 1 cm further in each later one.
  const size = { width: 4, height: 3 }, k = [4, 0, 1.5, 0, 4, 1, 0, 0, 1];
  const frames = Array.from({ length: 50 }, (_, frame) => {
    const time = 100 + frame / 10, data = new Uint8Array(new Uint16Array(12).fill(1000 + 10 * frame).buffer);
    const common = { header: header(time, "camera"), ...size };
    return [
      [time, "/depth/camera_info", "sensor_msgs/CameraInfo", { ...common, model: "plumb_bob", k }],
      [time, "/depth/image_raw", "sensor_msgs/Image", { ...common, encoding: "16UC1", step: 8, data }],
    ];
  });
  Deno.writeFileSync(reader.path("drive.bag"), bag(frames.flat()));
  await reader.follow(commandsOf("docs/depth.md").slice(1));
  const pointsOf = async (file) => (await readMap(reader.path(file))).layers[0].cloud.points;
  assert((await pointsOf("cloud.ply")).length > 3 * 10_000);
  const ahead = [...await pointsOf("cloud.pcd")].filter((_, at) => at % 3 === 0);
  assert.deepEqual(ahead.map((metres) => metres.toFixed(3)), Array(12).fill("1.400"));
});

Deno.test("the research plugins map a recording of their simulated robot", async () => {
  await using reader = newcomer();
  await reader.follow([
    "shinar run configs/sim-research.yaml --clock virtual --for 40s --record drive.mcap",
    "shinar convert drive.mcap drive.jsonl",
    "cp drive.jsonl later.jsonl",
  ]);
  const commands = ["beacons", "polygonal_maps"].flatMap((page) => commandsOf(`docs/${page}.md`));
  await reader.follow(commands.filter((line) => line.includes("log.file=")));
  for (const file of ["out/beacons.txt", "again/trajectory.txt"]) assert(linesOf(reader.read(file)).length >= 3, file);
});

Deno.test("the shipped robots start, the terminal reaches them, and emulators play on a map", async () => {
  await using reader = newcomer();
  for (const page of ["depth", "navigation", "home"]) await reader.type(commandsOf(`docs/${page}.md`)[0]);
  assert.match(await reader.follow(commandsOf("docs/console.md").slice(-1)), /"name":"docking"/);
  const remote = await reader.type("shinar run configs/sim.yaml --listen 127.0.0.1:0");
  const { host, searchParams } = new URL(/console is at (\S+)/.exec(remote.stderr)[1]);
  reader.env.SHINAR_TOKEN = searchParams.get("token");
  const [, byAddress] = commandsOf("docs/console.md");
  assert.match(await reader.follow([`${byAddress.replace("rover.local:7420", host)} -c ps`]), /wander +wander/);
  await reader.interrupt();
  await reader.follow([
    "shinar run configs/sim.yaml --clock virtual --for 3s --record drive.mcap",
    "shinar map drive.mcap --out lab",
  ]);
  const commands = commandsOf("docs/hardware.md")
    .map((line) => line.replace("/tmp/base", reader.path("base")).replace(":7000", ":0"));
  assert.match(await reader.follow(commands), /hokuyo[^]*\/dev\/pts\/\d+[^]*tcp:\/\/127\.0\.0\.1:\d+/);
});
