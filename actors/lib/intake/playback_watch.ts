/** Seconds by which the stamps of a live sensor may gain or lose on the time of sending: at most, and as a share. */
const SLIP = { seconds: 1, share: 0.6 };

/** A longer step of the stamps, in seconds, is a gap or a clock that was set. */
const LONGEST_STEP = 1;

/** The seconds over which slip is forgotten, so that a clock which merely drifts never adds up to any. */
const MEMORY = 600;

/** Tells a sensor that is played back faster or slower than it was recorded from one that is live. */
export class PlaybackWatch {
  #last: { stamp: number; sentAt: number } | undefined;
  #played = 0;
  #slip = 0;

  get isLive(): boolean {
    return Math.abs(this.#slip) <= Math.min(SLIP.seconds, SLIP.share * this.#played);
  }

  hear(stamp: number, sentAt: number): void {
    const last = this.#last ?? { stamp, sentAt }, step = stamp - last.stamp;
    this.#last = { stamp, sentAt };
    if (!(step >= 0 && step <= LONGEST_STEP)) return;
    this.#played += step;
    this.#slip += step - (sentAt - last.sentAt) - this.#slip * step / MEMORY;
  }
}
