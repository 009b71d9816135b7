/** Writes the files that follow from the code. With `--check` it only says whether they are up to date. @module */
import { join } from "node:path";
import type { Command } from "commander";
import { EXTENSION } from "../cli.ts";
import { type DescribedType, describeTypes, knownTypes } from "../runtime/cli/describe_types.ts";
import { createProgram } from "../runtime/cli/main.ts";
import { configSchema } from "../runtime/config/json_schema.ts";
import { PACKAGE_ROOT } from "../runtime/support/package.ts";
import { apiPage } from "./api_page.ts";
import { publicExports } from "./public_api.ts";
import { commandName, referencePage } from "./reference_page.ts";

const types = await describeTypes([...knownTypes(EXTENSION.catalog, [join(PACKAGE_ROOT, "plugins")]).named.values()]);
const leaves = (command: Command): Command[] =>
  command.commands.length > 0 ? command.commands.flatMap(leaves) : [command];
const commands = leaves(createProgram(EXTENSION));
const exports = await publicExports();

function namesOfType({ type, description: { manifest, paramsSchema } }: DescribedType): string[] {
  const { inputs = [], outputs = [], methods = [], uses = [] } = manifest ?? {};
  return [
    "",
    ...Object.keys(Object(paramsSchema).properties ?? {}).map((name) => ` param ${name}`),
    ...inputs.map(({ name, type }) => ` input ${name} ${type}`),
    ...outputs.map(({ name, type }) => ` output ${name} ${type}`),
    ...methods.map(({ name }) => ` method ${name}`),
    ...uses.map(({ name, group }) => ` uses ${name} ${group}`),
  ].map((part) => `type ${type.name}${part}`);
}

/** Every public name, a line each. */
function publicNames(): string[] {
  const exported = exports.flatMap(({ module, name, members }) =>
    [name, ...members.map((member) => `${name}.${member}`)].map((path) => `export ${module} ${path}`)
  );
  const options = commands.flatMap((command) =>
    ["", ...command.options.map(({ long }) => ` ${long}`)].map((flag) => `command ${commandName(command)}${flag}`)
  );
  return [...new Set([...exported, ...options, ...types.flatMap(namesOfType)])].sort();
}

const read = (file: string): Promise<string> => Deno.readTextFile(join(PACKAGE_ROOT, file)).catch(() => "");
const names = publicNames();
const gone = (await read("tests/fixtures/api.txt")).split("\n").filter((line) => line !== "" && !names.includes(line));
if (gone.length > 0) {
  console.error(`What has been released must keep working, and these are gone:\n${gone.join("\n")}`);
  Deno.exit(1);
}

for (const { module, name } of exports.filter(({ isDocumented }) => !isDocumented)) {
  console.error(`${name} of "${module}" has no doc comment.`);
  Deno.exitCode = 1;
}

const FILES = {
  "docs/reference.md": referencePage(commands, types),
  "docs/api.md": await apiPage(exports),
  "configs/config.schema.json": `${JSON.stringify(configSchema(types))}\n`,
  "tests/fixtures/api.txt": `${names.join("\n")}\n`,
};
for (const [file, text] of Object.entries(FILES)) {
  if (await read(file) === text) continue;
  if (Deno.args.includes("--check")) {
    console.error(`${file} is out of date. Run: deno task generate`);
    Deno.exitCode = 1;
  } else await Deno.writeTextFile(join(PACKAGE_ROOT, file), text);
}
