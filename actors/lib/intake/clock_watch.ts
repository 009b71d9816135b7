/** Seconds by which readings may come before or after the odometry of their stamp, and still be on its clock. */
const MAX_LAG = 1;

/** The most seconds of a log that the mailboxes on the way are taken to hold. */
const MAX_BACKLOG = 300;

/** A lag is judged over at least so many readings, and so many seconds of their stamps. */
const WINDOW = { readings: 5, seconds: 0.6 };

/** The most readings that are remembered, for a sensor whose stamps stand still. */
const MAX_READINGS = 200;

/**
 * Notices a sensor whose stamps are on another clock than the odometry's, since the two arrive side by side. An offset
 * is steady. A link that stalls, or a log that holds one channel after the other, is not.
 */
export class ClockWatch {
  /** Seconds to add to the sensor's stamps. */
  offset = 0;
  /** How far the newest odometry is usually ahead of a reading that has just come. */
  lag = 0;
  /** Whether the offset has changed after one had held, so that no one offset suits all readings. */
  hasJumped = false;
  #hasHeld = false;
  readonly #recent: { stamp: number; lag: number }[] = [];

  /**
   * Returns whether the offset has changed. `delay` is how long after its stamp a reading is complete. With
   * `mayBeQueued`, one of the two streams may be behind the other only because it waits in a mailbox.
   */
  hear(stamp: number, newestOdometry: number, delay: number, mayBeQueued: boolean): boolean {
    const recent = this.#recent;
    if (stamp < (recent.at(-1)?.stamp ?? stamp) || recent.length >= MAX_READINGS) recent.length = 0;
    recent.push({ stamp, lag: newestOdometry - stamp });
    while (recent.length > WINDOW.readings && stamp - recent[1].stamp >= WINDOW.seconds) recent.shift();
    const span = stamp - recent[0].stamp;
    if (recent.length < WINDOW.readings || span < WINDOW.seconds) return false;
    const lags = recent.map(({ lag }) => lag), lag = Math.max(...lags);
    if (lag - Math.min(...lags) > Math.min(MAX_LAG, span / 2)) return false;
    const hasChanged = Math.abs(lag - this.lag) > (mayBeQueued ? MAX_BACKLOG : MAX_LAG);
    if (hasChanged) {
      this.hasJumped = this.#hasHeld;
      this.lag = Math.abs(lag) > MAX_LAG ? lag : 0;
      this.offset = this.lag && lag - delay;
    }
    this.#hasHeld = true;
    return hasChanged;
  }
}
