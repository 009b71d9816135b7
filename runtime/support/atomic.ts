import { rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileProblem, InputError } from "./errors.ts";
import { surplusOf } from "./surplus.ts";

/** The folder, beside a result, that holds the results which it replaced. */
const EARLIER = "earlier";

/** The files that are being written, and the folders that have been cleared of those that a killed writer left. */
const drafts = new Set<string>(), swept = new Set<string>();

/** Fails now if files could not be written into a folder later, as far as a sandbox lets it look. It creates nothing. */
export async function checkWritable(folder: string): Promise<void> {
  // Deno asks for both to rename a file.
  const isGranted = (name: "read" | "write"): boolean =>
    Deno.permissions.querySync({ name, path: folder }).state === "granted";
  if (!isGranted("read") || !isGranted("write")) {
    const grant = `permissions: { read: [${JSON.stringify(folder)}], write: [${JSON.stringify(folder)}] }`;
    throw new InputError(`Cannot write into "${folder}": the config does not grant it. Add to the actor: ${grant}`);
  }
  if (Deno.permissions.querySync({ name: "read" }).state !== "granted") return;
  const { access, constants } = await import("node:fs/promises");
  for (let nearest = folder;; nearest = dirname(nearest)) {
    const info = await statOf(nearest);
    if (!info && nearest !== dirname(nearest)) continue;
    if (!info?.isDirectory) throw new InputError(`Cannot write into "${folder}": "${nearest}" is not a folder.`);
    return await access(nearest, constants.W_OK).catch(() => {
      throw new InputError(`Cannot write into "${folder}": "${nearest}" is not writable.`);
    });
  }
}

/** What a file holds. A long one may come in pieces. */
export type Content = string | Uint8Array | AsyncIterable<string | Uint8Array>;

/**
 * Writes files that belong together. None replaces an earlier one until all of them are safely on the disk. What they
 * replace is kept in `earlier/`, in a folder to which this resolves.
 */
export async function writeTogether(folder: string, files: Record<string, Content>): Promise<string | undefined> {
  const draftOf = (name: string): string => join(folder, `.${name}.${Deno.pid}.tmp`);
  try {
    await Deno.mkdir(folder, { recursive: true });
    if (!swept.has(folder)) await removeAbandoned(folder, Object.keys(files));
    addEventListener("unload", removeDrafts);
    for (const [name, content] of Object.entries(files)) {
      const info = await statOf(join(folder, name));
      if (info && !info.isFile) throw new Error(`"${name}" is ${info.isDirectory ? "a folder" : "not a regular file"}`);
      drafts.add(draftOf(name));
      await Deno.writeFile(draftOf(name), bytesOf(content));
      await syncToDisk(draftOf(name));
    }
    const kept = await keepEarlier(folder, Object.keys(files));
    for (const name of Object.keys(files)) Deno.renameSync(draftOf(name), join(folder, name));
    await syncToDisk(folder);
    return kept;
  } catch (error) {
    await Promise.allSettled(Object.keys(files).map((name) => Deno.remove(draftOf(name))));
    if (error instanceof InputError) throw error;
    throw new InputError(`Cannot write into "${folder}": ${fileProblem(error)}.`);
  } finally {
    for (const name of Object.keys(files)) drafts.delete(draftOf(name));
  }
}

/** The sentence that follows the news of a result, for what `writeTogether` resolved to. */
export function whereEarlier(kept: string | undefined): string {
  return kept === undefined ? "" : `\nWhat it replaces is kept in ${kept}`;
}

/** Resolves once a file's content, or a folder's list of names, would survive a power cut. */
export async function syncToDisk(path: string): Promise<void> {
  using file = await Deno.open(path);
  await file.sync();
}

function removeDrafts(): void {
  for (const draft of drafts) rmSync(draft, { force: true });
}

/** Removes the drafts of these files whose process is gone. A sandbox cannot tell, and leaves them. */
async function removeAbandoned(folder: string, names: string[]): Promise<void> {
  swept.add(folder);
  if (Deno.permissions.querySync({ name: "run" }).state !== "granted") return;
  for await (const entry of Deno.readDir(folder)) {
    const [, name, pid] = /^\.(.+)\.(\d+)\.tmp$/s.exec(entry.name) ?? [];
    try {
      if (names.includes(name)) Deno.kill(Number(pid), 0);
    } catch (error) {
      if (error instanceof Deno.errors.NotFound) rmSync(join(folder, entry.name), { force: true });
    }
  }
}

/** Links the files that exist into `earlier/NAME.NUMBER/`, after the last of them, and thins out those folders. */
async function keepEarlier(folder: string, names: string[]): Promise<string | undefined> {
  const infos = await Promise.all(names.map((name) => statOf(join(folder, name))));
  const present = names.filter((_, at) => infos[at]?.size);
  if (present.length === 0) return undefined;
  const versions = await versionsIn(join(folder, EARLIER), names.at(-1)!), number = (versions.at(-1)?.number ?? 0) + 1;
  const path = join(folder, EARLIER, `${names.at(-1)}.${number}`);
  await Deno.mkdir(path, { recursive: true });
  for (const name of present) {
    const [from, to] = [await Deno.realPath(join(folder, name)), join(path, name)];
    // A memory stick has no hard links.
    await Deno.link(from, to).catch(() => Deno.copyFile(from, to).then(() => syncToDisk(to)));
  }
  for (const changed of [path, dirname(path)]) await syncToDisk(changed);
  const weight = infos.reduce((sum, info) => sum + (info?.size ?? 0), 0);
  for (const old of surplusOf([...versions, { path, number, weight }])) {
    await Deno.remove(old.path, { recursive: true });
  }
  return path;
}

async function versionsIn(folder: string, name: string): Promise<{ path: string; number: number; weight: number }[]> {
  const versions = [];
  for await (const entry of await statOf(folder) ? Deno.readDir(folder) : []) {
    const number = /^\.(\d+)$/.exec(entry.name.slice(name.length))?.[1], path = join(folder, entry.name);
    if (!entry.isDirectory || !entry.name.startsWith(name) || !number) continue;
    const sizes = await Array.fromAsync(
      Deno.readDir(path),
      async ({ name }) => (await Deno.lstat(join(path, name))).size,
    );
    versions.push({ path, number: Number(number), weight: sizes.reduce((sum, size) => sum + size, 0) });
  }
  return versions.sort((a, b) => a.number - b.number);
}

function statOf(path: string): Promise<Deno.FileInfo | undefined> {
  return Deno.stat(path).catch(() => undefined);
}

function bytesOf(content: Content): Uint8Array | ReadableStream<Uint8Array> {
  if (content instanceof Uint8Array) return content;
  if (typeof content === "string") return new TextEncoder().encode(content);
  return ReadableStream.from(content).pipeThrough(
    new TransformStream({ transform: (piece, pieces) => pieces.enqueue(bytesOf(piece) as Uint8Array) }),
  );
}
