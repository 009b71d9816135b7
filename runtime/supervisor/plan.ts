import type { Manifest } from "../actor/manifest.ts";
import { checkFiles, checkPorts } from "../config/check_files.ts";
import { checkWiring } from "../config/check_wiring.ts";
import type { ActorSpec, Config } from "../config/config.ts";
import { child, ConfigError, locate, type Problem } from "../support/located.ts";
import type { Description } from "../stage/stage.ts";
import { type Graph, providersOf } from "../mailbox/graph.ts";
import type { PluginCode } from "../process/plugin_code.ts";
import { dependenciesFirst } from "../support/graph.ts";
import type { Instance } from "./instance.ts";
import type { Launcher } from "./launcher.ts";

/** A config that has passed every check, against the code that will run it. */
export interface Plan {
  config: Config;
  graph: Graph;
  /** The order of starting: that of the file, with those that make ports first, and providers ahead of their callers. */
  order: string[];
}

export interface PlanRequest {
  config: Config;
  /** The actors whose code must be loaded. */
  load: { spec: ActorSpec; code: PluginCode }[];
  /** What is known of all the others, which are running. */
  keep: Map<string, Description>;
  /** Inputs that the embedding program sends to. */
  fed: string[];
}

/** Loads code and checks the whole config. On any problem it ends what it loaded, and throws a `ConfigError`. */
export async function makePlan(
  { config, load, keep, fed }: PlanRequest,
  launcher: Launcher,
): Promise<{ plan: Plan; instances: Map<string, Instance> }> {
  const instances = new Map((await launcher.loadAll(load)).map((instance) => [instance.spec.name, instance]));
  const problems = [...config.problems, ...[...instances.values()].flatMap(problemsOf)];
  const manifests = new Map<string, Manifest>();
  const describe = (name: string): Description => instances.get(name)?.description ?? keep.get(name)!;
  for (const name of config.actors.keys()) {
    const { manifest } = describe(name);
    if (manifest) manifests.set(name, manifest);
  }
  const graph = checkWiring(config, manifests, fed, problems);
  if (problems.length === 0) {
    problems.push(
      ...config.recording.check(manifests),
      ...checkFiles(config, describe),
      ...checkPorts(config, describe),
    );
  }
  if (problems.length > 0) {
    await Promise.all([...instances.values()].map((instance) => launcher.discard(instance)));
    throw new ConfigError(problems);
  }
  const makesPorts = (name: string): number =>
    Number(Object.values(describe(name).reaches ?? {}).some(({ reach }) => reach === "link"));
  const names = [...config.actors.keys()].sort((a, b) => makesPorts(b) - makesPorts(a));
  const order = dependenciesFirst(names, (name) => providersOf(graph, name));
  return { plan: { config, graph, order }, instances };
}

function problemsOf({ spec, fault, description }: Instance): Problem[] {
  if (fault) {
    const isPlaced = fault.kind === "input" || fault.reason.includes(spec.type.module) || fault.stack.length > 0;
    const where = isPlaced ? fault.stack : [spec.type.module];
    const message = [`Cannot load "${spec.type.name}": ${fault.reason}`, ...where].join("\n    at ");
    return [{ place: child(spec.node, "type")!.place, message }];
  }
  const problems = description.issues.map((issue) =>
    locate(spec.node, { ...issue, message: `In "${spec.name}": ${issue.message}` }, ["params"])
  );
  if (description.manifest || problems.length > 0) return problems;
  return [{
    place: child(spec.node, "type")!.place,
    message: `Cannot load "${spec.type.name}": it described no ports.`,
  }];
}
