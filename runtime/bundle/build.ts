/**
 * Bundles Shinar's own code into the folder that is its argument. A thread then loads a few dozen small files rather
 * than several hundred, in two thirds of the memory. Source maps keep the real file names and lines in every stack.
 *
 * @module
 */
import { dirname, join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { init, parse } from "es-module-lexer";
import { build, type BuildOptions, type OutputFile, type Plugin } from "esbuild";
import { PACKAGE_CATALOG, PACKAGE_IMPORTS, PACKAGE_ROOT } from "../support/package.ts";
import { asInDeno } from "./as_in_deno.ts";
import { clearShelf, shelve } from "./shelf.ts";
import { sourceFiles } from "./sources.ts";
import { type Bundle, BUNDLED_ZOD } from "./twins.ts";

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

/** Zod's messages in some sixty languages would be a tenth of every thread. */
const englishOnly: Plugin = {
  name: "english-only",
  setup({ onLoad }): void {
    onLoad({ filter: /locales.index\.js$/ }, () => ({ contents: 'export { default as en } from "./en.js";' }));
  },
};

/** It is as long as the word `import`, so putting it in its place leaves the source maps right. */
const LAZILY = "lazily";

/** Deno reads and keeps all that a module may ever import, for each thread, unless it cannot see what that is. */
function hideLazyImports({ path, text }: OutputFile): { path: string; text: string } {
  if (!path.endsWith(".js")) return { path, text };
  // The last is the footer's own.
  const starts = parse(text)[0].filter(({ type }) => type === "dynamic").slice(0, -1).map(({ importStart }) =>
    importStart
  );
  return { path, text: starts.reduce((text, at) => text.slice(0, at) + LAZILY + text.slice(at + LAZILY.length), text) };
}

const bundle: Bundle = {
  url: pathToFileURL(`${folder}/`).href,
  entries: entries().map((file) => relative(PACKAGE_ROOT, file)),
};
const [zod, own] = await Promise.all([
  build({
    ...COMMON,
    entryPoints: [fileURLToPath(import.meta.resolve("zod"))],
    outfile: ZOD,
    minify: true,
    plugins: [englishOnly],
  }),
  build({
    ...COMMON,
    absWorkingDir: PACKAGE_ROOT,
    entryPoints: bundle.entries,
    outbase: PACKAGE_ROOT,
    outdir: folder,
    splitting: true,
    // Names stay as they are, for crash reports.
    minifyWhitespace: true,
    sourcemap: "linked",
    sourcesContent: false,
    footer: { js: `function ${LAZILY}(...specifier){return import(specifier[0],specifier[1])}` },
    define: { SHINAR_BUNDLE: JSON.stringify(bundle) },
    plugins: [asInDeno(pathToFileURL(ZOD))],
  }),
]);
await init();
await shelve(folder, bundle, [...zod.outputFiles, ...own.outputFiles.map(hideLazyImports)]);
await clearShelf(dirname(folder));
Deno.exit(0);
