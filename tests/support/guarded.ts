/** A simulated robot whose base is guarded, on a virtual clock that the test moves. @module */
import { defineActor, seededRandom } from "shinar";
import { LaserScan } from "shinar/robot";
import { simulate } from "./simulation.ts";

export const ALL_ROUND = { field_of_view: 2 * Math.PI * 359 / 360, beams: 360 };

/** `tamper` may change each scan on its way to the local map, or return nothing to drop it. */
export async function guarded(
  { world, laser = {}, sim, base, tamper = (scan) => scan, sensors = true, actors, seed } = {},
) {
  const relay = defineActor({
    inputs: { scan: LaserScan },
    outputs: { scan: LaserScan },
    start: ({ outputs }) => ({ inputs: { scan: (scan) => (scan = tamper(scan)) && outputs.scan.send(scan) } }),
  });
  const run = await simulate({
    actors: {
      sim: { type: "HAD_MobileBase_Simulator", params: { world, lasers: { scan: laser }, ...sim } },
      relay: { type: "relay", inputs: { scan: "sim.scan" } },
      local_map: { type: "SD_Local3DMap", inputs: { scan: "relay.scan", odometry: "sim.odometry" } },
      base: {
        type: "BA_RoboticBase",
        params: base,
        uses: { driver: "sim" },
        inputs: { obstacles: sensors ? "local_map.obstacles" : undefined, autonomous: actors && "navigator.velocity" },
      },
      ...actors,
    },
  }, {
    catalog: { relay: { module: "relay", definition: relay } },
    seed,
    see: ["sim.truth"],
    hear: ["base.status", "local_map.failure"],
  });
  const { system, heard } = run;
  await system.advance(0.3);
  return Object.assign(run, {
    statuses: heard["base.status"],
    failures: heard["local_map.failure"],
    async drive(input, seconds, linear, angular = 0, creep) {
      for (let sent = 0; sent < seconds * 10; sent++) {
        await system.send(`base.${input}`, { linear, angular, creep, issuedAt: system.now() });
        await system.advance(0.1);
      }
    },
  });
}

const room = (width, height) => ({ shape: "box", x: 0, y: 0, width, height });
const spread = (count, shape) =>
  Array.from({ length: count }, (_, n) => shape(n, (1 + n % 3) * Math.cos(2.4 * n), (1 + n % 3) * Math.sin(2.4 * n)));

export const WORLDS = {
  furnished: [room(8, 8), ...spread(9, (n, x, y) => ({ shape: "box", x, y, width: 0.7, height: 0.4, theta: n }))],
  posts: [room(7, 7), ...spread(25, (_, x, y) => ({ shape: "circle", x, y, radius: 0.04 }))],
  corridors: [
    { shape: "polygon", points: [[-1, -0.45], [5, -0.45], [7, 3], [-1, 4]] },
    // It ends in a door post, since no laser sees a wall of no thickness from its end.
    { shape: "wall", points: [[-1, 0.45], [3.5, 0.45], [3.5, 2.5], [0.5, 2]] },
    { shape: "circle", x: 0.5, y: 2, radius: 0.025 },
  ],
};

/** Gives random commands from both ranks for so many seconds. Resolves to the contacts, and the metres driven. */
export async function driveAtRandom(world, seconds, seed = 1, sim = {}) {
  await using run = await guarded({ world: WORLDS[world], laser: ALL_ROUND, seed, sim });
  const random = seededRandom(seed, world), between = (low, high) => low + (high - low) * random();
  let driven = 0;
  while (run.system.now() < seconds) {
    const from = run.truth.pose, input = random() < 0.5 ? "manual" : "autonomous";
    if (input === "autonomous") await run.call("base.resume");
    await run.drive(input, between(0.1, 4), random() < 0.2 ? 0 : between(-1, 1.5), random() < 0.4 ? 0 : between(-2, 2));
    driven += Math.hypot(run.truth.pose.x - from.x, run.truth.pose.y - from.y);
  }
  return { contacts: run.truth.contacts, driven };
}
