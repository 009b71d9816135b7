/** The thread that holds the mailboxes of all actors in child processes, and talks to those processes. @module */
import { parentPort, workerData } from "node:worker_threads";
import type { Report } from "../cell/contract.ts";
import { realClock } from "../clock/real.ts";
import { createSharedPages, type SharedPages } from "../process/shared_pages.ts";
import { SHARED_BYTES, type Trays, traysIn } from "../process/trays.ts";
import { Runner } from "./runner.ts";
import { keepHeapSmall } from "../support/keep_heap_small.ts";
import { connect, type Connection } from "../support/rpc.ts";
import { ignore } from "../support/turns.ts";
import { RemoteStage } from "../process/remote_stage.ts";

interface Guarded {
  listener: Deno.Listener;
  shared: SharedPages | undefined;
  trays: Trays;
  accepted: Promise<{ socket: Deno.Conn; stage: RemoteStage; runner: Runner }>;
  link?: Awaited<Guarded["accepted"]>;
}

const realNow = realClock(workerData.skew);
const children = new Map<number, Guarded>();

const gateway = {
  /** Listens for the one connection of a child that is about to start, and returns where its trays are. */
  listen(id: number, path: string, python: boolean): string | undefined {
    const loading = python ? import("../process/python/python_stage.ts") : undefined;
    const report = (report: Report): void => void supervisor.notify.report(id, report);
    const listener = Deno.listen({ transport: "unix", path });
    const shared = createSharedPages(SHARED_BYTES), trays = traysIn(shared?.pages, "gateway");
    const accepted = listener.accept().then(async (socket) => {
      const Stage = (await loading)?.PythonStage ?? RemoteStage;
      listener.close();
      const stage = new Stage(socket, trays, (fault) => report({ kind: "fault", fault }));
      return child.link = { socket, stage, runner: new Runner(stage, realNow, report) };
    });
    accepted.catch(ignore);
    const child: Guarded = { listener, shared, trays, accepted };
    children.set(id, child);
    return shared?.path;
  },

  async connected(id: number): Promise<void> {
    await children.get(id)!.accepted;
  },

  /** Calls a method of a child's runner. */
  async run(id: number, method: keyof Runner, args: unknown[]): Promise<unknown> {
    const { runner, stage } = children.get(id)?.link ?? await children.get(id)!.accepted;
    const { promise, resolve, reject } = Promise.withResolvers();
    stage.onClosed.add(reject);
    try {
      Promise.resolve(Reflect.apply(runner[method], runner, args)).then(resolve, reject);
      return await promise;
    } finally {
      stage.onClosed.delete(reject);
    }
  },

  /** Hears the last that a dead child said, and forgets it. */
  async release(id: number): Promise<void> {
    const child = children.get(id);
    children.delete(id);
    if (!child) return;
    try {
      if (!child.link) return child.listener.close();
      await child.link.stage.closed;
      child.link.runner.close();
      child.link.socket.close();
    } finally {
      child.trays.incoming = child.trays.outgoing = undefined;
      child.shared?.[Symbol.dispose]();
    }
  },
};

export type GatewayApi = typeof gateway;

const supervisor: Connection<{ report(id: number, report: Report): void }> = connect(parentPort!, gateway);
keepHeapSmall();
