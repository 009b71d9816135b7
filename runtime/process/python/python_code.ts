import { createHash } from "node:crypto";
import { dirname, join } from "node:path";
import { readText } from "../../support/text.ts";
import type { PluginCode } from "../plugin_code.ts";

const MAX_FILES = 2000, MAX_FILE_BYTES = 64e6;

const IMPORT = /(?:^|[;:])[ \t]*(?:import[ \t]+([\w., \t]+)|from[ \t]+([\w.]+)[ \t]+import[ \t]*(\([^)]*\)|[^;\n]*))/gm;

/** Follows the imports of a Python plugin, as far as they lead to files in its folder. */
export async function findPythonCode(entry: string): Promise<PluginCode> {
  const files = new Set([entry, await Deno.realPath(entry).catch(() => entry)]), hash = createHash("sha1");
  for (const file of files) {
    const source = await readText(file, MAX_FILE_BYTES).catch(() => undefined);
    if (source === undefined) continue;
    hash.update(`${file}\0${source}\0`);
    for (const module of files.size < MAX_FILES ? modulesIn(source) : []) {
      const [, dots, name] = /^(\.*)(.*)$/.exec(module)!;
      let path = dots ? join(file, "../".repeat(dots.length)) : dirname(entry);
      for (const part of name.split(".").filter(Boolean)) {
        path = join(path, part);
        files.add(`${path}.py`).add(join(path, "__init__.py"));
      }
    }
  }
  return { files: [...files], version: hash.digest("hex"), readable: [], usesPackages: false };
}

/** What follows `from x import` may be a module too. */
function modulesIn(source: string): string[] {
  const names = (list: string): string[] => list.split(",").flatMap((item) => /[\w.]+/.exec(item) ?? []);
  return [...source.replaceAll("\\\n", " ").matchAll(IMPORT)].flatMap(([, plain, from, members]) =>
    plain ? names(plain) : [from, ...names(members).map((member) => `${from.replace(/\w$/, "$&.")}${member}`)]
  );
}
