import { basename, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { AnyActor } from "../actor/define.ts";
import { NAME } from "../actor/manifest.ts";
import { fingerprint } from "../codec/layout.ts";
import { MAX_ACTORS } from "../mailbox/wiring.ts";
import { NETWORK_ACTOR } from "../mailbox/addresses.ts";
import { PACKAGE_PLUGINS } from "../support/package.ts";
import { defaultStateDir } from "./state_dir.ts";
import { ActorTypes, type Catalog } from "./actor_types.ts";
import type { Config, GroupSpec } from "./config.ts";
import { readConsole } from "./console.ts";
import { applyEdit, type Edit } from "./edits.ts";
import { expand, pointToShipped } from "./includes.ts";
import {
  child,
  ConfigError,
  entriesOf,
  itemsOf,
  keyPlaceOf,
  type Located,
  plain,
  type Problem,
} from "../support/located.ts";
import { applyOverrides } from "./overrides.ts";
import { readActor, standaloneSpec } from "./read_actor.ts";
import { readNetwork } from "./read_network.ts";
import { readRecording } from "./read_recording.ts";
import { secretsOfNetwork, secretsOfParams } from "./read_secrets.ts";
import { GROUP, readMapping, TOP } from "./schemas.ts";
import { parseYaml, readYamlTree } from "../support/yaml.ts";

/** A config file, or the same thing as an object whose paths are relative to the working directory. */
export type ConfigSource = string | URL | Record<string, unknown>;

export interface ReadOptions {
  catalog: Catalog;
  /** Arguments of `--set`. */
  set?: string[];
  edits?: Edit[];
  clock?: Config["clock"];
  /** Gives the definition of the actor that a `network` section adds. */
  networkActor?(): Promise<AnyActor>;
  /** Collects the files and plugin folders that the config depends on, even if reading it fails. */
  dependencies?: { files: string[]; folders: string[] };
}

/** Reads a config. It throws if it cannot be parsed, and lists all lesser problems in the result. */
export async function readConfig(source: ConfigSource, options: ReadOptions): Promise<Config> {
  const { files, folders } = options.dependencies ?? { files: [], folders: [] };
  const file = source instanceof URL ? fileURLToPath(source) : typeof source === "string" ? resolve(source) : undefined;
  if (file) files.push(file);
  if (file) pointToShipped(file);
  const written = file ? await readYamlTree(file) : parseYaml(JSON.stringify(source, null, 2), "config", Deno.cwd());

  const problems: Problem[] = [];
  const overridden = applyOverrides(await expand(written, files, problems), options.set ?? [], problems);
  const tree = (options.edits ?? []).reduce(applyEdit, overridden);
  const top = readMapping(TOP, tree, problems);
  if (!top) throw new ConfigError(problems);

  const types = new ActorTypes(options.catalog);
  const plugins = itemsOf(child(tree, "plugins"));
  types.addFolder(PACKAGE_PLUGINS);
  types.addFolders(plugins, problems);
  folders.push(...plugins.map(({ folder, value }) => resolve(folder, String(value))));

  const name = top.name ?? basename(file ?? "system").replace(/\.ya?ml$/, "");
  const limit = { maxRestarts: top.max_restarts, within: top.within };
  const clock = options.clock ?? top.clock;
  const config: Config = {
    name,
    clock,
    stateDir: readStateDir(child(tree, "state_dir"), clock === "real" ? file : undefined),
    console: readConsole(child(tree, "console"), problems),
    root: { name, strategy: "one_for_one", ...limit, critical: false, children: [] },
    actors: new Map(),
    broken: new Set(),
    problems,
    warnings: [],
    recording: readRecording(tree, problems),
    network: readNetwork(child(tree, "network"), problems),
    resolved: { ...Object(plain(tree)), include: undefined, console: undefined, network: undefined },
    secrets: [],
    version: "",
  };
  if (config.network) {
    const type = { name: "Network", module: NETWORK_ACTOR, builtIn: true, definition: await options.networkActor?.() };
    config.actors.set(NETWORK_ACTOR, { ...standaloneSpec(type), name: NETWORK_ACTOR, node: child(tree, "network")! });
    config.root.children.push(NETWORK_ACTOR);
  }
  readChildren(tree, config.root, { config, types, names: new Set(config.actors.keys()) });
  config.secrets.push(...secretsOfNetwork(config.network));
  config.version = fingerprint([plain(tree), [...config.actors.values()].map(({ type }) => type.module)]);
  if (config.actors.size === 0 && problems.length === 0) {
    problems.push({ place: keyPlaceOf(child(tree, "actors")!), message: "The config has no actors." });
  }
  return config;
}

/** `file` is the config's, if it is to have a folder by default. */
function readStateDir(node: Located | undefined, file: string | undefined): Config["stateDir"] {
  if (typeof node?.value === "string") return { path: resolve(node.folder, node.value), place: node.place };
  return file && node?.value !== false ? { path: defaultStateDir(file) } : undefined;
}

function readChildren(
  node: Located,
  group: GroupSpec,
  into: { config: Config; types: ActorTypes; names: Set<string> },
): void {
  const { config, types, names } = into;
  for (const [name, entry] of entriesOf(child(node, "actors"))) {
    const refuse = (message: string): void => void config.problems.push({ place: keyPlaceOf(entry), message });
    if (config.actors.size + config.broken.size >= MAX_ACTORS) {
      throw new ConfigError([{ place: keyPlaceOf(entry), message: `A system has at most ${MAX_ACTORS} actors.` }]);
    }
    if (!NAME.test(name)) {
      refuse(`"${name}" cannot be a name: use letters, digits, "_" and "-", and start with a letter.`);
    }
    if (names.has(name)) {
      refuse(`The name "${name}" is used twice. Names are unique across all groups.`);
      continue;
    }
    names.add(name);

    if (child(entry, "actors") && !child(entry, "type")) {
      const keys = readMapping(GROUP, entry, config.problems);
      if (!keys) continue;
      const { strategy, max_restarts: maxRestarts, within, critical } = keys;
      const inner: GroupSpec = { name, strategy, maxRestarts, within, critical, children: [] };
      group.children.push(inner);
      readChildren(entry, inner, into);
      continue;
    }
    config.secrets.push(...secretsOfParams(name, child(entry, "params")));
    const spec = readActor(name, entry, types, config);
    if (!spec) config.broken.add(name);
    else {
      config.actors.set(name, spec);
      group.children.push(name);
    }
  }
}
