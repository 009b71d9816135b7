import { setTimeout as delay } from "node:timers/promises";
import type { Inspector } from "../../cell/inspector.ts";
import { Vitals } from "../../mailbox/vitals.ts";
import type { Remote } from "../../support/rpc.ts";
import { ignore } from "../../support/turns.ts";
import type { Census, Control } from "../control.ts";
import type { ActorLoad } from "../protocol.ts";
import type { Inspectors } from "./inspectors.ts";
import type { Monitor } from "./monitor.ts";
import { proportionalSize, type Thread, threadsUnder } from "../../support/proc.ts";

/** The name under which all is counted that is no actor's. No actor can have it. */
const RUNTIME = "(runtime)";

/** Milliseconds that a measurement takes, and the most between two glances at what the actors do. */
const DURATION = 1000, LONGEST_GAP = 20;

type Member = Census["actors"][number];
type Share = Pick<ActorLoad, "cpu" | "memory">;

/** Measures where the time and the memory go. Between measurements it costs the actors nothing. */
export class LoadMeter {
  /** By run, what each worker last said of itself. One that is too busy to answer keeps its last. */
  #footprints = new Map<string | undefined, ReturnType<Inspector["footprint"]> | undefined>();
  #measuring: Promise<ActorLoad[]> | undefined;

  constructor(
    private readonly control: Remote<Control>,
    private readonly monitor: Monitor,
    private readonly inspectors: Inspectors,
    private readonly vitals: SharedArrayBuffer,
  ) {}

  /** The busiest actor comes first, and the runtime last. Clients that ask at once share one measurement. */
  measure(): Promise<ActorLoad[]> {
    return this.#measuring ??= this.#measure().finally(() => this.#measuring = undefined);
  }

  async #measure(): Promise<ActorLoad[]> {
    const { control, monitor } = this;
    await Promise.all([control.startStopwatches(), monitor.refresh()]);
    const before = monitor.census, threadsBefore = threadsUnder(Deno.pid), start = performance.now();
    this.#askWorkers(before.actors);
    const busy = await busyShares(before.actors.map(({ seat }) => new Vitals(this.vitals, seat)));
    const [laps] = await Promise.all([control.stopStopwatches(), monitor.refresh()]);
    const after = monitor.census, threads = threadsUnder(Deno.pid), seconds = (performance.now() - start) / 1000;

    for (const [id, thread] of threads) thread.seconds -= threadsBefore.get(id)?.seconds ?? 0;
    const shares = await this.#apportion(threads, after.actors, seconds);
    const sentBefore = new Map(before.links.map(({ from, to, sent }) => [`${from} ${to}`, sent]));
    const links = after.links.map((link) => {
      const key = `${link.from} ${link.to}`;
      return { ...link, rate: Math.max(0, link.sent - (sentBefore.get(key) ?? 0)) / seconds, ...laps.get(key) };
    });
    const rows = after.actors.map(({ status: { name }, handled }): ActorLoad => {
      const index = before.actors.findIndex(({ status }) => status.name === name);
      const inputs = links.filter(({ to }) => to.startsWith(`${name}.`));
      return {
        name,
        ...shares.get(name),
        busy: busy[index] ?? 0,
        rate: ((handled - (before.actors[index]?.handled ?? handled)) >>> 0) / seconds,
        waiting: sum(inputs.map(({ waiting }) => waiting)),
        dropped: sum(inputs.map(({ dropped }) => dropped)),
        inputs,
      };
    }).sort((a, b) => (b.cpu ?? 0) - (a.cpu ?? 0) || b.busy! - a.busy! || b.rate! - a.rate!);
    return threads.size > 0 ? [...rows, { name: RUNTIME, ...shares.get(RUNTIME), inputs: [] }] : rows;
  }

  #askWorkers(members: Member[]): void {
    const workers = members.filter(({ run, status }) => run !== undefined && status.isolation === "worker");
    this.#footprints = new Map(workers.map(({ run }) => [run, this.#footprints.get(run)]));
    for (const { run, status: { name } } of workers) {
      this.inspectors.await(name, "footprint").then((footprint) => this.#footprints.set(run, footprint), ignore);
    }
  }

  /** Gives each actor its threads and processes, and whatever those have started. */
  async #apportion(threads: Map<number, Thread>, members: Member[], seconds: number): Promise<Map<string, Share>> {
    const owners = new Map<number | undefined, string>(), shares = new Map<string, Share>();
    const add = (owner: string, key: keyof Share, amount: number): void =>
      void shares.set(owner, { ...shares.get(owner), [key]: (shares.get(owner)?.[key] ?? 0) + amount });
    for (const { status: { name, pid }, seat, run } of members.filter(({ run }) => run !== undefined)) {
      const { heap, offloadThread } = this.#footprints.get(run) ?? {};
      for (const id of [pid, new Vitals(this.vitals, seat).thread, offloadThread]) {
        if (id && id !== Deno.pid) owners.set(id, name);
      }
      if (heap === undefined) continue;
      add(name, "memory", heap);
      add(RUNTIME, "memory", -heap);
    }
    for (const [id, { pid, parent, seconds: used }] of threads) {
      const owner = owners.get(id) ?? owners.get(pid) ?? owners.get(parent);
      if (owner) owners.set(id, owner);
      add(owner ?? RUNTIME, "cpu", Math.max(0, used) / seconds);
      if (id === pid) add(owner ?? RUNTIME, "memory", await proportionalSize(pid));
    }
    // A heap counts its arrays whole, even the pages that nothing has touched.
    for (const share of shares.values()) share.memory &&= Math.max(0, share.memory);
    return shares;
  }
}

/** The share of some 100 glances at which each actor was in a handler, and not waiting for the runtime. */
async function busyShares(actors: Vitals[]): Promise<number[]> {
  const counts = actors.map(() => 0);
  let glances = 0;
  for (const end = performance.now() + DURATION; performance.now() < end; glances++) {
    // At random moments, so as not to keep step with a timer.
    await delay(Math.random() * LONGEST_GAP);
    actors.forEach(({ activity, waiting }, index) => counts[index] += +(activity !== "idle" && !waiting));
  }
  return counts.map((count) => count / glances);
}

function sum(values: number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
