import { join } from "node:path";
import { cacheFolder } from "../support/cache_folder.ts";
import { fileProblem } from "../support/errors.ts";
import { PACKAGE_CONFIG, PACKAGE_ROOT } from "../support/package.ts";
import { sourceDigest } from "./sources.ts";
import { bundleUrl, INDEX, useBundle } from "./twins.ts";

/** Seconds that a build may take, with the download of the bundler. */
const BUILD_DEADLINE = 120;

/** The lock lasts as long as this thread. */
let opening: Promise<Deno.FsFile | string> | undefined;

/**
 * Has threads and processes start from the bundle of today's sources, which is built if the cache lacks it. Resolves to
 * the reason if there can be none. They then run the source, which only takes more memory.
 */
export async function openBundle(): Promise<string | undefined> {
  if (bundleUrl()) return undefined;
  const outcome = await (opening ??= open().catch(fileProblem));
  return typeof outcome === "string" ? outcome : undefined;
}

async function open(): Promise<Deno.FsFile> {
  const shelf = join(cacheFolder(), "code"), folder = join(shelf, sourceDigest());
  if (!await Deno.stat(folder).catch(() => false)) {
    Deno.mkdirSync(shelf, { recursive: true });
    await build(folder);
  }
  const lock = Deno.openSync(join(folder, INDEX));
  lock.lockSync(false);
  useBundle(JSON.parse(Deno.readTextFileSync(join(folder, INDEX))));
  return lock;
}

/** A process of its own takes the bundler's memory with it when it ends. */
async function build(folder: string): Promise<void> {
  const { success, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", "--quiet", "--config", PACKAGE_CONFIG, join(PACKAGE_ROOT, "runtime/bundle/build.ts"), folder],
    env: { NO_COLOR: "1" },
    signal: AbortSignal.timeout(BUILD_DEADLINE * 1000),
  }).output();
  if (!success) throw new Error(new TextDecoder().decode(stderr).trim().split("\n")[0] || "the build did not end");
}
