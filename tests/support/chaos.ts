/** A robot that wanders on the real clock while its actors are made to fail. @module */
import assert from "node:assert/strict";
import { join } from "node:path";
import { readYaml, z } from "shinar";
import { counter, relay } from "./actors.ts";
import { FAULTS, FAULTS_SOURCE } from "./faults.ts";
import { ROOT, scratch } from "./paths.ts";
import { isAlive } from "./processes.ts";
import { plugin, rig } from "./rig.ts";
import { until } from "./wait.ts";

/** Each fault, with how a crash report names it. */
export const KINDS = {
  ...FAULTS,
  "hang in start": { named: "busy" },
  "hang in stop": { named: "stuck" },
  SIGKILL: { named: "killed", needsProcess: true },
};

/** Gives an actor one more input, on which it commits the fault that it is sent. */
const sabotaged = (module, marks) => `
  import { existsSync } from "node:fs";
  import actor from "${module}";
  import { Text } from "${new URL("./messages.ts", import.meta.url)}";
  const FAULTS = ${FAULTS_SOURCE};
  export default {
    ...actor,
    inputs: { ...actor.inputs, fault: { type: Text, optional: true } },
    async start(context) {
      const mark = "${marks}/" + context.name;
      if (existsSync(mark)) Deno.removeSync(mark), FAULTS["busy loop"]();
      const behaviour = await actor.start(context);
      function fault({ text }) {
        if (text === "hang in start") Deno.writeTextFileSync(mark, "");
        if (text === "hang in stop") all.stop = FAULTS["promise that never settles"];
        return (FAULTS[text] ?? FAULTS.throw)();
      }
      const all = { ...behaviour, inputs: { ...behaviour.inputs, fault } };
      return all;
    },
  };`;

/** The actors that can be hit. The two relays are a pipeline on links that wait. */
export const VICTIMS = {
  robotic_base: { isolation: "worker", module: join(ROOT, "actors/base/actor.ts") },
  ego_motion: { isolation: "worker", module: join(ROOT, "actors/sensory/incremental_ego_motion.ts") },
  range_sensors: { isolation: "process", module: join(ROOT, "actors/sensory/range_sensors.ts") },
  slam: { isolation: "worker", module: join(ROOT, "actors/slam/actor.ts") },
  wander: { isolation: "process", module: join(ROOT, "plugins/wander.ts") },
  first: { isolation: "worker", module: "./relay.ts", inputs: { in: { from: "source.out", overflow: "wait" } } },
  second: { isolation: "process", module: "./relay.ts", inputs: { in: { from: "first.out", overflow: "wait" } } },
};

export function canContain(victim, kind) {
  return VICTIMS[victim].isolation === "process" || !KINDS[kind].needsProcess;
}

export async function startChaos() {
  const marks = scratch();
  const { actors } = await readYaml(join(ROOT, "configs/sim.yaml"), z.any());
  // Its one handler lasts the whole run, and the moments between its sleeps add up.
  actors.source = { code: counter, params: { count: 1e9, period: 0.02 }, hang_after: "1h" };
  for (const [name, { module, isolation, ...keys }] of Object.entries(VICTIMS)) {
    const { type: _, ...wiring } = actors[name] ?? {};
    const permissions = isolation === "process" ? { read: [marks.dir], write: [marks.dir], ffi: true } : undefined;
    const limits = { hang_after: "1.5s", max_memory: "80MB" };
    actors[name] = { ...wiring, ...keys, ...limits, isolation, permissions, code: sabotaged(module, marks.dir) };
  }

  const named = new Map(), dead = new Set(), pids = new Set();
  let truth, distance = 0, handled = 0, last = -1, disorder;
  const skipped = [];
  const run = await rig({ max_restarts: 1e6, actors }, {
    files: { "relay.ts": plugin(relay) },
    observer: { log: ({ crash }) => crash && named.get(crash.actor)?.add(crash.kind) },
    subscribe: {
      "sim.truth"(next) {
        distance += truth ? Math.hypot(next.pose.x - truth.pose.x, next.pose.y - truth.pose.y) : 0;
        truth = next;
      },
      "second.out"({ n }) {
        if (n <= last) disorder ??= `${n} came after ${last}`;
        while (++last < n) skipped.push(last);
        handled++;
      },
    },
  });
  const { system } = run;
  const gatherDeadLetters = () => system.deadLetters().forEach(({ message }) => dead.add(message));

  return {
    /** Resolves when the fault has been named, and the victim runs again. */
    async hit(victim, kind) {
      await until(() => run.status(victim).status !== "restarting" && run.status(victim).status !== "starting");
      named.set(victim, new Set());
      pids.add(run.status(victim).pid);
      if (kind === "SIGKILL") Deno.kill(run.status(victim).pid, "SIGKILL");
      else await system.send(`${victim}.fault`, { text: kind });
      // On a busy machine a hoarder can run out of time first, and a thread that only waits can be too slow to say so.
      const names = [KINDS[kind].named, ...["memory", "stuck"].includes(KINDS[kind].named) ? ["busy"] : []];
      await until(() => names.some((name) => named.get(victim).has(name))).catch(() =>
        assert.fail(`"${kind}" in ${victim} was named ${[...named.get(victim)]}`)
      );
      await until(() => ["running", "degraded"].includes(run.status(victim).status));
      gatherDeadLetters();
    },

    /** Restarts every victim, so that what each has built up does not count as a leak. A map would outlast that. */
    async refresh() {
      await system.call("slam.open", {});
      await system.call("slam.start", {});
      await Promise.all(Object.keys(VICTIMS).map((name) => system.restart(name)));
    },

    /** Ends the run, checks what it did, and returns its figures. */
    async conclude() {
      const before = distance;
      await until(() => distance > before + 0.1);
      const { code } = await system.stop();
      gatherDeadLetters();
      assert.deepEqual({ code, contacts: truth.contacts, disorder }, { code: 0, contacts: 0, disorder: undefined });
      assert.deepEqual([run.status("sim").restarts, run.status("source").restarts], [0, 0]);
      assert.equal(last + 1, system.links().find(({ to }) => to === "first.in").sent);
      assert.deepEqual(skipped.filter((n) => !dead.has(`{ n: ${n} }`)), []);
      assert.deepEqual([...pids].filter((pid) => pid !== Deno.pid && isAlive(pid)), []);
      return { distance, handled, deadLetters: skipped.length };
    },

    async [Symbol.asyncDispose]() {
      await run[Symbol.asyncDispose]();
      marks[Symbol.dispose]();
    },
  };
}
