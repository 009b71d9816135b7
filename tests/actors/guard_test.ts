import assert from "node:assert/strict";
import { testActor } from "shinar/testing";
import roboticBase from "../../actors/base/actor.ts";
import wander from "../../plugins/wander.ts";
import { ALL_ROUND, driveAtRandom, guarded, WORLDS } from "../support/guarded.ts";
import { steer } from "../support/hardware.ts";

/** The simulator's default. */
const RADIUS = 0.2;

const wallAt = (x) => [{ shape: "wall", points: [[x, -20], [x, 20]] }];
const BOX = [{ shape: "box", x: 5, y: 0, width: 0.6, height: 0.6 }];

for (const input of ["manual", "autonomous"]) {
  Deno.test(`full speed at a wall ends just short of it, and backing away works (${input})`, async () => {
    for (const theta of [0, 0.7, 1.35]) {
      await using run = await guarded({ world: wallAt(2), sim: { start: { theta } } });
      await run.drive(input, 14, 1);
      const gap = 2 - RADIUS - run.truth.pose.x, stopped = run.truth.pose;
      assert(gap > 0.005 && gap < 0.1, `At ${theta} rad it stopped ${gap} m away.`);
      assert.deepEqual([run.statuses.at(-1).guard, run.truth.contacts], ["obstacle", 0]);
      await run.drive(input, 3, -0.3);
      assert(
        Math.hypot(run.truth.pose.x - stopped.x, run.truth.pose.y - stopped.y) > 0.6,
        `It is stuck at ${theta} rad.`,
      );
      assert.equal(run.statuses.at(-1).guard, undefined);
    }
  });
}

Deno.test("only a person creeps past the guard, and only at a crawl", async () => {
  await using run = await guarded({ world: wallAt(1) });
  await run.drive("autonomous", 5, 1, 0, true);
  assert.equal(run.truth.contacts, 0);
  await run.drive("manual", 2, -1, 0, true);
  assert.equal(run.truth.velocity.linear, -0.1);
  await run.drive("manual", 4, 1, 0, true);
  assert.equal(run.truth.contacts, 1);
});

Deno.test("with nothing wired, the base finds a pressed bumper, does not push, and backs away", async () => {
  for (const [theta, speed] of [[0, 0.5], [1, 0.5], [Math.PI, -0.5]]) {
    await using run = await guarded({ world: wallAt(1), sim: { start: { theta } }, sensors: false });
    await run.drive("manual", 5, speed);
    assert.equal(run.statuses.at(-1).guard, "bumper");
    // With the wall gone, only a base that still pushed would move at once.
    const { x } = run.truth.pose;
    await run.drive("manual", 2, -speed);
    assert(run.truth.pose.x < x - 0.3);
  }
});

Deno.test("at a cliff the robot may only back away, and with a wheel dropped it may do nothing", async () => {
  const cases = [[{ cliffs: [0.3] }, /cliff/, -0.3], [{ cliffs: [], wheelDropped: true }, /wheel/, 0]];
  for (const [felt, reason, backwards] of cases) {
    let told, bumpers = {};
    const limits = { speed: 1, turnRate: 1, acceleration: 9, turnAcceleration: 9 };
    const driver = {
      getProperties: () => ({ footprint: [], radius: 0.2, limits }),
      getBumpers: () => ({ stamp: 0, pressed: [false], ...bumpers }),
      setVelocity: ({ linear, angular }) => void (told = [linear, angular]),
      stop: () => void (told = [0, 0]),
    };
    await using base = await testActor(roboticBase, { uses: { driver } });
    const ask = async (linear, angular) => (await steer(base, 0.3, { linear, angular }), told);
    assert.deepEqual(await ask(0.3, 0.5), [0.3, 0.5]);
    bumpers = felt;
    assert.deepEqual([await ask(0.3, 0.5), await ask(0, 0.5)], [[0, 0], [0, 0]]);
    assert.match(base.sent.status.at(-1).reason, reason);
    assert.deepEqual(await ask(-0.3, 0), [backwards, 0]);
  }
});

const TAMPERINGS = {
  "falls silent": () => undefined,
  "gives only NaN": (scan) => ({ ...scan, ranges: scan.ranges.fill(NaN) }),
  "repeats a scan with its stamp": (_, first) => first,
  "repeats a scan with fresh stamps": ({ stamp }, first) => ({ ...first, stamp }),
};

for (const [what, change] of Object.entries(TAMPERINGS)) {
  Deno.test(`the robot halts when its laser ${what}, and goes on when it is well`, async () => {
    for (const noise of [0, 0.01]) {
      let first, broken = false;
      const tamper = (scan) => broken ? change(scan, first ??= structuredClone(scan)) : scan;
      await using run = await guarded({ world: BOX, laser: { noise }, tamper });
      await run.drive("autonomous", 1.5, 1);
      const { x } = run.truth.pose;
      broken = true;
      await run.drive("autonomous", 6, 1);
      // Half a second of silence, a scan or two to be sure, and half a metre of braking.
      assert(run.truth.pose.x - x < 1.35, `It drove on for ${run.truth.pose.x - x} m.`);
      assert.deepEqual([run.statuses.at(-1).guard, run.truth.velocity.linear, run.failures.length], ["blind", 0, 1]);
      await run.drive("manual", 1, -1);
      assert.equal(run.truth.velocity.linear, -0.1);
      broken = false;
      await run.drive("manual", 1, 1);
      assert(run.truth.velocity.linear > 0.5);
    }
  });
}

Deno.test("a robot whose laser never comes does not set off", async () => {
  await using run = await guarded({ tamper: () => undefined });
  await run.drive("autonomous", 2, 1);
  assert.deepEqual([run.truth.pose.x, run.statuses.at(-1).reason], [
    0,
    "No obstacles are coming in from local_map.obstacles.",
  ]);
});

Deno.test("an empty field, a flawless corridor and standing still are no false alarm", async () => {
  const corridor = [-0.8, 0.8].map((y) => ({ shape: "wall", points: [[-100, y], [100, y]] }));
  const rounded = (scan) => ({ ...scan, ranges: scan.ranges.map((range) => Math.round(range * 100) / 100) });
  for (const [world, tamper] of [[[]], [corridor], [corridor, rounded]]) {
    await using run = await guarded({ world, laser: { noise: 0 }, tamper });
    await run.system.advance(10);
    await run.drive("autonomous", 30, 1);
    assert.deepEqual(run.failures, []);
    assert(run.truth.pose.x > 29);
  }
});

Deno.test("the navigator halts before a box when its laser freezes", async () => {
  let first, broken = false;
  await using run = await guarded({
    world: [...BOX, ...wallAt(11)],
    laser: ALL_ROUND,
    tamper: (scan) => broken ? { ...first ??= scan, stamp: scan.stamp } : scan,
    sensors: false,
    actors: {
      navigator: {
        type: "FE_ReactiveNavigation",
        params: { frame: "odom" },
        uses: { base: "base" },
        inputs: { obstacles: "local_map.obstacles", odometry: "sim.odometry" },
      },
    },
  });
  const trip = await run.call("navigator.navigate", { target_x: 9, target_y: 0 });
  await run.system.advance(0.5);
  broken = true;
  await run.system.advance(15);
  await assert.rejects(trip.result, /No obstacles are coming in/);
  assert(run.truth.pose.x < 2 && run.truth.contacts === 0);
});

Deno.test("wander gives no command on a scan with no valid beam", async () => {
  await using actor = await testActor(wander);
  for (const range of [NaN, Infinity]) {
    await actor.send("scan", { stamp: 0, angleMin: 0, angleStep: 1, rangeMax: 9, ranges: Float32Array.of(range) });
  }
  assert.deepEqual(actor.sent.velocity.map(({ linear }) => linear), [0.5]);
});

const EXACT = { odometry_noise: { distance: 0, drift: 0, turn: 0 } };

/** Drives at full speed into a left turn that lasts so many seconds, past a thin post on its outside. */
async function contactsOnCurve(post, seconds, sim) {
  const world = [{ shape: "circle", ...post, radius: 0.04 }];
  await using run = await guarded({ world, laser: ALL_ROUND, sim: { ...EXACT, ...sim } });
  await run.drive("manual", 2, 1);
  await run.drive("manual", seconds, 1, 1.4);
  await run.drive("manual", 1.5, 0);
  return run.truth.contacts;
}

Deno.test("a base that lags, and turns less than it is told, does not graze a post on a curve", async () => {
  for (const x of [2.67, 2.69, 2.71]) {
    assert.equal(await contactsOnCurve({ x, y: 0.537 }, 2, { lag: 0.2, wheels: { turn_scale: 1.15 } }), 0);
  }
});

Deno.test("a turn that would have missed a post may end at any moment", async () => {
  for (const post of [{ x: 2.449, y: 0.096 }, { x: 2.48, y: 0.071 }]) assert.equal(await contactsOnCurve(post, 0.3), 0);
});

Deno.test("a doorway with 7.5 cm to spare on each side is taken at full speed, and one with 4 cm slowly", async () => {
  // With nothing in the way, the 3 m take 3.5 s.
  for (const [spare, seconds] of [[0.075, 3.6], [0.04, 5.5]]) {
    const world = [1, -1].map((side) => ({
      shape: "box",
      x: 2,
      y: side * (RADIUS + spare + 1),
      width: 0.15,
      height: 2,
    }));
    await using run = await guarded({ world, laser: ALL_ROUND, sim: EXACT });
    await run.drive("manual", seconds, 1);
    assert(run.truth.pose.x > 3 && run.truth.contacts === 0, `It came ${run.truth.pose.x} m.`);
  }
});

Deno.test("random commands touch nothing", async () => {
  for (const world of Object.keys(WORLDS)) {
    const { contacts, driven } = await driveAtRandom(world, 30);
    assert(contacts === 0 && driven > 1.5, `${world}: ${contacts} contacts in ${driven} m`);
  }
});
