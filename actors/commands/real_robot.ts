/** The configs that `shinar new robot` writes for real devices. @module */
import { InputError, suggest } from "shinar";
import { MODELS } from "../drivers/kit/emulation/models.ts";

type Role = keyof typeof ROLES;
type Part = typeof MODELS[string] & { role: Role; name: string };

/** How the types of each option's drivers begin. The options are also the names of their actors. */
const ROLES = { base: "HAD_MobileBase_", lidar: "HAD_Laser_", imu: "HAD_IMU_" };

const OTHER_NAMES: Record<string, string> = { create2: "roomba", turtlebot2: "kobuki", rplidara1: "rplidar" };

/** What a robot does with its devices is taken from the shipped config, so that there is one to keep working. */
const HOME = new URL("../../configs/home.yaml", import.meta.url);

/** The port of an Ethernet laser, as SICK delivers it. */
const ETHERNET = "tcp://192.168.0.1:2112";

/** A mapping on one line of YAML. Its texts must be ones that need no quotes. */
function flow(mapping: object): string {
  const entries = Object.entries(mapping).filter(([, value]) => value !== undefined);
  return `{ ${
    entries.map(([key, value]) => `${key}: ${typeof value === "object" ? flow(value) : value}`).join(", ")
  } }`;
}

export function realRobot(name: string, options: Record<string, string | undefined>): Record<string, string> {
  const roles: Role[] = ["base", "lidar", ...options.imu === undefined ? [] : ["imu" as const]];
  const parts = roles.map((role) => findPart(role, options[role])), [base] = parts;
  const imus = [...base.hasImu ? ["base.imu"] : [], ...options.imu ? ["imu.imu"] : []];
  return {
    "robot.yaml": robotOf(name, parts),
    "autonomy.yaml": autonomyOf(imus),
    "emulated.yaml": twinOf(name, parts),
  };
}

/** A device is named by its model, by its make for the usual model, or by both, in any case and with any separators. */
function findPart(role: Role, wanted: string | undefined): Part {
  const parts = Object.entries(MODELS).filter(([, { driver }]) => driver.startsWith(ROLES[role]))
    .map(([name, device]) => ({ ...device, role, name }));
  const bare = (text: string): string => text.toLowerCase().replace(/[^a-z\d]/g, "");
  const key = OTHER_NAMES[bare(wanted ?? "")] ?? bare(wanted ?? "");
  const part = parts.find(({ name, driver }) => {
    const make = driver.slice(ROLES[role].length);
    return [name, name.replace(/^\w+-/, ""), make, make + name, driver].map(bare).includes(key);
  });
  if (part) return part;
  const names = parts.map(({ name }) => name);
  const problem = wanted === undefined ? `Name the ${role} too, with --${role}.` : `There is no ${role} "${wanted}".`;
  const guess = wanted ? suggest(wanted, names).replace(/ Choose from.*/, "") : "";
  throw new InputError(`${problem}${guess}\nThe choices are ${names.join(", ")}.`);
}

function poseOf({ role }: Part, [base]: Part[]): object | undefined {
  return role === "lidar" ? { x: 0, y: 0, z: 0.2, yaw: 0, ...base.lidarPose } : undefined;
}

function robotOf(name: string, parts: Part[]): string {
  let adapters = 0;
  const actors = parts.map((part) => {
    const { role, driver, params: { model, ...measures } = {}, usualPort, ethernet } = part, pose = poseOf(part, parts);
    const port = usualPort ?? (ethernet ? ETHERNET : `/dev/ttyUSB${adapters++}`);
    const lines = [
      `port: "\${${role.toUpperCase()}_PORT:-${port}}"`,
      ...model ? [`model: ${model}`] : [],
      ...Object.entries(measures).map(([key, value]) => `${key}: ${value} # an example: measure your own`),
      ...pose ? [`pose: ${flow(pose)} # from the middle of the axle, in m and rad`] : [],
    ];
    return `  ${role}:\n    type: ${driver}\n    params:\n${lines.map((line) => `      ${line}\n`).join("")}`;
  });
  return `# The robot's devices. "shinar ports --identify" says which is on which port, and gives names that last.
# It stands still until it is told to move. Put it on blocks for its first run.
name: ${JSON.stringify(name)}
include: [autonomy.yaml]
plugins: [./plugins]

actors:
${actors.join("\n")}`;
}

function autonomyOf(imus: string[]): string {
  const odometry = imus.length > 0 ? "fusion.odometry" : "base.odometry";
  const fusion = `  fusion:\n    type: BS_Fusion\n    inputs: { odometry: base.odometry, imu: [${
    imus.join(", ")
  }] }\n\n`;
  const actors = Deno.readTextFileSync(HOME).replace(/^[^]*?^actors:\n/m, "").replace(/^ {2}sim:\n( {4}.*\n|\n)*/m, "")
    .replace(/\bsim\.odometry\b/g, odometry).replace(/\bsim\.scan\b/g, "lidar.scan").replace(/\bsim\b/g, "base");
  return `# What the robot does with the devices of robot.yaml: its guard, mapping, navigation, exploring and docking.
actors:
${imus.length > 0 ? fusion : ""}${actors}`;
}

function twinOf(name: string, parts: Part[]): string {
  const portOf = ({ role }: Part): string => `.shinar/ports/${role}`;
  const devices = parts.map((part) =>
    `        ${part.role}: ${flow({ model: part.name, port: portOf(part), pose: poseOf(part, parts) })}\n`
  );
  return `# The robot of robot.yaml with no hardware: the same drivers, on ports where emulators play the devices.
name: ${JSON.stringify(`${name}-emulated`)}
include: [robot.yaml]

actors:
${parts.map((part) => `  ${part.role}: { params: { port: ${portOf(part)} } }\n`).join("")}
  emulators:
    type: HAD_Emulators
    params:
      devices: # A pose here is where the device really is. Change it together with that in robot.yaml.
${devices.join("")}      charger: { x: -1.35, y: 0 }
      world:
        - { shape: box, x: 1, y: 0.5, width: 5, height: 4 }
        - { shape: box, x: 1.6, y: 1.1, width: 0.8, height: 0.5, theta: 0.3 }
        - { shape: box, x: 3.2, y: -1, width: 0.6, height: 1 }
        - { shape: circle, x: -0.8, y: 1.9, radius: 0.25 }
`;
}
