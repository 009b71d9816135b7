/** Every config that ships, as a user runs it. A new one fails here until it says how it is run. @module */
import assert from "node:assert/strict";
import { join } from "node:path";
import { drive } from "../support/beacons.ts";
import { shinar, spawn } from "../support/cli.ts";
import { jsonLines } from "../support/logs.ts";
import { CONFIGS, ROOT, scratch } from "../support/paths.ts";
import { CARMEN_LINES } from "../support/room_log.ts";
import { simulateSonar, WORLDS } from "../support/sonar.ts";
import { until } from "../support/wait.ts";

const DEMO = "/usr/share/mrpt/datasets/localization_demo";
const BEACONS = [[3, 4], [-2, 5], [6, -3]].map(([x, y], id) => ({ id, x, y }));

const FILES = {
  "laser.clf": `${CARMEN_LINES.join("\n")}\n`,
  "radio.jsonl": jsonLines(drive(BEACONS, [[3, 0], [4, 2], [4, 1]], { noise: 0.02 }).records),
  "known.txt": BEACONS.map(({ id, x, y }) => `${id} ${x} ${y} 0\n`).join(""),
  "sonar.jsonl": jsonLines(simulateSonar(WORLDS.room, { spacing: 0.8 })),
};

const simulated = { args: ["--clock", "virtual", "--for", "5s"] }, emulated = { args: ["--for", "2s"] };
const job = (writes, ...settings) => ({
  writes,
  args: ["writer.dir=out", ...settings].flatMap((setting) => ["--set", setting]),
});

const RUNS = {
  "beacon-localization.yaml": job("trajectory.txt", "log.file=radio.jsonl", "slam.known_file=known.txt"),
  "beacon-slam.yaml": job("beacons.txt", "log.file=radio.jsonl"),
  "demo.yaml": simulated,
  "explore.yaml": simulated,
  "fuse-log.yaml": job("trajectory.txt", "log.file=laser.clf"),
  "home.yaml": simulated,
  "localize-log.yaml": job("trajectory.txt", `log.file=${DEMO}.rawlog`, `map.file=${DEMO}.simplemap.gz`),
  "map-imu-log.yaml": job("map.pgm", "log.file=laser.clf"),
  "map-log.yaml": job("map.pgm", "log.file=laser.clf"),
  "navigation.yaml": simulated,
  "office.yaml": simulated,
  "outdoors.yaml": simulated,
  "pioneer-emulated.yaml": emulated,
  "pioneer-emulators.yaml": emulated,
  "polygonal-map.yaml": job("polygons.geojson", "log.file=sonar.jsonl", "mapper.final_rounds=1"),
  "ramp.yaml": simulated,
  "rgbd-ring.yaml": simulated,
  "sim-research.yaml": simulated,
  "sim.yaml": simulated,
};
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

for (const [config, { args, writes }] of Object.entries(RUNS)) {
  Deno.test(`${config} runs`, async () => {
    using folder = scratch(FILES);
    const options = { cwd: folder.dir, env: { EMULATED_PORTS: folder.dir } };
    const { code, stderr } = await shinar(["run", join(ROOT, "configs", config), "--no-console", ...args], options);
    assert.equal(code, 0, stderr);
    assert.doesNotMatch(stderr, / ERROR /);
    if (writes) assert.notEqual(folder.read(`out/${writes}`), "");
  });
}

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
