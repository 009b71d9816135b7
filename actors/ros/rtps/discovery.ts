import { encodeEndpoint, encodeFarewell, encodeParticipant, type EndpointInfo } from "./announcements.ts";
import { isFarewell, readEndpoint, readParticipant, whoLeft } from "./announcements.ts";
import { builtInReaderOf, ENTITY, entityOf, type Guid, guidOf, type Prefix, prefixOf } from "./ids.ts";
import { LIMITS, Malformed } from "./limits.ts";
import { type Content, type Locator, type Route, TO_ANYONE } from "./outbox.ts";
import { PID } from "./parameters.ts";
import type { Message, Sample } from "./parse.ts";
import { nextMultiple, type Peer, type Remote, type Surroundings } from "./peer.ts";
import { Reader } from "./reader.ts";
import { Writer } from "./writer.ts";

/** Where a participant stands in the network. */
export interface Place {
  domain: number;
  /** Where it takes announcements and samples, and where it announces itself. Interfaces come and go. */
  survey(): { meta: Locator[]; data: Locator[]; audience: Locator[] };
  isLocal(address: string): boolean;
}

export interface DiscoveryEvents {
  found(remote: Remote): void;
  lost(remote: Remote): void;
}

/** Seconds of silence after which peers may forget this participant, and between its announcements. */
const LEASE = 10, PERIOD = 2;

/** The first announcements come quickly, in case one is lost. */
const FIRST_PERIODS = [0.1, 0.2, 0.4, 0.8];

/** A datagram to another machine is lost with any one of its IP packets, so it is kept smaller. */
const LOCAL_FRAGMENT_BYTES = 64_000, REMOTE_FRAGMENT_BYTES = 8192;

const ANNOUNCERS = { writer: ENTITY.publicationsWriter, reader: ENTITY.subscriptionsWriter } as const;

/** Finds other participants and their endpoints, tells them of ours, and forgets those whose lease ends. */
export class Discovery {
  readonly peers = new Map<Prefix, Peer>();
  /** The built-in endpoints, by the role of those that they tell of. */
  readonly announcers: Record<EndpointInfo["role"], Writer>;
  readonly detectors: Record<EndpointInfo["role"], Reader>;
  #endpoints = 0;
  #announcement: Content | undefined;
  #announcements = 0;
  #dueAt = 0;

  constructor(
    private readonly self: { prefix: Prefix; userData: string },
    private readonly place: Place,
    private readonly around: Surroundings,
    private readonly events: DiscoveryEvents,
  ) {
    const announcer = (role: EndpointInfo["role"]): Writer =>
      new Writer(builtIn(self.prefix, ANNOUNCERS[role], "writer"), around);
    const detector = (role: EndpointInfo["role"]): Reader =>
      new Reader(
        builtIn(self.prefix, builtInReaderOf(ANNOUNCERS[role]), "reader"),
        around,
        ({ payload }, { peer }) => this.#guarded(() => this.#learn(peer, readEndpoint(payload, role))),
        (sample, { peer }) => this.#guarded(() => this.#unlearn(peer, whoLeft(sample))),
      );
    this.announcers = { writer: announcer("writer"), reader: announcer("reader") };
    this.detectors = { writer: detector("writer"), reader: detector("reader") };
  }

  publish(info: EndpointInfo): void {
    this.announcers[info.role].write(encodeEndpoint(info), info.guid);
  }

  withdraw({ role, guid }: EndpointInfo): void {
    this.announcers[role].unlatch(guid);
    this.announcers[role].write(encodeFarewell(guid, PID.endpointGuid), null);
  }

  /** Takes what a participant says of itself. It is answered only at the address that this came from. */
  hear(sample: Sample, { prefix, vendor }: Message, address: string): void {
    if (isFarewell(sample)) return this.#forget(prefix);
    if (!sample.payload) return;
    const info = readParticipant(sample.payload), known = this.peers.get(prefix);
    if (info.prefix !== prefix || (info.domain ?? this.place.domain) !== this.place.domain) return;
    if (info.meta.length === 0 || info.data.length === 0) return;
    const meta = this.#routeTo(prefix, address, info.meta), data = this.#routeTo(prefix, address, info.data);
    if (known) {
      // One that has lost the address at which it was known is followed to its new one.
      const old = known.metaRoute.locator.address, lists = ({ address }: Locator): boolean => address === old;
      if (known.meta.some(lists) && !info.meta.some(lists)) this.#forget(prefix);
      else return void Object.assign(known, info);
    }
    if (this.peers.size >= LIMITS.peers) return void this.around.drops.overLimit++;
    const heardAt = this.around.now();
    const peer: Peer = { ...info, vendor, metaRoute: meta, dataRoute: data, heardAt, endpoints: new Map() };
    this.peers.set(prefix, peer);
    if (this.#announcement) this.#tell(meta, 1, this.#announcement);
    for (const role of ["writer", "reader"] as const) {
      const entity = ANNOUNCERS[role];
      this.announcers[role].match({ ...builtIn(prefix, builtInReaderOf(entity), "reader"), peer, route: meta });
      this.detectors[role].match({ ...builtIn(prefix, entity, "writer"), peer, route: meta });
    }
  }

  /** Returns when it next has something to do. */
  tick(now: number): number {
    if (now >= this.#dueAt) this.#announce(now);
    for (const { prefix, heardAt, lease } of this.peers.values()) if (now - heardAt > lease) this.#forget(prefix);
    return Math.min(this.#dueAt, ...this.peers.values().map(({ heardAt, lease }) => heardAt + lease));
  }

  /** Spares the peers the wait for the lease. */
  leave(): void {
    this.#broadcast([], 2, encodeFarewell(guidOf(this.self.prefix, ENTITY.participant), PID.participantGuid));
  }

  #announce(now: number): void {
    const early = FIRST_PERIODS[this.#announcements++];
    this.#dueAt = early ? now + early : nextMultiple(PERIOD, now);
    const { meta, data, audience } = this.place.survey();
    this.#announcement = encodeParticipant({ ...this.self, domain: this.place.domain, lease: LEASE, meta, data });
    this.#broadcast(audience, 1, this.#announcement);
  }

  #broadcast(audience: Locator[], seq: number, content: Content): void {
    const locators = [...audience, ...this.peers.values().map(({ metaRoute }) => metaRoute.locator)];
    for (const locator of new Map(locators.map((it) => [`${it.address}:${it.port}`, it])).values()) {
      this.#tell({ locator, fragmentBytes: REMOTE_FRAGMENT_BYTES }, seq, content);
    }
  }

  #tell({ locator, fragmentBytes }: Route, seq: number, content: Content): void {
    const ends = { ...TO_ANYONE, reader: builtInReaderOf(TO_ANYONE.writer) };
    this.around.outbox.data({ locator, fragmentBytes }, ends, seq, Date.now() / 1000, content);
  }

  #routeTo(prefix: Prefix, address: string, locators: Locator[]): Route {
    const { port } = locators.find((locator) => locator.address === address) ?? locators[0];
    const fragmentBytes = this.place.isLocal(address) ? LOCAL_FRAGMENT_BYTES : REMOTE_FRAGMENT_BYTES;
    return { locator: { address, port }, prefix: Uint8Array.fromHex(prefix), fragmentBytes };
  }

  #learn(peer: Peer, info: EndpointInfo): void {
    if (prefixOf(info.guid) !== peer.prefix || isBuiltIn(info.guid)) return;
    const known = peer.endpoints.get(info.guid), { dataRoute } = peer;
    if (known && known.unmet === info.unmet) return;
    if (known) this.#unlearn(peer, info.guid);
    if (this.#endpoints >= LIMITS.endpoints) return void this.around.drops.overLimit++;
    const { address, port } = dataRoute.locator;
    const route = (info.port ?? port) === port ? dataRoute : { ...dataRoute, locator: { address, port: info.port! } };
    const remote = { ...info, peer, route };
    this.#endpoints++;
    peer.endpoints.set(info.guid, remote);
    this.events.found(remote);
  }

  #unlearn(peer: Peer, guid: Guid): void {
    const remote = peer.endpoints.get(guid);
    if (!remote) return;
    this.#endpoints--;
    peer.endpoints.delete(guid);
    this.events.lost(remote);
  }

  #forget(prefix: Prefix): void {
    const peer = this.peers.get(prefix);
    if (!peer) return;
    this.peers.delete(prefix);
    for (const guid of [...peer.endpoints.keys()]) this.#unlearn(peer, guid);
    for (const role of ["writer", "reader"] as const) {
      this.announcers[role].unmatch(guidOf(prefix, builtInReaderOf(ANNOUNCERS[role])));
      this.detectors[role].unmatch(guidOf(prefix, ANNOUNCERS[role]));
    }
  }

  /** One bad announcement must not hold up those behind it. */
  #guarded(read: () => void): void {
    try {
      read();
    } catch (error) {
      if (!(error instanceof Malformed)) throw error;
      this.around.drops.malformed++;
    }
  }
}

function isBuiltIn(guid: Guid): boolean {
  return (entityOf(guid) & 0xc0) !== 0;
}

function builtIn(prefix: Prefix, entity: number, role: EndpointInfo["role"]): EndpointInfo {
  return { guid: guidOf(prefix, entity), role, topic: "", type: "", reliable: true, durable: true };
}
