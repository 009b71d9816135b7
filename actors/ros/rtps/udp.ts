/** The sockets and the timer of a participant. @module */
import { createSocket, type Socket } from "node:dgram";
import { networkInterfaces } from "node:os";
import { Descriptor } from "./descriptor.ts";
import type { Locator } from "./outbox.ts";
import { type Host, Participant } from "./participant.ts";
export interface Reach {
  domain: number;
  /** With `localhost`, nothing is sent to or taken from another machine, but for the `peers`. */
  range: "off" | "localhost" | "subnet";
  /** IPv4 addresses at which to look for participants without multicast. */
  peers: string[];
}

const GROUP = "239.255.0.1", LOOPBACK = "127.0.0.1", ANY = "0.0.0.0";

/** A domain has ports for so many participants on one machine. ROS looks at the first 32 when it has no multicast. */
const INDICES = 120, PROBED_INDICES = 32;

/** A participant that starts later probes for this one, so after the first few announcements only some are probes. */
const FIRST_PROBES = 4, SURVEYS_PER_PROBE = 4;

/** A datagram over this size is likely to have more behind it, of which so many are taken at once. */
const FRAGMENT_BYTES = 8000, MAX_BURST = 128;

/** The fewest seconds between two runs of the chore. */
const CHORE_PAUSE = 0.9;

const RECEIVE_BUFFER_BYTES = 8 * 2 ** 20, MAX_QUEUED_BYTES = 4 * 2 ** 20;

/** Joins a participant to a domain over UDP. */
export class UdpHost implements Host {
  readonly domain: number;
  readonly participant: Participant;
  /** Hears that the event loop has brought a datagram to the socket for samples. */
  onData: (() => void) | undefined;
  /** Runs every second or two, with a tick, so that it needs no wake-up of its own. */
  chore: (() => void) | undefined;
  readonly #descriptor: Descriptor;
  /** By the address of each interface, the socket that sends to the group through it. */
  readonly #beacons = new Map<string, Socket>();
  #addresses = new Set<string>();
  #alarm: ReturnType<typeof setTimeout> | undefined;
  #choreAt = 0;
  #surveys = 0;
  /** Bytes that wait for room in the socket. */
  #queued = 0;
  #closed = false;

  private constructor(
    private readonly reach: Reach,
    private readonly sockets: { group: Socket; meta: Socket; data: Socket },
    private readonly port: number,
    userData: string,
  ) {
    this.domain = reach.domain;
    this.participant = new Participant(this, userData);
    this.#descriptor = new Descriptor(port + 1);
    this.#descriptor.growReceiveBuffer(RECEIVE_BUFFER_BYTES);
    for (const socket of Object.values(sockets)) {
      socket.on("message", ({ buffer, byteOffset, length }, { address }) => {
        if (this.#admits(address)) this.participant.receive(new Uint8Array(buffer, byteOffset, length), address);
        if (socket !== sockets.data) return;
        // The event loop brings one datagram in each turn, which is too slow for the fragments of an image.
        for (let more = length > FRAGMENT_BYTES ? MAX_BURST : 0; more > 0 && this.poll(); more--);
        this.onData?.();
      });
    }
  }

  /** Takes the first pair of the domain's ports that is free, if there is one. */
  static async open(reach: Reach, userData = ""): Promise<UdpHost | undefined> {
    const address = isOpen(reach) ? ANY : LOOPBACK;
    for (let index = 0; index < INDICES; index++) {
      const port = metaPort(reach.domain, index);
      const meta = await bound(address, port), data = meta && await bound(address, port + 1);
      const group = data && await bound(GROUP, groupPort(reach.domain), true);
      if (meta && data && group) return new UdpHost(reach, { group, meta, data }, port, userData);
      meta?.close();
      data?.close();
    }
  }

  now(): number {
    return performance.now() / 1000;
  }

  setAlarm(seconds: number): void {
    clearTimeout(this.#alarm);
    if (this.#closed) return;
    // A timer counts whole milliseconds, and one that went off early would need a second.
    this.#alarm = setTimeout(() => {
      this.participant.tick();
      if (this.now() < this.#choreAt) return;
      this.#choreAt = this.now() + CHORE_PAUSE;
      this.chore?.();
    }, Math.ceil(1000 * seconds) + 1);
  }

  isLocal(address: string): boolean {
    return address.startsWith("127.") || this.#addresses.has(address);
  }

  survey(): ReturnType<Host["survey"]> {
    const { domain, range, peers } = this.reach;
    const found = Object.values(networkInterfaces()).flat().filter((it) => it?.family === "IPv4");
    const known = this.#addresses, probing = this.#surveys++ < FIRST_PROBES || this.#surveys % SURVEYS_PER_PROBE === 0;
    this.#addresses = new Set([LOOPBACK, ...found.map((it) => it!.address)]);
    if (range === "off") return { meta: [], data: [], audience: [] };
    for (const address of this.#addresses) if (probing || !known.has(address)) this.#join(address);
    const outer = [...this.#addresses].filter((address) => !address.startsWith("127."));
    const own = isOpen(this.reach) && outer.length > 0 ? outer : [LOOPBACK];
    const probes = (probing ? [LOOPBACK, ...peers] : []).flatMap((address) =>
      Array.from({ length: PROBED_INDICES }, (_, index) => ({ address, port: metaPort(domain, index) }))
    );
    return {
      meta: own.map((address) => ({ address, port: this.port })),
      data: own.map((address) => ({ address, port: this.port + 1 })),
      audience: [{ address: GROUP, port: groupPort(domain) }, ...probes],
    };
  }

  send(datagram: Uint8Array, to: Locator): void {
    if (this.#closed) return;
    if (to.address === GROUP) {
      for (const beacon of this.#beacons.values()) beacon.send(datagram.slice(), to.port, GROUP, () => {});
    } else if (this.#queued > 0 || !this.#descriptor.offer(datagram, to)) this.#enqueue(datagram, to);
  }

  /** Takes a datagram from the socket for samples at once, and returns whether there was one. */
  poll(): boolean {
    const found = this.#closed ? undefined : this.#descriptor.poll();
    if (found && this.#admits(found.address)) this.participant.receive(found.datagram, found.address);
    return found !== undefined;
  }

  async close(): Promise<void> {
    this.participant.leave();
    this.#closed = true;
    this.#descriptor.release();
    clearTimeout(this.#alarm);
    for (let turn = 0; this.#queued > 0 && turn < 50; turn++) await new Promise((done) => setTimeout(done, 2));
    const sockets = [...Object.values(this.sockets), ...this.#beacons.values()];
    await Promise.all(sockets.map((socket) => new Promise<void>((done) => socket.close(done))));
  }

  /** Sends once the socket has room. A datagram that cannot be sent is one that was lost, which the protocol allows for. */
  #enqueue(datagram: Uint8Array, { address, port }: Locator): void {
    const { length } = datagram;
    if (this.#queued + length > MAX_QUEUED_BYTES) return;
    this.#queued += length;
    this.sockets.data.send(datagram.slice(), port, address, () => this.#queued -= length);
  }

  #admits(address: string): boolean {
    const { range, peers } = this.reach;
    return !this.#closed && range !== "off" && (range === "subnet" || this.isLocal(address) || peers.includes(address));
  }

  /** A node on this machine may announce itself on any interface, so all are listened to, whatever the range. */
  #join(address: string): void {
    try {
      this.sockets.group.addMembership(GROUP, address);
    } catch {
      // It has joined already, or the interface has no multicast.
    }
    if (this.#beacons.has(address) || (address !== LOOPBACK && this.reach.range !== "subnet")) return;
    // Linux sends to a group through the interface that has the socket's address.
    this.#beacons.set(address, udpSocket().on("error", () => this.#beacons.delete(address)).bind(0, address));
  }
}

/** Whether other machines can be reached. */
export function isOpen({ range, peers }: Reach): boolean {
  return range === "subnet" || (range !== "off" && peers.length > 0);
}

function groupPort(domain: number): number {
  return 7400 + 250 * domain;
}

function metaPort(domain: number, index: number): number {
  return groupPort(domain) + 10 + 2 * index;
}

/** Every address is numeric, so no send waits for a resolver. */
function udpSocket(reuseAddr = false): Socket {
  return createSocket({ type: "udp4", reuseAddr, lookup: (address, _, done) => done(null, address, 4) });
}

function bound(address: string, port: number, shared = false): Promise<Socket | undefined> {
  const socket = udpSocket(shared);
  return new Promise((resolve) => {
    socket.once("error", () => socket.close(() => resolve(undefined)));
    socket.bind(port, address, () => resolve(socket.removeAllListeners("error").on("error", () => {})));
  });
}
