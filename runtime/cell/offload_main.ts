/** The entry of the thread that runs offloaded functions. @module */
import { parentPort } from "node:worker_threads";
import { returnFreeMemory } from "../support/allocator.ts";
import { collectGarbage } from "../support/collect_garbage.ts";
import { becomeKillable } from "../support/killable.ts";
import { connect } from "../support/rpc.ts";
import { threadId } from "../support/thread_id.ts";

/** After so many milliseconds of work, its garbage is collected in the next lull. An idle thread would keep it. */
const TIDY_AFTER = 100, LULL = 500;

const killable = becomeKillable();
let untidy = 0, tidying: ReturnType<typeof setTimeout> | undefined;

function tidy(): void {
  untidy = 0;
  collectGarbage();
  returnFreeMemory();
}

const offloads = {
  async run(moduleUrl: string, functionName: string, argument: unknown): Promise<unknown> {
    await killable;
    const module = await import(moduleUrl);
    if (typeof module[functionName] !== "function") {
      throw new TypeError(`Cannot offload "${functionName}": ${moduleUrl} exports no such function.`);
    }
    clearTimeout(tidying);
    const began = performance.now();
    try {
      return await module[functionName](argument);
    } finally {
      untidy += performance.now() - began;
      if (untidy > TIDY_AFTER) tidying = setTimeout(tidy, LULL);
    }
  },
};

export type Offloads = typeof offloads;

connect<{ began(thread: number): void }>(parentPort!, offloads).notify.began(threadId());
