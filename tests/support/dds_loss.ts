import { join } from "node:path";
import { bodyOf, cdr, namespace, u32 } from "./dds.ts";
import { ROOT } from "./paths.ts";
import { sleep, until } from "./wait.ts";

/**
 * Has a vendor's peer send numbers through a node that loses datagrams. Gives what came back, and how late at most.
 * With `quiet`, so many seconds pass before each.
 */
export async function throughLoss(vendor, count, quiet = 0) {
  await using net = await namespace();
  const peer = await net.peer(vendor), node = net.deno([join(ROOT, "tests/interop/ros/lossy_node.ts")]);
  peer.open("pub", "rt/out", "demo/msg/Number", { depth: count });
  peer.open("sub", "rt/back", "demo/msg/Number", { depth: count });
  await until(() => node.stdout.includes("matched"));
  const back = peer.samples("rt/back"), sentAt = [];
  for (let number = 0; number < count; number++) {
    if (quiet) await sleep(quiet);
    sentAt.push(performance.now() / 1000);
    peer.write("rt/out", cdr(u32(number), new Uint8Array(number % 50 === 20 ? 300_000 : 0)));
    // Half of them are the last for a while, so that no later one shows that they were lost.
    await (number < count / 2 ? until(() => back.length > number) : sleep(0.005));
  }
  await until(() => back.length >= count);
  return {
    numbers: back.map(({ bytes }) => bodyOf(bytes).getUint32(0, true)),
    slowest: Math.max(...back.map(({ at }, number) => at - sentAt[number])),
  };
}
