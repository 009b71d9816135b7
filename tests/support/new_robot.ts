/** Runs what `shinar new robot` writes, on its emulators. @module */
import assert from "node:assert/strict";
import { readYaml, seededRandom, startSystem, z } from "shinar";
import { realRobot } from "../../actors/commands/real_robot.ts";
import { MODELS } from "../../actors/drivers/kit/emulation/models.ts";
import { Rig, RigParams } from "../../actors/drivers/kit/emulation/rig.ts";
import { standIn } from "../../actors/drivers/kit/emulation/stand_in.ts";
import { readCatalog } from "../../runtime/config/actor_types.ts";
import { shinar } from "./cli.ts";
import { box, shareOfWalls } from "./grids.ts";
import { scratch } from "./paths.ts";
import { simulate } from "./simulation.ts";
import { until } from "./wait.ts";

/** Each kind of base, with a lidar and perhaps an IMU. */
export const ROBOTS = [
  ["burger", "lds02"],
  ["roomba", "ld19"],
  ["kobuki", "rplidar-c1"],
  ["arduino", "x4", "bno08x"],
  ["ugv_rover", "ld06", "witmotion"],
];

/** The last goal is behind a box, and comes into the map only on the way. */
export const TRIP = [[2.5, 0.1], [2.6, 1.7]].map(([target_x, target_y]) => ({ target_x, target_y, max_dist: 0.1 }));

export async function newRobot(...options) {
  const folder = scratch();
  const { code, stderr } = await shinar(["new", "robot", "rover", ...options], { cwd: folder.dir });
  assert.equal(code, 0, stderr);
  return folder;
}

/** Runs a new robot's `robot.yaml` in the room of its twin, all on this thread and on a clock that the test moves. */
export async function virtualTwin(options, room = {}) {
  using folder = scratch({ ...realRobot("rover", options), "plugins/.gitkeep": "" });
  const actorsIn = async (file) => (await readYaml(folder.path(file), z.any())).actors;
  const { devices, ...world } = (await actorsIn("emulated.yaml")).emulators.params, clocks = [];
  const now = () => Math.max(0, ...clocks.map((clock) => clock.now()));
  const rig = await Rig.load(RigParams.parse({ ...world, ...room }), seededRandom(0, "twin"), now);
  const drivers = await actorsIn("robot.yaml"), catalog = readCatalog();
  for (const [name, { model, pose }] of Object.entries(devices)) {
    const { type } = drivers[name], { module } = catalog[type], { default: actor } = await import(module);
    const device = await standIn({ model: MODELS[model] }, { pose }, rig);
    const start = (context) => {
      clocks.push(context.clock);
      return actor.start(Object.assign(context, { openPort: device.portsOn(context.clock) }));
    };
    catalog[type] = { module, definition: { ...actor, hardware: false, start } };
  }
  return {
    __proto__: await simulate(folder.path("robot.yaml"), { catalog, see: ["slam.map", "base.battery"] }),
    get truth() {
      return rig.truth();
    },
  };
}

/** The share of the outer walls of the twin's room that a map has, within 8 cm. */
export const wallsMapped = (grid) => shareOfWalls(grid, box(-1.5, -1.5, 3.5, 2.5), 0.08);

export async function startTwin(folder) {
  const robot = { logs: [] };
  const system = await startSystem(folder.path("rover/emulated.yaml"), {
    stateDir: folder.path("state"),
    observer: { log: (entry) => robot.logs.push(entry) },
    subscribe: {
      "emulators.truth": (truth) => robot.truth = truth,
      "slam.pose": ({ pose }) => robot.pose = pose,
      "slam.map": (map) => robot.map = map,
    },
  });
  await until(() => robot.truth && robot.pose && robot.map, 60).catch(async (error) => {
    await system.stop();
    throw new Error(robot.logs.map(({ message }) => message).join("\n"), { cause: error });
  });
  return Object.assign(robot, { system, [Symbol.asyncDispose]: () => system.stop() });
}
