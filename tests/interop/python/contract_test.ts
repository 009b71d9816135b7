/** What holds for an actor in TypeScript holds for one in Python. @module */
import assert from "node:assert/strict";
import { counter, provider } from "../../support/actors.ts";
import { shinar } from "../../support/cli.ts";
import { scratch } from "../../support/paths.ts";
import { python, pythonActor, pythonPlugin, rigPython } from "../../support/python.ts";
import { reloadUnderLoad } from "../../support/reloads.ts";
import { range, rig } from "../../support/rig.ts";
import { until } from "../../support/wait.ts";

Deno.test("python: each fault is named, and the actor restarts from its checkpoint with its mail", async () => {
  await using run = await rigPython(
    `
    state = {"kept": np.zeros(1)}
    inputs = {"in": Input(Message("test/Text", {"text": str}), optional=True)}
    outputs = {"out": N}
    def on_in(self, message):
        self.state["kept"] += 1
        exec(message.text)
        self.checkpoint()
        self.send("out", n=self.state["kept"][0])`,
    { hang_after: 2, max_memory: "100MB" },
    {},
    { hear: ["a.out"] },
  );
  const faults = {
    throw: "1 / 0",
    exit: "import sys; sys.exit(3)",
    busy: "while True: pass",
    memory: "hoard = [np.ones(10**5) for _ in range(3000)]\nimport time; time.sleep(1)",
    native: "import ctypes; ctypes.string_at(8)",
  };
  for (const text of ["", ...Object.values(faults).flatMap((fault) => [fault, ""])]) {
    await run.system.send("a.in", { text });
  }
  await until(() => run.heard["a.out"].length === 6);
  assert.deepEqual(run.system.crashes().map(({ kind }) => kind), Object.keys(faults));
  assert.deepEqual(run.numbers("a.out"), [1, 2, 3, 4, 5, 6]);
  await run.logged(/^It seems to hang in .*a\.py:9/);
  const [{ reason, stack, handling, state }] = run.system.crashes();
  assert.equal(reason, "ZeroDivisionError: division by zero");
  assert.equal(stack.at(-1), `on_in (${run.folder.path("a.py")}:9): exec(message.text)`);
  assert.match(`${handling.message} ${state}`, /1 \/ 0.*array\(\[2\.\]\)/);
});

Deno.test("python: reloads under load lose no message and no state, and keep the order", async () => {
  await reloadUnderLoad("python", 8);
});

Deno.test("python: saving a module beside it reloads it through migrate, even out of a sleep", async () => {
  await using run = await rigPython(
    `
    from helper import WORD
    state = {"words": []}
    def migrate(self, old):
        return {"words": old["words"] + ["migrated"]}
    def start(self):
        self.state["words"].append(self.WORD)
        print(*self.state["words"])
        self.clock.after(0, lambda: self.clock.sleep(1000))`,
    {},
    {},
    { watch: true, files: { "helper.py": "WORD = 'one'" } },
  );
  await run.logged(/^one$/);
  run.folder.write("helper.py", "WORD = 'two'");
  assert.equal((await run.logged(/^one migrated two$/)).level, "info");
  assert.deepEqual(run.system.crashes(), []);
});

const MIXER = `
    state = {"sum": 0.0}
    inputs = {"in": N}
    outputs = {"out": N}
    uses = {"work": Work}
    def mix(self, n):
        self.state["sum"] = (self.state["sum"] * 1.5 + n + self.random.random() + self.clock.now()) % 1000
        self.send("out", n=self.state["sum"])
    def start(self):
        self.clock.every(0.013, lambda: self.mix(0))
        self.do("work.count", n=3, on_feedback=lambda step: self.mix(step.n))
    def on_in(self, message):
        self.clock.sleep(0.001)
        self.mix(self.call("work.double", n=message.n % 10).n + (message.n >= 99))`;

const rigMixer = (clock) =>
  rigPython(MIXER, { inputs: { in: "source.out" }, uses: { work: "provider" } }, {
    clock,
    record: { file: "run.mcap" },
    actors: {
      provider: { code: provider },
      source: { code: counter, params: { count: 30, period: 0.02 }, ends_run: true },
    },
  }, { seed: 5, hear: ["a.out"] });

for (const clock of ["real", "virtual"]) {
  Deno.test(`python, ${clock}: a replay is identical, and Python reads the recording`, async () => {
    await using run = await rigMixer(clock);
    await run.system.ended;
    const cwd = run.folder.dir, heard = run.numbers("a.out");
    const replay = () => shinar(["replay", "run.mcap", "--actor", "a", "--config", "config.yaml"], { cwd });
    assert.match((await replay()).stdout, new RegExp(`all ${heard.length + 31} outputs are identical`));
    const read = `from shinar import *; print([each.message.n for each in read_recording("run.mcap", "a.out")])`;
    assert.deepEqual(JSON.parse(await python(read, { cwd })), heard);
    if (clock === "real") {
      run.folder.write("a.py", pythonPlugin(MIXER.replace("99", "20")));
      assert.match((await replay()).stdout, /at message \d+ on "out", in n/);
      return assert.match((await shinar(["replay", "run.mcap", "--actor", "a"], { cwd })).stderr, /full trust/);
    }
    await using again = await rigMixer(clock);
    await again.system.ended;
    assert.deepEqual(again.numbers("a.out"), heard);
  });
}

Deno.test("python: timers, sleeps, calls and actions take exactly their virtual time", async () => {
  await using run = await rigPython(
    `
    uses = {"work": Work}
    services = {"root": Service(N, N)}
    def serve_root(self, request):
        if request.n < 0:
            raise InputError("It is negative.")
        return {"n": request.n ** 0.5}
    def start(self):
        self.clock.after(1, self.work)
    def say(self, *parts):
        self.log.info(self.clock.now(), *parts)
    def work(self):
        self.clock.sleep(3600)
        try:
            self.call("work.double", n=200, timeout=2)
        except CallError as error:
            self.say(error.code)
        self.say(self.do("work.count", n=5, timeout=500).result())
        self.do("work.count", n=50, on_end=lambda result, error: self.say(error.code)).cancel()`,
    { uses: { work: "provider" } },
    {
      clock: "virtual",
      actors: { provider: { code: provider } },
    },
    { manualClock: true },
  );
  await run.system.advance(4000);
  await run.logged(/cancelled/);
  assert.deepEqual(run.said("a"), ["3603.0 timeout", "3801.5 {'n': 5.0}", "3801.5 cancelled"]);
  assert.deepEqual(await run.system.call("a.root", { n: 9 }), { n: 3 });
  await assert.rejects(run.system.call("a.root", { n: -1 }), { code: "refused", message: /It is negative/ });
});

Deno.test("python: a large array passes whole, and a field that the sender lacks takes its default", async () => {
  await using run = await rigPython(
    `
    params = {"gain": 2.0, "more": {"label": optional(str)}}
    inputs = {"in": Message("test/N", {"n": int, "size": 300_000})}
    outputs = {"out": Message("test/Many", {"values": np.float32})}
    def on_in(self, message):
        assert self.params == {"gain": 3, "more": {}} and type(self.params.gain) is float and self.params.more.label is None
        self.send("out", values=np.full(message.size, [0, 1, 2][message.n] * self.params.gain, np.float32))`,
    {
      params: { gain: 3 },
      inputs: { in: "source.out" },
    },
    { clock: "virtual", actors: { source: { code: counter, params: { count: 3 }, ends_run: true } } },
    { hear: ["a.out"] },
  );
  await run.system.ended;
  assert.deepEqual(run.system.crashes(), []);
  const summary = run.heard["a.out"].map(({ values }) => [values.length, ...new Set(values)]);
  assert.deepEqual(summary, range(3).map((n) => [300_000, 3 * n]));
});

Deno.test("python: a durable state starts the next run", async () => {
  using kept = scratch({
    "a.py": pythonPlugin(`
    state = {"runs": 0}
    def start(self):
        self.state["runs"] += 1
        self.checkpoint(durable=True)
        self.log.info(self.state["runs"])`),
  });
  for (const runs of ["1", "2"]) {
    await using run = await rig({ actors: { a: pythonActor(kept.path("a.py")) } }, { stateDir: kept.path("state") });
    assert.deepEqual(run.said("a"), [runs]);
  }
});

Deno.test("python: a mistake is named with its file and line", async () => {
  const sending = (fields) => `
    outputs = {"scan": "robot/LaserScan"}
    def start(self):
        self.send("scan", stamp=0, angleMin=0, angleStep=1, ${fields})`;
  const cases = [
    ["\n    import nothing_here", {}, /No module named 'nothing_here'[^]*a\.py:4/],
    ["\n    def start(self)", {}, /SyntaxError[^]*a\.py:4:\d+/],
    ['\n    inputs = {"scan": "robot/LaserScn"}', {}, /Did you mean "robot\/LaserScan"[^]*a\.py:4/],
    ['\n    inputs = {"scan": N}', {}, /needs the method on_scan[^]*a\.py:4/],
    [
      '\n    services = {"go": Action(N, N, N)}\n    def serve_go(self, goal): pass',
      {},
      /serve_go\(self, goal, action\). It has/,
    ],
    ['\n    params = {"speed": 0.3}', { params: { sped: 1 } }, /config\.yaml:\d+.*Did you mean "speed"/],
    [" pass", { permissions: undefined }, /config\.yaml:\d+.*full trust: permissions: { run: \[python3\] }/],
    [" pass", { permissions: { run: ["python0"] } }, /config\.yaml:\d+.*no interpreter "python0"/],
    [sending("rangeMx=9"), {}, /no field "rangeMx". Did you mean "rangeMax"[^]*a\.py:6/],
    [sending("rangeMax=9, ranges=np.ones(3)"), {}, /"ranges" must be an array of float32, not of float64[^]*a\.py:6/],
  ];
  for (const [body, keys, expected] of cases) {
    const said = await rigPython(body, { restart: "temporary", ...keys }).then(async (started) => {
      await using run = started;
      return (await run.logged(/^Crashed/)).message;
    }, ({ message }) => message);
    assert.match(said, expected);
  }
});
