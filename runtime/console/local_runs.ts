/** Each run leaves its console's address and token in a file that only its user can read, for `shinar console`. @module */
import { join } from "node:path";
import process from "node:process";
import { cacheFolder } from "../support/cache_folder.ts";

export interface LocalRun {
  version: 1;
  name: string;
  pid: number;
  /** With the token. */
  url: string;
}

function runsFolder(): string {
  const runtime = Deno.env.get("XDG_RUNTIME_DIR");
  return runtime ? join(runtime, "shinar") : join(cacheFolder(), "runs");
}

/** Returns a way to withdraw the file. A run on a disk that cannot be written simply cannot be found. */
export function announceRun(name: string, url: string): () => void {
  const run: LocalRun = { version: 1, name, pid: Deno.pid, url };
  const file = join(runsFolder(), `${Deno.pid}.json`);
  quietly(() => {
    Deno.mkdirSync(runsFolder(), { recursive: true, mode: 0o700 });
    Deno.writeTextFileSync(file, JSON.stringify(run), { mode: 0o600 });
  });
  return () => quietly(() => Deno.removeSync(file));
}

/** This user's runs on this machine. It clears away the files of those that were killed. */
export function localRuns(): LocalRun[] {
  return (quietly(() => [...Deno.readDirSync(runsFolder())]) ?? []).flatMap(({ name }) => {
    const file = join(runsFolder(), name);
    const run: LocalRun | undefined = quietly(() => JSON.parse(Deno.readTextFileSync(file)));
    if (run?.version !== 1) return [];
    if (quietly(() => process.kill(run.pid, 0))) return run;
    quietly(() => Deno.removeSync(file));
    return [];
  });
}

function quietly<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
