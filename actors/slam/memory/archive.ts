import { Buffer } from "node:buffer";
import { existsSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { InputError, type Log, writeTogether } from "shinar";
import type { KeptMap } from "../../interfaces/map_memory.ts";
import type { Atlas } from "../../lib/session/atlas.ts";
import { readSession } from "../../lib/session/format.ts";

/** Of the versions that nobody asked for, so many of the newest stay, and the last of each of so many days. */
const NEWEST = 3, DAYS = 5;

interface Entry {
  version: number;
  path: string;
  /** It was replaced on purpose, and stays for good. */
  isKept: boolean;
  savedAt: Date;
}

/** Moves a damaged file out of the way, and returns where to. */
export function setAside(path: string): string {
  let number = 1;
  while (existsSync(`${path}.damaged-${number}`)) number++;
  renameSync(path, `${path}.damaged-${number}`);
  return `${path}.damaged-${number}`;
}

/** The earlier versions of a remembered map, as `N.session` and `N.kept.session` in a folder. */
export class Archive {
  #writing: Promise<unknown> = Promise.resolve();

  constructor(private readonly folder: string, private readonly log: Log) {}

  /** Adds a session, unless it is the same as the newest. */
  add(session: Uint8Array, { keep = false } = {}): Promise<void> {
    const write = (): Promise<void> => this.#write(session, keep);
    return this.#writing = this.#writing.then(write, write);
  }

  async list(): Promise<KeptMap[]> {
    const maps: KeptMap[] = [];
    for await (const [{ version, savedAt }, { keyframes, anchors }] of this.#readable()) {
      const places = anchors.flatMap(({ name, zone }) => zone ? [] : name);
      maps.push({ version, savedAt: savedAt.getTime() / 1000, keyframes: keyframes.length, places });
    }
    return maps;
  }

  async newest(): Promise<{ version: number; atlas: Atlas } | undefined> {
    for await (const [{ version }, atlas] of this.#readable()) return { version, atlas };
  }

  read(version: number): Promise<Atlas> {
    const entries = this.#entries(), entry = entries.find((entry) => entry.version === version);
    if (entry) return readSession(entry.path);
    const known = entries.map(({ version }) => version).join(", ") || "none";
    throw new InputError(`There is no version ${version} of the map. There are: ${known}.`);
  }

  async #write(session: Uint8Array, keep: boolean): Promise<void> {
    const [newest] = this.#entries(), nameOf = (version: number): string => `${version}${keep ? ".kept" : ""}.session`;
    if (newest && Buffer.compare(await Deno.readFile(newest.path), session) === 0) {
      if (keep) renameSync(newest.path, join(this.folder, nameOf(newest.version)));
      return;
    }
    await writeTogether(this.folder, { [nameOf((newest?.version ?? 0) + 1)]: session });
    const days = new Set<string>();
    this.#entries().filter(({ isKept }) => !isKept).forEach(({ path, savedAt }, index) => {
      const isLastOfDay = days.size < days.add(savedAt.toDateString()).size;
      if (index >= NEWEST && !(isLastOfDay && days.size <= DAYS)) rmSync(path);
    });
  }

  async *#readable(): AsyncGenerator<[Entry, Atlas]> {
    for (const entry of this.#entries()) {
      const atlas = await readSession(entry.path).catch(({ message }) =>
        this.log.error(`${message} It is set aside as ${setAside(entry.path)}`)
      );
      if (atlas) yield [entry, atlas];
    }
  }

  /** The newest comes first. */
  #entries(): Entry[] {
    return (existsSync(this.folder) ? readdirSync(this.folder) : []).flatMap((name) => {
      const [, version, kept] = /^(\d+)(\.kept)?\.session$/.exec(name) ?? [], path = join(this.folder, name);
      return version
        ? { version: Number(version), path, isKept: kept !== undefined, savedAt: statSync(path).mtime }
        : [];
    }).sort((a, b) => b.version - a.version);
  }
}
