import type { ResourceLimits } from "node:worker_threads";

/** The least that V8 takes. A larger nursery costs each busy thread a megabyte or more, and maps no faster. */
const NURSERY_MB = 1;

/**
 * The heap limits of a thread. They do not count typed arrays. Every thread needs them: left alone, V8 lets the nursery
 * of a busy one creep up to 64 MB over hours.
 */
export function heapLimits(maxBytes?: number): ResourceLimits {
  const limits = { maxYoungGenerationSizeMb: NURSERY_MB };
  return maxBytes ? { ...limits, maxOldGenerationSizeMb: Math.ceil(maxBytes / 2 ** 20) } : limits;
}
