import assert from "node:assert/strict";
import { InputError } from "shinar";
import { backOff } from "../../runtime/supervisor/restart_policy.ts";
import { startInOrder } from "../../runtime/supervisor/start_order.ts";
import { counter, diarist, provider, relay } from "../support/actors.ts";
import { N, Work } from "../support/messages.ts";
import { ISOLATIONS, range, rig } from "../support/rig.ts";
import { until } from "../support/wait.ts";

const diarists = (...names) => Object.fromEntries(names.map((name) => [name, { code: diarist }]));
const diary = (run) =>
  run.logs.filter(({ message }) => /^(start|end|stop)$/.test(message)).map(({ actor, message }) =>
    `${message} ${actor}`
  );
const crash = async (run, name) => {
  const count = run.system.crashes().length;
  await run.system.send(`${name}.in`, { n: -1 });
  return (await until(() => run.system.crashes()[count])).next;
};

Deno.test("providers start first and stop last, and end() runs upstream first", async () => {
  const user = () => ({
    uses: { work: Work },
    inputs: { in: N },
    async start({ log, uses }) {
      await uses.work.double({ n: 1 });
      log.info("start");
      return {
        inputs: { in() {} },
        end: () => log.info("end"),
        stop: () => uses.work.double({ n: 1 }).then(() => log.info("stop")),
      };
    },
  });
  await using run = await rig({
    clock: "virtual",
    actors: {
      user: { code: user, uses: { work: "provider" }, inputs: { in: "source.out" } },
      provider: { code: provider },
      source: { code: diarist },
    },
  }, { for: 1 });
  await run.system.ended;
  assert.deepEqual(diary(run).slice(2), ["end source", "end user", "stop source", "stop user"]);
});

const AFTER_B_CRASHES = {
  one_for_one: ["stop b", "start b"],
  rest_for_one: ["stop c", "stop b", "start b", "start c"],
  one_for_all: ["stop c", "stop b", "stop a", "start a", "start b", "start c"],
};
for (const [strategy, expected] of Object.entries(AFTER_B_CRASHES)) {
  Deno.test(`${strategy} restarts whom Erlang would, in the same order`, async () => {
    await using run = await rig({ actors: { group: { strategy, actors: diarists("a", "b", "c") }, ...diarists("d") } });
    await crash(run, "b");
    await until(() => diary(run).length === 4 + expected.length);
    // On a busy machine one start can overtake another, as the next test shows.
    const stops = expected.length / 2, written = diary(run).slice(4);
    assert.deepEqual([...written.slice(0, stops), ...written.slice(stops).sort()], expected);
  });
}

Deno.test("actors start in order, and a slow one holds up only those that use it", async () => {
  const members = ["a", "slow", "c", "user"].map((name) => ({ name, vitals: { waiting: false } }));
  const graph = { uses: [{ caller: "user", provider: "slow" }] };
  const slow = Promise.withResolvers(), begun = [];
  const turns = startInOrder(members, graph, false, async ({ name }) => {
    begun.push(name);
    if (name === "slow") await slow.promise;
  });
  await turns.get(members[2]);
  assert.deepEqual(begun, ["a", "slow", "c"]);
  slow.resolve();
  await turns.get(members[3]);
  assert.deepEqual(begun.slice(3), ["user"]);
});

Deno.test("a group past its limit is restarted whole by its parent, and parked when that passes its own", async () => {
  await using run = await rig({
    max_restarts: 1,
    within: "1h",
    actors: { group: { max_restarts: 1, within: "1h", actors: diarists("a", "b") }, ...diarists("other") },
  });
  assert.match(await crash(run, "a"), /^It restarts now \(restart 1 of 1/);
  await run.restarted("a");
  assert.match(await crash(run, "a"), /^The group "group" passed its 1 restarts.* with b/);
  await run.restarted("b");
  await crash(run, "a");
  await run.restarted("a", 3);
  assert.match(await crash(run, "a"), /It stays failed, with b/);
  await until(() => run.status("a").status === "failed");
  assert.deepEqual(run.system.actors().map(({ status }) => status), ["failed", "failed", "running"]);
  assert.equal((await run.system.stop()).code, 1);
});

Deno.test("the root counts each child's restarts alone, and a parked one can be restarted on request", async () => {
  await using run = await rig({ max_restarts: 1, within: "1h", actors: diarists("a", "b") });
  for (const name of ["a", "b"]) assert.match(await crash(run, name), /^It restarts/);
  assert.match(await crash(run, "a"), /^It stays failed/);
  await until(() => run.status("a").status === "failed");
  await run.system.restart("a");
  await run.restarted("a", 2);
  assert.equal((await run.system.stop()).code, 0);
});

Deno.test("the final failure of a critical actor ends the run, with no end()", async () => {
  await using run = await rig({ max_restarts: 0, actors: { a: { code: diarist, critical: true }, ...diarists("b") } });
  assert.match(await crash(run, "a"), /The run ends/);
  assert.deepEqual(await run.system.ended, { code: 1, cause: "failure" });
  assert.deepEqual(diary(run).slice(2).toSorted(), ["stop a", "stop b"]);
});

Deno.test("permanent restarts after any end, transient after a crash, and temporary never", async () => {
  const mortal = () => ({
    inputs: { in: { type: N, optional: true } },
    start: ({ finish }) => ({ inputs: { in: ({ n }) => n < 0 ? Promise.reject(new Error("no")) : finish() } }),
  });
  const kinds = ["permanent", "transient", "temporary"];
  const cases = kinds.flatMap((restart) => [[`${restart}_finishes`, restart, 0], [`${restart}_crashes`, restart, -1]]);
  const actors = Object.fromEntries(cases.map(([name, restart]) => [name, { code: mortal, restart }]));
  await using run = await rig({ clock: "virtual", actors }, { manualClock: true });
  for (const [name, , n] of cases) await run.system.send(`${name}.in`, { n });
  const expected = "running 1,running 1,finished 0,running 1,finished 0,failed 0";
  await until(() => run.system.actors().map(({ status, restarts }) => `${status} ${restarts}`).join() === expected);
});

Deno.test("the back-off doubles from 50 ms to 5 s, with a quarter of jitter each way", () => {
  assert.deepEqual([0, 1, 2, 3, 8, 99].map((streak) => backOff(streak, () => 0.5)), [0, 0.05, 0.1, 0.2, 5, 5]);
  assert.deepEqual([0, 1].map((luck) => backOff(99, () => luck)), [3.75, 6.25]);
});

for (const isolation of ISOLATIONS) {
  Deno.test(`${isolation}: mail waits through a restart, and the message that crashed it is not retried`, async () => {
    await using run = await rig({ actors: { relay: { code: relay } } }, { isolation, hear: ["relay.out"] });
    for (const n of [99, 100, 101, -7, 102]) await run.system.send("relay.in", { n });
    await until(() => run.numbers("relay.out").includes(102));
    assert.deepEqual(run.numbers("relay.out"), [99, 100, 101, 102]);
    // Its checkpoint was at 100, so 101 is forgotten.
    assert.deepEqual(await run.system.call("relay.handled"), { n: 3 });
    assert.deepEqual(run.system.deadLetters().map(({ to, type, message }) => [to, type, message]), [
      ["relay.in", "test/N", "{ n: -7 }"],
    ]);
  });

  Deno.test(`${isolation}: a crash report has the reason, the user's line, the message, the state and the verdict`, async () => {
    const code = `import { defineActor, message, z } from "shinar";
interface OnlyTypes {
  vanishWhenCompiled: true;
}
export default defineActor({
  state: z.object({ seen: z.number().default(41) }),
  inputs: { in: { type: message("test/N", z.object({ n: z.number() })), optional: true } },
  start: ({ state }) => ({ inputs: { in() { state.seen++;
    throw new RangeError("too far");
  } } }),
});`;
    await using run = await rig({ actors: { student: { code } } }, { isolation });
    await crash(run, "student");
    const [report] = run.said("student");
    assert.match(report, /^Crashed while handling a message: uncaught error\nreason +RangeError: too far\n/);
    assert(report.includes(`${run.folder.path("student.ts")}:9:11`), report);
    assert.match(report, /message +test\/N from .* to student.in: { n: -1 }\nstate +{ seen: 42 }/);
    assert.match(report, /next +It restarts now/);
  });

  Deno.test(`${isolation}: an InputError ends the run with code 2, no restart and no stack`, async () => {
    const fussy = () => ({
      start() {
        throw new InputError("Cannot read lab.clf.");
      },
    });
    await using run = await rig({ actors: { fussy: { code: fussy }, ...diarists("other") } }, { isolation });
    assert.equal((await run.system.ended).code, 2);
    assert.deepEqual(run.said("fussy"), ["Cannot read lab.clf."]);
  });

  Deno.test(`${isolation}: end() runs after the last message, has no deadline, and may still send`, async () => {
    const summer = () => ({
      inputs: { in: N },
      outputs: { out: N },
      start({ outputs }) {
        let sum = 0;
        const slowly = () => new Promise((resolve) => setTimeout(resolve, 1500));
        return { inputs: { in: ({ n }) => sum += n }, end: () => slowly().then(() => outputs.out.send({ n: sum })) };
      },
    });
    await using run = await rig({
      actors: {
        last: { code: relay, inputs: { in: "summer.out" } },
        summer: { code: summer, hang_after: "1s", inputs: { in: { from: "source.out", size: 1000 } } },
        source: { code: counter, params: { count: 1000 }, ends_run: true },
      },
    }, { isolation, hear: ["last.out"] });
    assert.equal((await run.system.ended).code, 0);
    assert.deepEqual(run.numbers("last.out"), [999 * 1000 / 2]);
  });

  Deno.test(`${isolation}: waiting on the runtime is not a hang, and health shows in the status`, async () => {
    const patient = () => ({
      start({ clock, health }) {
        health("degraded", "unplugged");
        clock.after(0, () => clock.sleep(2).then(() => health("running")));
      },
    });
    await using run = await rig({ actors: { patient: { code: patient, hang_after: "1s" } } }, { isolation });
    await until(() => run.status("patient").status === "degraded" && run.status("patient").reason === "unplugged");
    await run.logged(/Running again/);
    assert.deepEqual([run.status("patient").status, run.system.crashes()], ["running", []]);
  });
}

Deno.test("only the latest thousand dead letters are kept", async () => {
  const picky = () => ({
    inputs: { in: { type: { ...N, schema: N.schema.refine(() => false) }, optional: true, overflow: "wait" } },
    start: () => ({ inputs: { in() {} } }),
  });
  await using run = await rig({ actors: { picky: { code: picky } } });
  for (const n of range(1200)) await run.system.send("picky.in", { n });
  await run.system.stop();
  assert.deepEqual(run.system.deadLetters().map(({ message }) => message), range(1000).map((n) => `{ n: ${n + 200} }`));
});
