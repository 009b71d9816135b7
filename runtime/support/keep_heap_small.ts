import { returnFreeMemory } from "./allocator.ts";
import { collectGarbage } from "./collect_garbage.ts";

/** Milliseconds until a thread first looks at its heap, and between two later looks: at least, and at most. */
const FIRST = [3000, 5000], LATER = [30_000, 60_000];

/** By how many bytes a heap may have grown. */
const SLACK_BYTES = 1e6;

/** Milliseconds between two returns of what a process has freed. */
const RETURN_PERIOD = 10_000;

let timer: ReturnType<typeof setTimeout> | undefined;

/**
 * Collects what this thread's start leaves behind, and later its garbage whenever its heap has grown. In a quiet thread
 * a little outlives the nursery each minute, and V8 lets that pile up for hours before its first full collection.
 */
export function keepHeapSmall(): void {
  let settled = 0;
  // By chance, so that the threads neither pause together nor are all at their fullest together.
  const lookIn = ([least, most]: number[]): void =>
    Deno.unrefTimer(timer = setTimeout(look, least + Math.random() * (most - least)));
  function look(): void {
    const hasGrown = Deno.memoryUsage().heapTotal > settled + SLACK_BYTES;
    if (hasGrown) collectGarbage();
    settled = Math.min(hasGrown ? Infinity : settled, Deno.memoryUsage().heapTotal);
    lookIn(LATER);
  }
  lookIn(FIRST);
}

/** For a main thread: gives the kernel what its process has freed, now and then. */
export function keepProcessSmall(): void {
  Deno.unrefTimer(setInterval(returnFreeMemory, RETURN_PERIOD));
}

/** Collects now, and from then on leaves it to V8, which works in steps. A forced collection takes tens of ms. */
export function neverPause(): void {
  if (timer === undefined) return;
  timer = void clearTimeout(timer);
  collectGarbage();
}
