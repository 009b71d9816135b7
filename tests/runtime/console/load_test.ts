import assert from "node:assert/strict";
import { Stopwatch } from "../../../runtime/mailbox/stopwatch.ts";
import { allRunning, serve } from "../../support/console.ts";
import { cpuSeconds } from "../../support/processes.ts";
import { until } from "../../support/wait.ts";

Deno.test("a stopwatch gives the mean and the worst of what was handled while it ran", () => {
  const memory = new SharedArrayBuffer(40), [onlooker, consumer] = [0, 0].map(() => new Stopwatch(memory, 0));
  const handle = (latency) => (consumer.running && consumer.begin(latency), consumer.end());
  handle(100);
  assert.equal(onlooker.stop(), undefined);
  for (const [latencies, mean, worst] of [[[1, 6, 2], 3, 6], [[1, 3], 2, 3]]) {
    onlooker.start();
    latencies.forEach(handle);
    const { latency, worstLatency } = onlooker.stop();
    assert.deepEqual([latency, worstLatency, consumer.running], [mean, worst, false]);
  }
});

const pairs = () => ({
  outputs: { n: N },
  start: ({ outputs, clock }) => void clock.every(0.25, () => [0, 1].forEach((n) => outputs.n.send({ n }))),
});

const slow = () => ({
  inputs: { n: N },
  start: ({ clock }) => ({ inputs: { n: () => clock.sleep(0.1) } }),
});

const hoarder = () => ({
  inputs: { n: N },
  start() {
    globalThis.hoard = new Uint8Array(100e6).fill(1);
    return { inputs: { n() {} } };
  },
});

const spinner = () => ({
  services: { spin: service(z.object({ where: z.string() }), z.object({})) },
  start({ clock, offload }) {
    const module = "data:text/javascript,export const spin = () => { for (;;); }";
    const ways = {
      thread: () =>
        clock.every(0.001, () => {
          for (const end = performance.now() + 50; performance.now() < end;);
        }),
      offloaded: () => offload(module, "spin"),
    };
    return { services: { spin: ({ where }) => void ways[where]() } };
  },
});

Deno.test("top says where the time and the memory go", async (t) => {
  await using served = await serve({
    actors: {
      pairs: { code: pairs },
      slow: { code: slow, inputs: { n: "pairs.n" } },
      child: { code: hoarder, inputs: { n: "pairs.n" }, permissions: {} },
      spinner: { code: spinner },
    },
  });
  const client = await served.connect(), { say } = client;
  await allRunning(client);
  const top = async () => Object.fromEntries((await say("top")).map((row) => [row.name, row]));

  await t.step("a message's latency is its wait behind the one before it", async () => {
    const { slow, child } = await until(async () => {
      const rows = await top();
      return rows.child.inputs[0].latency > 0 && rows.slow.inputs[0].worstLatency >= 0.09 && rows;
    });
    const [{ from, latency, worstLatency, handling }] = slow.inputs;
    assert(from === "pairs.n" && handling >= 0.099 && latency < worstLatency, JSON.stringify(slow));
    assert(child.memory > 100e6 && child.memory < 250e6 && child.cpu > 0, JSON.stringify(child));
    assert(slow.memory > 1e6 && slow.memory < 50e6);
  });

  for (const where of ["thread", "offloaded"]) {
    await t.step(`a busy loop (${where}) is its actor's, and no more is counted than Linux counted`, async () => {
      await say(`call spinner.spin where=${where}`);
      await until(async () => {
        const before = cpuSeconds(served.run.pid), { spinner, slow, "(runtime)": runtime } = await top();
        assert(spinner.cpu + slow.cpu + runtime.cpu <= cpuSeconds(served.run.pid) - before);
        return spinner.cpu > runtime.cpu + 10 * slow.cpu;
      });
      await say("restart spinner");
    });
  }

  await t.step("the terminal has a table of actors and one of links", async () => {
    const text = await client.connection.request({ line: "top", text: true });
    assert.match(text, /^NAME +CPU +MEMORY .*^child +[\d.]+% +\d+ MB .*^\(runtime\) .*^LINK +HZ +LATENCY /ms);
    assert.match(text, /^pairs.n → slow.n +[\d.]+ /m);
  });
});
