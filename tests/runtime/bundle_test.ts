import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { clearShelf, shelve } from "../../runtime/bundle/shelf.ts";
import { INDEX } from "../../runtime/bundle/twins.ts";
import { shinar } from "../support/cli.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { writeSystem } from "../support/rig.ts";

const DENO_DIR = JSON.parse(
  new TextDecoder().decode(new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).outputSync().stdout),
).denoDir;

/** It crashes inside one of Shinar's own functions, and says first whether that came from a bundle. */
const CRASHER = `import { between } from "shinar/robot";
export default {
  start({ log }) {
    log.info(import.meta.resolve("shinar").endsWith(".js") ? "from a bundle" : "from the source");
    between(undefined, undefined);
  },
};`;

async function crashWith(cache, folder) {
  const config = writeSystem(folder, { actors: { crasher: { code: CRASHER, restart: "temporary" } } }, "process");
  const { stderr } = await shinar([config, "--no-console", "--for", "1"], { env: { XDG_CACHE_HOME: cache, DENO_DIR } });
  const file = join(ROOT, "actors/lib/geometry/pose.ts"), [, line] = stderr.split(`${file}:`)[1].match(/^(\d+)/);
  const above = Deno.readTextFileSync(file).split("\n").slice(0, line).findLast((text) => /^export /.test(text));
  assert.match(above, /function between\(/);
  assert.match(stderr, /crasher\.ts:5:/);
  return stderr;
}

Deno.test("a first run bundles the code, and a crash report still has the real files and lines", async () => {
  using folder = scratch();
  assert.match(await crashWith(folder.path("cache"), folder), /crasher: from a bundle/);
});

Deno.test("where the cache cannot be written, the source runs, and the log says why", async () => {
  using folder = scratch({ file: "" });
  const stderr = await crashWith(folder.path("file"), folder);
  assert.match(stderr, /crasher: from the source/);
  assert.match(stderr, /takes more memory, since it cannot bundle its code: .*(folder|directory)/);
});

Deno.test("the four newest bundles are kept, and any older one that a run uses", async () => {
  using shelf = scratch();
  for (let age = 0; age < 7; age++) {
    const folder = shelf.path(`${age}`);
    await shelve(folder, { url: "", entries: [] }, [{ path: join(folder, "a/b.js"), text: `${age}` }]);
    Deno.utimeSync(folder, 1000 - age, 1000 - age);
  }
  using lock = Deno.openSync(join(shelf.path("5"), INDEX));
  lock.lockSync(false);
  await clearShelf(shelf.dir);
  assert.deepEqual([...Deno.readDirSync(shelf.dir)].map(({ name }) => name).sort(), ["0", "1", "2", "3", "5"]);
  assert(shelf.read("5/a/b.js") === "5" && !existsSync(shelf.path("4")));
});
