import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { testActor } from "shinar/testing";
import Base from "../../actors/base/actor.ts";
import { allRunning, serve } from "../support/console.ts";
import { scratch } from "../support/paths.ts";
import { rig } from "../support/rig.ts";
import { inlineCatalog } from "../support/simulation.ts";
import { until } from "../support/wait.ts";

Deno.test("an emergency stop outlasts SIGKILL, and the next run says why it stands", async () => {
  using folder = scratch({
    "robot.yaml": `actors:
      sim: { type: HAD_MobileBase_Simulator }
      base: { type: BA_RoboticBase, uses: { driver: sim }, inputs: { autonomous: wander.velocity } }
      wander: { type: wander, isolation: worker, inputs: { scan: sim.scan } }`,
  });
  const start = () => serve(folder.path("robot.yaml"), { folder, env: { XDG_STATE_HOME: folder.path("state") } });
  {
    await using first = await start();
    const client = await first.connect();
    await allRunning(client);
    await client.say("estop the cat");
  }
  await using second = await start();
  const client = await second.connect(), pose = async () => (await client.say("call sim.getOdometry")).pose;
  await allRunning(client);
  await client.say("echo wander.velocity 10");
  assert.deepEqual(await pose(), { x: 0, y: 0, theta: 0 });
  assert.match(second.run.stderr, /The emergency stop is still engaged \(the cat\)/);
  await client.say("release");
  await until(async () => (await pose()).x > 0.1);
});

Deno.test("each base keeps its latch through renames, and through being commented out and in", async () => {
  const sim = { type: "HAD_MobileBase_Simulator", params: { lasers: {} } };
  const base = (driver) => ({ type: "BA_RoboticBase", uses: { driver } });
  const config = { actors: { s: sim, t: sim, a: base("s"), b: base("t") } };
  await using run = await rig(config, { catalog: await inlineCatalog(config) });
  const modesAfter = async (bases) => {
    run.folder.write("config.yaml", JSON.stringify({ actors: { s: sim, t: sim, ...bases } }));
    await run.system.reload();
    return await Promise.all(Object.keys(bases).map(async (name) => (await run.system.call(`${name}.getStatus`)).mode));
  };
  await run.system.call("b.emergencyStop");
  assert.deepEqual(await modesAfter({ d: base("t"), c: base("s") }), ["emergency_stop", "idle"]);
  await modesAfter({ c: base("s") });
  assert.deepEqual(await modesAfter({ c: base("s"), d: base("t") }), ["idle", "emergency_stop"]);
  await run.system.call("d.release");
  await run.system.call("c.emergencyStop");
  assert.deepEqual(await modesAfter({ a: base("s"), b: base("t") }), ["emergency_stop", "idle"]);
});

Deno.test("a person's hold outlasts the run, an earlier clock voids no command, and a damaged state stops", async () => {
  using folder = scratch();
  const start = () => testActor(Base, { stateDir: folder.dir });
  const drive = (base, input) => base.send(input, { linear: 1, angular: 0, issuedAt: base.now() });
  const mode = async (base) => (await base.call.getStatus()).mode;
  {
    await using base = await start();
    await drive(base, "manual");
  }
  {
    await using base = await start();
    assert.equal(await mode(base), "held");
    await base.advance(5);
    await base.call.resume();
  }
  {
    await using base = await start();
    await drive(base, "manual");
    assert.notEqual(await mode(base), "idle");
  }
  for (const file of globSync(`${folder.dir}/**/*.state`)) Deno.truncateSync(file, 20);
  await using base = await start();
  assert.equal(await mode(base), "emergency_stop");
});
