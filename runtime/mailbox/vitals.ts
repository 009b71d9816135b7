/** What an actor is doing, as far as its supervisor cares. */
const ACTIVITIES = ["idle", "start", "input", "service", "timer", "end", "stop"] as const;
export type Activity = typeof ACTIVITIES[number];

const INCARNATION = 0;
const HANDLERS = 1;
const ACTIVITY = 2;
const WAITING = 3;
const THREAD = 4;
const VITALS_BYTES = 64;

export function createVitals(count: number): SharedArrayBuffer {
  return new SharedArrayBuffer(count * VITALS_BYTES);
}

/** One actor's signs of life, in shared memory, where its supervisor can read them even while it is stuck. */
export class Vitals {
  readonly #words: Int32Array;

  constructor(vitals: SharedArrayBuffer, seat: number) {
    this.#words = new Int32Array(vitals, seat * VITALS_BYTES, 5);
  }

  /** Which run of the actor may use its rings. An earlier one that has not died yet sees this and keeps off. */
  get incarnation(): number {
    return this.#words[INCARNATION];
  }

  /** Shuts out the current run, and returns the number of the next. */
  reincarnate(): number {
    this.#words.fill(0, ACTIVITY);
    return Atomics.add(this.#words, INCARNATION, 1) + 1;
  }

  /** How many handlers have begun. */
  get handlers(): number {
    return this.#words[HANDLERS];
  }

  get activity(): Activity {
    return ACTIVITIES[this.#words[ACTIVITY]];
  }

  /** Whether the current handler awaits the runtime: a send, a call, a sleep or an offload. */
  get waiting(): boolean {
    return this.#words[WAITING] === 1;
  }

  set waiting(waiting: boolean) {
    this.#words[WAITING] = waiting ? 1 : 0;
  }

  /** The number by which Linux knows the actor's thread, or 0 if it has none of its own in this process. */
  get thread(): number {
    return this.#words[THREAD];
  }

  set thread(thread: number) {
    this.#words[THREAD] = thread;
  }

  begin(activity: Activity): void {
    this.#words[HANDLERS]++;
    this.#words[ACTIVITY] = ACTIVITIES.indexOf(activity);
    this.#words[WAITING] = 0;
  }

  rest(): void {
    this.#words[ACTIVITY] = 0;
  }
}
