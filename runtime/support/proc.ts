/** What Linux says of threads and processes. Of one that has ended, or on another system, it says nothing. @module */

/** A thread of some process. */
export interface Thread {
  pid: number;
  /** The processor time that it has had. */
  seconds: number;
  /** The thread that started its process, unless that process is the root. */
  parent?: number;
}

/** The threads of a process and of all its descendants, by their numbers. A parent comes before its children. */
export function threadsUnder(pid: number, parent?: number, found = new Map<number, Thread>()): Map<number, Thread> {
  for (const name of attempt(() => [...Deno.readDirSync(`/proc/${pid}/task`)].map(({ name }) => name)) ?? []) {
    const read = (file: string): number[] =>
      attempt(() => Deno.readTextFileSync(`/proc/${pid}/task/${name}/${file}`))?.match(/\d+/g)?.map(Number) ?? [];
    const [nanoseconds] = read("schedstat");
    if (nanoseconds !== undefined) found.set(Number(name), { pid, seconds: nanoseconds / 1e9, parent });
    for (const child of read("children")) threadsUnder(child, Number(name), found);
  }
  return found;
}

/** The bytes of a process that are in memory, with all of each page that it shares. */
export function residentSize(pid: number): number {
  const status = attempt(() => Deno.readTextFileSync(`/proc/${pid}/status`)) ?? "";
  return 1024 * Number(/^VmRSS:\s*(\d+)/m.exec(status)?.[1] ?? 0);
}

/** The bytes of a process, with each page that it shares counted in part. So those of several can be added. */
export async function proportionalSize(pid: number): Promise<number> {
  // Linux walks all the pages for this, which takes milliseconds.
  const totals = await Deno.readTextFile(`/proc/${pid}/smaps_rollup`).catch(() => "");
  return 1024 * Number(/^Pss:\s*(\d+)/m.exec(totals)?.[1] ?? 0);
}

function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
