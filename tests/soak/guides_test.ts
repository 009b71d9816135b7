/** The guides that go on from the first steps, typed word for word. @module */
import assert from "node:assert/strict";
import { spawn } from "../support/cli.ts";
import { namespace } from "../support/dds.ts";
import { attach } from "../support/debugger.ts";
import { blocksOf, commandsOf, newcomer, read } from "../support/manual.ts";
import { natsServer } from "../support/nats.ts";
import { data } from "../support/paths.ts";
import { run as runProgram } from "../support/programs.ts";
import { until } from "../support/wait.ts";

const lastPose = (text) => text.trim().split("\n").at(-1).split(" ").map(Number);

Deno.test("a recording is mapped, calibrated, extended, localised in and replayed", async () => {
  await using reader = newcomer();
  await reader.follow(commandsOf("docs/start.md").filter((line) => /^cd | new |--record/.test(line)));
  assert.match(await reader.follow(commandsOf("docs/mapping.md")), /wheel_scale: (0\.9[89]|1\.0[01])/);
  await reader.follow(["slam", "localization"].flatMap((page) => commandsOf(`docs/${page}.md`)));
  const [, x, y] = lastPose(reader.read("lab/trajectory.txt"));
  for (const folder of ["fine", "more", "found"]) {
    const [, otherX, otherY] = lastPose(reader.read(`${folder}/trajectory.txt`));
    assert(Math.hypot(otherX - x, otherY - y) < 0.1, folder);
  }
  reader.save("slam.ts", blocksOf("docs/slam.md", "ts")[0]);
  assert.match(await reader.follow(["deno run -A slam.ts", "shinar inspect lab.session"]), /dock/);
  assert.match(await reader.follow(commandsOf("docs/recording.md")), /outputs are identical/);
});

Deno.test("the manual's plugins pass their tests and the type check, and run in the robot of the first steps", async () => {
  await using reader = newcomer();
  await reader.follow(["shinar new robot rover", "cd rover"]);
  const [alarm, , alarmTest] = blocksOf("docs/plugins.md", "ts"), [goal, goalTest] = blocksOf("docs/viz.md", "ts");
  const [counter, trip, program] = blocksOf("docs/actors.md", "ts"), [boots] = blocksOf("docs/state.md", "ts");
  const files = { alarm, alarm_test: alarmTest, goal, goal_test: goalTest, counter, trip, boots };
  for (const [name, code] of Object.entries(files)) reader.save(`plugins/${name}.ts`, code);
  assert.match(await reader.follow(["deno task test"]), /2 passed/);
  reader.save("own.ts", program);
  assert.match(await reader.follow(["deno run -A own.ts"]), /pose: /);

  reader.save(
    "robot.yaml",
    `${reader.read("robot.yaml").replace("wander.velocity", "navigator.velocity")}
  navigator:
    type: FE_ReactiveNavigation
    params: { frame: odom }
    uses: { base: robotic_base }
    inputs: { obstacles: local_map.obstacles, odometry: base.odometry }
  trip: { type: trip, uses: { navigator: navigator } }
  counter: { type: counter }
  goal: { type: goal }
  boots: { type: boots }
`,
  );
  await reader.follow(commandsOf("docs/configs.md"));
  const run = await reader.type("shinar run robot.yaml");
  await until(() => /trip: Arrived/.test(run.stderr));
  assert.match(await reader.follow(['shinar console -c "call counter.reset"']), /was: [1-9]/);
  await reader.interrupt();
  assert.match(await reader.follow(commandsOf("docs/state.md").slice(0, 1)), /boots: 3/);
});

Deno.test("the guide to a robot of one's own finds the devices, connects to them and starts it from its unit", async () => {
  await using reader = newcomer();
  const [base, lidar] = ["base", "lidar"].map(reader.path);
  Object.assign(reader.env, { BASE_PORT: base, LIDAR_PORT: lidar });
  await reader.type(`shinar emulate roomba ld19 --port ${base} --port ${lidar}`);
  // Emulators stand in for the devices, and loopback for the network.
  const commands = commandsOf("docs/own_robot.md").filter((line) => /^(shinar|cd) /.test(line))
    .map((line) => line.replace("--identify", `$& ${base} ${lidar}`).replace("0.0.0.0:7420", "127.0.0.1:17420"));
  assert.match(await reader.follow(commands.slice(0, -2)), /HAD_MobileBase_Roomba[^]*HAD_Laser_LDRobot +ld19/);
  const run = await reader.type(commands.at(-2));
  await until(() => /base: Connected to/.test(run.stderr) && /lidar: Connected to/.test(run.stderr));
  await reader.interrupt();
  const printed = await reader.follow(commands.slice(-1));
  assert.match(printed, /systemctl --user enable --now shinar-rover/);

  // The unit is checked by systemd, and its command is run as systemd would run it.
  const unit = reader.path("../systemd/user/shinar-rover.service");
  const setting = (key) => new RegExp(`^${key}=-?(.*)`, "m").exec(read(unit))[1];
  await runProgram("systemd-analyze", "verify", unit);
  await using service = spawn("sh", ["-c", `set -a; . ${setting("EnvironmentFile")}; exec ${setting("ExecStart")}`], {
    cwd: setting("WorkingDirectory"),
    env: reader.env,
  });
  await until(() => /base: Connected to/.test(service.stderr) && /To watch only/.test(service.stderr));
  const [bookmark] = /http:\S+token=\S+/.exec(printed);
  assert.match(await reader.follow([`shinar console '${bookmark}' -c ps`]), /lidar +HAD_Laser_LDRobot/);
});

Deno.test("the guide to debugging checks a plugin, and lets a debugger stop in it", async () => {
  await using reader = newcomer();
  await reader.follow(["shinar new robot rover", "cd rover"]);
  reader.save("plugins/alarm.ts", blocksOf("docs/plugins.md", "ts")[0].replace(/scan\(.*\) \{$/m, "$&\ndebugger;"));
  reader.save("robot.yaml", `${reader.read("robot.yaml")}\n  alarm: { type: alarm, inputs: { scan: base.scan } }\n`);
  await reader.follow(commandsOf("docs/debugging.md"));
  const session = await attach(`127.0.0.1:${JSON.parse(blocksOf("docs/debugging.md", "json")[0]).port}`);
  await session.ask("Debugger.enable");
  await session.ask("Runtime.runIfWaitingForDebugger");
  const { callFrames: [{ callFrameId }] } = await session.paused();
  const { result } = await session.ask("Debugger.evaluateOnCallFrame", { callFrameId, expression: "ranges.length" });
  assert(result.value > 0, JSON.stringify(result));
  await session.ask("Debugger.disable");
  await reader.interrupt();
});

Deno.test("the guide to cameras says why a webcam is missing, and gives the images of a video in its place", async () => {
  await using reader = newcomer();
  const webcam = blocksOf("docs/cameras.md", "yaml")[0].replace("calibration: camera.yaml, ", "");
  await reader.follow(["shinar cameras", "ffmpeg -f lavfi -i testsrc=s=160x120:d=2 film.mp4"]);
  reader.save("webcam.yaml", webcam.replace("/dev/video0", reader.path("video0")));
  assert.match(await reader.follow(["shinar run webcam.yaml --for 3s"]), /camera: Degraded.*video0/);
  reader.save("film.yaml", webcam.replace(/device: .*mjpeg/, "file: film.mp4"));
  await reader.follow(["shinar run film.yaml --clock virtual --for 10s --record film.mcap"]);
  assert.match(await reader.follow(["shinar inspect film.mcap"]), /camera\.image .* 50 /);
});

/** A ROS 2 robot, as far as anyone on the network can tell. */
const ROS_ROBOT = `actors:
  sim: { type: HAD_MobileBase_Simulator }
  ros:
    type: ROS2_Bridge
    params:
      discovery: subnet
      node: rover
      publish:
        scan: { topic: /scan, type: sensor_msgs/msg/LaserScan }
        odometry: { topic: /odom, type: nav_msgs/msg/Odometry }
    inputs: { scan: sim.scan, odometry: sim.odometry }
`;

Deno.test("the guide to ROS 2 finds a robot, maps with it, writes out types, serves a map and makes a bag", async () => {
  await using net = await namespace();
  await using robot = newcomer(net.spawn), reader = newcomer(net.spawn);
  const [nodes, topics, echo, drive, types, serve, convert] = commandsOf("docs/ros.md");
  robot.save("rover.yaml", ROS_ROBOT);
  await robot.type("shinar run rover.yaml");
  assert.match(await reader.follow([nodes, topics, echo]), /\/rover[^]*\/scan +sensor_msgs\/msg\/LaserScan[^]*ranges/);
  await reader.type(drive);
  assert.match(await reader.follow(["shinar console -c 'echo slam.map 1'"]), /resolution: 0\.05/);
  await Promise.all([robot.interrupt(), reader.interrupt()]);

  await reader.follow(["mkdir -p plugins irobot_create_msgs/action"]);
  reader.save("irobot_create_msgs/action/Dock.action", "---\nbool is_docked\n---\nbool sees_dock\n");
  reader.save("plugins/docker.ts", blocksOf("docs/ros.md", "ts").find((code) => code.includes("ros_types")));
  assert.match(await reader.follow([types, "shinar types ./plugins/docker.ts"]), /ros\/CALLS/);

  await reader.follow(["shinar run configs/sim.yaml --clock virtual --for 3s --record run.mcap"]);
  reader.bring("site.mm", data("mrpt/global_001.mm"));
  await reader.type(serve);
  assert.match(await reader.follow(["shinar ros topics"]), /\/mrpt_map\/metric_map/);
  assert.match(await reader.follow([convert, "cat my_bag/metadata.yaml"]), /name: \/sim\/scan/);
});

Deno.test("the guide to installing gives any Deno project Shinar, and an editor the parameters of its plugins", async () => {
  await using reader = newcomer();
  const page = read("docs/install.md"), [, mapping] = /put `("importMap": .*?)`/.exec(page);
  reader.save("deno.json", `{ ${mapping} }`);
  reader.save("own.ts", 'import { wrapAngle } from "shinar/robot"; console.log(wrapAngle(7).toFixed(3));');
  assert.match(await reader.follow(["shinar --version", "deno run -A own.ts"]), /^0\.717$/m);

  await reader.follow(["shinar new robot rover", "cd rover", "shinar new plugin adder"]);
  await reader.type(/`(shinar schema .*?)`/.exec(page)[1]);
  assert.match(JSON.stringify(JSON.parse(reader.read("shinar.schema.json"))), /"adder"/);
});

Deno.test("the guide to many machines lets a station hear a robot and send it somewhere, with a secret", async () => {
  await using hub = await natsServer(/`(authorization .*?)`/.exec(read("docs/network.md"))[1]);
  await using robot = newcomer(), station = newcomer();
  const [onRobot, onStation] = blocksOf("docs/network.md", "yaml").map((text) =>
    text.replace("nats://hub:4222", hub.url)
  );
  for (const { env } of [robot, station]) env.SHINAR_NATS_TOKEN = "A SECRET";
  robot.save(
    "robot.yaml",
    `${onRobot}actors:
  laser: { type: HAD_MobileBase_Simulator }
  map: { type: SD_Local3DMap, inputs: { scan: laser.scan, odometry: laser.odometry } }
  base: { type: BA_RoboticBase, uses: { driver: laser }, inputs: { autonomous: navigator.velocity } }
  navigator:
    type: FE_ReactiveNavigation
    params: { frame: odom }
    uses: { base: base }
    inputs: { obstacles: map.obstacles, odometry: laser.odometry }
`,
  );
  station.save("station.yaml", onStation);
  station.save("mission.ts", blocksOf("docs/actors.md", "ts")[1]);
  station.save(
    "viewer.ts",
    `import { defineActor } from "shinar";
    import { LaserScan } from "shinar/robot";
    export default defineActor({
      inputs: { scan: LaserScan },
      start: ({ log }) => ({ inputs: { scan: (_, { from }) => log.info(from) } }),
    });`,
  );
  await robot.type("shinar run robot.yaml");
  const run = await station.type("shinar run station.yaml");
  await until(() => /viewer: robot1\/laser\.scan/.test(run.stderr) && /mission: Arrived/.test(run.stderr));
  assert.match(await station.follow(["shinar console -c nodes"]), /robot1/);
});
