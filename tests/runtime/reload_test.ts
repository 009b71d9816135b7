import assert from "node:assert/strict";
import { Worker } from "node:worker_threads";
import { service, z } from "shinar";
import { counter, relay } from "../support/actors.ts";
import { N, Text } from "../support/messages.ts";
import { reloadUnderLoad } from "../support/reloads.ts";
import { ISOLATIONS, plugin, rig, writeSystem } from "../support/rig.ts";
import { sleep, until } from "../support/wait.ts";

/** Counts its calls in its state, and answers with that count plus `version`. */
const versioned = (version) => ({
  state: z.object({ calls: z.number().default(0) }),
  services: { ask: service(z.object({}), N) },
  start: ({ state }) => ({ services: { ask: () => ({ n: version + ++state.calls }) } }),
});
const ask = async (run, actor = "a") => (await run.system.call(`${actor}.ask`)).n;
const reloaded = (run, times = 1) => until(() => run.status("a").reloads === times);

const BROKEN = {
  "a syntax error": ["export default {{", /SyntaxError[^]*a\.ts:1:17/],
  "no default export": ["export const a = 1;", /no default export/],
  "a throw at the top level": ["\nthrow new Error('at the top');", /at the top\n\s+at .*a\.ts:2:7/],
  "an import that is not there": ["import './gone.ts';", /gone\.ts/],
};

Deno.test("a spare worker is kept only for a plugin that has been replaced, and it sees every edit", async () => {
  const code = `import { threadId } from "node:worker_threads";
    import { service, z } from "shinar";
    import { version } from "./version.ts";
    export default {
      services: { ask: service(z.object({}), z.object({ version: z.number(), threadId: z.number() })) },
      start: () => ({ services: { ask: () => ({ version, threadId }) } }),
    };`;
  const files = { "version.ts": "export const version = 0;" };
  await using run = await rig({ actors: { a: { code } } }, { isolation: "worker", files });
  const answers = [];
  for (const version of [1, 2]) {
    // Threads are numbered in order, and a spare would have been started by now.
    await sleep(0.3);
    const marker = new Worker("", { eval: true }), { threadId: before } = marker;
    await marker.terminate();
    run.folder.write("version.ts", `export const version = ${version};`);
    await run.system.reload();
    const answer = await run.system.call("a.ask");
    answers.push({ version: answer.version, wasReady: answer.threadId < before });
  }
  assert.deepEqual(answers, [{ version: 1, wasReady: false }, { version: 2, wasReady: true }]);
});

for (const isolation of ISOLATIONS) {
  Deno.test(`${isolation}: reloads under a thousand messages a second lose and repeat nothing`, async () => {
    await reloadUnderLoad(isolation, 4);
  });

  Deno.test(`${isolation}: broken code is refused with its place, and the old is never stopped`, async () => {
    await using run = await rig({ actors: { a: { code: plugin(versioned, 100) } } }, { isolation });
    const { pid } = run.status("a");
    for (const [source, error] of Object.values(BROKEN)) {
      run.folder.write("a.ts", source);
      await assert.rejects(run.system.reload(), error);
    }
    assert.equal(await ask(run), 101);
    assert.deepEqual([run.status("a").pid, run.status("a").reloads, run.system.crashes()], [pid, 0, []]);
  });

  Deno.test(`${isolation}: migrate converts the state, and without it the old code starts again with its own`, async () => {
    const renamed = (migrates) => ({
      state: z.object({ tally: z.object({ calls: z.number() }) }),
      services: { ask: service(z.object({}), N) },
      ...migrates && { migrate: ({ calls }) => ({ tally: { calls } }) },
      start: ({ state }) => ({ services: { ask: () => ({ n: 200 + ++state.tally.calls }) } }),
    });
    await using run = await rig({ actors: { a: { code: plugin(versioned, 100) } } }, { isolation });
    assert.equal(await ask(run), 101);
    run.folder.write("a.ts", plugin(renamed, false));
    await assert.rejects(run.system.reload(), /failed to start/);
    assert.match(run.system.crashes()[0].reason, /"tally" is required.*migrate/);
    assert.equal(await ask(run), 102);
    run.folder.write("a.ts", plugin(renamed, true));
    await run.system.reload();
    assert.equal(await ask(run), 203);
  });

  Deno.test(`${isolation}: saving by rename reloads, and so does saving a file that the plugin imports`, async () => {
    const code = (extra) =>
      `import { base } from "./lib/base.ts";${plugin((extra) => versioned(base + extra), extra)}`
        .replace("export default", `const versioned = ${versioned};\nexport default`);
    const files = { "lib/base.ts": "export const base = 100;" };
    await using run = await rig({ actors: { a: { code: code(0) } } }, { isolation, files, watch: true });
    assert.equal(await ask(run), 101);
    Deno.renameSync(run.folder.write(".a.ts.swp", code(10)), run.folder.path("a.ts"));
    await reloaded(run);
    assert.equal(await ask(run), 112);
    run.folder.write("lib/base.ts", "export const base = 200;");
    await reloaded(run, 2);
    assert.equal(await ask(run), 213);
  });
}

Deno.test("at start-up, broken code is refused with its place and nothing runs", async () => {
  const witness = () => ({ start: ({ log }) => log.info("started") });
  const endless = ["while (true);", /top level of .*a\.ts has an endless loop/];
  for (const [code, error] of [...Object.values(BROKEN), endless]) {
    const logs = [];
    const starting = rig({ actors: { witness: { code: witness }, a: { code } } }, {
      isolation: "process",
      observer: { log: (entry) => logs.push(entry) },
    });
    await assert.rejects(starting, ({ message }) => error.test(message) && /^\S*config\.yaml:\d+:\d+: /.test(message));
    assert.deepEqual(logs, []);
  }
});

Deno.test("ports that no longer fit are refused at the line that wires them", async () => {
  await using run = await rig({ actors: { a: { code: relay }, b: { code: relay, inputs: { in: "a.out" } } } });
  run.folder.write("a.ts", plugin(() => ({ outputs: { out: Text }, start() {} })));
  await assert.rejects(run.system.reload(), /config\.yaml:\d+:\d+: Cannot wire "b.in" to "a.out": it sends test\/Text/);
  assert.deepEqual(await run.system.call("a.handled"), { n: 0 });
});

Deno.test("saving the config applies the difference, and leaves unchanged actors alone", async () => {
  const config = (actors) => ({ actors: { a: { code: relay }, ...actors } });
  const before = config({ b: { code: relay, inputs: { in: "a.out" } }, gone: { code: relay } });
  await using run = await rig(before, { isolation: "process", watch: true, hear: ["b.out"] });
  const { pid } = run.status("a");
  await run.system.send("a.in", { n: 1 });
  await until(() => run.heard["b.out"].length === 1);

  const after = config({
    middle: { code: relay, params: { add: 10 }, inputs: { in: "a.out" } },
    b: { code: relay, params: { add: 100 }, inputs: { in: "middle.out" } },
  });
  writeSystem(run.folder, after, "process");
  await run.logged(/^Reloaded b\. Added middle\. Removed gone\.$/);
  await run.system.send("a.in", { n: 2 });
  await until(() => run.heard["b.out"].length === 2);
  assert.deepEqual(run.numbers("b.out"), [1, 112]);
  assert.deepEqual(await run.system.call("b.handled"), { n: 2 });
  assert.deepEqual([run.status("a").pid, run.status("gone")], [pid, undefined]);
});

Deno.test("an invalid edit of the config changes nothing, and the next valid one is applied", async () => {
  await using run = await rig({ actors: { a: { code: relay } } }, { watch: true });
  const valid = run.folder.read("config.yaml");
  writeSystem(run.folder, { actors: { a: { code: relay, params: { add: "one" } }, b: { code: relay } } });
  await run.logged(/Nothing was reloaded[^]*config\.yaml:\d+:\d+: In "a": The parameter "add"/);
  assert.deepEqual(run.system.actors().map(({ name, reloads }) => [name, reloads]), [["a", 0]]);
  run.folder.write("config.yaml", valid.replace('"type"', '"params": { "add": 1 }, "type"'));
  await reloaded(run);
});

Deno.test("a file that is dropped into a plugin folder is a type at once", async () => {
  const config = (actors) => ({ plugins: ["./plugins"], actors: { a: { code: relay }, ...actors } });
  await using run = await rig(config(), { watch: true, files: { "plugins/README": "" } });
  writeSystem(run.folder, config({ late: { type: "newcomer" } }));
  await run.logged(/Unknown actor type "newcomer"/);
  run.folder.write("plugins/newcomer.ts", plugin(versioned, 100));
  await run.logged(/^Added late\.$/);
  assert.equal(await ask(run, "late"), 101);
});

Deno.test("a suspended actor keeps its mail until it is resumed", async () => {
  await using run = await rig({ actors: { a: { code: relay } } }, { hear: ["a.out"] });
  await run.system.suspend("a");
  for (const n of [1, 2, 3]) await run.system.send("a.in", { n });
  assert.equal(run.status("a").status, "suspended");
  assert.equal(run.system.links().find(({ to }) => to === "a.in").waiting, 3);
  await run.system.resume("a");
  await until(() => run.heard["a.out"].length === 3);
  assert.deepEqual(run.numbers("a.out"), [1, 2, 3]);
});

Deno.test("an actor that has failed for good comes back when its code is saved", async () => {
  const broken = () => ({
    start() {
      throw new Error("on request");
    },
  });
  await using run = await rig({
    actors: { a: { code: broken, restart: "temporary" }, other: { code: counter, params: { count: 1e9, period: 1 } } },
  }, { watch: true });
  await until(() => run.status("a").status === "failed");
  run.folder.write("a.ts", plugin(versioned, 100));
  await reloaded(run);
  assert.equal(await ask(run), 101);
});
