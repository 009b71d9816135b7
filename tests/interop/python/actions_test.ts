/** A Python actor as the provider of actions. @module */
import assert from "node:assert/strict";
import { counter, provider } from "../../support/actors.ts";
import { shinar } from "../../support/cli.ts";
import { rigPython } from "../../support/python.ts";
import { until } from "../../support/wait.ts";

const PROVIDER = `
    offers = [Work]
    services = {"delegate": Action(N, N, N)}
    uses = {"other": Work}
    def say(self, *parts):
        self.log.info(round(self.clock.now(), 6), *parts)
    def serve_double(self, request):
        return {"n": 2 * request.n}
    def serve_count(self, goal, action):
        if goal.n < 0:
            raise InputError("It is negative.")
        try:
            for step in range(1, int(goal.n) + 1):
                self.clock.sleep(1)
                action.feedback(n=step)
            return {"n": 1 / goal.n}
        finally:
            self.say("ends", goal.n, action.cancelled)
            if goal.n == 100:
                self.clock.sleep(0.25)
                self.say("has cleaned up")
    def serve_delegate(self, goal, action):
        return self.do("other.count", goal, on_feedback=action.feedback).result()
    def stop(self):
        self.say("stop")`;

Deno.test("python: actions run beside each other and beside handlers, in exactly their virtual time", async (t) => {
  await using run = await rigPython(PROVIDER, { uses: { other: "other" } }, {
    clock: "virtual",
    actors: { other: { code: provider } },
  }, { manualClock: true });
  const { system } = run, heard = [];
  const begin = async (name, n) => {
    const running = system.call(`a.${name}`, { n }, { onFeedback: (step) => heard.push(`${n}:${step.n}`) });
    await system.advance(0);
    const { result, cancel } = await running;
    return { cancel, outcome: result.catch(({ code, message }) => `${code}: ${message}`) };
  };

  await t.step("two take turns, and a service is answered meanwhile", async () => {
    const first = await begin("count", 2);
    await system.advance(0.5);
    const second = await begin("count", 4);
    assert.deepEqual(await system.call("a.double", { n: 3 }), { n: 6 });
    await system.advance(9.5);
    assert.deepEqual(heard.splice(0), ["2:1", "4:1", "2:2", "4:2", "4:3", "4:4"]);
    assert.deepEqual([await first.outcome, await second.outcome], [{ n: 0.5 }, { n: 0.25 }]);
    await run.logged(/ends 4/);
    assert.deepEqual(run.said("a"), ["2.0 ends 2.0 False", "4.5 ends 4.0 False"]);
  });

  await t.step("cancelling ends a sleep at once, and the code that cleans up can still wait", async () => {
    const { cancel, outcome } = await begin("count", 100);
    await system.advance(1.5);
    cancel();
    await system.advance(8.5);
    assert.match(await outcome, /^cancelled/);
    await run.logged(/has cleaned up/);
    assert.deepEqual(run.said("a").slice(2), ["11.5 ends 100.0 True", "11.75 has cleaned up"]);
  });

  await t.step("an action passes on another's feedback, result and cancelling", async () => {
    heard.length = 0;
    const [short, long] = [await begin("delegate", 2), await begin("delegate", 50)];
    await system.advance(0.25);
    assert.deepEqual([await short.outcome, heard.toSorted()], [{ n: 2 }, ["2:1", "2:2", "50:1", "50:2"]]);
    long.cancel();
    await system.advance(0.75);
    await run.logged(/count aborted/);
  });

  await t.step("one that throws fails with its line in the log, and the actor goes on", async () => {
    assert.equal(await (await begin("count", -1)).outcome, "refused: a.count: It is negative.");
    assert.match(await (await begin("count", 0)).outcome, /^failed: .*ZeroDivisionError/);
    await run.logged(/The action "count" failed: ZeroDivisionError.*\n {2}at serve_count \(.*a\.py:18\)/);
    assert.deepEqual(system.crashes(), []);
  });

  await t.step("a reload unwinds them before stop", async () => {
    const { outcome } = await begin("count", 100);
    await system.reload("a");
    await system.advance(0);
    assert.match(await outcome, /^cancelled/);
    assert.deepEqual(run.said("a").slice(-2), ["21.0 ends 100.0 True", "21.0 stop"]);
  });
});

Deno.test("python: a run with actions replays identically, and one that hangs is found at its line", async () => {
  const body = `
    inputs = {"in": N}
    outputs = {"out": N}
    services = {"tick": Action(N, N, N)}
    total = 0
    def on_in(self, message):
        self.clock.sleep(0.002)
        self.total += message.n
        self.send("out", n=self.total)
    def serve_tick(self, goal, action):
        while goal.n == 0: pass
        while True:
            self.clock.sleep(goal.n)
            self.total = self.total * 1.5 % 1000
            self.send("out", n=self.total)`;
  await using run = await rigPython(body, { inputs: { in: "source.out" } }, {
    record: { file: "run.mcap" },
    actors: { source: { code: counter, params: { count: 1e6, period: 0.02 } } },
  }, { hear: ["a.out"] });
  for (const n of [0.007, 0.011]) (await run.system.call("a.tick", { n })).result.catch(() => {});
  await until(() => run.heard["a.out"].length > 40);
  await run.system.stop();
  const replay = await shinar(["replay", "run.mcap", "--actor", "a", "--config", "config.yaml"], {
    cwd: run.folder.dir,
  });
  assert.match(replay.stdout, /all \d\d+ outputs are identical/, replay.stderr + replay.stdout);

  await using hung = await rigPython(body.replace('"in": N', '"in": Input(N, optional=True)'), { hang_after: 1 });
  (await hung.system.call("a.tick", { n: 0 })).result.catch(() => {});
  await hung.logged(/^It seems to hang in serve_tick .*a\.py:13/);
});
