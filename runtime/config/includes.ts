import { existsSync, globSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { PACKAGE_CONFIGS } from "../support/package.ts";
import { suggest } from "../support/suggest.ts";
import { InputError } from "../support/errors.ts";
import { child, ConfigError, entriesOf, itemsOf, type Located, type Problem, refuse } from "../support/located.ts";
import { substitute } from "./variables.ts";
import { readYamlTree } from "../support/yaml.ts";

/** The most files in a config. One that is included twice counts twice. */
const MAX_FILES = 100;

/**
 * Puts in a file's variables and lays it over the files that it includes. Mappings merge key by key, the plugin folders
 * add up, and anything else is replaced. Each file that is read is added to `files`.
 */
export async function expand(
  tree: Located,
  files: string[],
  problems: Problem[],
  trail = files.slice(),
): Promise<Located> {
  if (!(tree.value instanceof Map)) refuse(tree.place, 'A config is a mapping with the key "actors".');
  const own = substitute({ ...tree, value: new Map([...tree.value].filter(([key]) => key !== "define")) }, problems);
  const layers = [];
  for (const item of itemsOf(child(own, "include"))) {
    const file = includedFile(item);
    if (trail.includes(file)) refuse(item.place, `Cannot include "${item.value}": it includes this file.`);
    if (files.push(file) > MAX_FILES) refuse(item.place, `A config may be made of ${MAX_FILES} files at most.`);
    try {
      layers.push(await expand(await readYamlTree(file), files, problems, [...trail, file]));
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof ConfigError) throw error;
      refuse(item.place, error.message);
    }
  }
  return [...layers, own].reduce(overlayConfig);
}

/** A bare name that is no file beside the config is that of a shipped one. */
function includedFile({ folder, value, place }: Located): string {
  const name = String(value), own = resolve(folder, name);
  if (/[\\/]/.test(name) || existsSync(own)) return own;
  const shipped = globSync("*.yaml", { cwd: PACKAGE_CONFIGS }).map((file) => file.replace(/\.yaml$/, ""));
  if (shipped.includes(name)) return join(PACKAGE_CONFIGS, `${name}.yaml`);
  if (name.includes(".")) return own;
  refuse(place, `Cannot include "${name}": it is neither a file nor a shipped config.${suggest(name, shipped)}`);
}

/** The manual names the shipped configs as `configs/NAME.yaml`, which is not there in a user's own folder. */
export function pointToShipped(file: string): void {
  const shipped = join(PACKAGE_CONFIGS, basename(file));
  if (existsSync(file) || !existsSync(shipped)) return;
  throw new InputError(`Cannot read "${file}": there is no such file. The one that comes with Shinar is ${shipped}`);
}

/** Finds an actor or a group by name, at any depth. Returns the keys that lead to it. */
export function pathTo(group: Located, name: string): string[] | undefined {
  for (const [key, entry] of entriesOf(child(group, "actors"))) {
    const rest = key === name ? [] : pathTo(entry, name);
    if (rest) return ["actors", key, ...rest];
  }
}

/** Lays `over` on top of whatever is at `path`. */
export function overlayAt(under: Located, path: string[], over: Located): Located {
  const nested = path.reduceRight((node, key) => ({ ...over, value: new Map([[key, node]]) }), over);
  return overlay(under, nested);
}

function overlayConfig(under: Located, over: Located): Located {
  const rest = new Map(entriesOf(over));
  const actors = child(over, "actors");
  if (actors?.value instanceof Map) {
    // An included actor is changed by its name alone, in whichever group it is.
    const added = new Map<string, Located>();
    for (const [name, entry] of actors.value) {
      const path = pathTo(under, name);
      if (path) under = overlayAt(under, path, entry);
      else added.set(name, entry);
    }
    rest.set("actors", { ...actors, value: added });
  }
  const plugins = [under, over].flatMap((layer) => itemsOf(child(layer, "plugins")));
  if (plugins.length > 0) rest.set("plugins", { ...plugins[0], value: plugins });
  return overlay(under, { ...over, value: rest });
}

function overlay(under: Located | undefined, over: Located): Located {
  if (!(under?.value instanceof Map && over.value instanceof Map)) return over;
  const value = new Map(under.value);
  for (const [key, node] of over.value) value.set(key, overlay(value.get(key), node));
  return { ...under, value };
}
