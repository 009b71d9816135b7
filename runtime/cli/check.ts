import type { Command } from "commander";
import type { Catalog } from "../config/actor_types.ts";
import type { GroupSpec } from "../config/config.ts";
import { InputError } from "../support/errors.ts";
import { formatProblem } from "../support/located.ts";
import { SWITCHBOARD } from "../mailbox/addresses.ts";
import type { Plan } from "../supervisor/plan.ts";
import { printable } from "../support/text.ts";
import { formatDuration } from "../support/units.ts";
import type { RunOptions } from "./command_line.ts";
import { clockOption, withSetOption } from "./run.ts";
import { formatSection } from "../support/table.ts";

export function addCheckCommand(program: Command, catalog: Catalog): void {
  withSetOption(program.command("check"))
    .description("check a config and the types in its plugins, and print its wiring")
    .argument("<config>", "a YAML file")
    .addOption(clockOption())
    .option("--no-types", "do not type-check the plugins")
    .action(async (config: string, options: RunOptions & { types: boolean }) => {
      const { prepareSystem } = await import("../system/start_system.ts");
      const { typeErrors } = await import("../process/type_check.ts");
      const { supervisor: { plan, launcher, members } } = await prepareSystem(config, {
        ...options,
        catalog,
        stateDir: false,
      });
      await launcher.close();
      for (const { place, message } of plan.config.warnings) {
        console.error(formatProblem({ place, message: `Warning: ${message}` }));
      }
      const plugins = [...members.values()].map(({ spec, instance }) => ({
        module: spec.type.module,
        code: instance.code,
      }));
      const errors = options.types ? await typeErrors(plugins) : [];
      if (errors.length > 0) throw new InputError(errors.join("\n\n"));
      console.log(formatPlan(plan));
    });
}

function formatPlan({ config, graph }: Plan): string {
  const actorRows = (group: GroupSpec, depth: number): string[][] =>
    group.children.flatMap((child) => {
      const indent = "| ".repeat(depth);
      if (typeof child !== "string") {
        const limit = `${child.maxRestarts} restarts in ${formatDuration(child.within)}`;
        return [[indent + child.name, child.strategy, limit], ...actorRows(child, depth + 1)];
      }
      const { type, isolation, permissions } = config.actors.get(child)!;
      const grants = Object.entries(permissions).map(([name, to]) =>
        `${name} ${to === true ? "anything" : to.join(" ")}`
      );
      return [[indent + child, type.name, [isolation, ...type.builtIn ? [] : grants].join(", ")]];
    });
  const links = graph.links.map(({ sender, output, receiver, input, size, overflow }) => {
    const { type } = graph.actors.get(sender)!.outputs.find(({ name }) => name === output)!;
    return [`${sender}.${output}`, "->", `${receiver}.${input}`, type, `${size} ${overflow}`];
  });
  const uses = graph.uses.map(({ caller, use, provider }) => {
    const { group } = graph.actors.get(caller)!.uses.find(({ name }) => name === use)!;
    return [`${caller}.${use}`, "->", provider, group];
  });
  const remote = [
    ...graph.remote?.links.map((link) => [`${link.sender}.${link.output}`, "->", `${link.receiver}.${link.input}`]) ??
      [],
    ...graph.remote?.uses.filter(({ use }) => use !== SWITCHBOARD).map((
      use,
    ) => [`${use.caller}.${use.use}`, "->", use.provider]) ?? [],
  ];
  return [
    printable(`${config.name} is valid, and runs on the ${config.clock} clock.`),
    ...formatSection("Actors", actorRows(config.root, 0)),
    ...formatSection("Links", links),
    ...formatSection("Uses", uses),
    ...formatSection("Across the network, to be checked as each forms", remote),
  ].join("\n\n");
}
