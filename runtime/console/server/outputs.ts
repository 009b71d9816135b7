import { setTimeout as delay } from "node:timers/promises";
import { compileDecoder, type Decoder } from "../../codec/decoder.ts";
import type { Layout } from "../../codec/layout.ts";
import { memoryOf } from "../../codec/memory.ts";
import { type Letter, readLetter, type WireType } from "../../mailbox/letter.ts";
import { RingReader } from "../../mailbox/ring_reader.ts";
import { expectBlock } from "../../support/allocator.ts";
import type { Remote } from "../../support/rpc.ts";
import type { Control } from "../control.ts";
import type { Heard } from "../protocol.ts";
import { lazyFrame, type Outgoing } from "./outbox.ts";

/** Milliseconds between two looks at the rings. A sender never has to wake this thread. */
const PERIOD = 10;

/** `frame` is the message as the protocol's event. */
export type OutputListener = (heard: Heard, frame: () => Outgoing) => void;

interface Overheard {
  listeners: Set<OutputListener>;
  reader: Promise<RingReader>;
}

/**
 * Overhears outputs. Each is copied once into a ring that drops its oldest, however many clients listen. That ring is no
 * link: it cannot slow a sender, and the virtual clock does not know of it.
 */
export class Outputs {
  readonly #overheard = new Map<string, Overheard>();
  readonly #types = new Map<number, WireType & { decode: Decoder }>();

  constructor(private readonly control: Remote<Control>, private readonly censor: (message: unknown) => unknown) {}

  /** Hears an output until `signal` aborts, starting with its last message if it is retained. */
  async listen(output: string, layout: Layout, listener: OutputListener, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    const overheard = this.#overheard.get(output) ?? this.#open(output, layout);
    let latest = -Infinity;
    const hear: OutputListener = (heard, frame) => {
      latest = heard.sentAt;
      listener(heard, frame);
    };
    overheard.listeners.add(hear);
    signal.addEventListener("abort", () => {
      overheard.listeners.delete(hear);
      if (overheard.listeners.size === 0 && this.#overheard.delete(output)) this.control.overhear(output, 0);
    });
    await overheard.reader;
    const bytes = await this.control.lastRetained(output);
    const heard = bytes && await this.#decode(readLetter(memoryOf(bytes.buffer), 0, bytes.length));
    if (heard && latest === -Infinity && !signal.aborted) hear(heard, frameOf(heard));
  }

  #open(output: string, layout: Layout): Overheard {
    const size = JSON.stringify(layout, ["kind", "fields", "layout", "inner", "item"]).includes("typedArray")
      ? 16
      : 1024;
    const overheard = {
      listeners: new Set<OutputListener>(),
      reader: this.control.overhear(output, size).then((ring) => new RingReader(ring!)),
    };
    this.#overheard.set(output, overheard);
    this.#drain(overheard);
    return overheard;
  }

  async #drain({ listeners, reader: opening }: Overheard): Promise<void> {
    const reader = await opening;
    let dropped = 0;
    while (listeners.size > 0) {
      for (let left = reader.length, letter; left > 0 && (letter = reader.take()); left--) {
        const missed = (-dropped + (dropped = reader.dropped)) >>> 0 || undefined;
        const heard = { ...await this.#decode(letter), missed }, frame = frameOf(heard);
        reader.release();
        for (const listener of listeners) listener(heard, frame);
      }
      await delay(PERIOD - performance.now() % PERIOD);
    }
  }

  async #decode(letter: Letter): Promise<Heard> {
    if (!this.#types.has(letter.type)) {
      const type = await this.control.wireType(letter.type);
      this.#types.set(letter.type, { ...type, decode: compileDecoder(type.layout) });
    }
    const { from, name, decode } = this.#types.get(letter.type)!;
    expectBlock(letter.end - letter.start);
    return { from, type: name, sentAt: letter.sentAt, message: this.censor(decode(letter)) };
  }
}

function frameOf(heard: Heard): () => Outgoing {
  return lazyFrame({ event: "message", ...heard });
}
