import { withGlibc } from "./glibc.ts";

/**
 * glibc gives large freed blocks back to the kernel at once, so each large message would be decoded into fresh pages.
 * Faulting those in can cost fifty times the copy. These settings make it keep and reuse them.
 */
const KEEP_BYTES = 128 * 2 ** 20, OWN_MAPPING_BYTES = 32 * 2 ** 20;
/** A thread's heaps are this large, and an empty one is unmapped unless the padding is at least as large. */
const PADDING_BYTES = 64 * 2 ** 20;
const M_TRIM_THRESHOLD = -1, M_TOP_PAD = -2, M_MMAP_THRESHOLD = -3;

/** The same settings for a child that cannot call glibc. Its actor has the main heap, which needs no padding. */
export const ALLOCATOR_ENVIRONMENT: Record<string, string> = {
  MALLOC_TRIM_THRESHOLD_: String(KEEP_BYTES),
  MALLOC_MMAP_THRESHOLD_: String(OWN_MAPPING_BYTES),
};

const SYMBOLS = {
  mallopt: { parameters: ["i32", "i32"], result: "i32" },
  malloc_trim: { parameters: ["usize"], result: "i32" },
} as const;

/** Left alone, glibc lets each thread's heap keep twice the largest block that was ever freed, where no trim reaches. */
const THRIFTY_KEEP_BYTES = 256 * 1024, THRIFTY_OWN_MAPPING_BYTES = 2 ** 20;

/** Has this process give back what it frees, until it gets a stream of large messages. */
export function returnFreedBlocks(): void {
  withGlibc(SYMBOLS, ({ mallopt }) => {
    mallopt(M_TRIM_THRESHOLD, THRIFTY_KEEP_BYTES);
    mallopt(M_MMAP_THRESHOLD, THRIFTY_OWN_MAPPING_BYTES);
  });
}

let isReusing = false;

/** Applies the settings to this process. */
export function reuseLargeBlocks(): void {
  if (isReusing) return;
  isReusing = true;
  withGlibc(SYMBOLS, ({ mallopt }) => {
    mallopt(M_TRIM_THRESHOLD, KEEP_BYTES);
    mallopt(M_MMAP_THRESHOLD, OWN_MAPPING_BYTES);
    mallopt(M_TOP_PAD, PADDING_BYTES);
  });
}

/** The size from which glibc maps a block of its own. */
const LARGE_BYTES = 128 * 1024;

/** The share of a large block's size that is wasted in the nursery, and the most that one array may waste. */
const BALLAST_SHARE = 1 / 16, BALLAST_BYTES = 64_000;
const ballast: unknown[] = [];

/** From so many bytes a second, large blocks are a stream. */
const STREAM_RATE = 3e6;
let recentBytes = 0, lastBlockAt = 0;

/**
 * Call this before decoding a message. The bytes of a large one's arrays are outside V8's nursery, so 30 MB of dead ones
 * would pile up, and V8 would take that for growth and collect the whole heap. A little real garbage brings on the
 * nursery's own collection instead, which frees them in a fiftieth of the time.
 */
export function expectBlock(bytes: number): void {
  if (bytes < LARGE_BYTES) return;
  // A map now and then is no reason for the whole process to keep what it frees.
  const now = performance.now();
  recentBytes = recentBytes * Math.exp((lastBlockAt - now) / 1000) + Math.min(bytes, STREAM_RATE / 3);
  lastBlockAt = now;
  if (recentBytes > STREAM_RATE) reuseLargeBlocks();
  for (let left = Math.min(1e6, bytes * BALLAST_SHARE); left > 0; left -= BALLAST_BYTES) {
    ballast[0] = new Array(BALLAST_BYTES / 8);
  }
  ballast[0] = undefined;
}

/** Gives back the pages that compilers and dead workers left free in the middle of the heaps. */
export function returnFreeMemory(): void {
  withGlibc(SYMBOLS, ({ malloc_trim }) => malloc_trim(0n));
}
