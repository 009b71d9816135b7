/** The robot of configs/home.yaml on a clock that the test moves, in its own flat or in another. @module */
import { join } from "node:path";
import { readYaml, z } from "shinar";
import { between, compose, wrapAngle } from "shinar/robot";
import { Cells, SOLID } from "../../actors/lib/grid/cells.ts";
import { ROOT } from "./paths.ts";
import { simulate } from "./simulation.ts";

export const HOME = join(ROOT, "configs/home.yaml");

export const FLAT = (await readYaml(HOME, z.any())).actors.sim.params;

/** `origin` is where in the world the map began, which is the start of the first run. */
export async function homeRobot({ sim = {}, actors, origin = sim.start ?? FLAT.start, see = [], ...options } = {}) {
  const config = {
    include: [HOME],
    actors: { sim: { params: sim }, robotic_base: { params: { rate: 10 } }, ...actors },
  };
  const outputs = ["sim.truth", "sim.battery", "slam.pose", "slam.status", "slam.map", ...see];
  const run = await simulate(config, { see: outputs, ...options }), { latest } = run;
  return {
    __proto__: run,
    inMap: (pose) => between(origin, { theta: 0, ...pose }),
    get isSure() {
      return latest["slam.status"]?.tracking === "tracking";
    },
    /** How far its pose is from the truth, as metres plus radians. */
    get error() {
      const pose = compose(origin, latest["slam.pose"].pose), { x, y, theta } = latest["sim.truth"].pose;
      return Math.hypot(pose.x - x, pose.y - y) + Math.abs(wrapAngle(pose.theta - theta));
    },
    /** Whether the map has anything within so many metres of a point in the world. */
    isSolid(point, radius = 0.08) {
      const map = latest["slam.map"];
      let solid = false;
      new Cells(map).around(this.inMap(point), radius, (cell) => solid ||= map.cells[cell] >= SOLID);
      return solid;
    },
    goTo(place, limit) {
      const { x, y } = this.inMap(place);
      return this.act("navigator.navigate", { target_x: x, target_y: y }, limit);
    },
  };
}

/** The same robot in another world, which has no dock, and with a battery that lasts. */
export function robotIn(world, options) {
  const sim = { world: [], people: [], charger: { x: 5000 }, battery: { endurance: "48h" }, ...world };
  return homeRobot({ sim, ...options });
}

/** How far the robot is from the dock's axis in metres, how far askew in degrees, and the gap at its front. */
export function dockingError({ pose }, charger = FLAT.charger) {
  const { x, y, theta } = between({ theta: 0, ...charger }, pose);
  return { aside: Math.abs(y), degrees: Math.abs(wrapAngle(theta - Math.PI)) * 180 / Math.PI, gap: x - 0.2 };
}
