import type { Template } from "shinar";

/** The shipped example is the starting point, so that there is one to keep working. */
const WANDER = new URL("../../plugins/wander.ts", import.meta.url);

const SCHEMA = "# yaml-language-server: $schema=.shinar/config.schema.json\n";

function configOf(name: string): string {
  return `${SCHEMA}# Saving this file, or a plugin, changes the robot while it runs.
# "deno task shinar types" lists the types of actor, and "deno task shinar types NAME" describes one.
name: ${JSON.stringify(name)}
plugins: [./plugins]

actors:
  base:
    type: HAD_MobileBase_Simulator
    params:
      start: { x: 1, y: 1 }
      world:
        - { shape: box, x: 4, y: 3, width: 8, height: 6 }
        - { shape: box, x: 4, y: 3, width: 1.5, height: 1, theta: 0.3 }
        - { shape: box, x: 1.25, y: 5.25, width: 2.5, height: 1.5 }
        - { shape: circle, x: 6.5, y: 1.5, radius: 0.3 }

  robotic_base:
    type: BA_RoboticBase
    uses: { driver: base }
    inputs: { autonomous: wander.velocity, obstacles: local_map.obstacles, bumpers: base.bumpers }

  # What the base must not run into, whoever drives.
  local_map:
    type: SD_Local3DMap
    inputs: { scan: base.scan, odometry: base.odometry }

  wander:
    type: wander
    params: { speed: 0.5 }
    inputs: { scan: base.scan }

  slam:
    type: GraphSLAM
    inputs: { scan: base.scan, odometry: base.odometry }

  # Writes the map into ./out as the run ends.
  writer:
    type: MapWriter
    params: { dir: ./out }
    inputs: { map: slam.map, trajectory: slam.trajectory }
`;
}

const EDITING = { ".vscode/settings.json": '{ "deno.enable": true }\n', ".gitignore": ".shinar/\nout/\nearlier/\n" };

const TASKS = { start: "run robot.yaml", check: "check robot.yaml" };

export const robotTemplate: Template = {
  description: "write a folder with a whole robot for your devices, or else with a simulated one and a plugin",
  options: {
    "--base <device>": "such as burger, roomba, kobuki, arduino or ugv_rover",
    "--lidar <device>": "such as ld19, x4, rplidar or lds02",
    "--imu <device>": "such as witmotion or bno08x, if the base has none",
  },
  folder: (name) => name,
  async write({ name, project, options }) {
    if (Object.keys(options).length === 0) {
      const files = { "robot.yaml": configOf(name), "plugins/wander.ts": Deno.readTextFileSync(WANDER) };
      return {
        files: { ...files, "deno.json": project(TASKS), ...EDITING },
        advice: '\nIn that folder, "deno task start" runs it, and "deno task shinar new plugin NAME" adds a plugin.',
      };
    }
    const configs = (await import("./real_robot.ts")).realRobot(name, options);
    return {
      files: {
        ...Object.fromEntries(Object.entries(configs).map(([file, text]) => [file, SCHEMA + text])),
        "plugins/.gitkeep": "",
        "deno.json": project({ ...TASKS, emulated: "run emulated.yaml" }),
        ...EDITING,
      },
      advice: `
In that folder:
  shinar run emulated.yaml   tries it with no hardware
  shinar ports --identify    finds the ports, to put into robot.yaml
  shinar run robot.yaml      runs it. It stands still until you tell it to move, in the console
  shinar service             makes it start with the machine`,
    };
  },
};
