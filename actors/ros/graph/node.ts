import { lookup } from "node:dns/promises";
import { InputError, NotReadyError } from "shinar";
import type { EndpointOptions } from "../rtps/announcements.ts";
import type { Participant } from "../rtps/participant.ts";
import type { Listener, Reader } from "../rtps/reader.ts";
import { type Reach, UdpHost } from "../rtps/udp.ts";
import type { Writer } from "../rtps/writer.ts";
import type { TypeLibrary } from "../types/library.ts";
import type { RosType } from "../types/ros_type.ts";
import { Roster } from "./roster.ts";

export type Qos = Pick<EndpointOptions, "reliable" | "durable" | "depth">;

/** What ROS uses unless it is told otherwise. */
export const DEFAULT_QOS: Qos = { reliable: true, durable: false, depth: 10 };

/** What carries the node's participant. */
export type Transport = Pick<UdpHost, "participant" | "onData" | "chore" | "poll" | "close">;

/** Seconds for which a node that leaves waits for its last samples to be confirmed. */
const LINGER = 0.5;

/** A member of a ROS 2 graph. One without a name only listens, and is not listed. */
export class RosNode {
  readonly participant: Participant;
  readonly roster: Roster;
  /** These run after every change in the graph. */
  readonly watchers = new Set<() => void>();
  readonly #writers = new Set<Writer>();
  #listing: ReturnType<typeof setTimeout> | undefined;

  constructor(
    readonly transport: Transport,
    readonly types: TypeLibrary,
    private readonly name?: string,
    private readonly namespace = "/",
  ) {
    const changed = (): void => this.watchers.forEach((watcher) => watcher());
    this.participant = transport.participant;
    this.participant.watchers.add(changed);
    this.roster = new Roster(this.participant, types.distro, changed);
    this.#relist();
  }

  /** The `peers` may be host names. */
  static async open(reach: Reach, types: TypeLibrary, name?: string, namespace?: string): Promise<RosNode> {
    const peers = await Promise.all(reach.peers.map((host) =>
      lookup(host, 4).then(({ address }) => address, () => {
        throw new NotReadyError(`Cannot look for ROS 2 at "${host}": that name has no IPv4 address.`);
      })
    ));
    const host = await UdpHost.open({ ...reach, peers }, "enclave=/;");
    if (!host) throw new InputError(`Cannot join ROS 2's domain ${reach.domain}: none of its UDP ports can be opened.`);
    return new RosNode(host, types, name, namespace);
  }

  /** A name that does not start with a slash is in the node's namespace, and `~` stands for the node's own name. */
  resolve(given: string): string {
    const name = given.replace(/^~(?=\/)/, this.name ?? "~");
    return name.startsWith("/") ? name : `${this.namespace.replace(/\/$/, "")}/${name}`;
  }

  /** `topic` is as DDS has it. */
  createWriter(topic: string, type: RosType, qos: Qos): Writer {
    const writer = this.participant.createWriter(this.#options(topic, type, qos));
    this.#writers.add(writer);
    this.#relist();
    return writer;
  }

  createReader(topic: string, type: RosType, qos: Qos, listener: Listener): Reader {
    this.#relist();
    return this.participant.createReader(this.#options(topic, type, qos), listener);
  }

  remove(reader: Reader): void {
    this.participant.remove(reader);
    this.#relist();
  }

  async close(): Promise<void> {
    await eventually(() => this.#writers.values().every(({ settled }) => settled), LINGER);
    this.watchers.clear();
    clearTimeout(this.#listing);
    await this.transport.close();
  }

  #options(topic: string, { ddsName, hash }: RosType, qos: Qos): EndpointOptions {
    return { topic, type: ddsName, ...qos, userData: this.types.distro === "humble" ? "" : `typehash=${hash};` };
  }

  /** Endpoints that are made together are listed together. */
  #relist(): void {
    clearTimeout(this.#listing);
    if (this.name) this.#listing = setTimeout(() => this.roster.list(this.namespace, this.name!));
  }
}

/** Looks until `find` gives something, for so many seconds at most. */
export async function eventually<T>(find: () => T, seconds: number): Promise<T> {
  for (const end = performance.now() + 1000 * seconds;; await new Promise((done) => setTimeout(done, 10))) {
    const found = find();
    if (found || performance.now() >= end) return found;
  }
}
