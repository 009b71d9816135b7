import type { Overflow } from "../actor/overflow.ts";
import type { Memory } from "../codec/memory.ts";
import { viewArena } from "./arena.ts";
import { Stopwatch } from "./stopwatch.ts";

/** A mailbox is also full when its letters take this many bytes. Only address space is reserved for them. */
export const MAX_ARENA_BYTES = 256 * 2 ** 20;

/** Room past a ring's size, for notices of death and for loosening a deadlock on the virtual clock. */
const SPARE_SLOTS = 1024;

/** A single-producer, single-consumer queue of letters in shared memory. It can be posted to any thread. */
export interface RingBuffers {
  id: number;
  size: number;
  overflow: Overflow;
  /** The counters below, then the start and end in the arena of each queued letter. */
  control: SharedArrayBuffer;
  /** The letters. It starts small, and grows in place when they need more. */
  arena: SharedArrayBuffer;
}

// Indices of 32-bit words in `control`. Each group has a cache line to itself.
/** How many letters were ever written. Like `TAIL`, it wraps. */
export const HEAD = 0;
export const DROPPED = 1;
/** How many letters were ever taken, or dropped as oldest. */
export const TAIL = 16;
/** The letter that the consumer has in hand. It stays in the arena until released, so that a crash can report it. */
export const HELD_START = 17;
export const HELD_END = 18;
export const HELD_INDEX = 19;
/** The first of the ten words of a {@link Stopwatch}. */
const STOPWATCH = 20;
/** Set by a producer that waits for room. */
export const ROOM_WANTED = 32;
/** Set while nobody will ever read: letters are then discarded. */
const CLOSED = 33;
/** The ticket of the last request that was taken, as a 64-bit float. */
const LAST_TICKET = 48;
const SLOTS = 64;

export function createRing(id: number, size: number, overflow: Overflow): RingBuffers {
  const slots = 2 ** Math.ceil(Math.log2(size + SPARE_SLOTS));
  const control = new SharedArrayBuffer((SLOTS + 2 * slots) * 4);
  return { id, size, overflow, control, arena: new SharedArrayBuffer(8192, { maxByteLength: MAX_ARENA_BYTES }) };
}

/** What either end, or an onlooker, can know about a ring. */
export class Ring {
  readonly stopwatch: Stopwatch;
  protected readonly words: Int32Array;
  protected readonly slots: number;
  protected memory: Memory;
  readonly #lastTicket: Float64Array;

  constructor(readonly buffers: RingBuffers) {
    this.words = new Int32Array(buffers.control);
    this.slots = (this.words.length - SLOTS) / 2;
    this.memory = viewArena(buffers.arena);
    this.stopwatch = new Stopwatch(buffers.control, STOPWATCH * 4);
    this.#lastTicket = new Float64Array(buffers.control, LAST_TICKET * 4, 1);
  }

  /** How many letters wait. */
  get length(): number {
    const tail = Atomics.load(this.words, TAIL);
    return (Atomics.load(this.words, HEAD) - tail) | 0;
  }

  get written(): number {
    return Atomics.load(this.words, HEAD) >>> 0;
  }

  get dropped(): number {
    return Atomics.load(this.words, DROPPED) >>> 0;
  }

  get closed(): boolean {
    return Atomics.load(this.words, CLOSED) === 1;
  }

  set closed(closed: boolean) {
    Atomics.store(this.words, CLOSED, closed ? 1 : 0);
  }

  get lastTicket(): number {
    return this.#lastTicket[0];
  }

  set lastTicket(ticket: number) {
    this.#lastTicket[0] = ticket;
  }

  /** The word that holds where a letter starts. The next word holds where it ends. */
  protected slot(index: number): number {
    return SLOTS + 2 * (index & (this.slots - 1));
  }
}
