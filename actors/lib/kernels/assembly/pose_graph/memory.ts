// @ts-nocheck: this is AssemblyScript, which its own compiler checks.
//
// The kernel's arrays. They are handed out one after the other, and all are given back at once.

/** A place in memory, read as an array with no bounds. */
@unmanaged
export class Span<T> {
  @inline @operator("[]")
  get(index: i32): T {
    return load<T>(changetype<usize>(this) + <usize> index * sizeof<T>());
  }

  @inline @operator("[]=")
  set(index: i32, value: T): void {
    store<T>(changetype<usize>(this) + <usize> index * sizeof<T>(), value);
  }

  /** The rest, from an index on. */
  @inline
  from(index: i32): Span<T> {
    return changetype<Span<T>>(changetype<usize>(this) + <usize> index * sizeof<T>());
  }

  @inline
  clear(length: i32): Span<T> {
    memory.fill(changetype<usize>(this), 0, <usize> length * sizeof<T>());
    return this;
  }

  @inline
  copy(source: Span<T>, length: i32): Span<T> {
    memory.copy(changetype<usize>(this), changetype<usize>(source), <usize> length * sizeof<T>());
    return this;
  }
}

export type Numbers = Span<f64>;
export type Indices = Span<i32>;

/** What stands for an array until it is allocated. */
export const NO_NUMBERS = changetype<Numbers>(0), NO_INDICES = changetype<Indices>(0);

const PAGE_BITS = 16;

let top: usize = 0;

export function releaseAll(): void {
  top = __heap_base;
}

/** A new array of zeros. */
export function allocate<T>(length: i32): Span<T> {
  const start = (top + 15) & ~15;
  top = start + <usize> length * sizeof<T>();
  const lacking = <i32> (top >>> PAGE_BITS) + 1 - memory.size();
  if (lacking > 0 && memory.grow(max(lacking, min(memory.size(), 256))) < 0) unreachable();
  return changetype<Span<T>>(start).clear(length);
}
