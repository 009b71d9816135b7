import { type Memory, memoryOf } from "../codec/memory.ts";

/** The word at a tray's start, which its reader sets to say that it is empty, has a cache line to itself. */
const FLAG_BYTES = 64;

/** V8 counts all of a mapping as memory in use, and collects more lazily for it. A larger payload takes the socket. */
const TRAY_BYTES = 16 * 2 ** 20;

/** The size of what both sides map. Only the pages that a payload has reached take memory. */
export const SHARED_BYTES = 2 * TRAY_BYTES;

/**
 * Room for one large payload in one direction, in memory that a child shares with the gateway. The socket still carries
 * the frame's header, and any payload that finds the tray taken. The other side can change it at any moment.
 */
export class Tray {
  readonly start: number;
  readonly capacity = TRAY_BYTES - FLAG_BYTES;
  readonly #flag: Int32Array;

  constructor(readonly memory: Memory, at: number) {
    this.start = at + FLAG_BYTES;
    this.#flag = new Int32Array(memory.bytes.buffer, at, 1);
  }

  get empty(): boolean {
    return Atomics.load(this.#flag, 0) === 1;
  }

  set empty(empty: boolean) {
    Atomics.store(this.#flag, 0, empty ? 1 : 0);
  }
}

/** One side's trays, for as long as they are mapped. */
export interface Trays {
  incoming?: Tray;
  outgoing?: Tray;
}

/** A child that cannot map the pages never calls its tray empty, and so is sent everything through the socket. */
export function traysIn(pages: ArrayBuffer | undefined, side: "gateway" | "child"): Trays {
  if (!pages) return {};
  const memory = memoryOf(pages), toChild = new Tray(memory, 0), toGateway = new Tray(memory, TRAY_BYTES);
  const [incoming, outgoing] = side === "child" ? [toChild, toGateway] : [toGateway, toChild];
  incoming.empty = true;
  return { incoming, outgoing };
}
