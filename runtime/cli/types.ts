import type { Command } from "commander";
import type { Catalog } from "../config/actor_types.ts";
import { InputError } from "../support/errors.ts";
import { printable, shorten } from "../support/text.ts";
import type { DescribedType } from "./describe_types.ts";
import { formatTable } from "../support/table.ts";

export function addTypesCommand(program: Command, catalog: Catalog): void {
  const withPlugins = (command: Command): Command =>
    command.option("--plugins <folder...>", "where to look for plugins (default: ./plugins, and Shinar's own)");

  withPlugins(program.command("types"))
    .description("list the actor types, or show one's parameters, ports and services")
    .argument("[type]", "a name, or the path of a plugin")
    .action(async (name: string | undefined, { plugins }: { plugins?: string[] }) => {
      const { describeTypes, knownTypes } = await import("./describe_types.ts");
      const { formatType } = await import("./type_page.ts");
      const types = knownTypes(catalog, plugins);
      const found = name === undefined ? undefined : types.find(name, Deno.cwd());
      if (typeof found === "string") throw new InputError(found);
      const described = await describeTypes(found ? [found] : [...types.named.values()]);
      console.log(found ? formatType(described[0]) : formatTable(described.map(summaryRow)));
    });

  withPlugins(program.command("schema"))
    .description("print a JSON Schema of configs, with which an editor completes and checks them")
    .action(async ({ plugins }: { plugins?: string[] }) => {
      const { describeTypes, knownTypes } = await import("./describe_types.ts");
      const { configSchema } = await import("../config/json_schema.ts");
      const described = await describeTypes([...knownTypes(catalog, plugins).named.values()]);
      console.log(printable(JSON.stringify(configSchema(described))));
    });
}

function summaryRow({ type, fault, description }: DescribedType): string[] {
  const summary = fault ? `Cannot be loaded: ${shorten(fault.reason, 80)}` : description.description ?? "";
  return [type.name, type.builtIn ? "built-in" : "plugin", summary];
}
