import { type EndpointInfo, type EndpointOptions, mismatch } from "./announcements.ts";
import { Discovery, type Place } from "./discovery.ts";
import { ENTITY, entityOf, guidOf, KIND, randomPrefix } from "./ids.ts";
import { type Drops, Malformed } from "./limits.ts";
import { type Locator, Outbox } from "./outbox.ts";
import { type Message, parseMessage } from "./parse.ts";
import { BUSY_TICK, type Peer, type Remote, type Surroundings } from "./peer.ts";
import { type Listener, Reader } from "./reader.ts";
import { Writer } from "./writer.ts";

/** All that a participant needs of the world. */
export interface Host extends Place {
  /** The bytes are overwritten once it has returned. */
  send(datagram: Uint8Array, to: Locator): void;
  /** Seconds on a clock that never steps. */
  now(): number;
  /** Asks for `tick` to be called in so many seconds, and not at the time that was asked for before. */
  setAlarm(seconds: number): void;
}

/** One participant of a DDS domain, with no socket or timer in it: its host calls `receive` and `tick`. */
export class Participant {
  readonly prefix = randomPrefix();
  readonly drops: Drops = { malformed: 0, overLimit: 0 };
  /** These hear of each endpoint of a peer that comes or goes. */
  readonly watchers = new Set<(remote: Remote) => void>();
  readonly #writers = new Map<number, Writer>();
  readonly #readers = new Set<Reader>();
  /** By topic. */
  readonly #remotes = new Map<string, Set<Remote>>();
  readonly #around: Surroundings;
  readonly #discovery: Discovery;
  #entities = 0;
  #alarmAt = -Infinity;

  constructor(private readonly host: Host, userData = "") {
    this.#around = {
      outbox: new Outbox(Uint8Array.fromHex(this.prefix), (datagram, to) => host.send(datagram, to)),
      drops: this.drops,
      heldBytes: 0,
      now: () => host.now(),
      wake: (within = BUSY_TICK) => {
        const now = host.now();
        if (now + within < this.#alarmAt) this.#setAlarm(now + within, now);
      },
    };
    this.#discovery = new Discovery({ prefix: this.prefix, userData }, host, this.#around, {
      found: (remote) => {
        this.#remotes.set(remote.topic, (this.#remotes.get(remote.topic) ?? new Set()).add(remote));
        this.#notice(remote, (local) => mismatch(local.info, remote) ?? local.match(remote));
      },
      lost: (remote) => {
        const others = this.#remotes.get(remote.topic)!;
        if (others.delete(remote) && others.size === 0) this.#remotes.delete(remote.topic);
        this.#notice(remote, (local) => local.unmatch(remote.guid));
      },
    });
    for (const writer of Object.values(this.#discovery.announcers)) {
      this.#writers.set(entityOf(writer.info.guid), writer);
    }
    for (const reader of Object.values(this.#discovery.detectors)) this.#readers.add(reader);
    host.setAlarm(0);
  }

  get peers(): Peer[] {
    return [...this.#discovery.peers.values()];
  }

  /** Its own endpoints, without those of discovery. */
  get endpoints(): EndpointInfo[] {
    return [...this.#writers.values(), ...this.#readers].map(({ info }) => info).filter(({ topic }) => topic);
  }

  /** Of samples that are half-built, or wait for an earlier one. */
  get heldBytes(): number {
    return this.#around.heldBytes;
  }

  /** The endpoints of all peers that have a role on a topic, whether they match or not. */
  remotes(role: EndpointInfo["role"], topic: string): Remote[] {
    return [...this.#remotes.get(topic) ?? []].filter((remote) => remote.role === role);
  }

  createWriter(options: EndpointOptions): Writer {
    const writer = new Writer(this.#describe(options, "writer"), this.#around);
    this.#writers.set(entityOf(writer.info.guid), writer);
    return this.#introduce(writer, "reader");
  }

  createReader(options: EndpointOptions, listener: Listener): Reader {
    const reader = new Reader(this.#describe(options, "reader"), this.#around, listener);
    this.#readers.add(reader);
    return this.#introduce(reader, "writer");
  }

  remove(endpoint: Reader | Writer): void {
    if (endpoint instanceof Writer) this.#writers.delete(entityOf(endpoint.info.guid));
    else {
      this.#readers.delete(endpoint);
      for (const { guid } of endpoint.writers) endpoint.unmatch(guid);
    }
    this.#discovery.withdraw(endpoint.info);
  }

  /** Takes a datagram. One that breaks the protocol is counted, and dropped from there on. */
  receive(datagram: Uint8Array, address: string): void {
    try {
      const message = parseMessage(datagram, this.prefix);
      if (message.prefix !== this.prefix) this.#dispatch(message, address);
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      this.drops.malformed++;
    }
    this.#around.outbox.flush();
  }

  tick(): void {
    const now = this.host.now();
    this.#alarmAt = Infinity;
    let dueAt = this.#discovery.tick(now);
    for (const endpoint of [...this.#writers.values(), ...this.#readers]) dueAt = Math.min(dueAt, endpoint.tick(now));
    this.#around.outbox.flush();
    this.#setAlarm(Math.max(now + BUSY_TICK, Math.min(dueAt, this.#alarmAt)), now);
  }

  /** Tells the peers that it is gone. */
  leave(): void {
    this.#discovery.leave();
    this.#around.outbox.flush();
  }

  #setAlarm(at: number, now: number): void {
    this.#alarmAt = at;
    this.host.setAlarm(at - now);
  }

  #dispatch(message: Message, address: string): void {
    const { prefix, submessages } = message, peer = this.#discovery.peers.get(prefix);
    if (peer) peer.heardAt = this.host.now();
    for (const submessage of submessages) {
      if (submessage.kind === "acknack" && submessage.writer === ENTITY.livelinessWriter) {
        // Fast DDS takes this writer for granted, and asks it 14 times a second until it hears that there is nothing.
        if (peer && !submessage.final) this.#around.outbox.heartbeat(peer.metaRoute, submessage, 1, 0, true);
      } else if (submessage.kind === "acknack" || submessage.kind === "nackFragments") {
        const last = submessage === submessages.at(-1);
        this.#writers.get(submessage.writer)?.receive(guidOf(prefix, submessage.reader), submessage, last);
      } else if (submessage.writer !== ENTITY.participantsWriter) {
        const from = guidOf(prefix, submessage.writer);
        for (const reader of this.#readers) reader.receive(from, submessage);
      } else if (submessage.kind === "data") this.#discovery.hear(submessage, message, address);
    }
  }

  #describe(options: EndpointOptions, role: EndpointInfo["role"]): EndpointInfo {
    return { ...options, role, guid: guidOf(this.prefix, ++this.#entities << 8 | KIND[role]) };
  }

  #introduce<Local extends Reader | Writer>(local: Local, other: EndpointInfo["role"]): Local {
    this.#discovery.publish(local.info);
    for (const remote of this.remotes(other, local.info.topic)) if (!mismatch(local.info, remote)) local.match(remote);
    this.#around.outbox.flush();
    return local;
  }

  #notice(remote: Remote, change: (local: Reader | Writer) => unknown): void {
    for (const local of remote.role === "writer" ? this.#readers : this.#writers.values()) {
      if (local.info.topic === remote.topic && remote.topic) change(local);
    }
    for (const watcher of this.watchers) watcher(remote);
  }
}
