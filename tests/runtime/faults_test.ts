import assert from "node:assert/strict";
import { relay } from "../support/actors.ts";
import { FAULTS, FAULTS_SOURCE } from "../support/faults.ts";
import { N, Text } from "../support/messages.ts";
import { isAlive } from "../support/processes.ts";
import { ISOLATIONS, plugin, rig } from "../support/rig.ts";
import { until } from "../support/wait.ts";

/** The source of a plugin that can use `FAULTS`. */
const withFaults = (define, ...args) => `${plugin(define, ...args)}const FAULTS = ${FAULTS_SOURCE};`;

const faulty = () => ({
  inputs: { in: { type: Text, optional: true } },
  outputs: { out: Text },
  start: ({ outputs }) => ({ inputs: { in: ({ text }) => FAULTS[text]?.() ?? outputs.out.send({ text }) } }),
});
const FAULTY = withFaults(faulty);

async function assertRecovers(run, kind) {
  await until(() => run.heard["victim.out"].length > 0);
  assert.deepEqual(run.system.crashes().map((crash) => [crash.actor, crash.kind]), [["victim", kind]]);
  assert.deepEqual(run.heard["victim.out"], [{ text: "next" }]);
  assert.deepEqual([run.status("victim").restarts, run.status("bystander").restarts], [1, 0]);
}

for (const isolation of ISOLATIONS) {
  for (const [fault, { named, needsProcess }] of Object.entries(FAULTS)) {
    if (needsProcess && isolation === "worker") continue;
    Deno.test(`${isolation}: ${fault} is caught and named, and the next message is handled`, async () => {
      const limits = named === "memory" ? { max_memory: "64MB", hang_after: "60s" } : { hang_after: "1s" };
      const permissions = named === "native" ? { ffi: true } : undefined;
      await using run = await rig({
        actors: { victim: { code: FAULTY, ...limits, permissions }, bystander: { code: relay } },
      }, { isolation, hear: ["victim.out"] });
      for (const text of [fault, "next"]) await run.system.send("victim.in", { text });
      await assertRecovers(run, named);
      assert.doesNotMatch(run.said("victim").join("\n"), /Last few GCs|C stack trace/);
      assert.deepEqual(run.system.deadLetters().map(({ message }) => message), [`{ text: "${fault}" }`]);
    });
  }

  for (const [how, named] of [["busy loop", "busy"], ["promise that never settles", "stuck"]]) {
    Deno.test(`${isolation}: a ${how} in start is caught, and holds up nobody else`, async () => {
      const code = withFaults((how) => ({ start: () => FAULTS[how]() }), how);
      await using run = await rig({
        actors: { victim: { code, hang_after: "1s", restart: "temporary" }, bystander: { code: relay } },
      }, { isolation });
      await until(() => run.status("victim").status === "failed");
      assert.deepEqual(run.system.crashes().map(({ kind, during }) => [kind, during]), [[named, "start"]]);
      assert.equal(run.status("bystander").status, "running");
    });

    Deno.test(`${isolation}: a ${how} in stop is caught, and the run still ends`, async () => {
      const stubborn = (how) => ({ start: () => ({ stop: FAULTS[how] }) });
      const code = withFaults(stubborn, how);
      await using run = await rig({ actors: { victim: { code, hang_after: "1s" } } }, { isolation });
      const { pid } = run.status("victim");
      await run.system.stop();
      assert.deepEqual(run.system.crashes().map(({ kind, during }) => [kind, during]), [[named, "stop"]]);
      assert.equal(isAlive(pid), isolation === "worker");
    });
  }

  Deno.test(`${isolation}: a busy loop outside any handler is caught`, async () => {
    const sneaky = () => ({
      start: () =>
        void setTimeout(() => {
          while (true);
        }, 20),
    });
    await using run = await rig({ actors: { victim: { code: sneaky, hang_after: "1s", restart: "temporary" } } }, {
      isolation,
    });
    assert.equal((await run.system.ended).code, 1);
    assert.equal(run.system.crashes()[0].kind, "busy");
  });

  Deno.test(`${isolation}: a heap that fills outside any handler is caught, though the handlers go on`, async () => {
    const ticking = () => ({
      start({ clock }) {
        let ticks = 0;
        clock.every(0.02, () => void (++ticks === 5 && Promise.resolve().then(FAULTS["exhausted heap"])));
      },
    });
    const code = withFaults(ticking);
    await using run = await rig({
      actors: { victim: { code, max_memory: "64MB", hang_after: "5s", restart: "temporary" } },
    }, { isolation });
    await until(() => run.status("victim").status === "failed");
    assert.deepEqual(run.system.crashes().map(({ kind }) => kind), ["memory"]);
  });

  Deno.test(`${isolation}: a flood of logs is cut short and counted, and the others are still served`, async () => {
    const chatty = () => ({
      start({ clock, log }) {
        clock.every(0.001, () => Array.from({ length: 1000 }, () => log.info("chatter")));
      },
    });
    await using run = await rig({ actors: { chatty: { code: chatty }, bystander: { code: relay } } }, { isolation });
    await run.logged(/Left out \d+ log lines/);
    assert.deepEqual(await run.system.call("bystander.handled"), { n: 0 });
  });
}

Deno.test("process: SIGKILL is caught and named, and the next message is handled", async () => {
  await using run = await rig({ actors: { victim: { code: FAULTY }, bystander: { code: relay } } }, {
    isolation: "process",
    hear: ["victim.out"],
  });
  Deno.kill(run.status("victim").pid, "SIGKILL");
  await until(() => run.system.crashes().length > 0);
  await run.system.send("victim.in", { text: "next" });
  await assertRecovers(run, "killed");
});

Deno.test("process: a child that floods messages does not keep another child from being served", async () => {
  const flood = () => ({
    outputs: { out: N },
    start({ outputs, clock }) {
      clock.after(0, async function burst() {
        for (let n = 0; n < 10_000; n++) await outputs.out.send({ n });
        clock.after(0, burst);
      });
    },
  });
  await using run = await rig({
    actors: { flood: { code: flood }, sink: { code: relay, inputs: { in: "flood.out" } }, other: { code: relay } },
  }, { isolation: "process" });
  await until(() => run.system.links()[0].sent > 50_000);
  for (let n = 1; n <= 50; n++) {
    await run.system.send("other.in", { n });
    await until(async () => (await run.system.call("other.handled")).n === n);
  }
  assert.deepEqual(run.system.crashes(), []);
});

/** Changes what the child's runtime writes to its socket, as a plugin that tampers with prototypes can. */
const TAMPERINGS = {
  "bytes that are not a frame": "this.setUint32(at + 4, 0xdeadbeef)",
  "a frame that is longer than its tray":
    "if (value === 4) set.call(this, at + 6, 0x8004, true), this.setUint32(at, 2 ** 25, true)",
  "a frame of 4 GB": "this.setUint32(at, 0xfffffff0, true)",
  "an answer for a method that it does not have": "if (value === 4) set.call(this, at + 6, 6, true)",
  "a message that is not of its type": "if (value === 4) this.setFloat64(at + 40, NaN, true)",
};
for (const [what, tampering] of Object.entries(TAMPERINGS)) {
  Deno.test(`process: a child that sends ${what} is restarted, and nothing of it is delivered`, async () => {
    const code = `import { defineActor, message, z } from "shinar";
      const N = message("test/N", z.object({ n: z.number() }));
      export default defineActor({
        inputs: { in: { type: N, optional: true } },
        outputs: { out: N },
        start: ({ outputs }) => ({ inputs: { in({ n }) {
          const set = DataView.prototype.setUint16;
          if (n < 0) DataView.prototype.setUint16 = function (place, value, little) {
            set.call(this, place, value, little);
            const at = place - 6;
            if (place % 8 === 6) { ${tampering}; }
          };
          return outputs.out.send({ n });
        } } }),
      });`;
    await using run = await rig({ actors: { victim: { code } } }, { isolation: "process", hear: ["victim.out"] });
    for (const n of [-1, 1]) await run.system.send("victim.in", { n });
    await until(() => run.heard["victim.out"].length > 0);
    assert.deepEqual(run.numbers("victim.out"), [1]);
    assert.deepEqual(run.system.crashes().map(({ kind }) => kind), ["protocol"]);
  });
}
