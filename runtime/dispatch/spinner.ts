import type { Doorbell } from "../mailbox/doorbell.ts";

/** Traffic is hot while its gaps are shorter than this, in seconds. */
const HOT_GAP = 500e-6;

/** How long to poll before sleeping, in milliseconds. */
const SPIN = HOT_GAP * 1000;

/** The most chances that are passed up after polling found nothing. */
const MAX_BACK_OFF = 63;

/** Learns whether polling pays after one kind of event, and polls only then. */
export class Spinner {
  #hot = false;
  #backOff = 0;
  #toSkip = 0;

  /** Hears how long it was from such an event to the next of any kind. */
  observe(gap: number): void {
    this.#hot = gap < HOT_GAP;
  }

  /** Returns whether the doorbell rang. */
  spin(doorbell: Doorbell, seen: number): boolean {
    if (!this.#hot || this.#toSkip-- > 0) return false;
    const rang = doorbell.spin(seen, SPIN);
    this.#backOff = rang ? 0 : Math.min(2 * MAX_BACK_OFF, 2 * this.#backOff + 1);
    // One miss may be only a pause of the other side's, so it costs nothing.
    this.#toSkip = this.#backOff >> 1;
    this.#hot = rang;
    return rang;
  }
}
