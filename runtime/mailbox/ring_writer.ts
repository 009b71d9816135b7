import type { Encoder } from "../codec/encoder.ts";
import { align } from "../codec/memory.ts";
import { viewArena } from "./arena.ts";
import { type Heading, HEADING_BYTES, writeHeading } from "./letter.ts";
import { DROPPED, HEAD, HELD_END, HELD_START, MAX_ARENA_BYTES, Ring, ROOM_WANTED, TAIL } from "./ring.ts";

/**
 * The producer's end of a ring. A letter becomes visible in one atomic store, so a producer that is killed leaves no
 * half of one. Only one writer may be in use at a time, and one that has been succeeded must not be used again.
 */
export class RingWriter extends Ring {
  /** A stretch of the arena that is known to be free. Letters are cut from its front until it runs out. */
  #free = 0;
  #freeEnd = 0;
  /** The tail as last seen. Rereading it only when the ring looks full keeps its cache line with the consumer. */
  #tail = Atomics.load(this.words, TAIL);

  /** Writes a letter of at most `bytes`, by the overflow policy. Returns false if the sender has to wait. */
  offer<T>(heading: Heading, encoder: Encoder<T>, value: T, bytes: number): boolean {
    if (this.closed) return this.discard();
    while (!this.write(heading, encoder, value, bytes, this.buffers.size)) {
      if (this.buffers.overflow === "wait") return false;
      if (this.buffers.overflow === "drop_newest" || this.#tail === this.words[HEAD]) return this.discard();
      this.#dropOldest();
    }
    return true;
  }

  /** Counts a letter as dropped, which also is a way of taking it. */
  discard(): true {
    Atomics.add(this.words, DROPPED, 1);
    return true;
  }

  /** Writes a letter if fewer than `limit` wait and the arena has room. The default limit uses the spare slots. */
  write<T>(heading: Heading, encoder: Encoder<T>, value: T, bytes: number, limit = this.slots): boolean {
    const words = this.words;
    const head = words[HEAD];
    if (((head - this.#tail) | 0) >= limit) {
      this.#tail = Atomics.load(words, TAIL);
      if (((head - this.#tail) | 0) >= limit) return false;
    }
    const needed = align(HEADING_BYTES + bytes);
    if (this.#freeEnd - this.#free < needed && !this.#findRoom(needed)) return false;

    const start = this.#free;
    writeHeading(this.memory, start, heading);
    const end = encoder.write(value, this.memory, start + HEADING_BYTES);
    this.#free = align(end);
    const slot = this.slot(head);
    words[slot] = start;
    words[slot + 1] = end;
    Atomics.store(words, HEAD, (head + 1) | 0);
    return true;
  }

  /** Asks the consumer to ring whenever it makes room, or stops asking. */
  wantRoom(wanted: boolean): void {
    Atomics.store(this.words, ROOM_WANTED, wanted ? 1 : 0);
  }

  /** Races the consumer for the letter that was oldest when the ring was found full. */
  #dropOldest(): void {
    const tail = this.#tail;
    if (Atomics.compareExchange(this.words, TAIL, tail, (tail + 1) | 0) === tail) Atomics.add(this.words, DROPPED, 1);
  }

  /** Moves on to the widest gap between live letters. The arena grows if that is too small to last. */
  #findRoom(needed: number): boolean {
    const { arena } = this.buffers;
    let widest = [0, 0], reached = 0, live = 0;
    for (const [start, end] of this.#liveRuns()) {
      if (start - reached > widest[1] - widest[0]) widest = [reached, start];
      reached = Math.max(reached, end);
      live += end - start;
    }
    const room = Math.max(widest[1] - widest[0], arena.byteLength - reached);
    if (room < Math.max(needed, live / 2)) {
      arena.grow(Math.min(MAX_ARENA_BYTES, Math.max(arena.byteLength, align(reached + needed + live))));
    }
    if (arena.byteLength !== this.memory.bytes.length) this.memory = viewArena(arena);
    if (arena.byteLength - reached > widest[1] - widest[0]) widest = [reached, arena.byteLength];
    [this.#free, this.#freeEnd] = widest;
    return this.#freeEnd - this.#free >= needed;
  }

  /** The stretches of the arena that hold queued letters or the one in hand, in order of address. */
  #liveRuns(): number[][] {
    const words = this.words;
    const runs: number[][] = [];
    // The tail is read first: a letter that is taken after this is still counted as queued.
    this.#tail = Atomics.load(words, TAIL);
    const held = [Atomics.load(words, HELD_START), align(Atomics.load(words, HELD_END))];
    for (let index = this.#tail; index !== words[HEAD]; index = (index + 1) | 0) {
      const start = words[this.slot(index)], end = align(words[this.slot(index) + 1]);
      const last = runs.at(-1);
      if (last?.[1] === start) last[1] = end;
      else runs.push([start, end]);
    }
    if (held[1] > held[0]) runs.push(held);
    return runs.sort((a, b) => a[0] - b[0]);
  }
}
