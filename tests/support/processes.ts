/** What Linux says of processes. @module */

function read(pid, file) {
  try {
    return Deno.readTextFileSync(`/proc/${pid}/${file}`);
  } catch {
    return undefined;
  }
}

const stat = (pid) => read(pid, "stat")?.replace(/^.*\) /s, "").split(" ");

export function isAlive(pid) {
  return !["Z", "X", undefined].includes(stat(pid)?.[0]);
}

const allProcesses = () => [...Deno.readDirSync("/proc")].map(({ name }) => Number(name)).filter((pid) => pid > 0);

export function childrenOf(parent) {
  return allProcesses().filter((pid) => stat(pid)?.[1] === String(parent));
}

/** The processes that have this argument. */
export function processesNaming(argument) {
  return allProcesses().filter((pid) => read(pid, "cmdline")?.split("\0").includes(argument));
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

/**
 * The sum of the processes' Pss, as it would be with no other Deno on the machine. They all map the same files, so those
 * count once, at what the process has that has most of them.
 */
export function pssOf(pids) {
  const field = (pid, file, name) =>
    1024 * Number(new RegExp(`^${name}:\\s*(\\d+)`, "m").exec(Deno.readTextFileSync(`/proc/${pid}/${file}`))[1]);
  const own = pids.flatMap((pid) => ["Pss_Anon", "Pss_Shmem"].map((name) => field(pid, "smaps_rollup", name)));
  return own.reduce((sum, bytes) => sum + bytes) + Math.max(...pids.map((pid) => field(pid, "status", "RssFile")));
}
