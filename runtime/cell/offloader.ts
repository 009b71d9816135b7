import { Worker } from "node:worker_threads";
import { bundled } from "../bundle/twins.ts";
import { heapLimits } from "../support/heap_limits.ts";
import { connect, type Connection } from "../support/rpc.ts";
import type { Offloads } from "./offload_main.ts";

/** Runs an actor's offloaded functions, one after another, on a thread that starts when it is first needed. */
export class Offloader {
  /** The number by which Linux knows its latest thread. */
  threadId = 0;
  #thread: { worker: Worker; connection: Connection<Offloads> } | undefined;

  run(moduleUrl: string, functionName: string, argument: unknown): Promise<unknown> {
    this.#thread ??= this.#spawn();
    return this.#thread.connection.remote.run(bundled(moduleUrl).href, functionName, argument);
  }

  close(): void {
    // It reports its exit at once, and must not be taken for lost.
    const thread = this.#thread;
    this.#thread = undefined;
    thread?.worker.terminate();
  }

  #spawn(): { worker: Worker; connection: Connection<Offloads> } {
    const worker = new Worker(bundled(new URL("./offload_main.ts", import.meta.url)), { resourceLimits: heapLimits() });
    const connection = connect<Offloads>(worker, { began: (thread: number) => this.threadId = thread });
    const lose = (error: unknown): void => {
      if (this.#thread?.worker !== worker) return;
      this.close();
      connection.close(error);
    };
    worker.on("error", lose);
    worker.on("exit", () => lose(new Error("The thread of an offloaded function exited")));
    return { worker, connection };
  }
}
