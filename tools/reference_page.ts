/** The page of the manual that lists the commands and the types of actor. @module */
import type { Command } from "commander";
import type { DescribedType } from "../runtime/cli/describe_types.ts";
import { formatType } from "../runtime/cli/type_page.ts";

/** The layers that name the built-in types, in the order in which data flows through them. */
const LAYERS = [
  ["HAD_", "`HAD_`: hardware drivers", "Each talks to one kind of device, or stands in for it."],
  ["BS_", "`BS_`: basic sensory actors", "Each gathers sensors of one kind, whatever their drivers."],
  ["SD_", "`SD_`: sensory detectors", "Each finds something in what the sensors measure."],
  ["FE_", "`FE_`: function executors", "Each carries out a job that takes time, such as a trip."],
  ["BA_", "`BA_`: basic actuators", "Each moves the robot, whatever its driver."],
  ["", "Other types", "Those in lower case are the plugins that come with Shinar."],
];

export const commandName = (command: Command): string =>
  `${command.parent ? `${commandName(command.parent)} ` : ""}${command.name()}`;

export function referencePage(commands: Command[], types: DescribedType[]): string {
  const layers = LAYERS.map((layer) => ({
    layer,
    types: types.filter(({ type }) => LAYERS.find(([prefix]) => type.name.startsWith(prefix)) === layer)
      .sort((a, b) => a.type.name.localeCompare(b.type.name, "en")),
  }));
  return [
    "# Commands and actor types",
    "`deno task generate` writes this page from the code. `shinar help COMMAND` and `shinar types TYPE` print the " +
    "same in a terminal. [Modules](api.md) has the fields of each message, and explains each service.",
    "## Commands",
    index(commands.map((command) => [commandName(command), command.description()])),
    ...commands.map((command) =>
      section(commandName(command), command.configureHelp({ helpWidth: 120 }).helpInformation())
    ),
    "## Actor types",
    "Each parameter has its type, its default and a note. A `duration` is in seconds, or has a unit, as in `500ms`. " +
    "Each input has its message type, the size of its mailbox, and what happens when that is full. " +
    "[Configs](configs.md) shows how to wire them.",
    ...layers.flatMap(({ layer: [, title, meaning], types }) => [
      `**${title}.** ${meaning}`,
      index(types.map(({ type, description }) => [type.name, description.description ?? ""])),
    ]),
    ...layers.flatMap(({ types }) => types.map((described) => section(described.type.name, formatType(described)))),
  ].join("\n\n") + "\n";
}

function index(rows: string[][]): string {
  return rows.map(([name, summary]) => `- [\`${name}\`](#${name.toLowerCase().replaceAll(" ", "-")}): ${summary}`)
    .join("\n");
}

function section(name: string, text: string): string {
  return `### \`${name}\`\n\n\`\`\`\n${text.trimEnd()}\n\`\`\``;
}
