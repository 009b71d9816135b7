import assert from "node:assert/strict";
import { z } from "shinar";
import { counter, relay } from "../support/actors.ts";
import { N, Text } from "../support/messages.ts";
import { ISOLATIONS, range, rig } from "../support/rig.ts";

for (const isolation of ISOLATIONS) {
  Deno.test(`${isolation}: time starts at 0 and jumps from timer to timer, but waits for a handler's own I/O`, async () => {
    const sleeper = () => ({
      start({ clock, log }) {
        clock.after(3600, async () => {
          await new Promise((resolve) => setTimeout(resolve, 50));
          log.info(`read at ${clock.now()}`);
          await clock.sleep(0.5);
          log.info(`woke at ${clock.now()}`);
        });
      },
    });
    const ticker = () => ({
      start: ({ clock, log }) => void clock.every(1800.125, () => log.info(`tick at ${clock.now()}`)),
    });
    await using run = await rig(
      { clock: "virtual", actors: { sleeper: { code: sleeper }, ticker: { code: ticker } } },
      {
        isolation,
        for: 4000,
      },
    );
    assert.deepEqual(await run.system.ended, { code: 0, cause: "time" });
    assert.deepEqual(run.said("sleeper"), ["read at 3600", "woke at 3600.5"]);
    assert.deepEqual(run.said("ticker"), ["tick at 1800.125", "tick at 3600.25"]);
  });

  Deno.test(`${isolation}: nothing is dropped on the virtual clock, whatever the policy`, async () => {
    await using run = await rig({
      clock: "virtual",
      actors: {
        source: { code: counter, params: { count: 500 }, ends_run: true },
        slow: { code: relay, params: { delay: 1 }, inputs: { in: { from: "source.out", size: 1 } } },
      },
    }, { isolation, hear: ["slow.out"] });
    await run.system.ended;
    assert.deepEqual(run.numbers("slow.out"), range(500));
    assert.equal(run.system.now(), 500);
  });

  Deno.test(`${isolation}: an offloaded function runs on another thread while time stands still`, async () => {
    const boss = () => ({
      start({ clock, log, offload }) {
        clock.after(1, async () => {
          const module = new URL("./sums.ts", import.meta.url);
          log.info(`${await offload(module, "sumTo", 1000)} at ${clock.now()}`);
          await offload(module, "product").catch((error) => log.info(error.message));
        });
      },
    });
    const files = { "sums.ts": "export const sumTo = (n: number): number => n === 0 ? 0 : n + sumTo(n - 1);" };
    await using run = await rig({ clock: "virtual", actors: { boss: { code: boss } } }, { isolation, files, for: 9 });
    await run.system.ended;
    assert.equal(run.said("boss")[0], "500500 at 1");
    assert.match(run.said("boss")[1], /Cannot offload "product"/);
  });
}

Deno.test("actors that race give the same order in every run and either isolation, and another for another seed", async () => {
  /** Takes a wall time that differs from run to run. */
  const racer = () => ({
    inputs: { in: { type: N, optional: true } },
    outputs: { out: N },
    start({ outputs, clock, random }) {
      const dawdle = () => Math.random() < 0.1 && new Promise((resolve) => setTimeout(resolve, 1));
      const send = async (n) => void (await dawdle(), await outputs.out.send({ n }));
      clock.every(0.1, () => send(Math.floor(random() * 4)));
      return { inputs: { in: ({ n }) => n > 0 && send(n - 1) } };
    },
  });
  const judge = () => ({
    state: z.object({ text: z.string().default("") }),
    inputs: { in: N },
    outputs: { order: Text },
    start: ({ state, outputs }) => ({
      inputs: { in: ({ n }, { from }) => state.text += `${from[0]}${n}` },
      end: () => outputs.order.send(state),
    }),
  });
  const small = (...from) => ({ in: { from, size: 2 } });
  const orderOf = async (isolation, seed) => {
    await using run = await rig({
      clock: "virtual",
      actors: {
        a: { code: racer, inputs: small("b.out", "c.out") },
        b: { code: racer, inputs: small("a.out") },
        c: { code: racer, inputs: small("a.out", "b.out") },
        judge: { code: judge, inputs: small("a.out", "b.out", "c.out") },
      },
    }, { isolation, seed, for: 3, hear: ["judge.order"] });
    await run.system.ended;
    return run.heard["judge.order"][0].text;
  };
  const first = await orderOf("worker", 1);
  assert(first.length > 2 * 90);
  for (const isolation of ISOLATIONS) assert.equal(await orderOf(isolation, 1), first);
  assert.notEqual(await orderOf("worker", 2), first);
});

Deno.test("a hardware driver refuses the virtual clock", async () => {
  const driver = () => ({ hardware: true, start() {} });
  await assert.rejects(rig({ clock: "virtual", actors: { laser: { code: driver } } }), /"laser" drives hardware/);
});

Deno.test("the real clock is Unix time", async () => {
  const before = Date.now() / 1000;
  const teller = () => ({ outputs: { out: N }, start: ({ outputs, clock }) => outputs.out.send({ n: clock.now() }) });
  await using run = await rig({ actors: { a: { code: teller }, b: { code: teller, isolation: "process" } } }, {
    hear: ["a.out", "b.out"],
  });
  await run.system.stop();
  for (const output of ["a.out", "b.out"]) {
    assert(before <= run.numbers(output)[0] && run.numbers(output)[0] <= Date.now() / 1000 + 0.01);
  }
});
