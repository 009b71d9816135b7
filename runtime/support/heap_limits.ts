import type { ResourceLimits } from "node:worker_threads";

/** The least that V8 takes. A larger nursery costs each busy thread a megabyte or more, and maps no faster. */
const NURSERY_MB = 1;

/**
 * The heap limits of a thread. They do not count typed arrays. Every thread needs them: left alone, V8 lets the nursery
 * of a busy one creep up to 64 MB over hours.
 */
export function heapLimits(maxBytes?: number): ResourceLimits {
  const limits = { maxYoungGenerationSizeMb: NURSERY_MB };
  return maxBytes ? { ...limits, maxOldGenerationSizeMb: megabytes(maxBytes) } : limits;
}

/** The same limits for the threads of a child process, as a flag of `deno run`. */
export function heapFlag(maxBytes: number): string {
  return `--v8-flags=--max-semi-space-size=${NURSERY_MB},--max-old-space-size=${megabytes(maxBytes)}`;
}

const megabytes = (bytes: number): number => Math.ceil(bytes / 2 ** 20);
