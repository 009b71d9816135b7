import { once } from "node:events";
import { Worker } from "node:worker_threads";

/**
 * A proxy on loopback that carries `rate` bytes a second each way, shared by all its connections. At a rate of 0 they hang.
 * After `strand`, those that are open hang for ever, as when a phone has changed its access point. It has a thread of its
 * own, so that it does not hang whenever a supervisor in the test's thread collects its garbage.
 */
export async function slowLink(target, rate = Infinity) {
  const rates = new Float64Array(new SharedArrayBuffer(8)).fill(rate),
    strandings = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(new URL("./slow_link_main.ts", import.meta.url), {
    workerData: { target, rates, strandings },
  });
  const [port] = await once(worker, "message");
  return {
    set rate(rate) {
      rates[0] = rate;
    },
    port,
    url: `nats://127.0.0.1:${port}`,
    strand: () => void strandings[0]++,
    [Symbol.asyncDispose]: () => worker.terminate(),
  };
}
