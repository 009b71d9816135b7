import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Fault } from "../cell/fault.ts";
import { type ActorType, ActorTypes, type Catalog } from "../config/actor_types.ts";
import { standaloneSpec } from "../config/read_actor.ts";
import { isPython } from "../process/python/interpreter.ts";
import { LocalStage } from "../stage/local_stage.ts";
import type { Description } from "../stage/stage.ts";
import { createLogWriter } from "../log/log_writer.ts";
import { Supervisor } from "../supervisor/supervisor.ts";
import { fileProblem, InputError } from "../support/errors.ts";
import { PACKAGE_PLUGINS } from "../support/package.ts";
import { ignore } from "../support/turns.ts";

export interface DescribedType {
  type: ActorType;
  description: Description;
  fault?: Fault;
}

const UNRUN_PYTHON = "A Python plugin. Only a config can grant it to run, so `shinar check` shows its ports";

/** The built-in types, and the plugins in these folders, or else in Shinar's own and in `./plugins`. */
export function knownTypes(catalog: Catalog, folders?: string[]): ActorTypes {
  const types = new ActorTypes(catalog);
  for (const folder of folders ?? [PACKAGE_PLUGINS, "plugins"].filter((folder) => existsSync(folder))) {
    try {
      types.addFolder(resolve(folder));
    } catch (error) {
      throw new InputError(`Cannot read the plugin folder "${folder}": ${fileProblem(error)}.`);
    }
  }
  return types;
}

/** Plugins are loaded in their sandboxes, as for a run. Built-in types are trusted, and do nothing until they start. */
export async function describeTypes(types: ActorType[]): Promise<DescribedType[]> {
  const { launcher } = new Supervisor("real", { observer: createLogWriter(), seed: 0, fed: [] });
  try {
    const specs = types.filter(({ builtIn, module }) => !builtIn && !isPython(module)).map(standaloneSpec);
    const plugins = await Promise.all(specs.map(async (spec) => ({ spec, code: await launcher.codeOf(spec) })));
    const instances = launcher.loadAll(plugins, true);
    return await Promise.all(types.map(async (type) => {
      if (isPython(type.module)) return { type, description: { description: UNRUN_PYTHON, issues: [] } };
      const instance = type.builtIn ? undefined : (await instances).find(({ spec }) => spec.type === type)!;
      const description = instance?.description ?? await describeBuiltIn(type);
      return { type, description, fault: instance?.fault ?? description.fault };
    }));
  } finally {
    await launcher.close();
  }
}

/** The ports of a driver are known only once it has a port or a file, so its first parameter gets a stand-in. */
async function describeBuiltIn(type: ActorType): Promise<Description> {
  const load = (values: object): Promise<Description> =>
    new LocalStage(ignore).load({
      module: pathToFileURL(type.module).href,
      identity: { name: type.name, seed: 0, clock: "real" },
      params: { ...standaloneSpec(type).params, values },
      document: true,
    });
  const bare = await load({}), [first] = Object.keys(Object(bare.paramsSchema).properties ?? {});
  return bare.manifest || !first ? bare : await load({ [first]: "/example" });
}
