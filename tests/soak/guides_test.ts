/** The guides that go on from the first steps, typed word for word. @module */
import assert from "node:assert/strict";
import { blocksOf, commandsOf, newcomer } from "../support/manual.ts";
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

Deno.test("the guide to a robot of one's own finds the devices, connects to them and writes the unit", async () => {
  await using reader = newcomer();
  const [base, lidar] = ["base", "lidar"].map(reader.path);
  Object.assign(reader.env, { BASE_PORT: base, LIDAR_PORT: lidar });
  await reader.type(`shinar emulate roomba ld19 --port ${base} --port ${lidar}`);
  // Emulators stand in for the devices, and loopback for the network.
  const commands = commandsOf("docs/own_robot.md").filter((line) => /^(shinar|cd) /.test(line))
    .map((line) =>
      line.replace("--identify", `$& ${base} ${lidar}`).replace(/(run .*)0\.0\.0\.0:7420/, "$1127.0.0.1:0")
    );
  assert.match(await reader.follow(commands.slice(0, -2)), /HAD_MobileBase_Roomba[^]*HAD_Laser_LDRobot +ld19/);
  const run = await reader.type(commands.at(-2));
  await until(() => /base: Connected to/.test(run.stderr) && /lidar: Connected to/.test(run.stderr));
  await reader.interrupt();
  assert.match(await reader.follow(commands.slice(-1)), /systemctl --user enable --now shinar-rover[^]*token=/);
});
