import { Worker } from "node:worker_threads";
import { bundled } from "../bundle/twins.ts";
import type { Report } from "../cell/contract.ts";
import { messageOf } from "../support/errors.ts";
import { heapLimits } from "../support/heap_limits.ts";
import { connect, type Connection, type Remote } from "../support/rpc.ts";
import type { GatewayApi } from "./gateway_main.ts";

/** The supervisor's handle on the gateway thread, which all children share. It starts with the first of them. */
export class Gateway {
  readonly #listeners = new Map<number, (report: Report) => void>();
  #thread: { worker: Worker; connection: Connection<GatewayApi> } | undefined;
  #lastId = 0;

  /** Returns the API of the thread, and the number by which it will know one child. */
  enrol(skew: number, onReport: (report: Report) => void): { api: Remote<GatewayApi>; id: number } {
    this.#thread ??= this.#spawn(skew);
    this.#listeners.set(++this.#lastId, onReport);
    return { api: this.#thread.connection.remote, id: this.#lastId };
  }

  forget(id: number): void {
    this.#listeners.delete(id);
  }

  async close(): Promise<void> {
    const thread = this.#thread;
    this.#thread = undefined;
    thread?.connection.close(new Error("The gateway has ended"));
    await thread?.worker.terminate();
  }

  #spawn(skew: number): { worker: Worker; connection: Connection<GatewayApi> } {
    const worker = new Worker(bundled(new URL("./gateway_main.ts", import.meta.url)), {
      workerData: { skew },
      resourceLimits: heapLimits(),
    });
    const report = (id: number, report: Report): void => this.#listeners.get(id)?.(report);
    // Should the thread itself fail, its children are restarted like any others, through a new one.
    worker.on("error", (error) => {
      this.close();
      const reason = `The gateway to child processes failed: ${messageOf(error)}`;
      for (const id of this.#listeners.keys()) {
        report(id, { kind: "fault", fault: { kind: "protocol", reason, stack: [] } });
      }
    });
    return { worker, connection: connect<GatewayApi>(worker, { report }) };
  }
}
