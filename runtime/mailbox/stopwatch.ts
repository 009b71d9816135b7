/** How long a link's messages took during one measurement, in seconds. */
export interface Lap {
  /** From the send until the handler began: on average, and at worst. */
  latency: number;
  worstLatency: number;
  /** From then until the handler ended, on average. */
  handling: number;
}

const RUNNING = 0, MESSAGES = 1, LATENCY = 2, WORST_LATENCY = 3, HANDLING = 4, FIELDS = 5;

/**
 * Times the messages of one ring, in shared memory. The consumer writes, and an onlooker starts and stops it. Nothing is
 * locked, since a race spoils one message of one measurement at most.
 */
export class Stopwatch {
  readonly #fields: Float64Array;
  #latency = 0;
  /** When the handler that is being timed began, in milliseconds. */
  #begunAt = 0;

  constructor(buffer: SharedArrayBuffer, byteOffset: number) {
    this.#fields = new Float64Array(buffer, byteOffset, FIELDS);
  }

  get running(): boolean {
    return this.#fields[RUNNING] !== 0;
  }

  start(): void {
    this.#fields.fill(0)[RUNNING] = 1;
  }

  /** Returns nothing if no handler ended meanwhile. */
  stop(): Lap | undefined {
    const [running, messages, latency, worstLatency, handling] = this.#fields;
    this.#fields[RUNNING] = 0;
    if (running && messages > 0) return { latency: latency / messages, worstLatency, handling: handling / messages };
  }

  /** A handler begins, so many seconds after its message was sent. */
  begin(latency: number): void {
    this.#latency = Math.max(0, latency);
    this.#begunAt = performance.now();
  }

  /** A handler ends, whether it was timed or not. */
  end(): void {
    if (this.#begunAt === 0) return;
    const fields = this.#fields;
    fields[LATENCY] += this.#latency;
    fields[WORST_LATENCY] = Math.max(fields[WORST_LATENCY], this.#latency);
    fields[HANDLING] += (performance.now() - this.#begunAt) / 1000;
    fields[MESSAGES]++;
    this.#begunAt = 0;
  }
}
