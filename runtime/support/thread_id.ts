/** The number by which Linux knows this thread. It is 0 on another system, and in a sandbox. */
export function threadId(): number {
  try {
    return Number(Deno.readLinkSync("/proc/thread-self").split("/").at(-1));
  } catch {
    return 0;
  }
}
