/** The BARN Challenge: a Jackal with no map crosses a field of posts. @module */
import { apart } from "./navigation.ts";
import { data } from "./paths.ts";
import { simulate } from "./simulation.ts";
import { readText } from "./tables.ts";

const START = { x: -2.25, y: 3, theta: Math.PI / 2 }, GOAL = { x: -2.25, y: 13 };

/** The challenge states only the size and the speed. */
const JACKAL = {
  footprint: [[0.254, 0.215], [-0.254, 0.215], [-0.254, -0.215], [0.254, -0.215]],
  max_speed: 2,
  max_turn_rate: 2,
  max_acceleration: 4,
  max_turn_acceleration: 8,
};

export const ROBOTS = {
  ideal: { odometry_noise: { distance: 0, drift: 0, turn: 0 }, lasers: { scan: { beams: 541, noise: 0 } } },
  cheap: {
    lag: 0.2,
    wheels: { turn_scale: 1.08 },
    lasers: { scan: { beams: 360, field_of_view: 2 * Math.PI * 359 / 360, rate: 6.7, spin: "clockwise" } },
  },
};

export function barnWorlds() {
  return readText(data("barn/worlds.jsonl.gz")).trim().split("\n").map((line) => JSON.parse(line));
}

/** One run, with default parameters for all but the simulator. `watch` is called ten times a second. */
export async function crossBarn({ world, posts, pathLength }, robot, watch) {
  const shapes = posts.map(([x, y]) => ({ shape: "circle", x, y, radius: 0.075 }));
  await using run = await simulate({
    actors: {
      sim: { type: "HAD_MobileBase_Simulator", params: { ...JACKAL, ...robot, world: shapes, start: START } },
      local_map: { type: "SD_Local3DMap", inputs: { scan: "sim.scan", odometry: "sim.odometry" } },
      base: {
        type: "BA_RoboticBase",
        uses: { driver: "sim" },
        inputs: { obstacles: "local_map.obstacles", autonomous: "navigator.velocity" },
      },
      navigator: {
        type: "FE_ReactiveNavigation",
        params: { frame: "odom" },
        uses: { base: "base" },
        inputs: { obstacles: "local_map.obstacles", odometry: "sim.odometry", status: "base.status" },
      },
    },
  }, { seed: world, see: ["sim.truth", "base.status", "navigator.velocity", "navigator.termination"] });
  const { system, latest } = run;
  await system.advance(0.5);
  const began = system.now(), request = { name: "navigate", params: "target_x = 10\ntarget_y = 0" };
  await run.call("navigator.executeAction", request);
  const isThere = () => apart(latest["sim.truth"].pose, GOAL) <= 1;
  while (!isThere() && !latest["navigator.termination"] && system.now() < began + 100) {
    await system.advance(0.1);
    watch?.(latest, system);
  }
  const { contacts } = latest["sim.truth"], arrived = isThere() && contacts === 0;
  const seconds = system.now() - began, best = pathLength / 2;
  const score = arrived ? best / Math.min(8 * best, Math.max(2 * best, seconds)) : 0;
  return { world, arrived, contacts, seconds, score, why: latest["navigator.termination"]?.message };
}
