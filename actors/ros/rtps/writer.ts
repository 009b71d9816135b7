import type { EndpointInfo } from "./announcements.ts";
import { entityOf, type Guid } from "./ids.ts";
import { LIMITS } from "./limits.ts";
import type { Content, Ends } from "./outbox.ts";
import type { Submessage } from "./parse.ts";
import { BUSY_TICK, type Remote, type Surroundings } from "./peer.ts";

/** What a sample is to each reader. One for which it is nothing is told to go on without it. */
export type Contents = Content | ((reader: Remote) => Content | undefined);

interface Change {
  seq: number;
  time: number;
  contents: Contents;
  bytes: number;
}

/** What a writer knows of one reader. */
interface Link {
  reader: Remote;
  ends: Ends;
  /** The first sample that is meant for it, and the last up to which it has confirmed all. */
  start: number;
  confirmed: number;
  /** Whether it has answered at all, and so knows of this writer. */
  heard: boolean;
  /** How many heartbeats it has not answered, and when the next is due. */
  unanswered: number;
  dueAt: number;
}

/** The most that one request is answered with, which is about what a receiver's socket holds. */
const REPAIR_BYTES = 192 * 1024;

/** So many samples make a heartbeat worth sending with them. */
const SAMPLES_PER_HEARTBEAT = 32;

/** The most seconds between heartbeats to a reader that does not answer. */
const SLOWEST_HEARTBEAT = 0.5;

/** Sends samples to the readers that match, and again to the reliable ones until they confirm them. */
export class Writer {
  /** How many samples wait for confirmation at most. With 1, a newer one makes the older ones void. */
  backlog: number = LIMITS.backlogSamples;
  readonly #links = new Map<Guid, Link>();
  /** What some reader has not confirmed, and by key what is kept for readers that come later. */
  readonly #unconfirmed = new Map<number, Change>();
  readonly #latched = new Map<unknown, Change>();
  #unconfirmedBytes = 0;
  #last = 0;

  constructor(readonly info: EndpointInfo, private readonly around: Surroundings) {}

  get readers(): Remote[] {
    return [...this.#links.values()].map(({ reader }) => reader);
  }

  get isHeard(): boolean {
    return this.#links.size > 0;
  }

  get nextSeq(): number {
    return this.#last + 1;
  }

  /** Whether every reliable reader has confirmed all. */
  get settled(): boolean {
    return this.#unconfirmed.size === 0;
  }

  /** Whether a reader has shown that it knows of this writer. */
  isKnownTo({ guid }: Remote): boolean {
    return this.#links.get(guid)?.heard === true;
  }

  /** A durable writer keeps the last sample of each `key`, or without keys its last `depth`. `null` keeps nothing. */
  write(contents: Contents, key: unknown = this.#last % (this.info.depth ?? 1)): void {
    const seq = ++this.#last, bytes = contents instanceof Function ? 0 : contents.payload.length;
    const change = { seq, time: Date.now() / 1000, contents, bytes };
    if (this.info.durable && key !== null) this.#latched.set(key, change);
    this.#unconfirmed.set(seq, change);
    this.#unconfirmedBytes += bytes;
    this.#prune();
    for (const link of this.#links.values()) {
      const { reliable, route } = link.reader;
      const urgent = reliable && (link.confirmed < link.start || seq % SAMPLES_PER_HEARTBEAT === 0);
      if (reliable && link.confirmed < link.start) this.#introduce(link);
      const sent = this.#send(link, change);
      if (urgent || (reliable && sent > route.fragmentBytes)) this.#heartbeat(link);
    }
    this.around.outbox.flush();
    if (!this.settled) this.around.wake();
  }

  unlatch(key: unknown): void {
    this.#latched.delete(key);
  }

  match(reader: Remote): void {
    const start = reader.durable ? 1 : this.#last + 1;
    const ends = { reader: entityOf(reader.guid), writer: entityOf(this.info.guid) };
    const link = { reader, ends, start, confirmed: start - 1, heard: false, unanswered: 0, dueAt: 0 };
    this.#links.set(reader.guid, link);
    if (reader.reliable) this.#heartbeat(link);
    else if (reader.durable) {
      for (const change of [...this.#latched.values()].sort((a, b) => a.seq - b.seq)) this.#send(link, change);
    }
    this.around.wake();
  }

  unmatch(guid: Guid): void {
    if (this.#links.delete(guid)) this.#prune();
  }

  /** Of the requests in one datagram, the `last` is followed by a heartbeat, to which the reader answers with its next. */
  receive(from: Guid, request: Extract<Submessage, { kind: "acknack" | "nackFragments" }>, last: boolean): void {
    const link = this.#links.get(from);
    if (!link?.reader.reliable) return;
    link.heard = true;
    link.unanswered = 0;
    link.dueAt = Math.min(link.dueAt, this.around.now() + BUSY_TICK);
    if (request.kind === "nackFragments" || request.base <= this.#last) this.around.wake();
    if (request.kind === "nackFragments") {
      const most = Math.ceil(REPAIR_BYTES / link.reader.route.fragmentBytes);
      if (request.seq <= this.#last) this.#repair(link, request.seq, request.members.slice(0, most));
      return last ? this.#heartbeat(link) : undefined;
    }
    link.confirmed = Math.max(link.start - 1, Math.min(request.base - 1, this.#last));
    const wanted = request.members.filter((seq) => seq <= this.#last);
    let bytes = 0;
    for (const seq of wanted) if (bytes < REPAIR_BYTES) bytes += this.#repair(link, seq);
    if (wanted.length > 0 || !request.final) this.#heartbeat(link, wanted.length === 0);
    this.#prune();
  }

  /** Reminds the readers that have not confirmed all. Returns when it next has to. */
  tick(now: number): number {
    let dueAt = Infinity;
    for (const link of this.#links.values()) {
      if (!link.reader.reliable || (link.heard && link.confirmed >= this.#last)) continue;
      if (now >= link.dueAt) this.#heartbeat(link);
      dueAt = Math.min(dueAt, link.dueAt);
    }
    return dueAt;
  }

  #repair(link: Link, seq: number, fragments?: number[]): number {
    const change = this.#unconfirmed.get(seq) ?? this.#latched.values().find((kept) => kept.seq === seq);
    if (change && seq >= link.start) return this.#send(link, change, fragments);
    this.around.outbox.gap(link.reader.route, link.ends, seq, seq + 1);
    return 0;
  }

  /** Returns the size of the sample. */
  #send({ reader, ends }: Link, { seq, time, contents }: Change, fragments?: number[]): number {
    const { outbox } = this.around, { route } = reader;
    const content = contents instanceof Function ? contents(reader) : contents;
    const count = Math.ceil((content?.payload.length ?? 0) / route.fragmentBytes);
    if (!content) outbox.gap(route, ends, seq, seq + 1);
    else if (count <= 1) outbox.data(route, ends, seq, time, content);
    else {
      for (const number of fragments ?? Array.from({ length: count }, (_, index) => index + 1)) {
        if (number >= 1 && number <= count) outbox.fragment(route, ends, seq, time, content, number);
      }
    }
    return content?.payload.length ?? 0;
  }

  /** A volatile reader of Cyclone skips all that the first heartbeat it hears lists, so that one lists nothing new. */
  #introduce({ reader, ends, start }: Link): void {
    const first = this.#first();
    if (!reader.durable) this.around.outbox.heartbeat(reader.route, ends, first, Math.max(first, start) - 1, true);
  }

  #heartbeat(link: Link, mayRest = false): void {
    if (link.confirmed < link.start && this.#last >= link.start) this.#introduce(link);
    const final = mayRest && link.confirmed >= this.#last;
    this.around.outbox.heartbeat(link.reader.route, link.ends, this.#first(), this.#last, final);
    link.dueAt = this.around.now() + Math.min(SLOWEST_HEARTBEAT, BUSY_TICK * 1.25 ** link.unanswered++);
  }

  #first(): number {
    let first = this.#unconfirmed.keys().next().value ?? this.#last + 1;
    for (const { seq } of this.#latched.values()) first = Math.min(first, seq);
    return first;
  }

  #prune(): void {
    let confirmed = this.#last;
    for (const link of this.#links.values()) if (link.reader.reliable) confirmed = Math.min(confirmed, link.confirmed);
    for (const { seq, bytes } of this.#unconfirmed.values()) {
      const full = this.#unconfirmed.size > this.backlog || this.#unconfirmedBytes > LIMITS.backlogBytes;
      if (seq > confirmed && (!full || seq === this.#last)) return;
      this.#unconfirmed.delete(seq);
      this.#unconfirmedBytes -= bytes;
    }
  }
}
