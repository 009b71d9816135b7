import { Assembly } from "./assembly.ts";
import { VENDOR } from "./ids.ts";
import { LIMITS } from "./limits.ts";
import type { Ends } from "./outbox.ts";
import { type Fragments, type Sample, SET_SPAN, type Submessage } from "./parse.ts";
import { BUSY_TICK, nextMultiple, type Remote, type Surroundings } from "./peer.ts";

export type FromWriter = Exclude<Submessage, { kind: "acknack" | "nackFragments" }>;

/** What a sample counts as at least, for the limit on what is held. */
const MIN_HELD_BYTES = 256;

/** Seconds without a new fragment after which a half-built sample is dropped. */
const ASSEMBLY_LIFETIME = 5;

/** How many half-built samples a best-effort writer may have, and for how many fragments are asked at once. */
const MAX_ASSEMBLIES = 4;

/** Seconds for which a writer that sent something counts as active, and is asked more often. */
const ACTIVE = 3;

/** Seconds between two requests to an active writer that owes nothing, and to a quiet one. */
const ACTIVE_PERIOD = 0.075, QUIET_PERIOD = 0.25;

/** A missing sample is given up after so many seconds, if so many later ones came and no heartbeat did. */
const PATIENCE = 0.7, OVERTAKERS = 4;

export interface InflowOptions {
  reliable: boolean;
  /** The Unix time before which what was written is history, for a reader that wants none. */
  since: number | undefined;
  /** Whether to ask for samples that the writer has not mentioned. */
  eager: boolean;
  deliver(sample: Sample): void;
}

/** The samples from one writer to one reader. It puts them together and in order, and asks for what is missing. */
export class Inflow {
  /** Whether the writer has sent a heartbeat, and so knows of the reader. */
  heard = false;
  /** The first sample that has not been delivered, and the last that is known to exist. */
  #next = 1;
  #highest = 0;
  /** The last sample that was written before the two had met. */
  #history = 0;
  /** Whole samples that came early. `undefined` stands for one that will never come. */
  readonly #early = new Map<number, Sample | undefined>();
  readonly #assemblies = new Map<number, Assembly>();
  #askedAt = -Infinity;
  /** Whether anything has come since it last asked. */
  #hasNews = false;
  #activeAt: number;
  #stuck: { since: number; overtakers: number } | undefined;

  constructor(
    readonly writer: Remote,
    private readonly ends: Ends,
    private readonly around: Surroundings,
    private readonly options: InflowOptions,
  ) {
    this.#activeAt = around.now();
    if (options.reliable) this.#ask();
  }

  receive(submessage: FromWriter): void {
    const { reliable } = this.options;
    if (submessage.kind === "data" || submessage.kind === "fragments") {
      const { seq } = submessage, skipped = seq > this.#highest + 1;
      if (seq < this.#next || this.#early.has(seq)) return;
      this.#activeAt = this.around.now();
      this.#hasNews = true;
      this.#highest = Math.max(this.#highest, seq);
      if (submessage.kind === "data") this.#accept(submessage);
      else this.#assemble(submessage);
      if (reliable && skipped) this.#ask();
    } else if (reliable && submessage.kind === "heartbeat") this.#onHeartbeat(submessage);
    else if (reliable && submessage.kind === "gap") this.#onGap(submessage);
    if (reliable && this.#next <= this.#highest) this.around.wake();
    else if (reliable && this.#hasNews && this.#probes) this.around.wake(ACTIVE_PERIOD);
  }

  /** Returns when it next has something to do. A half-built sample that has expired can wait for another's tick. */
  tick(now: number): number {
    for (const [seq, { grewAt }] of this.#assemblies) if (now - grewAt > ASSEMBLY_LIFETIME) this.#release(seq);
    if (!this.options.reliable) return Infinity;
    const stuck = this.#stuck;
    // Fast DDS does not answer for a sample that it has overwritten, and its next heartbeat may be 3 s away.
    if (this.#probes && stuck && now - stuck.since > PATIENCE && stuck.overtakers >= OVERTAKERS) {
      this.#skipTo(Math.min(...this.#early.keys()));
    }
    if (now >= this.#askAt(now)) this.#ask(this.#probes && this.heard);
    return this.#askAt(now);
  }

  close(): void {
    for (const seq of [...this.#assemblies.keys(), ...this.#early.keys()]) this.#release(seq);
  }

  /** Fast DDS mentions a lost last sample only after 3 s, so it is asked for the one after the last that is known. */
  get #probes(): boolean {
    return this.options.eager && this.writer.peer.vendor === VENDOR.fastDds;
  }

  #askAt(now: number): number {
    const lacks = this.#next <= this.#highest, active = now - this.#activeAt < ACTIVE;
    if (!lacks && !this.#probes && this.heard) return Infinity;
    if (lacks) return this.#askedAt + (active ? BUSY_TICK / 2 : ACTIVE_PERIOD);
    if (active) return Math.max(this.#askedAt, this.#activeAt) + ACTIVE_PERIOD;
    return nextMultiple(QUIET_PERIOD, this.#askedAt);
  }

  #onHeartbeat({ first, last, final }: Extract<Submessage, { kind: "heartbeat" }>): void {
    if (!this.heard) this.#history = last;
    this.#hasNews ||= !this.heard || last > this.#highest;
    this.heard = true;
    this.#stuck = undefined;
    if (last > this.#highest) [this.#highest, this.#activeAt] = [last, this.around.now()];
    this.#skipTo(first);
    // A request is answered with a heartbeat, so one that brought nothing new is repeated only by the next tick.
    if (this.#next <= this.#highest ? this.#hasNews : !final) this.#ask();
  }

  #onGap({ from, base, members }: Extract<Submessage, { kind: "gap" }>): void {
    // Asked for a sample that it has not written yet, Fast DDS says that it will never come.
    const end = this.#probes ? Math.min(base, this.#highest + 1) : base;
    if (from <= this.#next) this.#skipTo(end);
    const start = Math.max(from, this.#next);
    const range = Array.from({ length: Math.max(0, Math.min(end - start, SET_SPAN)) }, (_, index) => start + index);
    for (const seq of [...range, ...members]) {
      if (seq < this.#next || seq > this.#highest || this.#early.has(seq)) continue;
      this.#release(seq);
      if (this.#hold(seq, 0)) this.#early.set(seq, undefined);
    }
    this.#drain();
  }

  #assemble(fragments: Fragments): void {
    const { seq, sampleBytes } = fragments, assemblies = this.#assemblies;
    if (sampleBytes > Math.min(LIMITS.sampleBytes, LIMITS.fragments * fragments.fragmentBytes)) {
      this.around.drops.overLimit++;
      if (seq === this.#next) this.#skipTo(seq + 1);
      return;
    }
    if (!assemblies.has(seq)) {
      if (!this.options.reliable && assemblies.size >= MAX_ASSEMBLIES) this.#release(Math.min(...assemblies.keys()));
      if (!this.#hold(seq, sampleBytes)) return;
      assemblies.set(seq, new Assembly(fragments));
    }
    const assembly = assemblies.get(seq)!;
    assembly.add(fragments, this.around.now());
    if (seq === this.#next) this.#stuck = undefined;
    if (assembly.isWhole) this.#accept(assembly.sample);
  }

  #accept(sample: Sample): void {
    const { seq, time, inline, payload } = sample;
    this.#release(seq);
    if (!this.options.reliable) this.#skipTo(seq);
    if (seq === this.#next) {
      this.#deliver(sample);
      return this.#drain();
    }
    if (!this.#hold(seq, payload?.length ?? 0)) return;
    this.#early.set(seq, { seq, time, inline, payload: payload && new Uint8Array(payload) });
    (this.#stuck ??= { since: this.around.now(), overtakers: 0 }).overtakers++;
  }

  #deliver(sample: Sample): void {
    this.#next = sample.seq + 1;
    this.#stuck = undefined;
    // Cyclone leaves it to a volatile reader to pass over history.
    const old = sample.seq <= this.#history && (sample.time ?? Infinity) < (this.options.since ?? -Infinity);
    if (!old) this.options.deliver(sample);
  }

  #drain(): void {
    while (this.#early.has(this.#next)) this.#pass(this.#next);
  }

  /** Goes on from `seq`, after delivering what has come of the samples before it. */
  #skipTo(seq: number): void {
    if (seq <= this.#next || seq === Infinity) return;
    for (const held of [...this.#assemblies.keys()]) if (held < seq) this.#release(held);
    for (const held of [...this.#early.keys()].sort((a, b) => a - b)) if (held < seq) this.#pass(held);
    this.#next = seq;
    this.#highest = Math.max(this.#highest, seq - 1);
    this.#stuck = undefined;
    this.#drain();
  }

  #pass(seq: number): void {
    const sample = this.#early.get(seq);
    this.#release(seq);
    this.#next = seq + 1;
    if (sample) this.#deliver(sample);
  }

  /** Reserves room, of which half is only for a sample that is next, so that those behind it cannot shut it out. */
  #hold(seq: number, bytes: number): boolean {
    const isNext = seq === this.#next || !this.options.reliable, { around } = this;
    const room = (isNext ? LIMITS.heldBytes : LIMITS.heldBytes / 2) - around.heldBytes, size = MIN_HELD_BYTES + bytes;
    const fits = size <= room && (isNext || this.#early.size + this.#assemblies.size < LIMITS.heldSamples);
    if (fits) around.heldBytes += size;
    else around.drops.overLimit++;
    return fits;
  }

  #release(seq: number): void {
    const sample = this.#assemblies.get(seq)?.sample ?? this.#early.get(seq);
    if (!this.#assemblies.delete(seq) && !this.#early.delete(seq)) return;
    this.around.heldBytes -= MIN_HELD_BYTES + (sample?.payload?.length ?? 0);
  }

  #ask(probe = false): void {
    const { outbox } = this.around, { route, peer } = this.writer, missing: number[] = [];
    this.#askedAt = this.around.now();
    this.#hasNews = false;
    if (!this.heard) {
      // Each vendor answers only its own way of asking for a first heartbeat.
      outbox.acknack(route, this.ends, peer.vendor === VENDOR.fastDds ? 0 : this.#next, [], false);
      if (this.#next > this.#highest) return;
    }
    const last = Math.min(this.#highest + (probe ? 1 : 0), this.#next + SET_SPAN - 1);
    for (let seq = this.#next; seq <= last; seq++) {
      if (!this.#early.has(seq) && !this.#assemblies.has(seq)) missing.push(seq);
    }
    for (const [seq, assembly] of this.#assemblies.entries().take(MAX_ASSEMBLIES)) {
      outbox.nackFragments(route, this.ends, seq, assembly.missing(SET_SPAN));
    }
    outbox.acknack(route, this.ends, this.#next, missing, this.#assemblies.size === 0);
  }
}
