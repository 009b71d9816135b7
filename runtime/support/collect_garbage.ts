import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** A larger heap is in use, so that V8 collects it by itself, and a full collection would be a long pause. */
const MAX_HEAP_BYTES = 40e6;

/** Collects this thread's garbage, gives back its pages, and drops code that has not run lately. */
export function collectGarbage(): void {
  // Two spaces cost the collection next to nothing: the nursery is nearly all dead, and large objects are few.
  const spaces = getHeapSpaceStatistics().filter(({ space_name }) => !/^(new|large_object)_/.test(space_name));
  if (spaces.reduce((sum, { space_used_size }) => sum + space_used_size, 0) > MAX_HEAP_BYTES) return;
  setFlagsFromString("--expose-gc");
  runInNewContext("gc()");
}
