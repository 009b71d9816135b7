import { residentSize } from "../support/proc.ts";
import { Undertaker } from "./undertaker.ts";

/** Milliseconds between looks at the children's memory: normally, and while that of one is growing fast. */
const CALM = 200, ALERT = 10;

/** By how many bytes a child must have grown since the last look, for that to be fast. */
const FAST_BYTES = 1e6;

/** What a child may take before any actor is in it, in bytes, with the files that it shares. It is not the actor's. */
const RUNTIME_BYTES = 80e6;

interface Ward {
  limit: number;
  size: number;
  onOutgrown(): void;
}

/** Keeps watch over child processes from outside, where nothing that they do can stop it. */
export class Warden {
  readonly #wards = new Map<number, Ward>();
  readonly #undertaker = new Undertaker();
  #timer: ReturnType<typeof setTimeout> | undefined;

  /** From now until the result is disposed of, this process cannot outlive the supervisor or outgrow `maxMemory` unseen. */
  watch(pid: number, maxMemory: number, onOutgrown: () => void): Disposable {
    this.#wards.set(pid, { limit: RUNTIME_BYTES + maxMemory, size: 0, onOutgrown });
    this.#undertaker.expect([...this.#wards.keys()]);
    this.#timer ??= setTimeout(() => this.#look(), CALM);
    return {
      [Symbol.dispose]: () => {
        this.#wards.delete(pid);
        this.#undertaker.expect([...this.#wards.keys()]);
      },
    };
  }

  close(): Promise<void> {
    this.#timer = void clearTimeout(this.#timer);
    return this.#undertaker.close();
  }

  #look(): void {
    let pause = CALM;
    this.#undertaker.expect([...this.#wards.keys()]);
    for (const [pid, ward] of this.#wards) {
      const size = residentSize(pid);
      if (size > ward.limit) ward.onOutgrown();
      if (size - ward.size > FAST_BYTES) pause = ALERT;
      ward.size = size;
    }
    this.#timer = this.#wards.size > 0 ? setTimeout(() => this.#look(), pause) : undefined;
  }
}
