import { HALTED } from "../cell/actor_cell.ts";
import type { Report } from "../cell/contract.ts";
import type { Remote } from "../support/rpc.ts";
import type { Host } from "./host.ts";
import { Runner } from "./runner.ts";
import type { Stage } from "../stage/stage.ts";

/** A loop that nobody awaits ends by this when its actor stops. Any other host is gone by then. */
function excuseHalt(event: PromiseRejectionEvent): void {
  if (event.reason === HALTED) event.preventDefault();
}

/** Runs a stage on the supervisor's own thread, with no isolation. It serves tests, and programs that embed a system. */
export function startInlineHost(stage: Stage, realNow: () => number, onReport: (report: Report) => void): Host {
  addEventListener("unhandledrejection", excuseHalt);
  // Like reports from any other host, these arrive after the code that made them has returned.
  const runner = new Runner(stage, realNow, (report) => queueMicrotask(() => onReport(report)));
  const remote = new Proxy({} as Remote<Runner>, {
    get: (_, method) => async (...args: unknown[]) => await Reflect.get(runner, method).apply(runner, args),
  });
  return { runner: remote, pid: Deno.pid, kill: () => remote.close() };
}
