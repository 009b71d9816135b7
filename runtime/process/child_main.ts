/**
 * The entry of a child process. The actor runs in a worker, which leaves this thread free to end the process when the
 * parent is gone or memory runs out, whatever the actor is doing.
 *
 * @module
 */
import process from "node:process";
import { Worker } from "node:worker_threads";
import { bundled } from "../bundle/twins.ts";
import { bindAllocator, reuseLargeBlocks } from "../support/allocator.ts";
import { heapLimits } from "../support/heap_limits.ts";
import { keepHeapSmall, keepProcessSmall } from "../support/keep_heap_small.ts";
import { type ChildOptions, EXIT_OUT_OF_MEMORY, EXIT_WORKER_ENDED } from "./child_exit.ts";
import { mapSharedPages } from "./shared_pages.ts";
import { SHARED_BYTES } from "./trays.ts";

/** Milliseconds between looks at the parent and the memory: normally, and while memory is growing fast. */
const CALM = 200, ALERT = 10;

/** What the runtime itself adds to this process once the worker is up, in bytes. It is not the actor's. */
const RUNTIME_BYTES = 30e6;

/** Milliseconds that an actor whose supervisor has died gets for its `stop()`. */
const LAST_RITES = 500;

const options: ChildOptions = JSON.parse(Deno.args[0]);
const limit = Deno.memoryUsage().rss + RUNTIME_BYTES + options.maxMemory;

// A service manager signals every process at once, and it is the supervisor that decides the order of stopping.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const) Deno.addSignalListener(signal, () => {});

const ports = options.serial.length > 0
  ? new (await import("../serial/port_keeper.ts")).PortKeeper(options.serial)
  : null;
const pages = options.trays ? mapSharedPages(options.trays, SHARED_BYTES) : undefined;
bindAllocator();
// What is bound works on, but only on this thread, with which the actor's code shares no object.
if (options.revokesFfi) Deno.permissions.revokeSync({ name: "ffi" });

const worker = new Worker(bundled(new URL("./child_worker.ts", import.meta.url)), {
  workerData: { ...options, pages },
  transferList: pages ? [pages] : [],
  resourceLimits: heapLimits(options.maxMemory),
});
// Deno does not always say why it ended a worker, but one whose heap was full has left its mark on the peak.
const end = (): never =>
  Deno.exit(
    1024 * process.resourceUsage().maxRSS > limit - options.maxMemory / 4 ? EXIT_OUT_OF_MEMORY : EXIT_WORKER_ENDED,
  );
worker.on("exit", end);
worker.on("message", (message) => {
  if (message === "orphaned") Deno.exit(0);
  if (message === "large") reuseLargeBlocks();
});
ports?.serve(worker);
worker.on("error", (error: Error & { code?: string }) => {
  if (error.code === "ERR_WORKER_OUT_OF_MEMORY") Deno.exit(EXIT_OUT_OF_MEMORY);
  console.error(error.message);
  end();
});

function watch(lastSize: number): void {
  if (Deno.ppid !== options.parent) return void setTimeout(() => Deno.exit(0), LAST_RITES);
  const size = Deno.memoryUsage().rss;
  if (size > limit) Deno.exit(EXIT_OUT_OF_MEMORY);
  setTimeout(() => watch(size), size - lastSize > 1e6 ? ALERT : CALM);
}
watch(Infinity);
// The bytes of a port pass through this thread, which must then never pause.
if (!ports) keepHeapSmall();
keepProcessSmall();
