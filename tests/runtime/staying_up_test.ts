import assert from "node:assert/strict";
import { realClock } from "../../runtime/clock/real.ts";
import { Spool } from "../../runtime/log/spool.ts";
import { checkDenoVersion } from "../../runtime/support/package.ts";
import { launch, shinar, spawn } from "../support/cli.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { ISOLATIONS, range, rig, writeSystem } from "../support/rig.ts";
import { until } from "../support/wait.ts";

for (const hang of ["busy", "stuck"]) {
  Deno.test(`an actor that hangs at every start is parked, although each hang outlasts the window (${hang})`, async () => {
    const code = `export default { start: () => ${hang === "busy" ? "{ while (true); }" : "new Promise(() => {})"} };`;
    await using run = await rig({
      max_restarts: 2,
      within: 0.3,
      actors: { a: { code, hang_after: 0.4 }, b: { code: () => ({ start() {} }) } },
    });
    await until(() => run.status("a").status === "failed");
    assert.deepEqual(run.system.crashes().map(({ next }) => /restart \d|stays failed/.exec(next)[0]), [
      "restart 1",
      "restart 2",
      "stays failed",
    ]);
  });
}

Deno.test("exit code 2 is only for what no restart can mend", async () => {
  using folder = scratch();
  using busy = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const config = writeSystem(folder, { actors: { a: { code: () => ({ start() {} }) } } });
  const { code, stderr } = await shinar([config, "--listen", `127.0.0.1:${busy.addr.port}`]);
  assert.match(stderr, /another program has that port/);
  assert.equal(code, 1);

  const blames = () => ({ start: ({ clock }) => void clock.after(1, () => Promise.reject(new InputError("bad"))) });
  const crashes = () => ({ start: ({ clock }) => void clock.after(2, () => Promise.reject(new Error("oops"))) });
  const outcome = async (actors) => {
    await using run = await rig({ clock: "virtual", actors }, { for: 5 });
    return (await run.system.ended).code;
  };
  assert.equal(await outcome({ a: { code: blames }, b: { code: crashes, critical: true, restart: "temporary" } }), 1);
  assert.equal(await outcome({ a: { code: blames }, b: { code: crashes, restart: "temporary" } }), 1);
  assert.equal(await outcome({ a: { code: blames, critical: true } }), 2);
});

const chatter = () => ({
  start({ clock, log, stateDir }) {
    clock.every(0.003, () => {
      log.info("x".repeat(7000));
      console.log("y".repeat(7000));
      console.error("z".repeat(7000));
    });
    return { end: () => Deno.writeTextFileSync(`${stateDir}/ended`, "") };
  },
});

for (const isolation of ISOLATIONS) {
  Deno.test(`output that nobody reads holds up neither the console nor a signal (${isolation})`, async () => {
    using folder = scratch();
    const config = writeSystem(folder, { state_dir: "kept", actors: { a: { code: chatter } } }, isolation);
    const child = new Deno.Command(Deno.execPath(), {
      args: ["run", "-A", `${ROOT}/main.ts`, config, "--listen", "127.0.0.1:0"],
      env: { XDG_RUNTIME_DIR: folder.dir },
      stdout: "piped",
      stderr: "piped",
    }).spawn();
    try {
      const { url } = await until(() =>
        Deno.readTextFile(folder.path(`shinar/${child.pid}.json`)).then(JSON.parse).catch(() => {})
      );
      const get = async (path) => (await fetch(url.replace("/?", `/${path}?`))).text();
      await until(async () => /^shinar_log_dropped_total [1-9]/m.test(await get("metrics")));
      assert.equal(JSON.parse(await get("healthz")).status, "ok");
      assert.match(await get("metrics"), /restarts_total\{actor="a"\} 0/);
      child.kill("SIGTERM");
      assert.equal((await child.status).code, 0);
      Deno.statSync(folder.path("kept/actors/a@a.ts/files/ended"));
    } finally {
      await Promise.all([child.stdout.cancel(), child.stderr.cancel(), child[Symbol.asyncDispose]()]);
    }
  });
}

Deno.test("a reader that comes back gets the lines in order, and the count of those that it missed", async () => {
  const gate = Promise.withResolvers(), chunks = [];
  const spool = new Spool({ write: (bytes) => gate.promise.then(() => chunks.push(bytes.slice()) && bytes.length) });
  for (const n of range(10_000)) spool.write(`${n} `.padEnd(999, ".") + "\n", (lines) => `missed ${lines}\n`);
  gate.resolve();
  await spool.flush(60);
  const lines = (await new Blob(chunks).text()).trimEnd().split("\n"), notice = lines.pop();
  assert.deepEqual(lines.map((line) => parseInt(line)), range(lines.length));
  assert.equal(notice, `missed ${10_000 - lines.length}`);
});

const tidy = () => ({
  start({ log, clock, stateDir }) {
    log.info("ready");
    return {
      end: () => clock.sleep(0.5).then(() => log.info("saved")),
      stop: () => Deno.writeTextFileSync(`${stateDir}/stopped`, ""),
    };
  },
});

Deno.test("hang-ups end a run in order however many come, and under nohup not at all", async () => {
  using folder = scratch();
  const args = [writeSystem(folder, { actors: { a: { code: tidy } } }, "process"), "--no-console"];
  await using run = launch(args);
  await until(() => run.stderr.includes("ready"));
  await until(() => run.code !== undefined || run.stderr.includes("saved") || void run.kill("SIGHUP"));
  assert.match((await run.done).stderr, /saved/);

  await using detached = spawn("nohup", [Deno.execPath(), "run", "-A", `${ROOT}/main.ts`, ...args, "--for", "2"]);
  await until(() => detached.stderr.includes("ready"));
  detached.kill("SIGHUP");
  assert.doesNotMatch((await detached.done).stderr, /Stopping/);
});

Deno.test("a child whose supervisor is killed still runs its stop()", async () => {
  using folder = scratch();
  await using run = launch([
    writeSystem(folder, { state_dir: "s", actors: { a: { code: tidy } } }, "process"),
    "--no-console",
  ]);
  await until(() => run.stderr.includes("ready"));
  run.kill("SIGKILL");
  await until(() => Deno.stat(folder.path("s/actors/a@a.ts/files/stopped")).catch(() => {}));
});

Deno.test("the real clock follows a wall clock that is set forward, and never goes back", () => {
  const wallNow = Date.now;
  let elapsed = 0, wall = 1e6;
  Date.now = () => Math.floor(wall + (elapsed += 0.001));
  performance.now = () => elapsed += 0.001;
  try {
    const clock = realClock(),
      error = (set) => ([wall, elapsed] = [set, elapsed + 5], clock() - (set + elapsed) / 1000);
    assert(Math.abs(error(1.8e12)) < 1e-3);
    assert(Math.abs(clock.leapt - (1.8e9 - 1e3)) < 1e-3);
    assert(Math.abs(error(1.8e12 - 60_000) - 60) < 1e-3);
  } finally {
    Date.now = wallNow;
    delete performance.now;
  }
});

Deno.test("an old Deno is told which version is needed", () => {
  for (const old of ["2.8.3", "1.46.0"]) assert.throws(() => checkDenoVersion(old), /needs Deno 2\.9\.0 or newer/);
  for (const good of ["2.9.0", "2.10.1", "3.0.0"]) checkDenoVersion(good);
});
