import type { Memory } from "../codec/memory.ts";
import { viewArena } from "./arena.ts";
import { type Letter, readLetter } from "./letter.ts";
import { HEAD, HELD_END, HELD_INDEX, HELD_START, Ring, ROOM_WANTED, TAIL } from "./ring.ts";

/** The consumer's end of a ring. It keeps nothing to itself, so a successor can carry on after a crash. */
export class RingReader extends Ring {
  /** The head as last seen. Rereading it only when the ring looks empty keeps its cache line with the producer. */
  #head = Atomics.load(this.words, HEAD);

  /** Reads a float from the heading of the oldest letter, or returns `Infinity` if there is none. */
  peek(offset: number): number {
    const tail = Atomics.load(this.words, TAIL);
    if (this.#endsAt(tail)) return Infinity;
    const start = this.words[this.slot(tail)];
    const value = this.#reaching(start + offset + 8).view.getFloat64(start + offset, true);
    // The producer may have dropped that letter and reused its bytes meanwhile.
    return tail === Atomics.load(this.words, TAIL) ? value : this.peek(offset);
  }

  /** Takes the oldest letter in hand. Its bytes are safe until the next `take` or `release`. */
  take(): Letter | undefined {
    const words = this.words;
    while (true) {
      const tail = Atomics.load(words, TAIL);
      if (this.#endsAt(tail)) return undefined;
      const slot = this.slot(tail);
      const start = words[slot], end = words[slot + 1];
      words[HELD_INDEX] = tail;
      words[HELD_START] = start;
      words[HELD_END] = end;
      if (Atomics.compareExchange(words, TAIL, tail, (tail + 1) | 0) === tail) {
        return readLetter(this.#reaching(end), start, end);
      }
      words[HELD_END] = 0;
    }
  }

  release(): void {
    Atomics.store(this.words, HELD_END, 0);
  }

  /** The letter that was taken and not released: what a dead consumer was handling. */
  held(): Letter | undefined {
    const end = Atomics.load(this.words, HELD_END);
    if (end === 0 || this.words[HELD_INDEX] === Atomics.load(this.words, TAIL)) return undefined;
    return readLetter(this.#reaching(end), this.words[HELD_START], end);
  }

  /** Whether the producer is waiting to hear of room. */
  get roomWanted(): boolean {
    return Atomics.load(this.words, ROOM_WANTED) === 1;
  }

  #endsAt(tail: number): boolean {
    return ((this.#head - tail) | 0) <= 0 && (this.#head = Atomics.load(this.words, HEAD)) === tail;
  }

  #reaching(end: number): Memory {
    if (end > this.memory.bytes.length) this.memory = viewArena(this.buffers.arena);
    return this.memory;
  }
}
