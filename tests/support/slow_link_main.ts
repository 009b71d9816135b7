/** The thread of a `slowLink`. It reports its port. Its sockets close when it is terminated. @module */
import { parentPort, workerData } from "node:worker_threads";
import { sleep } from "./wait.ts";

const { target, rates, strandings } = workerData;
const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 }), freeAt = [0, 0];

async function carry(from, to, way) {
  const buffer = new Uint8Array(8192), before = strandings[0];
  for (let length; (length = await from.read(buffer));) {
    while (rates[0] === 0 || strandings[0] > before) await sleep(0.01);
    freeAt[way] = Math.max(freeAt[way], performance.now() - 10) + 1000 * length / (rates[0] || Infinity);
    if (freeAt[way] > performance.now() + 1) await sleep((freeAt[way] - performance.now()) / 1000);
    for (let at = 0; at < length;) at += await to.write(buffer.subarray(at, length));
  }
}

async function join(near) {
  using _ = near, far = await Deno.connect({ hostname: "127.0.0.1", port: target });
  for (const socket of [near, far]) socket.setNoDelay();
  await Promise.race([carry(near, far, 0), carry(far, near, 1)]).catch(() => {});
}

parentPort.postMessage(listener.addr.port);
for await (const near of listener) join(near);
