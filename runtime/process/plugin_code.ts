import { createHash } from "node:crypto";
import { existsSync, readdirSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { basename, dirname, join, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { init, parse } from "es-module-lexer";
import { isWithin } from "../support/confine.ts";
import { PACKAGE_IMPORTS, PACKAGE_ROOT } from "../support/package.ts";
import { ignore } from "../support/turns.ts";

/** What a plugin is made of, as far as can be told without running any of it. */
export interface PluginCode {
  /** The files whose saving reloads it. Some may not exist yet. */
  files: string[];
  /** Changes when any of them does. */
  version: string;
  /** What it may read in order to load. */
  readable: string[];
  usesPackages: boolean;
  /** Shinar's imports together with those of the plugin's own project, if that adds any that it uses. */
  importMap?: Record<string, string>;
}

export const NO_CODE: PluginCode = { files: [], version: "", readable: [], usesPackages: false };

/** Only its project's code is granted by being imported. Otherwise an import would be a way to read the user's files. */
const CODE = /\.([cm]?[jt]s|[jt]sx|wasm)$/;

const MAX_FILES = 2000;
const MAX_FILE_BYTES = 20e6;

/** Follows the imports of a plugin. A plugin that is a folder, with `mod.ts` in it, may read all of that folder. */
export async function findPluginCode(entry: string, configFolder: string): Promise<PluginCode> {
  const isOwn = projectOf(entry, configFolder);
  await init();
  const own = await projectImports(dirname(entry));
  const folder = /^mod\.[jt]s$/.test(basename(entry)) ? dirname(entry) : undefined;
  const code: PluginCode = {
    files: [entry],
    version: "",
    readable: folder ? readableOf(folder, isOwn) : [],
    usesPackages: false,
  };
  const hash = createHash("sha1").update(JSON.stringify(own.imports));

  for (const file of code.files) {
    const real = await Deno.realPath(file).catch(() => file);
    if (!CODE.test(real) && !(folder && real.startsWith(folder + sep))) continue;
    const info = await Deno.stat(real).catch(ignore);
    if (info && (!info.isFile || info.size > MAX_FILE_BYTES)) continue;
    const source = await Deno.readTextFile(real).catch(() => "");
    hash.update(`${file}\0${source}\0`);
    code.files.push(...code.files.includes(real) ? [] : [real]);
    if (isOwn(real)) code.readable.push(file, real);
    for (const specifier of CODE.test(real) ? specifiersIn(source) : []) {
      const mapped = Object.hasOwn(PACKAGE_IMPORTS, specifier) && isReserved(specifier)
        ? ""
        : remap(specifier, own.imports);
      if (mapped && mapped !== specifier) code.importMap ??= importMapWith(own.imports);
      code.usesPackages ||= mapped.startsWith("npm:");
      if (!/^(\.{0,2}\/|file:\/\/\/)/.test(mapped)) continue;
      const imported = fileURLToPath(new URL(mapped, pathToFileURL(file)));
      if (!code.files.includes(imported) && code.files.length < MAX_FILES) code.files.push(imported);
    }
  }
  return { ...code, files: [...code.files, ...own.files], version: hash.digest("hex") };
}

/**
 * Says whether a file is of a plugin's project: in its own folder or its config's, in the nearest above either that has a
 * `deno.json`, a `package.json` or a repository, or in Shinar. A folder that holds everything, such as a home, is none.
 */
function projectOf(entry: string, configFolder: string): (file: string) => boolean {
  const isGeneral = (folder: string): boolean => [homedir(), tmpdir()].some((general) => isWithin(general, [folder]));
  const rootOf = (folder: string): string | undefined => {
    if (isGeneral(folder)) return undefined;
    const isRoot = ["deno.json", "deno.jsonc", "package.json", ".git"].some((name) => existsSync(join(folder, name)));
    return isRoot ? folder : rootOf(dirname(folder));
  };
  const own = dirname(existsSync(entry) ? Deno.realPathSync(entry) : entry), near = [own, dirname(entry), configFolder];
  const folders = [
    PACKAGE_ROOT,
    ...near.filter((folder) => !isGeneral(folder)).map((folder) => rootOf(folder) ?? folder),
  ];
  const isBeside = (file: string): boolean =>
    existsSync(file) ? dirname(Deno.realPathSync(file)) === own : dirname(file) === own;
  return (file) => isBeside(file) || isWithin(file, folders);
}

/** All of a plugin's folder, but for links that lead out of its project: Deno would follow them. */
function readableOf(folder: string, isOwn: (file: string) => boolean): string[] {
  const entries = readdirSync(folder, { withFileTypes: true }).map((entry) => {
    const path = join(folder, entry.name);
    return {
      path,
      parts: entry.isDirectory() ? readableOf(path, isOwn) : !entry.isSymbolicLink() || isOwn(path) ? [path] : [],
    };
  });
  return entries.every(({ path, parts }) => parts[0] === path) ? [folder] : entries.flatMap(({ parts }) => parts);
}

/** Names that must mean the same in a plugin as in the runtime. */
function isReserved(specifier: string): boolean {
  return /^(shinar|zod)(\/|$)/.test(specifier);
}

function specifiersIn(source: string): string[] {
  // A module for `offload` is named by URL rather than imported.
  const urls = source.matchAll(/(?:new URL|import\.meta\.resolve)\(\s*["'`](\.\.?\/[^"'`]+)["'`]/g);
  const named = [...urls].map((match) => match[1]);
  try {
    return [...parse(source)[0].flatMap((found) => found.specifier ?? []), ...named];
  } catch {
    // Deno will say what is wrong with the syntax, and where.
    return named;
  }
}

function remap(specifier: string, imports: Record<string, string>): string {
  if (Object.hasOwn(imports, specifier)) return imports[specifier];
  const prefix = Object.keys(imports).find((key) => key.endsWith("/") && specifier.startsWith(key));
  return prefix ? imports[prefix] + specifier.slice(prefix.length) : specifier;
}

/** Shinar's imports, together with a project's own. */
export function importMapWith(own: Record<string, string>): Record<string, string> {
  const shinars = Object.entries(PACKAGE_IMPORTS)
    .map(([name, to]) => [name, to.startsWith("npm:") ? to : pathToFileURL(to).href]);
  return Object.fromEntries([...shinars, ...Object.entries(own).filter(([name]) => !isReserved(name))]);
}

/** Reads the `imports` of the nearest `deno.json`, and the `dependencies` of a `package.json` beside it. */
async function projectImports(folder: string): Promise<{ imports: Record<string, string>; files: string[] }> {
  const imports: Record<string, string> = {};
  if (folder === PACKAGE_ROOT) return { imports, files: [] };
  const files = ["deno.json", "package.json"].map((name) => join(folder, name));
  const [deno, npm] = await Promise.all(files.map((file) => Deno.readTextFile(file).then(JSON.parse).catch(ignore)));
  if (!deno && !npm) return folder === dirname(folder) ? { imports, files: [] } : projectImports(dirname(folder));

  const dependencies = Object.entries(npm?.dependencies ?? {}).map(([name, range]) => [name, `npm:${name}@${range}`]);
  for (const [name, to] of [...dependencies, ...Object.entries(deno?.imports ?? {})]) {
    if (typeof to !== "string") continue;
    imports[name] = to.startsWith(".") ? pathToFileURL(resolve(folder, to) + (to.endsWith("/") ? sep : "")).href : to;
    if (to.startsWith("npm:") && !name.endsWith("/")) imports[`${name}/`] = `npm:/${to.slice("npm:".length)}/`;
  }
  return { imports, files };
}
