/** A project outside the checkout whose drivers are those that `shinar new driver` writes. @module */
import assert from "node:assert/strict";
import { startSystem } from "shinar";
import { driverTemplate } from "../../actors/commands/driver_template.ts";
import { wallCells } from "./grids.ts";
import { roomRange } from "./hardware.ts";
import { scratch } from "./paths.ts";
import { until } from "./wait.ts";

export function driverProject(kinds = ["base", "laser"]) {
  const folder = scratch();
  for (const kind of kinds) {
    const { files } = driverTemplate.write({ name: `my_${kind}`, folder: "plugins", options: { kind } });
    for (const [name, text] of Object.entries(files)) folder.write(`plugins/${name}`, text);
  }
  return folder;
}

/** Runs a guarded robot on those drivers, which have only their ports, and on their emulators. */
export async function pluginRobot(folder, actors = "") {
  const serial = "permissions: { serial: [{ param: port }] }";
  Deno.writeTextFileSync(
    folder.path("robot.yaml"),
    `
actors:
  emulators:
    type: HAD_Emulators
    params:
      devices:
        base: { model: ./plugins/my_base.ts, port: ./ports/base }
        laser: { model: ./plugins/my_laser.ts, port: ./ports/laser }
  base: { type: ./plugins/my_base.ts, params: { port: ./ports/base }, ${serial} }
  laser: { type: ./plugins/my_laser.ts, params: { port: ./ports/laser }, ${serial} }
  local_map: { type: SD_Local3DMap, inputs: { scan: laser.scan, odometry: base.odometry } }
  robotic_base: { type: BA_RoboticBase, uses: { driver: base }, inputs: { obstacles: local_map.obstacles } }
  ${actors}`,
  );
  const robot = { scans: 0, odometries: 0 };
  const system = await startSystem(folder.path("robot.yaml"), {
    stateDir: folder.path("state"),
    observer: { log() {} },
    subscribe: {
      "emulators.truth": (truth) => robot.truth = truth,
      "base.odometry": (odometry) => (robot.odometry = odometry, robot.odometries++),
      "laser.scan": () => robot.scans++,
    },
  });
  await until(() => robot.scans > 0 && robot.odometry && robot.truth);
  let timer;
  return Object.assign(robot, {
    system,
    /** Keeps commanding a velocity, and resolves once the robot really moves. */
    async drive(linear, angular) {
      clearInterval(timer);
      const command = () => system.call("robotic_base.setVelocity", { linear, angular, issuedAt: system.now() });
      timer = setInterval(() => command().catch(() => {}), 100);
      await until(() => Math.abs(robot.truth.velocity.angular - angular) < 0.05);
    },
    async [Symbol.asyncDispose]() {
      clearInterval(timer);
      await system.stop();
    },
  });
}

export const actorOf = (system, name) => system.actors().find((actor) => actor.name === name);
export const isStill = ({ truth: { velocity } }) => velocity.linear === 0 && velocity.angular === 0;

/** Has that robot map its room and reload its drivers on the way, and then pulls both cables so many times. */
export async function mapAndUnplug(unplugs) {
  using folder = driverProject();
  await using robot = await pluginRobot(
    folder,
    "slam: { type: GraphSLAM, inputs: { scan: laser.scan, odometry: base.odometry } }",
  );
  const { system } = robot;
  let grid;
  await system.subscribe("slam.map", (map) => grid = map);
  await robot.drive(0.3, 0.5);
  await until(() => robot.truth.pose.theta > 0.7);
  for (const name of ["base", "laser"]) await system.reload(name);
  await until(() => robot.truth.pose.theta > 2 && grid);
  await robot.drive(0, 0);
  await until(() => isStill(robot) && robot.odometry.velocity.linear === 0);

  const { pose } = robot.truth, believed = robot.odometry.pose;
  assert(Math.hypot(pose.x - believed.x, pose.y - believed.y) < 0.15, JSON.stringify([pose, believed]));
  const walls = wallCells(grid);
  const right = walls.filter(({ x, y }) => Math.abs(Math.hypot(x, y) - roomRange(Math.atan2(y, x))) < 0.25);
  assert(walls.length > 150 && right.length > 0.95 * walls.length, `${right.length} of ${walls.length}`);

  for (let round = 0; round < unplugs; round++) {
    for (const device of ["base", "laser"]) await system.call("emulators.unplug", { device });
    await until(() => ["base", "laser"].every((name) => actorOf(system, name).status === "degraded"));
    robot.scans = robot.odometries = 0;
    for (const device of ["base", "laser"]) await system.call("emulators.plug", { device });
    await until(() => robot.scans > 0 && robot.odometries > 0);
  }
  assert.deepEqual(robot.odometry.pose, believed);
  assert.deepEqual(system.crashes(), []);
}
