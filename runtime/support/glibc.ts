/** Whether this process has glibc, and the permission to call it. */
export function hasGlibc(): boolean {
  return Deno.build.target.endsWith("linux-gnu") && Deno.permissions.querySync({ name: "ffi" }).state === "granted";
}

/** Calls these functions of glibc, if it can. None stays bound, so that none is left to a process that gives up FFI. */
export function withGlibc<Symbols extends Deno.ForeignLibraryInterface, T>(
  symbols: Symbols,
  use: (libc: Deno.DynamicLibrary<Symbols>["symbols"]) => T,
): T | undefined {
  if (!hasGlibc()) return undefined;
  const libc = Deno.dlopen("libc.so.6", symbols);
  try {
    return use(libc.symbols);
  } finally {
    libc.close();
  }
}

let schedYield: (() => unknown) | undefined;

/** Lets a thread run that waits for this core, if there is one. Only the supervisor's threads poll, and call this. */
export function yieldCore(): void {
  schedYield ??= hasGlibc()
    ? Deno.dlopen("libc.so.6", { sched_yield: { parameters: [], result: "i32" } }).symbols.sched_yield
    : () => {};
  schedYield();
}
