/** What Linux says of processes. @module */

function stat(pid) {
  try {
    return Deno.readTextFileSync(`/proc/${pid}/stat`).replace(/^.*\) /s, "").split(" ");
  } catch {
    return undefined;
  }
}

export function isAlive(pid) {
  return !["Z", "X", undefined].includes(stat(pid)?.[0]);
}

export function childrenOf(parent) {
  return [...Deno.readDirSync("/proc")].map(({ name }) => Number(name))
    .filter((pid) => pid > 0 && stat(pid)?.[1] === String(parent));
}

/** Seconds of processor time, from the scheduler's exact count for each living thread. */
export function cpuSeconds(pid) {
  const threads = [...Deno.readDirSync(`/proc/${pid}/task`)];
  return threads.reduce(
    (sum, { name }) => sum + parseInt(Deno.readTextFileSync(`/proc/${pid}/task/${name}/schedstat`)),
    0,
  ) / 1e9;
}

/** Resident bytes. */
export function memoryOf(pid) {
  return 1024 * Number(/VmRSS:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${pid}/status`))[1]);
}

export function descriptorsOf(pid) {
  return [...Deno.readDirSync(`/proc/${pid}/fd`)].length;
}

/** Its bytes in memory, with a page that several processes share divided among them. */
export function pssOf(pid) {
  return 1024 * Number(/^Pss:\s*(\d+)/m.exec(Deno.readTextFileSync(`/proc/${pid}/smaps_rollup`))[1]);
}
