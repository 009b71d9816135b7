import assert from "node:assert/strict";
import { join } from "node:path";
import { diarist } from "../support/actors.ts";
import { launch, shinar } from "../support/cli.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { childrenOf, isAlive, processesNaming } from "../support/processes.ts";
import { writeSystem } from "../support/rig.ts";
import { sleep, until } from "../support/wait.ts";

const NO_CONSOLE = "--no-console";

for (const signal of ["SIGINT", "SIGTERM"]) {
  Deno.test(`${signal} ends a run in order, with code 0`, async () => {
    using folder = scratch();
    const config = writeSystem(folder, { actors: { a: { code: diarist } } }, "process");
    await using run = launch([config, "--log-format", "json", NO_CONSOLE]);
    await until(() => run.stderr.includes('"start"'));
    run.kill(signal);
    assert.equal((await run.done).code, 0);
    const entries = run.stderr.trim().split("\n").map((line) => JSON.parse(line)).filter(({ actor }) => actor === "a");
    assert.deepEqual(entries.map(({ level, message }) => `${level} ${message}`), [
      "info start",
      "info end",
      "info stop",
    ]);
    assert(entries.every(({ time }) => time > 1.7e9));
  });
}

Deno.test("an actor can have a log level of its own", async () => {
  const chatty = () => ({ start: ({ log }) => ["debug", "info", "warn"].forEach((level) => log[level](level)) });
  using folder = scratch();
  const config = writeSystem(folder, { clock: "virtual", actors: { loud: { code: chatty }, quiet: { code: chatty } } });
  const run = (levels) => shinar([config, "--for", "1", "--log-format", "json", "--log-level", levels, NO_CONSOLE]);
  const entries = (await run("warn,loud=debug,qiuet=info")).stderr.trim().split("\n").map((line) => JSON.parse(line));
  assert.deepEqual(entries.map(({ actor, message }) => `${actor} ${message}`).sort(), [
    ...["loud debug", "loud info", "loud warn", "quiet warn"],
    'shinar --log-level names no actor "qiuet". Did you mean "quiet"?',
  ]);
  assert.match((await run("loud=all")).stderr, /The levels are debug, info, warn, error/);
});

Deno.test("a second Ctrl-C skips an end() that would never return", async () => {
  const lingering = () => ({
    start({ log }) {
      log.info("started");
      return { end: () => new Promise(() => log.info("ending")), stop: () => log.info("stopped") };
    },
  });
  using folder = scratch();
  await using run = launch([writeSystem(folder, { actors: { a: { code: lingering } } }), NO_CONSOLE]);
  await until(() => run.stderr.includes("started"));
  run.kill("SIGINT");
  await until(() => run.stderr.includes("ending"));
  await sleep(0.2);
  run.kill("SIGINT");
  assert.match((await run.done).stderr, /a: stopped/);
});

Deno.test("no child outlives a supervisor that was killed, not even one in a busy loop", async () => {
  const spinner = () => ({
    start({ log }) {
      log.info("spinning");
      while (true);
    },
  });
  using folder = scratch();
  const actors = { idle: { code: diarist }, busy: { code: spinner, hang_after: "1h" } };
  await using run = launch([writeSystem(folder, { actors }, "process"), NO_CONSOLE]);
  await until(() => run.stderr.includes("spinning"));
  const children = childrenOf(run.pid);
  assert.equal(children.length, 2);
  run.kill("SIGKILL");
  await until(() => !children.some(isAlive));
});

Deno.test("what a child started ends with a killed supervisor too, even if the undertaker was killed first", async () => {
  const starter = () => ({
    start({ log }) {
      log.info(`started ${new Deno.Command("sleep", { args: ["600"] }).spawn().pid}`);
      while (true);
    },
  });
  using folder = scratch();
  const actors = { a: { code: starter, hang_after: "1h", permissions: { run: true } } };

  await using run = launch([writeSystem(folder, { actors }, "process"), NO_CONSOLE]);
  const doomed = [Number((await until(() => /started (\d+)/.exec(run.stderr)))[1]), ...childrenOf(run.pid)];
  const undertakers = () => processesNaming(`shinar-undertaker-of-${run.pid}`);
  const first = await until(() => undertakers().find((pid) => !doomed.includes(pid)));
  Deno.kill(first, "SIGKILL");
  const second = await until(() => undertakers().find((pid) => pid !== first && !childrenOf(run.pid).includes(pid)));
  await sleep(0.1);
  run.kill("SIGKILL");
  await until(() => ![...doomed, second].some(isAlive));
});

Deno.test("a user's mistake gives code 2, its cause, and no stack trace", async () => {
  const mistakes = [
    [["chekc"], /Did you mean check/],
    [["run"], /missing required argument/],
    [["missing.yaml"], /no such file/],
    [["home.yaml"], /no such file. The one that comes with Shinar is .*configs.home.yaml/],
    [["run", "configs/sim.yaml", "--for", "soon"], /500ms, 30s/],
    [["types", "GraphSlam"], /Did you mean "GraphSLAM"/],
    [["new", "plugin", "../up"], /Cannot call a plugin/],
  ];
  for (const [args, cause] of mistakes) {
    const { code, stdout, stderr } = await shinar(args, { cwd: ROOT });
    assert.deepEqual([code, stdout], [2, ""]);
    assert.match(stderr, cause);
    assert.doesNotMatch(stderr, /^\s+at /m);
  }
});

Deno.test("an actor's text cannot steer the terminal or pass for another entry", async () => {
  const forger = () => ({ start: ({ log }) => log.info("\x1b[2Jhello\n12:00:00.000 ERROR other: forged") });
  using folder = scratch();
  const { stderr } = await shinar([writeSystem(folder, { actors: { a: { code: forger } } }), "--for", "0", NO_CONSOLE]);
  assert(stderr.includes("a: \\x1b[2Jhello\n    12:00:00.000 ERROR"));
});

Deno.test("check prints the wiring, and types describes a type", async () => {
  const check = await shinar(["check", join(ROOT, "configs/sim.yaml")]);
  assert.match(check.stdout, /wander\.velocity +-> +robotic_base\.autonomous +robot\/Velocity/);
  const { stdout } = await shinar(["types", "wander"]);
  for (const row of [/speed +number += 0\.5/, /scan +robot\/LaserScan/, /velocity +robot\/Velocity/]) {
    assert.match(stdout, row);
  }
});

Deno.test("new robot and new plugin write what runs and passes its test, and replace nothing", async () => {
  using folder = scratch();
  const cwd = folder.path("rover");
  await shinar(["new", "robot", "rover"], { cwd: folder.dir });
  await shinar(["new", "plugin", "adder"], { cwd });
  const test = await new Deno.Command(Deno.execPath(), { args: ["test", "-A", "--no-check"], cwd }).output();
  assert.equal(test.code, 0, new TextDecoder().decode(test.stderr));
  const run = await shinar(["robot.yaml", "--clock", "virtual", "--for", "5s", NO_CONSOLE], { cwd });
  assert.equal(run.code, 0, run.stderr);
  assert.match(folder.read("rover/out/map.yaml"), /image: map.pgm/);

  folder.write("rover/plugins/adder.ts", "mine");
  assert.equal((await shinar(["new", "plugin", "adder"], { cwd })).code, 2);
  assert.equal(folder.read("rover/plugins/adder.ts"), "mine");
});
