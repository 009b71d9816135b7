import assert from "node:assert/strict";
import { Velocity } from "shinar/robot";
import { assertNear } from "../support/near.ts";
import { plugin, rig } from "../support/rig.ts";
import { simulate } from "../support/simulation.ts";
import { until } from "../support/wait.ts";

/** The simulator's defaults. */
const MAX_SPEED = 1, MAX_ACCELERATION = 1;
/** A step of the base, and one between two readings of the truth. */
const STEP = 0.05, READING = 0.01;

const ACTORS = {
  sim: { type: "HAD_MobileBase_Simulator", params: { rate: 1 / READING, lasers: {} } },
  base: { type: "BA_RoboticBase", uses: { driver: "sim" } },
};

async function robot(params) {
  const actors = { ...ACTORS, base: { ...ACTORS.base, params } };
  const run = await simulate({ actors }, { hear: ["sim.truth"] }), { system, call } = run;
  await system.advance(0.1);
  return Object.assign(run, {
    truths: run.heard["sim.truth"],
    speed: () => run.truth.velocity.linear,
    mode: async () => (await call("base.getStatus")).mode,
    /** Sends each input its speed, ten times a second. */
    async drive(seconds, speeds, more = {}) {
      for (let sent = 0; sent < seconds * 10; sent++) {
        for (const [input, linear] of Object.entries(speeds)) {
          await system.send(`base.${input}`, { linear, angular: 0, issuedAt: system.now(), ...more });
        }
        await system.advance(0.1);
      }
    },
  });
}

Deno.test("speed and acceleration are limited, by the driver's limits or by tighter ones", async () => {
  for (
    const [params, speed, acceleration] of [[{}, MAX_SPEED, MAX_ACCELERATION], [
      { max_speed: 0.4, max_acceleration: 0.2 },
      0.4,
      0.2,
    ]]
  ) {
    await using run = await robot(params);
    const began = run.system.now();
    await run.drive(3, { autonomous: 50 });
    for (const { stamp, velocity } of run.truths) {
      assert(velocity.linear <= Math.min(speed, acceleration * Math.max(0, stamp - began + STEP)) + 1e-9);
    }
    assert.equal(run.speed(), speed);
    assert.equal((await run.call("base.getProperties")).limits.speed, speed);
  }
});

Deno.test("a source's rank is its input, whatever its messages claim", async () => {
  await using run = await robot();
  await run.drive(1, { autonomous: 0.5 }, { source: "manual", priority: 100 });
  assert.deepEqual([run.speed(), await run.mode()], [0.5, "autonomous"]);
  await run.drive(1, { manual: -0.2, autonomous: 0.5 });
  assert.deepEqual([run.speed(), await run.mode()], [-0.2, "manual"]);
});

Deno.test("a command expires half a second after it was issued, however often it is relayed", async () => {
  await using run = await robot();
  const issuedAt = run.system.now();
  await run.drive(2, { autonomous: 0.3 }, { issuedAt });
  const lastMoving = run.truths.findLast(({ velocity }) => velocity.linear > 1e-9).stamp - issuedAt;
  assert(lastMoving > 0.7 && lastMoving <= 0.5 + 0.3 / MAX_ACCELERATION, `${lastMoving}`);
});

Deno.test("a base that is kept from running while it brakes halts no later for it", async () => {
  await using run = await robot();
  await run.drive(1, { autonomous: 0.5 });
  const issuedAt = run.system.now() - 0.1;
  await run.system.advance(0.45);
  for (let stall = 0; stall < 8; stall++) {
    await run.system.suspend("base");
    await run.system.advance(0.2);
    await run.system.resume("base");
    await run.system.advance(STEP);
  }
  const delay = run.truths.findLast(({ velocity }) => velocity.linear > 1e-9).stamp - issuedAt;
  assert(delay <= 0.5 + 0.5 / MAX_ACCELERATION + STEP, `${delay}`);
});

Deno.test("a command from the future moves nothing", async () => {
  await using run = await robot();
  await run.drive(1, { autonomous: 0.3 }, { issuedAt: 1e9 });
  assert.equal(run.truth.pose.x, 0);
});

Deno.test("when a person's commands stop, the robot holds still through a restart until it is resumed", async () => {
  await using run = await robot();
  await run.drive(1, { manual: 0.2 });
  await run.drive(1, { autonomous: 0.5 });
  await run.system.restart("base");
  await run.drive(1, { autonomous: 0.5 });
  assert.deepEqual([run.speed(), await run.mode()], [0, "held"]);
  await run.call("base.resume");
  await run.drive(1, { autonomous: 0.5 });
  assert.equal(run.speed(), 0.5);
});

Deno.test("the emergency stop outranks everything, and holds through a restart and a reload", async () => {
  await using run = await robot();
  await run.drive(1, { manual: 0.5 });
  await run.system.send("base.estop", { reason: "button" });
  for (const upset of [() => {}, () => run.system.restart("base"), () => run.system.reload("base", "sim")]) {
    await upset();
    await run.call("base.resume");
    await run.drive(0.6, { manual: 0.5, autonomous: 0.5 });
    assert.deepEqual([run.speed(), await run.mode()], [0, "emergency_stop"]);
  }
  await run.call("base.release");
  await run.drive(1, { manual: 0.5 });
  assert.equal(run.speed(), 0.5);
});

Deno.test("the driver stops on its own when the base stops commanding it", async () => {
  await using run = await robot();
  await run.drive(1, { autonomous: 0.5 });
  await run.system.suspend("base");
  await run.system.advance(0.5 + 0.5 / MAX_ACCELERATION);
  assert.equal(run.speed(), 0);
});

Deno.test("a driver that restarts does not carry on with its last command", async () => {
  await using run = await robot();
  await run.drive(2, { autonomous: 0.5 });
  await run.system.suspend("base");
  await run.system.restart("sim");
  await run.system.advance(0.2);
  assertNear(run.speed(), 0.5 - 0.2 * MAX_ACCELERATION);
});

Deno.test("a base halts within half a second plus its braking time of its commander hanging", async () => {
  const commander = () => ({
    outputs: { velocity: Velocity },
    start({ outputs, clock }) {
      let sent = 0;
      clock.every(0.05, async () => {
        if (++sent > 30) { while (true); }
        await outputs.velocity.send({ linear: 0.5, angular: 0, issuedAt: clock.now() });
      });
    },
  });
  const code = `import { Velocity } from "shinar/robot";${plugin(commander)}`;
  const base = { ...ACTORS.base, inputs: { autonomous: "commander.velocity" } };
  await using run = await rig(
    { actors: { ...ACTORS, base, commander: { code, restart: "temporary", hang_after: 60 } } },
    {
      isolation: "process",
      hear: ["sim.truth", "commander.velocity"],
    },
  );
  const speed = () => run.heard["sim.truth"].at(-1)?.velocity.linear;
  await until(() => run.heard["commander.velocity"].length === 30 && speed() === 0);
  Deno.kill(run.status("commander").pid, "SIGKILL");
  // The simulator integrates by stamps, so how late this machine runs it changes nothing.
  const lastMoving = run.heard["sim.truth"].findLast(({ velocity }) => velocity.linear > 0).stamp;
  const delay = lastMoving - run.heard["commander.velocity"].at(-1).issuedAt;
  assert(delay <= 0.5 + 0.5 / MAX_ACCELERATION + STEP, `${delay}`);
});
