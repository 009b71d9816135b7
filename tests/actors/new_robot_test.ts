import assert from "node:assert/strict";
import { cpSync, globSync } from "node:fs";
import { readYaml, z } from "shinar";
import { realRobot } from "../../actors/commands/real_robot.ts";
import { readCatalog } from "../../runtime/config/actor_types.ts";
import { readConfig } from "../../runtime/config/read_config.ts";
import { shinar, spawn } from "../support/cli.ts";
import { newRobot } from "../support/new_robot.ts";
import { ROOT, scratch } from "../support/paths.ts";

Deno.test("a new robot is wired rightly, names no path of this machine, and works as a copy", async () => {
  using folder = await newRobot("--base", "turtlebot3", "--lidar", "LDS-02", "--imu", "bno08x");
  const cwd = folder.path("my cöpy");
  cpSync(folder.path("rover"), cwd, { recursive: true, filter: (path) => !path.includes(".shinar") });
  for (const file of globSync("*.{yaml,json}", { cwd })) {
    assert(!folder.read(`my cöpy/${file}`).includes(ROOT.slice(0, -1)), file);
  }

  const { code, stdout, stderr } = await shinar(["check", "emulated.yaml"], { cwd });
  assert.equal(code, 0, stderr);
  for (const link of ["base.imu +-> +fusion.imu", "imu.imu +-> +fusion.imu", "fusion.odometry +-> +slam.odometry"]) {
    assert.match(stdout, new RegExp(link));
  }
  assert.match((await spawn(Deno.execPath(), ["task", "shinar", "--version"], { cwd }).done).stdout, /^\d+\.\d+/);
});

Deno.test("a new robot has the actors of home.yaml with their parameters, so it remembers", async () => {
  using folder = scratch(realRobot("r", { base: "roomba", lidar: "ld19" }));
  const actorsIn = async (file) =>
    Object.entries((await readYaml(file, z.any())).actors).map(([name, { type, params }]) => [name, type, params]);
  const actors = await actorsIn(folder.path("autonomy.yaml"));
  assert.deepEqual(actors, (await actorsIn(`${ROOT}/configs/home.yaml`)).slice(1));
  assert.deepEqual(actors[0], ["slam", "GraphSLAM", { remember: true }]);
});

Deno.test("a device is named as its users name it, and a wrong name gets the choices", () => {
  const typesOf = (base, lidar) =>
    realRobot("r", { base, lidar })["robot.yaml"].match(/(?<=type: HAD_[A-Za-z]+_|model: )\w+/g).join(" ");
  assert.equal(typesOf("TurtleBot3 Waffle", "lds01"), "TurtleBot3 waffle LDS lds01");
  assert.equal(typesOf("Create 2", "STL-27L"), "Roomba LDRobot stl27l");
  assert.equal(typesOf("waveshare", "ydlidar_x4_pro"), "Waveshare ugv_rover YDLidar x4_pro");
  assert.equal(typesOf("kobuki", "c1"), "Kobuki RPLidar");
  assert(!realRobot("r", { base: "roomba", lidar: "ld19" })["autonomy.yaml"].includes("fusion"));
  assert.throws(() => typesOf("romba", "ld19"), /Did you mean "roomba"\?\nThe choices are .*kobuki/);
  assert.throws(() => typesOf("roomba"), /Name the lidar too/);
});

Deno.test("any config can use the shipped plugins, and include a shipped config by its name", async () => {
  const read = (config) => readConfig(config, { catalog: readCatalog() });
  assert.deepEqual((await read({ include: ["navigation"], actors: { patrol: { type: "patrol" } } })).problems, []);
  await assert.rejects(read({ include: ["navigaton"], actors: {} }), /Did you mean "navigation"/);
});

Deno.test("shinar service writes a unit for this folder, whose token is private and lasts, and replaces no other", async () => {
  const config = "name: rover\nactors: { wander: { type: wander } }";
  using folder = scratch({ "100% $mine/robot.yaml": config, "other/robot.yaml": config });
  const service = (cwd, ...args) =>
    shinar(["service", ...args], { cwd: folder.path(cwd), env: { XDG_CONFIG_HOME: folder.dir } });
  const first = await service("100% $mine"), second = await service("100% $mine", "--listen", "0.0.0.0:7421");
  const [, token] = /^SHINAR_TOKEN=(\w{32})$/m.exec(folder.read("shinar/shinar-rover.env"));
  assert(
    first.stdout.includes(`127.0.0.1:7420/?token=${token}`) && second.stdout.includes(`.local:7421/?token=${token}`),
  );
  assert.equal(Deno.statSync(folder.path("shinar/shinar-rover.env")).mode & 0o777, 0o600);

  const unit = folder.read("systemd/user/shinar-rover.service");
  assert(unit.includes(`WorkingDirectory=${folder.dir}/100%% $mine\n`) && !unit.includes(token));
  assert(unit.includes(`"run" "${folder.dir}/100%% $$mine/robot.yaml" "--listen" "0.0.0.0:7421"\n`));
  assert.match((await service("other")).stderr, /another robot's/);
  assert.equal(folder.read("systemd/user/shinar-rover.service"), unit);
});
