import { fileURLToPath } from "node:url";
import { addCalibrateCommand } from "./actors/commands/calibrate.ts";
import { addCamerasCommand } from "./actors/commands/cameras.ts";
import { driverTemplate } from "./actors/commands/driver_template.ts";
import { addEmulateCommand } from "./actors/commands/emulate.ts";
import { addFileCommands } from "./actors/commands/files.ts";
import { addMapCommand } from "./actors/commands/map.ts";
import { addOptimizeCommand } from "./actors/commands/optimize.ts";
import { addPortsCommand } from "./actors/commands/ports.ts";
import { robotTemplate } from "./actors/commands/robot_template.ts";
import { addTrackCommand } from "./actors/commands/track.ts";
import { addRosCommands } from "./actors/commands/ros.ts";
import { addViewCommand } from "./actors/commands/view.ts";
import { robotConsole } from "./actors/console/mod.ts";
import type { Extension } from "./runtime/cli/command_line.ts";
import { main } from "./runtime/cli/main.ts";
import { readCatalog } from "./runtime/config/actor_types.ts";

const catalog = readCatalog(fileURLToPath(new URL("./catalog.json", import.meta.url)));

/** What makes the runtime into a robot's. */
export const EXTENSION: Extension = {
  catalog,
  commands: [
    addMapCommand,
    addCalibrateCommand,
    addTrackCommand,
    addOptimizeCommand,
    addFileCommands,
    addViewCommand,
    addPortsCommand,
    addCamerasCommand,
    addEmulateCommand,
    addRosCommands,
  ],
  templates: { driver: driverTemplate, robot: robotTemplate },
  console: robotConsole,
};

/** Runs the command line, and resolves to the exit code. */
export const shinar = (args: string[]): Promise<number> => main(args, EXTENSION);
