import { setTimeout as delay } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { bundled } from "../bundle/twins.ts";
import type { Graph } from "../mailbox/graph.ts";
import type { Supervision } from "./supervision.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { heapLimits } from "../support/heap_limits.ts";
import { connect, type Connection } from "../support/rpc.ts";
import { ignore, within } from "../support/turns.ts";
import { describe } from "../network/description.ts";
import type { Peer } from "../network/directory.ts";
import { absence, type Crossing, joinNetwork, type Outlook } from "../network/joining.ts";
import { NETWORK_ACTOR, parseAddress, redirected, RELAY, streamSubject, SWITCHBOARD } from "../mailbox/addresses.ts";
import { BEAT } from "../network/presence.ts";
import type { Relay, RelayListener } from "../network/relay.ts";
import { routesOf } from "../network/routing.ts";
import type { NetworkSpec } from "../config/network_spec.ts";
import type { NetworkStatus, NodeEvent } from "../network/types.ts";

/** Seconds for which a start, or a question about a node, waits for what may only be a moment away. */
const PATIENCE = 1.5;

/** The supervisor's side of the network. It keeps the wiring in step with the nodes that are there. */
export class Network {
  readonly outlook: Outlook;
  /** Hears each change. The actor `network` sets it. */
  onChange: (event?: NodeEvent) => void = ignore;
  #thread!: { worker: Worker; connection: Connection<Relay> };
  #crossings: Crossing[] = [];
  #unconnected: string | undefined = "it is still connecting";
  #tried = false;
  #watchesAll = false;
  #rewiring: Promise<void> | undefined;
  #closed = false;

  constructor(private readonly supervisor: Supervision, readonly spec: NetworkSpec) {
    const own = { version: 0, actors: [] };
    this.outlook = { spec, own, heard: [], nodes: new Map(), redirects: new Map(spec.redirect), opened: new Set() };
    this.#spawn();
  }

  /** Resolves once all works, or the server has refused, or a moment has passed. */
  async start(): Promise<void> {
    await this.rewire();
    await this.#until(() => this.#tried && (this.#unconnected !== undefined || this.problem === undefined));
  }

  join(graph: Graph): Graph {
    const { outlook, supervisor: { plan, post: { router } } } = this;
    const waiting = new Set(
      router.links.values().filter(({ ring }) => ring.length > 0).map(({ link }) => link.sender.split("/")[0]),
    );
    for (const [name, { alive }] of outlook.nodes) {
      if (!alive && !waiting.has(name) && !this.#isNamed(name)) outlook.nodes.delete(name);
    }
    outlook.own = describe(
      graph.actors,
      (actor) => plan.config.actors.get(actor)!.type.name,
      this.spec.exports.map(({ from }) => from),
    );
    const joined = joinNetwork(graph, outlook);
    this.#crossings = joined.crossings;
    return joined.graph;
  }

  /** Call this once the actors know their wiring, so that nothing reaches them of a type that they do not. */
  async reroute(): Promise<void> {
    const { post: { router }, plan } = this.supervisor;
    const hearsDirectory = router.graph.links.some(({ sender }) => sender === NETWORK_ACTOR);
    const watch = new Set(this.#watchesAll || hearsDirectory ? ["*"] : this.#named());
    await this.#thread.connection.remote.route(routesOf(router, this.outlook, plan.config.actors, watch)).catch(ignore);
    this.onChange();
  }

  /** What keeps any link from working. */
  get problem(): string | undefined {
    if (this.#unconnected) return `There is no connection to ${this.spec.servers.join(" or ")}: ${this.#unconnected}.`;
    const broken = this.#crossings.filter(({ problem }) => problem).map(({ from, to, problem }) =>
      `${from} -> ${to}: ${problem}`
    );
    return broken.length > 0 ? broken.join(" ") : undefined;
  }

  async status(): Promise<NetworkStatus> {
    const { streams, malformed, incomplete } = await this.#thread.connection.remote.counts();
    const links = this.#crossings.map(({ from, to, problem, link }) => {
      const [node, output] = from.split("/");
      const counts = link && streams.get(streamSubject(node, output, link.rate));
      const reason = this.#unconnected ?? problem;
      return {
        from,
        to,
        status: reason ? "degraded" as const : "running" as const,
        reason,
        received: 0,
        gaps: 0,
        stale: 0,
        ...counts,
      };
    });
    return { node: this.spec.node, connected: !this.#unconnected, links, malformed, incomplete };
  }

  ping(node: string): Promise<number | undefined> {
    return this.#thread.connection.remote.ping(node);
  }

  /** From now on every node is kept track of. Resolves when each has had time to be heard. */
  async watchAll(): Promise<void> {
    if (this.#watchesAll) return;
    this.#watchesAll = true;
    await this.rewire();
    await delay(1.2 * BEAT * 1000);
  }

  /** Puts a remote actor, as `node/actor`, into the graph, so that a program or the console can hear and call it. */
  async open(name: string): Promise<void> {
    const { opened } = this.outlook, fresh = !opened.has(name), [node] = name.split("/");
    if (!parseAddress(name)?.actor || name.includes("*")) {
      throw new InputError(`Cannot reach "${name}": write node/actor.port.`);
    }
    if (fresh) {
      opened.add(name);
      await this.rewire();
    }
    await this.#until(() => this.#unconnected !== undefined || this.outlook.nodes.get(node)?.alive === true);
    const problem = this.#unconnected ? `${this.#unconnected}.` : absence(name, this.outlook);
    if (problem && fresh) opened.delete(name);
    if (problem) throw new InputError(`Cannot reach "${name}": ${problem}`);
    await this.#rewiring;
    await this.#thread.connection.remote.meet(node);
  }

  /** Without `to`, it ends the redirection. */
  redirect(from: string, to: string | undefined): Promise<void> {
    if (to === undefined) this.outlook.redirects.delete(from);
    else this.outlook.redirects.set(from, to);
    return this.rewire();
  }

  async close(): Promise<void> {
    this.#closed = true;
    await within(2, this.#thread.connection.remote.leave()).catch(ignore);
    await this.#thread.worker.terminate();
  }

  #named(): string[] {
    const { links = [], uses = [] } = this.supervisor.plan.graph.remote ?? {};
    const providers = uses.map(({ provider }) => provider).filter((name) => name !== SWITCHBOARD);
    const names = [...links.map(({ sender, output }) => `${sender}.${output}`), ...providers];
    return [...names.map((name) => redirected(name, this.outlook.redirects)), ...this.outlook.opened].map((name) =>
      name.split("/")[0]
    );
  }

  #isNamed(node: string): boolean {
    return this.#named().includes(node);
  }

  /** Many changes at once lead to one rewiring. */
  rewire(): Promise<void> {
    const { supervisor } = this;
    return this.#rewiring ??= supervisor.changing(async () => {
      this.#rewiring = undefined;
      if (this.#closed) return;
      await supervisor.follow(supervisor.plan);
      supervisor.prune();
    });
  }

  async #until(condition: () => boolean): Promise<void> {
    for (let waited = 0; waited < PATIENCE && !condition(); waited += 0.01) {
      await delay(10);
    }
    await this.supervisor.changing(() => Promise.resolve());
  }

  #onNode(node: string, peer: Peer | undefined): void {
    const { nodes } = this.outlook, known = nodes.get(node);
    if (!peer && !known?.alive) return;
    nodes.set(node, { description: (peer ?? known!).description, alive: peer !== undefined });
    this.rewire().then(() => this.onChange({ node, change: !peer ? "left" : known?.alive ? "changed" : "joined" }));
  }

  #spawn(): void {
    const { post: { router }, clock, journal } = this.supervisor;
    const workerData = {
      spec: this.spec,
      doorbells: router.commons.doorbells,
      seat: router.seatOf(RELAY),
      skew: clock.skew,
    };
    const worker = new Worker(bundled(new URL("../network/relay_main.ts", import.meta.url)), {
      workerData,
      resourceLimits: heapLimits(),
    });
    const listener: RelayListener = {
      connection: (problem) => {
        if (!problem) {
          journal.say("info", `Connected to ${this.spec.servers.join(" or ")} as "${this.spec.node}".`, NETWORK_ACTOR);
        }
        [this.#unconnected, this.#tried] = [problem, true];
        this.onChange();
      },
      node: (name, peer) => this.#onNode(name, peer),
      heard: (outputs) => {
        this.outlook.heard = outputs;
        this.rewire();
      },
      say: (level, text) => journal.say(level, text, NETWORK_ACTOR),
    };
    const connection = connect<Relay>(worker, listener);
    // Should the thread itself fail, a new one takes over its rings.
    worker.on("error", (error) => {
      connection.close(new InputError("The network is restarting."));
      listener.connection(`its thread failed (${messageOf(error)})`);
      for (const node of this.outlook.nodes.keys()) this.#onNode(node, undefined);
      setTimeout(() => {
        if (this.#closed) return;
        this.#spawn();
        this.rewire();
      }, BEAT * 1000);
    });
    this.#thread = { worker, connection };
  }
}
