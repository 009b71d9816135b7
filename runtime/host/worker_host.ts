import { Worker } from "node:worker_threads";
import { entryFor } from "../bundle/twins.ts";
import type { Fault } from "../cell/fault.ts";
import { messageOf } from "../support/errors.ts";
import { heapLimits } from "../support/heap_limits.ts";
import { connect } from "../support/rpc.ts";
import { formatSize } from "../support/units.ts";
import type { Host, HostOptions } from "./host.ts";
import type { Runner } from "./runner.ts";

export interface WorkerOptions extends HostOptions {
  /** From {@link workerEntryFor}. */
  entry: string;
}

/** The URL that a worker starts from in order to load this module. */
export function workerEntryFor(module: URL): string {
  return entryFor(module, new URL("./worker_main.ts", import.meta.url)).href;
}

/** Starts a worker in this process. Only a worker of `node:worker_threads` can be killed and limited in memory. */
export function startWorkerHost({ entry, maxMemory, skew, onReport }: WorkerOptions): Host {
  const worker = new Worker(new URL(entry), {
    workerData: { skew },
    resourceLimits: heapLimits(maxMemory),
  });
  const connection = connect<Runner>(worker, { report: onReport });
  let dead = false;
  const die = (fault?: Omit<Fault, "stack">): void => {
    if (fault && !dead) onReport({ kind: "fault", fault: { ...fault, stack: [] } });
    dead = true;
    connection.close(new Error("The worker has ended"));
  };

  worker.on("error", (error: Error & { code?: string }) => {
    if (error.code !== "ERR_WORKER_OUT_OF_MEMORY") return die({ kind: "throw", reason: messageOf(error) });
    die({ kind: "memory", reason: `Its heap outgrew max_memory, which is ${formatSize(maxMemory)}.` });
  });
  worker.on("exit", (code: number) => die({ kind: "exit", reason: `Its worker ended with code ${code}.` }));
  return {
    runner: connection.remote,
    pid: Deno.pid,
    async kill(): Promise<void> {
      die();
      await worker.terminate();
    },
  };
}
