import { Worker } from "node:worker_threads";
import { entryFor } from "../bundle/twins.ts";
import type { Fault } from "../cell/fault.ts";
import { messageOf } from "../support/errors.ts";
import { heapLimits } from "../support/heap_limits.ts";
import { connect } from "../support/rpc.ts";
import { formatSize } from "../support/units.ts";
import type { Host, HostOptions } from "./host.ts";
import type { Runner } from "./runner.ts";

/** Starts a worker for this module. Only a worker of `node:worker_threads` can be killed and limited in memory. */
export function startWorkerHost(module: URL, { maxMemory, skew, onReport }: HostOptions): Host {
  const worker = new Worker(entryFor(module, new URL("./worker_main.ts", import.meta.url)), {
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
