import { Doorbell } from "../mailbox/doorbell.ts";
import { SEATS, SUPERVISOR_SEAT } from "../mailbox/wiring.ts";
import { SharedLock } from "./shared_lock.ts";

// The first cells of the table.
const NOW = 1;
/** Time does not pass this. */
const HORIZON = 2;
/** The step at which the timers of this instant fire. */
const INSTANT = 3;
/** 1 while nothing can happen before the horizon. */
const AT_REST = 4;
const SEATS_IN_USE = 5;
const GLOBAL_CELLS = 8;

/** How far a sender is put ahead, so that the mail that it has sent or holds up can make several hops. */
const HEAD_START = 1024;

const IDLE = 0, RUNNING = 1, BLOCKED = 2;
const COLUMNS = 8;

export function createTimeline(): SharedArrayBuffer {
  return new SharedArrayBuffer((GLOBAL_CELLS + COLUMNS * SEATS) * 8 + SEATS * SEATS);
}

/**
 * The virtual clock: a table in shared memory through which actors agree on one order of events, and on the time.
 *
 * Each actor counts steps, as a Lamport clock does, and each letter carries its sender's step. An actor takes its
 * letters in order of step, and may take one as soon as nobody upstream can still send an earlier one. So the order
 * never depends on the machine, while the stages of a pipeline all run at once. When nothing at all can happen, which
 * is a state that does not depend on the machine either, whoever noticed moves the time to the next timer.
 *
 * Every method that takes a seat must be called inside {@link Timeline.locked}.
 */
export class Timeline {
  readonly #cells: Float64Array;
  readonly #state: Float64Array;
  readonly #step: Float64Array;
  /** The step of the earliest event that an idle actor could take. */
  readonly #next: Float64Array;
  readonly #wakeAt: Float64Array;
  /** 1 if something changed for the actor since it last looked. */
  readonly #stirred: Float64Array;
  /** The seat whose full mailbox a blocked actor waits for. */
  readonly #blockedOn: Float64Array;
  /** 1 if a caller waits for a blocked actor. */
  readonly #called: Float64Array;
  /** 1 if a blocked actor may overfill the mailbox by one letter. */
  readonly #excused: Float64Array;
  /** Row a, column b is 1 if letters can travel from b to a, by any route. */
  readonly #upstream: Uint8Array;
  readonly #lock: SharedLock;
  readonly #doorbells: Doorbell[] = [];

  constructor(buffer: SharedArrayBuffer, private readonly doorbells: SharedArrayBuffer, ownSeat: number) {
    const column = (index: number): Float64Array => new Float64Array(buffer, (GLOBAL_CELLS + index * SEATS) * 8, SEATS);
    this.#cells = new Float64Array(buffer, 0, GLOBAL_CELLS);
    this.#state = column(0);
    this.#step = column(1);
    this.#next = column(2);
    this.#wakeAt = column(3);
    this.#stirred = column(4);
    this.#blockedOn = column(5);
    this.#called = column(6);
    this.#excused = column(7);
    this.#upstream = new Uint8Array(buffer, (GLOBAL_CELLS + COLUMNS * SEATS) * 8);
    this.#lock = new SharedLock(new Int32Array(buffer, 0, 2), ownSeat + 1);
  }

  get now(): number {
    return this.#cells[NOW];
  }

  get instant(): number {
    return this.#cells[INSTANT];
  }

  get atRest(): boolean {
    return this.#cells[AT_REST] === 1;
  }

  /** Runs `change` alone, then wakes whoever it lets go on, and moves the time if nobody can. */
  locked<T>(change: () => T): T {
    this.#lock.acquire();
    try {
      return change();
    } finally {
      this.#review();
      this.#lock.release();
    }
  }

  /** Frees the table if the actor in a seat was killed while it held it. */
  breakLock(seat: number): void {
    this.#lock.breakFor(seat + 1);
  }

  setHorizon(time: number): void {
    this.#cells[HORIZON] = Math.max(time, this.now);
  }

  setUpstream(seat: number, others: number[]): void {
    this.#upstream.fill(0, seat * SEATS, (seat + 1) * SEATS);
    for (const other of others) if (other !== seat) this.#upstream[seat * SEATS + other] = 1;
  }

  stepOf(seat: number): number {
    return this.#step[seat];
  }

  /** Marks an actor as running, which holds the time. One that was idle acts after everything so far. */
  enter(seat: number): void {
    while (this.#cells[SEATS_IN_USE] <= seat) this.leave(this.#cells[SEATS_IN_USE]++);
    if (this.#state[seat] === IDLE) this.#step[seat] = this.#latestStep();
    this.#state[seat] = RUNNING;
  }

  /** Takes an actor out of the reckoning. */
  leave(seat: number): void {
    this.idle(seat, Infinity, Infinity);
  }

  /** Marks an actor as running if it is safe for it to take an event of this step, and returns whether it is. */
  claim(seat: number, step: number): boolean {
    if (!this.#isSafe(seat, step)) return false;
    this.#state[seat] = RUNNING;
    this.#step[seat] = Math.max(this.#step[seat], step) + 1;
    return true;
  }

  /** Records that an actor can do nothing before the event of step `next`, or the time `wakeAt`. */
  idle(seat: number, next: number, wakeAt: number): void {
    this.#state[seat] = IDLE;
    this.#next[seat] = next;
    this.#wakeAt[seat] = wakeAt;
    this.#stirred[seat] = 0;
  }

  /** Records that an actor can do nothing until `receiver` makes room. */
  block(seat: number, receiver: number, called: boolean): void {
    this.#state[seat] = BLOCKED;
    this.#blockedOn[seat] = receiver;
    this.#called[seat] = called ? 1 : 0;
    this.#stirred[seat] = 0;
  }

  /** Uses up the leave to overfill a mailbox, and returns whether there was any. */
  takeExcuse(seat: number): boolean {
    const excused = this.#excused[seat] === 1;
    this.#excused[seat] = 0;
    return excused;
  }

  /** Records that a letter went out with the step after its sender's. */
  posted(sender: number, receiver: number, received: boolean): void {
    this.#state[sender] = RUNNING;
    this.#step[sender]++;
    if (!received) return;
    this.#next[receiver] = Math.min(this.#next[receiver], this.#step[sender]);
    this.stir(receiver);
  }

  /** Puts an actor's next letter after all that its earlier ones cause, also by way of other actors. */
  stride(seat: number): void {
    this.#step[seat] += HEAD_START;
  }

  /** Makes an actor look again before the time may move. */
  stir(seat: number): void {
    this.#stirred[seat] = 1;
    this.#ring(seat);
  }

  /** Makes an actor look again if it waits for room. */
  stirIfBlocked(seat: number): void {
    if (this.#state[seat] === BLOCKED) this.stir(seat);
  }

  #ring(seat: number): void {
    (this.#doorbells[seat] ??= new Doorbell(this.doorbells, seat)).ring();
  }

  #isSafe(seat: number, step: number): boolean {
    for (let other = 0; other < this.#cells[SEATS_IN_USE]; other++) {
      if (this.#upstream[seat * SEATS + other] === 0 || this.#step[other] >= step) continue;
      if (this.#state[other] !== IDLE || this.#next[other] < step) return false;
    }
    return true;
  }

  #latestStep(): number {
    let latest = 0;
    for (let seat = 0; seat < this.#cells[SEATS_IN_USE]; seat++) latest = Math.max(latest, this.#step[seat]);
    return latest;
  }

  #review(): void {
    const rested = this.atRest;
    const resting = !this.#wakeThoseWhoCan() && !this.#loosenBlocked() && !this.#advance();
    this.#cells[AT_REST] = resting ? 1 : 0;
    if (resting && !rested) this.#ring(SUPERVISOR_SEAT);
  }

  /** Returns whether anybody runs or is about to. */
  #wakeThoseWhoCan(): boolean {
    let active = false;
    for (let seat = 0; seat < this.#cells[SEATS_IN_USE]; seat++) {
      const waiting = this.#state[seat] === IDLE && this.#stirred[seat] === 0 && this.#next[seat] < Infinity;
      if (waiting && this.#isSafe(seat, this.#next[seat])) this.stir(seat);
      active ||= this.#state[seat] === RUNNING || this.#stirred[seat] === 1;
    }
    return active;
  }

  /** At a standstill, undoes what full mailboxes hold up without any time passing. Returns whether there was any. */
  #loosenBlocked(): boolean {
    const seats = this.#seats();
    const blocked = seats.filter((seat) => this.#state[seat] === BLOCKED);
    if (blocked.length === 0) return false;
    if (seats.some((seat) => this.#state[seat] === IDLE && this.#next[seat] < Infinity)) {
      const ahead = this.#latestStep() + HEAD_START;
      for (const seat of blocked) this.#step[seat] = ahead;
      return this.#wakeThoseWhoCan();
    }
    const stuck = blocked.find((seat) => this.#called[seat] === 1 || this.#waitsForItself(seat, blocked.length));
    if (stuck === undefined) return false;
    this.#excused[stuck] = 1;
    this.stir(stuck);
    return true;
  }

  #waitsForItself(seat: number, hops: number): boolean {
    for (let other = seat; hops-- > 0 && this.#state[other] === BLOCKED;) {
      if ((other = this.#blockedOn[other]) === seat) return true;
    }
    return false;
  }

  /** Moves the time to the next timer, or to the horizon. Returns whether a timer fell due. */
  #advance(): boolean {
    const idle = this.#seats().filter((seat) => this.#state[seat] === IDLE);
    const time = Math.min(this.#cells[HORIZON], ...idle.map((seat) => this.#wakeAt[seat]));
    if (time === Infinity || time <= this.now) return false;
    this.#cells[NOW] = time;
    this.#cells[INSTANT] = this.#latestStep() + 1;
    const due = idle.filter((seat) => this.#wakeAt[seat] <= time);
    for (const seat of due) {
      this.#next[seat] = this.instant;
      this.stir(seat);
    }
    if (due.length === 0) this.#ring(SUPERVISOR_SEAT);
    return due.length > 0;
  }

  #seats(): number[] {
    const seats = [];
    for (let seat = 0; seat < this.#cells[SEATS_IN_USE]; seat++) seats.push(seat);
    return seats;
  }
}
