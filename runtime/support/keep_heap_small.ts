import { returnFreeMemory } from "./allocator.ts";
import { collectGarbage } from "./collect_garbage.ts";

/** Milliseconds until the first look at the heap, at least and at most. They differ, so that threads take turns. */
const FIRST = [3000, 5000];

/** Milliseconds between two later looks, and by how many bytes the heap may have grown. */
const PERIOD = 60_000, SLACK_BYTES = 1e6;

let timer: ReturnType<typeof setTimeout> | undefined;

/**
 * Collects what this thread's start leaves behind, and later its garbage whenever its heap has grown. In a quiet thread
 * a little outlives the nursery each minute, and V8 lets that pile up for hours before its first full collection.
 */
export function keepHeapSmall(): void {
  let settled = 0;
  const lookIn = (milliseconds: number): void => Deno.unrefTimer(timer = setTimeout(look, milliseconds));
  function look(): void {
    const hasGrown = Deno.memoryUsage().heapTotal > settled + SLACK_BYTES;
    if (hasGrown) collectGarbage();
    settled = Math.min(hasGrown ? Infinity : settled, Deno.memoryUsage().heapTotal);
    lookIn(PERIOD);
  }
  lookIn(FIRST[0] + Math.random() * (FIRST[1] - FIRST[0]));
}

/** Gives the kernel what this process has freed: after its threads' first collections, and then ever more rarely. */
export function keepProcessSmall(wait: number = FIRST[1] + 500): void {
  Deno.unrefTimer(setTimeout(() => {
    returnFreeMemory();
    keepProcessSmall(Math.min(PERIOD, 1.5 * wait));
  }, wait));
}

/** Collects now, and from then on leaves it to V8, which works in steps. A forced collection takes tens of ms. */
export function neverPause(): void {
  if (timer === undefined) return;
  timer = void clearTimeout(timer);
  collectGarbage();
}
