import assert from "node:assert/strict";
import * as fc from "fast-check";
import { returnFreedBlocks } from "../../runtime/support/allocator.ts";
import { keepHeapSmall, keepProcessSmall } from "../../runtime/support/keep_heap_small.ts";
import { canContain, KINDS, startChaos, VICTIMS } from "../support/chaos.ts";
import { childrenOf, descriptorsOf, memoryOf } from "../support/processes.ts";
import { sleep } from "../support/wait.ts";

const FAULT = fc.tuple(fc.constantFrom(...Object.keys(VICTIMS)), fc.constantFrom(...Object.keys(KINDS)))
  .filter(([victim, kind]) => canContain(victim, kind));

/** Seconds after which V8 has finished tidying up after a start. */
const SETTLE = 30;

async function footprint() {
  await sleep(SETTLE);
  const children = childrenOf(Deno.pid);
  const megabytes = (pids) => Math.round(pids.reduce((sum, pid) => sum + memoryOf(pid), 0) / 1e6);
  const descriptors = descriptorsOf(Deno.pid);
  return {
    children: children.length,
    descriptors,
    own: megabytes([Deno.pid]),
    all: megabytes([Deno.pid, ...children]),
  };
}

/** Two faults are under way at a time, in different actors. */
async function hitAll(chaos, faults) {
  const turns = new Map(), queue = faults.values();
  await Promise.all([1, 2].map(async () => {
    for (const [victim, kind] of queue) {
      await turns.set(victim, Promise.resolve(turns.get(victim)).then(() => chaos.hit(victim, kind))).get(victim);
    }
  }));
}

Deno.test("a wandering robot survives 1,000 faults, and nothing is left over", async () => {
  const faults = await fc.sample(FAULT, { seed: 1, numRuns: 1000, unbiased: true });
  // This process is the supervisor's, so it treats freed memory as that of `shinar run` does.
  keepHeapSmall();
  keepProcessSmall();
  returnFreedBlocks();
  await using chaos = await startChaos();
  const footprints = [];
  for (let done = 0; done < faults.length; done += 100) {
    await hitAll(chaos, faults.slice(done, done + 100));
    if (done > 0 && done < faults.length - 100) continue;
    await chaos.refresh();
    footprints.push(await footprint());
    console.log(`After ${done + 100} faults: ${JSON.stringify(footprints.at(-1))}`);
  }
  console.log(await chaos.conclude());

  const [first, last] = [footprints[0], footprints.at(-1)];
  assert.deepEqual([last.children, last.descriptors, childrenOf(Deno.pid)], [first.children, first.descriptors, []]);
  assert(last.own <= 1.1 * first.own && last.all <= 1.1 * first.all);
});
