import { join } from "node:path";
import { encodeRosMap } from "../../actors/lib/formats/ros_map.ts";
import { ROOT } from "./paths.ts";
import { simulate } from "./simulation.ts";

export const OFFICE = join(ROOT, "configs/maps/office.yaml");

/** Simulates configs/navigation.yaml, with `actors` laid over its own. */
export async function robot({ map = OFFICE, sim, actors = {}, ...options } = {}) {
  const run = await simulate({
    include: [join(ROOT, "configs/navigation.yaml")],
    actors: {
      sim: { params: { map, rate: 10, ...sim } },
      map: { params: { file: map } },
      robotic_base: { params: { rate: 10 } },
      ...actors,
    },
  }, { see: ["sim.truth", "localization.pose"], step: 1, ...options });
  return {
    __proto__: run,
    get estimate() {
      return run.latest["localization.pose"];
    },
    navigate: (goal, limit = 120) => run.act("navigator.navigate", goal, limit),
  };
}

export const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/** Saves a grid as a ROS map, and returns the path of its YAML file. */
export function saveMap(folder, grid) {
  const { yaml, image } = encodeRosMap(grid, "map.pgm");
  folder.write("map.pgm", image);
  return folder.write("map.yaml", yaml);
}
