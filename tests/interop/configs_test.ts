/** Every config that ships, as a user runs it. A new one fails here until `RUNS` says how it is run. @module */
import assert from "node:assert/strict";
import { join } from "node:path";
import { shinar, spawn } from "../support/cli.ts";
import { runConfig, RUNS } from "../support/config_runs.ts";
import { CONFIGS, ROOT } from "../support/paths.ts";
import { until } from "../support/wait.ts";

const FLEET = ["fleet/robot.yaml", "fleet/station.yaml"], NEEDS_HARDWARE = ["pioneer.yaml"];

/** These run in tests/interop/ros, each in a network of its own. */
const ROS = ["ros-map-server.yaml", "ros-robot.yaml", "ros-rviz.yaml"];

Deno.test("every config passes check, and is run below unless it needs hardware", async () => {
  assert.deepEqual(CONFIGS.toSorted(), [...Object.keys(RUNS), ...FLEET, ...ROS, ...NEEDS_HARDWARE].sort());
  for (const config of CONFIGS) {
    const { code, stderr } = await shinar(["check", join(ROOT, "configs", config)]);
    assert.equal(code, 0, stderr);
  }
});

for (const config of Object.keys(RUNS)) Deno.test(`${config} runs`, () => runConfig(ROOT, config));

Deno.test("task fleet runs its configs, and the station meets both robots", async () => {
  const env = { PATH: `${Deno.env.get("PATH")}:/usr/sbin` };
  const fleet = spawn(Deno.execPath(), ["run", "-A", join(ROOT, "tools/fleet.ts"), "--no-console"], { env });
  const met = (robot) => fleet.stderr.includes(`roster: ${robot} joined`) && fleet.stderr.includes(`Running ${robot}`);
  try {
    await until(() => met("robot1") && met("robot2") || fleet.code !== undefined);
  } finally {
    // Killing it would leave its servers running.
    if (fleet.code === undefined) fleet.kill("SIGINT");
  }
  assert((await fleet.done).code === 0 && met("robot1") && met("robot2"), fleet.stderr);
});
