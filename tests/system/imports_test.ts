import assert from "node:assert/strict";
import { existsSync, globSync } from "node:fs";
import { dirname, join } from "node:path";
import { findCycles } from "../../runtime/support/graph.ts";
import { ROOT } from "../support/paths.ts";

/** The runtime's folders, the lowest first. */
const LAYERS =
  `support bundle serial codec scene actor viz mailbox clock cell dispatch stage config state process recording host
  network supervisor log system console cli`.split(/\s+/);

/** What is in `actors` and is no feature. The commands stand above the features, and the rest below. */
const SHARED = ["interfaces", "lib"], ABOVE = ["commands"];

const FILES = globSync("{runtime,actors,plugins}/**/*.{ts,tsx}", { cwd: ROOT });
const PUBLIC = Object.fromEntries(
  Object.entries(JSON.parse(Deno.readTextFileSync(join(ROOT, "deno.json"))).imports)
    .filter(([name]) => name.startsWith("shinar")).map(([name, path]) => [name, join(path)]),
);

/** Static imports, those of types, dynamic ones, and the modules that are named by a URL, to be started or copied. */
const SPECIFIER =
  /^(?:import|(?:import|export)\b[^;"`=(]*? from) "([^"]+)"|\bimport\(\s*"([^"]+)"|new URL\("([^"]+\.tsx?)"/gm;

function importsIn(file, source = Deno.readTextFileSync(join(ROOT, file))) {
  const code = source.replace(/^\s*(\/\*\*|\*|\/\/).*$/gm, "").replace(/(=|return) `[^`]*\n[^]*?^`;/gm, "");
  return [...code.matchAll(SPECIFIER)].map(([, named, dynamic, started]) => {
    const specifier = named ?? dynamic ?? started;
    return { file, to: specifier.startsWith(".") ? join(dirname(file), specifier) : specifier, started: !!started };
  });
}

const IMPORTS = FILES.flatMap((file) => importsIn(file));
const part = (path, depth) => path.split("/").length > depth + 1 ? path.split("/")[depth] : undefined;

function assertNone(from, forbidden) {
  const imports = IMPORTS.filter(({ file }) => from.test(file));
  assert.notEqual(imports.length, 0);
  assert.deepEqual(
    imports.filter(({ to, file, started }) => forbidden(to, file, started)).map(({ file, to }) => `${file}: ${to}`),
    [],
  );
}

Deno.test("every kind of import is seen, in .tsx files too", () => {
  const source = `import type { A } from "./a.ts";\nexport {\n  b,\n} from "../b.tsx";\nimport "c";
    const d = await import("./d.ts"), e = new URL("./e.ts", import.meta.url);`;
  assert.deepEqual(importsIn("x/y/z.ts", source).map(({ to }) => to), [
    "x/y/a.ts",
    "x/b.tsx",
    "c",
    "x/y/d.ts",
    "x/y/e.ts",
  ]);
  assert(IMPORTS.some(({ file }) => file.endsWith(".tsx")));
  assertNone(/./, (to) => /^(runtime|actors|plugins)\//.test(to) && !existsSync(join(ROOT, to)));
});

Deno.test("the runtime knows nothing about robots", () => {
  assertNone(/^runtime\//, (to) => /^(actors|plugins)\//.test(PUBLIC[to] ?? to));
});

Deno.test("a folder of the runtime imports only those below it", () => {
  const layerOf = (path) => LAYERS.indexOf(part(path, 1));
  assertNone(/^runtime\/.+\//, (to, file) => {
    const path = PUBLIC[to] ?? to;
    return layerOf(file) < 0 || (path.startsWith("runtime/") && (layerOf(path) < 0 || layerOf(path) > layerOf(file)));
  });
});

Deno.test("built-in actors reach the runtime only through its public modules, and never import each other", () => {
  const actors = Object.values(JSON.parse(Deno.readTextFileSync(join(ROOT, "catalog.json")))).map(({ module }) =>
    module
  );
  assertNone(/^actors\//, (to) => /^runtime\//.test(to) || actors.includes(to));
  assertNone(/^actors\//, (to, _, started) => /^plugins\//.test(to) && !started);
});

Deno.test("no feature imports another, and what they share imports none", () => {
  assertNone(/^actors\/.+\//, (to, file) => {
    const [own, other] = [part(file, 1), part(to, 1)];
    return to.startsWith("actors/") && other !== own && !SHARED.includes(other) && !ABOVE.includes(own);
  });
  assertNone(/^actors\/(lib|interfaces)\//, (to) => PUBLIC[to]?.startsWith("actors/"));
});

Deno.test("each folder of the library serves several features", () => {
  const usersOf = (folder, seen = new Set([folder])) =>
    IMPORTS.filter(({ to }) => to.startsWith(`actors/lib/${folder}/`)).flatMap(({ file }) => {
      if (part(file, 1) !== "lib") return part(file, 1) ?? file;
      return seen.has(part(file, 2)) ? [] : usersOf(part(file, 2), seen.add(part(file, 2)));
    });
  const folders = [...Deno.readDirSync(join(ROOT, "actors/lib"))].map(({ name }) => name);
  assert.deepEqual(folders.filter((folder) => new Set(usersOf(folder)).size < 2), []);
});

Deno.test("a driver imports only its own folder and the public modules, and the kit no driver", () => {
  assertNone(/^actors\/drivers\/(?!kit\/)/, (to, file) => to.startsWith("actors/") && part(to, 2) !== part(file, 2));
  assertNone(/^actors\/drivers\/kit\//, (to) => /^actors\/drivers\/(?!kit\/)|^shinar\/driver$/.test(to));
});

Deno.test("plugins use only the public modules", () => {
  assertNone(/^plugins\//, (to) => /^(runtime|actors)\//.test(to));
});

Deno.test("no file imports itself by way of others, not even for a type or on first use", () => {
  const importsOf = Map.groupBy(IMPORTS.filter(({ started }) => !started), ({ file }) => file);
  assert.deepEqual(findCycles(FILES, (file) => (importsOf.get(file) ?? []).map(({ to }) => PUBLIC[to] ?? to)), []);
});

Deno.test("one file imports yaml", () => {
  assert.deepEqual(IMPORTS.filter(({ to }) => to === "yaml").map(({ file }) => file), ["runtime/support/yaml.ts"]);
});
