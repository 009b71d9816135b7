import type { Timeline } from "../clock/timeline.ts";
import type { Timer } from "../clock/timer_queue.ts";
import { COPY, encode, type Encoder } from "../codec/encoder.ts";
import { type Heading, STEP_OFFSET } from "../mailbox/letter.ts";
import { SUPERVISOR_SEAT } from "../mailbox/wiring.ts";
import { nextTurn } from "../support/turns.ts";
import type { Ordering, Source } from "./agenda.ts";
import { type Channel, ParcelQueue } from "./channel.ts";
import type { Pace, Paced } from "./pace.ts";

/** The longest that an actor blocks its thread for the next event, and keeps its event loop from turning, in ms. */
const NAP = 10, LONGEST_TURN = 20;

/** An actor that sends more than so many times in one instant, with no letter to prompt it, plays a stream. */
const BURST = 16;

/** Rounds to nanoseconds, so that three tenths of a second and 3 × 0.1 s are one instant. */
export function roundTime(seconds: number): number {
  return Math.round(seconds * 1e9) / 1e9;
}

/**
 * Does things in the order that the {@link Timeline} fixes. After each event the actor's code runs until it needs the
 * runtime; only then are its letters written and its sends resolved. So the code cannot tell whether a mailbox was full.
 */
export class VirtualPace implements Pace, Ordering {
  readonly keyOffset = STEP_OFFSET;
  readonly #parcels = new ParcelQueue();
  #sends: PromiseWithResolvers<void> | undefined;
  /** Whether the timeline counts this actor as running. */
  #running = false;
  #unsettled = true;
  /** Whether a letter began what it does now, and how often it has sent without one at a time. */
  #isPrompted = false;
  #burst = { time: 0, sends: 0 };
  #lastTime = 0;
  /** In wall time: when the clock was last seen to move, and when the event loop last turned. */
  #movedAt = -Infinity;
  #turnedAt = 0;

  constructor(private readonly actor: Paced, private readonly timeline: Timeline, private readonly seat: number) {}

  get flushed(): boolean {
    return !this.#parcels.next;
  }

  now(): number {
    return this.timeline.now;
  }

  timer(ticket: number, at: number): Timer {
    this.touch();
    return { ticket, at: roundTime(at), step: this.timeline.stepOf(this.seat) };
  }

  keyOf(timer: Timer): number {
    return Math.max(timer.step, this.timeline.instant);
  }

  touch(): void {
    if (!this.#running && this.actor.alive) {
      this.timeline.locked(() => this.timeline.enter(this.seat));
      this.#running = this.#unsettled = true;
    }
    this.actor.doorbell.nudge();
  }

  madeRoom({ peer }: Source): void {
    this.timeline.locked(() => this.timeline.stir(peer));
  }

  letTimeFlow(flowing: boolean): void {
    this.touch();
    this.timeline.locked(() => this.timeline.setHorizon(flowing ? Infinity : 0));
  }

  post<T>(channels: Channel[], heading: Heading, encoder: Encoder<T>, value: T): Promise<void> {
    const payload = encode(encoder, value);
    for (const channel of channels) this.#parcels.push({ channel, heading: { ...heading }, payload });
    this.touch();
    return (this.#sends ??= Promise.withResolvers()).promise;
  }

  async run(): Promise<void> {
    const { actor } = this;
    while (actor.alive) {
      if (this.#unsettled) {
        this.#unsettled = false;
        await actor.settle();
        continue;
      }
      const seen = actor.doorbell.rings;
      if (this.#parcels.next ? this.#writeParcel() : this.#resolveSends() || this.#runEvent()) continue;
      actor.onIdle();
      if (this.#nap(seen)) {
        if (performance.now() - this.#turnedAt < LONGEST_TURN) continue;
        await nextTurn();
      } else await actor.doorbell.wait(seen);
      this.#turnedAt = performance.now();
    }
  }

  /**
   * Waits the cheap way, and returns whether the doorbell rang. A blocked thread cannot hear the supervisor, which has
   * most to say while the clock stands, so it blocks only if the clock moved a moment ago.
   */
  #nap(seen: number): boolean {
    const { now } = this.timeline, wall = performance.now();
    if (now !== this.#lastTime) [this.#lastTime, this.#movedAt] = [now, wall];
    return this.actor.ownsThread && wall - this.#movedAt < NAP && this.actor.doorbell.block(seen, NAP);
  }

  /** Returns false if the mailbox is full. Nothing is dropped, whatever its policy. */
  #writeParcel(): boolean {
    const { timeline, seat } = this;
    const { channel: { writer, peer }, heading, payload } = this.#parcels.next!;
    this.#running = timeline.locked(() => {
      heading.step = timeline.stepOf(seat) + 1;
      // The supervisor keeps the last message of a retained output, and only ever the last.
      if (peer === SUPERVISOR_SEAT) return writer.offer(heading, COPY, payload, payload.end);
      const excused = timeline.takeExcuse(seat);
      // The reader takes letters outside the lock, so the wish for room must be there before looking for any.
      writer.wantRoom(true);
      const { closed } = writer;
      const limit = excused ? undefined : writer.buffers.size;
      if (closed ? writer.discard() : writer.write(heading, COPY, payload, payload.end, limit)) {
        writer.wantRoom(false);
        timeline.posted(seat, peer, !closed);
        return true;
      }
      if (excused) throw new RangeError("Deadlock: actors that wait for each other have filled their mailboxes.");
      timeline.block(seat, peer, this.actor.called);
      return false;
    });
    if (this.#running) this.#parcels.shift();
    return this.#running;
  }

  #resolveSends(): boolean {
    if (!this.#sends) return false;
    if (!this.#isPrompted) this.#spaceOut();
    this.#sends.resolve();
    this.#sends = undefined;
    return this.#unsettled = true;
  }

  /** Whoever passes a stream on takes more steps than its source, and would fall ever further behind the rest of it. */
  #spaceOut(): void {
    const { timeline } = this;
    if (this.#burst.time !== timeline.now) this.#burst = { time: timeline.now, sends: 0 };
    if (++this.#burst.sends > BURST) timeline.locked(() => timeline.stride(this.seat));
  }

  /** Returns false if there is no event that is safe to take yet. */
  #runEvent(): boolean {
    const { timeline, seat, actor } = this;
    const { agenda } = actor;
    if (actor.awaitsSupervisor) return false;
    this.#running = timeline.locked(() => {
      if (agenda.choose(timeline.now, this) && timeline.claim(seat, agenda.key)) return true;
      timeline.idle(seat, agenda.key, agenda.wakeAt);
      return false;
    });
    if (!this.#running) return false;
    this.#isPrompted = agenda.source !== undefined;
    agenda.run();
    return this.#unsettled = true;
  }
}
