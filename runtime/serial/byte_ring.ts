/** A power of two, and at least what one read of a port gives. */
const CAPACITY = 64 * 1024;

// Indices of 32-bit words. The counts of bytes wrap.
const WRITTEN = 0, TAKEN = 1, FLUSHES = 2, SIGNAL = 3, HEADER_BYTES = 16;

/**
 * A port's bytes on their way from the thread that holds it to a sandboxed actor. Waking that actor this way takes less
 * than half as long as a message. Whatever it does to the counters, it spoils only its own bytes.
 */
export class ByteRing {
  readonly #words: Int32Array;
  readonly #bytes: Uint8Array;

  constructor(readonly buffer: SharedArrayBuffer = new SharedArrayBuffer(HEADER_BYTES + CAPACITY)) {
    this.#words = new Int32Array(buffer, 0, HEADER_BYTES / 4);
    this.#bytes = new Uint8Array(buffer, HEADER_BYTES, CAPACITY);
  }

  /** Adds as much as there is room for, and returns the rest. */
  put(chunk: Uint8Array): Uint8Array {
    const written = this.#words[WRITTEN], at = written & (CAPACITY - 1);
    const count = Math.max(0, Math.min(chunk.length, CAPACITY - at, CAPACITY - this.#length));
    this.#bytes.set(chunk.subarray(0, count), at);
    Atomics.store(this.#words, WRITTEN, written + count);
    if (count > 0) this.signal();
    return chunk.subarray(count);
  }

  /** Discards all that waits. The reader keeps off from asking for this until it sees it counted. */
  flush(): void {
    Atomics.store(this.#words, TAKEN, this.#words[WRITTEN]);
    Atomics.add(this.#words, FLUSHES, 1);
  }

  /** A copy of bytes that came after so many flushes, if there are any. */
  take(flushes: number): Uint8Array | undefined {
    if (Atomics.load(this.#words, FLUSHES) !== flushes || this.#length === 0) return undefined;
    const at = this.#words[TAKEN] & (CAPACITY - 1), chunk = this.#bytes.slice(at, at + this.#length);
    Atomics.add(this.#words, TAKEN, chunk.length);
    return chunk;
  }

  /** Note this before a `take`, to wait with if that gives nothing. */
  get signals(): number {
    return Atomics.load(this.#words, SIGNAL);
  }

  signal(): void {
    Atomics.add(this.#words, SIGNAL, 1);
    Atomics.notify(this.#words, SIGNAL);
  }

  wait(signals: number): unknown {
    return Atomics.waitAsync(this.#words, SIGNAL, signals).value;
  }

  get #length(): number {
    return (Atomics.load(this.#words, WRITTEN) - Atomics.load(this.#words, TAKEN)) | 0;
  }
}
