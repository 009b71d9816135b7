/** The entry of a child process. It does what needs FFI, and then runs the actor. @module */
import { Worker } from "node:worker_threads";
import { bundled } from "../bundle/twins.ts";
import { returnFreeMemory } from "../support/allocator.ts";
import { keepProcessSmall } from "../support/keep_heap_small.ts";
import type { ChildOptions } from "./child_options.ts";
import { mapSharedPages } from "./shared_pages.ts";
import { SHARED_BYTES } from "./trays.ts";

const options: ChildOptions = JSON.parse(Deno.args[0]);

// A service manager signals every process at once, and it is the supervisor that decides the order of stopping.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const) Deno.addSignalListener(signal, () => {});

const pages = options.trays ? mapSharedPages(options.trays, SHARED_BYTES) : undefined;
if (options.serial.length === 0) {
  const { serve } = await import("./child.ts");
  giveUpFfi();
  serve(options, pages);
} else {
  // What the keeper binds works on, so the actor gets a thread that shares no object with this one.
  const ports = new (await import("../serial/port_keeper.ts")).PortKeeper(options.serial);
  giveUpFfi();
  const worker = new Worker(bundled(new URL("./child_worker.ts", import.meta.url)), {
    workerData: { ...options, pages },
    transferList: pages ? [pages] : [],
  });
  worker.on("exit", (code) => Deno.exit(code));
  ports.serve(worker);
}

function giveUpFfi(): void {
  returnFreeMemory();
  if (options.revokesFfi) Deno.permissions.revokeSync({ name: "ffi" });
  else keepProcessSmall();
}
