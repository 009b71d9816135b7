/** The entry of the thread that runs offloaded functions. @module */
import { parentPort } from "node:worker_threads";
import { becomeKillable } from "../support/killable.ts";
import { connect } from "../support/rpc.ts";
import { threadId } from "../support/thread_id.ts";

const killable = becomeKillable();

const offloads = {
  async run(moduleUrl: string, functionName: string, argument: unknown): Promise<unknown> {
    await killable;
    const module = await import(moduleUrl);
    if (typeof module[functionName] !== "function") {
      throw new TypeError(`Cannot offload "${functionName}": ${moduleUrl} exports no such function.`);
    }
    return await module[functionName](argument);
  },
};

export type Offloads = typeof offloads;

connect<{ began(thread: number): void }>(parentPort!, offloads).notify.began(threadId());
