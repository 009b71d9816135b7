import { yieldCore } from "../support/glibc.ts";

const RINGS = 0;
const ASLEEP = 1;

/** The bytes that one doorbell takes: a cache line. */
const DOORBELL_BYTES = 64;

/** So many polls take a few microseconds, within which a peer that is awake answers. */
const POLLS = 512;

export function createDoorbells(count: number): SharedArrayBuffer {
  return new SharedArrayBuffer(count * DOORBELL_BYTES);
}

/**
 * Tells one actor that something changed. Its owner notes `rings`, looks for work, and only then waits for the count
 * to move, so that no ring is missed. Ringing costs a system call only while the owner sleeps.
 */
export class Doorbell {
  readonly #words: Int32Array;
  #listening = false;
  #wake: (() => void) | undefined;

  constructor(doorbells: SharedArrayBuffer, seat: number) {
    this.#words = new Int32Array(doorbells, seat * DOORBELL_BYTES, 2);
  }

  get rings(): number {
    return Atomics.load(this.#words, RINGS);
  }

  /** Rings from any thread. */
  ring(): void {
    Atomics.add(this.#words, RINGS, 1);
    if (Atomics.load(this.#words, ASLEEP) === 1) Atomics.notify(this.#words, RINGS);
  }

  /** Rings from the owner's own thread, through the object that it waits on. */
  nudge(): void {
    Atomics.add(this.#words, RINGS, 1);
    this.wake();
  }

  /** Polls for a ring for so many milliseconds, and returns whether one came. */
  spin(seen: number, milliseconds: number): boolean {
    const until = performance.now() + milliseconds;
    do {
      for (let polls = 0; polls < POLLS; polls++) if (Atomics.load(this.#words, RINGS) !== seen) return true;
      // The kernel often wakes a peer on the core of whoever rang for it.
      yieldCore();
    } while (performance.now() < until);
    return false;
  }

  /**
   * Stops the whole thread until a ring, for at most so many milliseconds, and returns whether one came. It leaves the
   * core to others, and waking from it costs a fraction of what waking the event loop does.
   */
  block(seen: number, milliseconds: number): boolean {
    Atomics.store(this.#words, ASLEEP, 1);
    const outcome = Atomics.wait(this.#words, RINGS, seen, milliseconds);
    Atomics.store(this.#words, ASLEEP, 0);
    return outcome !== "timed-out";
  }

  /** Resolves once the count has moved past `seen`, or now and then sooner. */
  wait(seen: number): Promise<void> | undefined {
    Atomics.store(this.#words, ASLEEP, 1);
    if (!this.#listening) {
      // A wait cannot be withdrawn, so one that a nudge overtook is used again.
      const wait = Atomics.waitAsync(this.#words, RINGS, seen);
      this.#listening = wait.async;
      if (wait.async) wait.value.then(this.#heard);
    }
    if (this.rings === seen) return new Promise((resolve) => this.#wake = resolve);
    Atomics.store(this.#words, ASLEEP, 0);
  }

  /** Resolves at the next `nudge` or `wake`. Other threads ring unheard meanwhile, which costs them nothing. */
  doze(): Promise<void> {
    return new Promise((resolve) => this.#wake = resolve);
  }

  readonly #heard = (): void => {
    this.#listening = false;
    this.wake();
  };

  /** Ends the owner's wait, if it is waiting. */
  wake(): void {
    if (!this.#wake) return;
    Atomics.store(this.#words, ASLEEP, 0);
    this.#wake();
    this.#wake = undefined;
  }
}
