/** How the bundler finds and reads Shinar's modules. @module */
import { isAbsolute, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Plugin, transform } from "esbuild";
import { PACKAGE_IMPORTS } from "../support/package.ts";

const DECLARATION = /^(import|const|let|export (default|const|let|async|function|class)) /m;
const NAMED_EXPORTS = /^export \{([^}]*)\} from "[^"]+";/gm;

/**
 * Resolves names as Deno does, leaves packages where they are, and lets each module find the files beside it. A module
 * that only gathers exports is copied for each importer, and so brings it only the files that it uses.
 */
export function asInDeno(zod: URL): Plugin {
  return {
    name: "as-in-deno",
    setup({ onResolve, onLoad }): void {
      onResolve({ filter: /^[^./]|\/mod\.ts$/ }, ({ path: name, importer, resolveDir, kind }) => {
        if (kind === "entry-point") return undefined;
        if (name === "zod") return { path: zod.href, external: true };
        const path = name.startsWith(".") ? join(resolveDir, name) : PACKAGE_IMPORTS[name] ?? name;
        if (!isAbsolute(path)) return { path, external: true };
        const isCopied = kind === "import-statement" && !DECLARATION.test(Deno.readTextFileSync(path)) &&
          !/^(import|export) \* as /m.test(Deno.readTextFileSync(importer));
        return isCopied ? { path, suffix: `?${importer}`, sideEffects: false } : { path };
      });
      onLoad({ filter: /\.ts$/ }, async ({ path, suffix }) => {
        const source = await Deno.readTextFile(path);
        if (suffix) return { contents: cutDown(source, await Deno.readTextFile(suffix.slice(1))), loader: "ts" };
        if (!source.includes("import.meta.url")) return { contents: source, loader: "ts" };
        const define = { "import.meta.url": JSON.stringify(pathToFileURL(path)) };
        const { code } = await transform(source, { loader: "ts", define, sourcefile: path, sourcemap: "inline" });
        return { contents: code };
      });
    },
  };
}

/** Leaves out the exports of which an importer names none. One that passes everything on names them all. */
function cutDown(gathering: string, importer: string): string {
  if (/^export \* /m.test(importer)) return gathering;
  const words = new Set(importer.match(/^(import|export) [^;]*? from /gm)?.join(" ").match(/\w+/g));
  const isNamed = (name: string): boolean => !/^\s*type /.test(name) && words.has(name.trim().split(" ").at(-1)!);
  return gathering.replace(
    NAMED_EXPORTS,
    (statement, names: string) => names.split(",").some(isNamed) ? statement : "",
  );
}
