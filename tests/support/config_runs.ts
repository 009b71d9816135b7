/** How a user runs each config that ships, and with which files. @module */
import assert from "node:assert/strict";
import { join } from "node:path";
import { drive } from "./beacons.ts";
import { jsonLines } from "./logs.ts";
import { shinar } from "./cli.ts";
import { scratch } from "./paths.ts";
import { CARMEN_LINES } from "./room_log.ts";
import { simulateSonar, WORLDS } from "./sonar.ts";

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

export const RUNS = {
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

/** Runs one of them from the folder `configs` under `root`, to its end and with no error. */
export async function runConfig(root, config) {
  const { args, writes } = RUNS[config];
  using folder = scratch(FILES);
  const options = { cwd: folder.dir, env: { EMULATED_PORTS: folder.dir } };
  const { code, stderr } = await shinar(["run", join(root, "configs", config), "--no-console", ...args], options);
  assert.equal(code, 0, stderr);
  assert.doesNotMatch(stderr, / ERROR /);
  if (writes) assert.notEqual(folder.read(`out/${writes}`), "");
}
