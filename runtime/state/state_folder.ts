import { existsSync } from "node:fs";
import { basename, dirname, join, parse } from "node:path";
import { Shelf } from "./shelf.ts";

/** Names a shelf. An actor that becomes another type gets another, and a plugin keeps its own when it is moved. */
export function shelfName(
  { name, type }: { name: string; type: { name: string; module: string; builtIn: boolean } },
): string {
  const { name: file, ext } = parse(type.module), plugin = file === "mod" ? basename(dirname(type.module)) : file;
  return `${name}@${type.builtIn ? type.name : `${plugin}${ext === ".py" ? ext : ".ts"}`}`;
}

/** What a system keeps: a shelf for each actor under `actors`, and under `aside` those that a user has set aside. */
export class StateFolder {
  readonly #shelves = new Map<string, Shelf>();
  #lock: Deno.FsFile | undefined;
  #holdsLock = false;

  constructor(readonly path: string) {}

  /** Makes the folder this process's own, unless it is another's. It throws if the folder cannot be written. */
  lock(): boolean {
    Deno.mkdirSync(join(this.path, "actors"), { recursive: true, mode: 0o700 });
    this.#lock = Deno.openSync(join(this.path, "lock"), { write: true, create: true });
    this.#holdsLock = this.#lock.tryLockSync(true);
    if (!this.#holdsLock) return false;
    // Only writing shows a disk that is full.
    const trial = join(this.path, "actors", "trial");
    Deno.writeTextFileSync(trial, "trial");
    Deno.removeSync(trial);
    return true;
  }

  unlock(): void {
    // Closing is not enough: a child that is just being started holds a copy of the file, and so its lock.
    if (this.#holdsLock) this.#lock?.unlockSync();
    this.#lock = void this.#lock?.close();
  }

  names(): string[] {
    const folder = join(this.path, "actors");
    const entries = existsSync(folder) ? [...Deno.readDirSync(folder)] : [];
    return entries.filter(({ name, isDirectory }) => isDirectory && name.includes("@")).map(({ name }) => name).sort();
  }

  shelf(name: string): Shelf {
    if (!this.#shelves.has(name)) this.#shelves.set(name, new Shelf(join(this.path, "actors", name)));
    return this.#shelves.get(name)!;
  }

  rename(from: string, to: string): void {
    if (existsSync(this.shelf(from).path)) Deno.renameSync(this.shelf(from).path, this.shelf(to).path);
    for (const name of [from, to]) this.#shelves.delete(name);
  }

  /** Moves shelves to where no run reads them, and returns that folder. */
  setAside(names: string[]): string {
    let number = 1;
    while (existsSync(join(this.path, "aside", String(number)))) number++;
    const aside = join(this.path, "aside", String(number));
    Deno.mkdirSync(aside, { recursive: true });
    for (const name of names) Deno.renameSync(this.shelf(name).path, join(aside, name));
    return aside;
  }
}
