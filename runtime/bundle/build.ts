/**
 * Bundles Shinar's own code into the folder that is its argument. A thread then loads a few dozen small files rather
 * than several hundred, in two thirds of the memory. Source maps keep the real file names and lines in every stack.
 *
 * @module
 */
import { dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { build, type BuildOptions, type Plugin, transform } from "esbuild";
import { PACKAGE_CATALOG, PACKAGE_IMPORTS, PACKAGE_ROOT } from "../support/package.ts";
import { clearShelf, shelve } from "./shelf.ts";
import { sourceFiles } from "./sources.ts";
import { BUNDLED_ZOD } from "./twins.ts";

const [folder] = Deno.args;

const ZOD = join(folder, BUNDLED_ZOD);

const COMMON = { bundle: true, format: "esm", write: false, logLevel: "silent" } satisfies BuildOptions;

/** What a thread starts from or imports by name: the public modules, the catalog's, and those that a URL names. */
function entries(): string[] {
  const sources = sourceFiles();
  const catalog = Object.values<{ module: string }>(JSON.parse(Deno.readTextFileSync(PACKAGE_CATALOG)));
  const named = sources.flatMap((file) =>
    [...Deno.readTextFileSync(file).matchAll(/new URL\("([^"]+\.ts)", import\.meta\.url\)/g)]
      .map(([, path]) => join(dirname(file), path))
  );
  const wanted = [...Object.values(PACKAGE_IMPORTS), ...catalog.map(({ module }) => join(PACKAGE_ROOT, module))];
  return sources.filter((file) => wanted.includes(file) || named.includes(file));
}

/** Resolves names as Deno does, leaves packages where they are, and lets each module find the files beside it. */
const asInDeno: Plugin = {
  name: "as-in-deno",
  setup({ onResolve, onLoad }): void {
    onResolve({ filter: /^[^./]/ }, ({ path: name }) => {
      const path = name === "zod" ? pathToFileURL(ZOD).href : PACKAGE_IMPORTS[name] ?? name;
      return { path, external: !path.startsWith("/") };
    });
    onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const source = await Deno.readTextFile(path);
      if (!source.includes("import.meta.url")) return { contents: source, loader: "ts" };
      const define = { "import.meta.url": JSON.stringify(pathToFileURL(path)) };
      const { code } = await transform(source, { loader: "ts", define, sourcefile: path, sourcemap: "inline" });
      return { contents: code };
    });
  },
};

/** Zod's messages in some sixty languages would be a tenth of every thread. */
const englishOnly: Plugin = {
  name: "english-only",
  setup({ onLoad }): void {
    onLoad({ filter: /locales.index\.js$/ }, () => ({ contents: 'export { default as en } from "./en.js";' }));
  },
};

const results = await Promise.all([
  build({
    ...COMMON,
    entryPoints: [fileURLToPath(import.meta.resolve("zod"))],
    outfile: ZOD,
    minify: true,
    plugins: [englishOnly],
  }),
  build({
    ...COMMON,
    entryPoints: entries(),
    outbase: PACKAGE_ROOT,
    outdir: folder,
    splitting: true,
    // Names stay as they are, for crash reports.
    minifyWhitespace: true,
    sourcemap: "linked",
    sourcesContent: false,
    define: { SHINAR_BUNDLE: JSON.stringify(pathToFileURL(`${folder}/`)) },
    plugins: [asInDeno],
  }),
]);
await shelve(folder, results.flatMap(({ outputFiles }) => outputFiles));
await clearShelf(dirname(folder));
Deno.exit(0);
