import { type Memory, memoryOf } from "../codec/memory.ts";
import { hasGlibc } from "../support/glibc.ts";

/** From this size, an arena holds letters whose copying is most of their cost. */
const LARGE_BYTES = 128 * 1024;

/**
 * Views all of a ring's arena, as large as it is now. V8 copies shared memory a word at a time, which between two cores
 * can take twice as long as `memcpy`. So a large arena is seen through a plain buffer at the same address. That is safe,
 * since an arena grows in place, and the ring's counters say whose turn it is to touch a letter.
 */
export function viewArena(arena: SharedArrayBuffer): Memory {
  const shared = memoryOf(arena), { length } = shared.bytes;
  if (length < LARGE_BYTES || !hasGlibc()) return shared;
  const plain = Deno.UnsafePointerView.getArrayBuffer(Deno.UnsafePointer.of(shared.bytes as BufferSource)!, length);
  // The plain buffer owns nothing, so it must keep the arena alive.
  return memoryOf(Object.assign(plain, { arena }));
}
