import assert from "node:assert/strict";
import { shinar } from "../support/cli.ts";
import { attach } from "../support/debugger.ts";
import { scratch } from "../support/paths.ts";
import { rig } from "../support/rig.ts";
import { sleep, until } from "../support/wait.ts";

Deno.test("at a breakpoint the robot halts, and after 10 s the actor goes on with no restart", async () => {
  const watcher = `import { defineActor } from "shinar";
    export default defineActor({ start({ clock, log }) {
      let looks = 0;
      clock.every(0.1, () => {
        looks++;
        log.info("look", looks);
      });
    } });`;
  const driver = `import { defineActor } from "shinar";
    import { Velocity } from "shinar/robot";
    export default defineActor({ outputs: { velocity: Velocity }, start({ clock, outputs }) {
      clock.every(0.05, () => outputs.velocity.send({ linear: 0, angular: 0.5, issuedAt: clock.now() }));
    } });`;
  const said = [];
  const starting = rig({
    actors: {
      sim: { type: "HAD_MobileBase_Simulator" },
      base: { type: "BA_RoboticBase", uses: { driver: "sim" }, inputs: { autonomous: "driver.velocity" } },
      driver: { code: driver },
      watcher: { code: watcher },
    },
  }, { inspect: "watcher", inspectPort: 0, observer: { log: ({ message }) => said.push(message) } });
  const [address] = await until(() => /127\.0\.0\.1:\d+/.exec(said.join()));
  const session = await attach(address);
  await session.ask("Debugger.enable");
  await session.ask("Runtime.runIfWaitingForDebugger");
  await using run = await starting;
  const turnRate = async () => (await run.system.call("sim.getOdometry")).velocity.angular;
  await until(async () => await turnRate() > 0.4);

  const { breakpointId } = await session.ask("Debugger.setBreakpointByUrl", { url: session.url, lineNumber: 6 });
  const { callFrames: [{ callFrameId }] } = await session.paused();
  await sleep(10);
  assert.equal(await turnRate(), 0);
  const { result: { value: looks } } = await session.ask("Debugger.evaluateOnCallFrame", {
    callFrameId,
    expression: "looks",
  });
  assert(said.includes(`look ${looks - 1}`) && !said.includes(`look ${looks + 1}`));
  await session.ask("Debugger.removeBreakpoint", { breakpointId });
  await session.ask("Debugger.resume");
  await until(async () => said.includes(`look ${looks + 2}`) && await turnRate() > 0.4);
  assert.deepEqual([run.status("watcher").restarts, run.system.crashes()], [0, []]);

  await run.system.reload("watcher");
  await session.closed;
  const again = await attach(address);
  assert(await again.ask("Debugger.enable"));
  await run.system.stop();
  await again.closed;
});

Deno.test("a type error fails the check with its line, and a missing annotation does not", async () => {
  const plugin = "export default {\n  start: (context) => ({ rangeMax: 1 }).rangeMx,\n};";
  using folder = scratch({ "a.ts": plugin, "robot.yaml": "actors: { a: { type: ./a.ts } }" });
  const { code, stderr } = await shinar(["check", "robot.yaml"], { cwd: folder.dir });
  assert.deepEqual([code, /implicitly/.test(stderr)], [2, false]);
  assert.match(stderr, /a\.ts:2:\d+: Property 'rangeMx' does not exist/);
});
