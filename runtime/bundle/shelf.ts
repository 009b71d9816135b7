/** The folder of the cache that holds one bundle for each recent version of the sources. @module */
import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { syncToDisk } from "../support/atomic.ts";
import { ignore } from "../support/turns.ts";
import { type Bundle, INDEX } from "./twins.ts";

/** How many bundles are kept, besides those in use. */
const KEPT = 4;

/** Makes `folder` appear with all its files or not at all, even through a power cut. */
export async function shelve(folder: string, bundle: Bundle, files: { path: string; text: string }[]): Promise<void> {
  const draft = `${folder}.${Deno.pid}`, folders = new Set([draft]);
  Deno.mkdirSync(draft, { recursive: true });
  using lock = Deno.createSync(join(draft, INDEX));
  lock.lockSync(false);
  const index = { path: join(folder, INDEX), text: JSON.stringify(bundle) };
  await Promise.all([index, ...files].map(async ({ path, text }) => {
    const file = join(draft, relative(folder, path));
    for (let above = dirname(file); above !== draft; above = dirname(above)) folders.add(above);
    Deno.mkdirSync(dirname(file), { recursive: true });
    Deno.writeTextFileSync(file, text);
    await syncToDisk(file);
  }));
  await Promise.all([...folders].map(syncToDisk));
  // Another run may have built the same meanwhile.
  await Deno.rename(draft, folder).catch((error) => {
    if (!existsSync(folder)) throw error;
    Deno.removeSync(draft, { recursive: true });
  });
}

/** Deletes the older bundles that no run uses. */
export async function clearShelf(shelf: string): Promise<void> {
  const age = (folder: string): number => existsSync(folder) ? -Number(Deno.statSync(folder).mtime) : 0;
  const folders = [...Deno.readDirSync(shelf)].map(({ name }) => join(shelf, name)).sort((a, b) => age(a) - age(b));
  for (const folder of folders.slice(KEPT)) {
    using lock = await Deno.open(join(folder, INDEX)).catch(ignore) ?? undefined;
    if (lock?.tryLockSync(true) === false) continue;
    // Half a bundle must never stand under a whole one's name.
    const doomed = `${folder}.${Deno.pid}`;
    await Deno.rename(folder, doomed).then(() => Deno.remove(doomed, { recursive: true })).catch(ignore);
  }
}
