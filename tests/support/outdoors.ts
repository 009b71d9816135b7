import { join } from "node:path";
import { DATUM, fixAt } from "./fusion.ts";
import { ROOT } from "./paths.ts";
import { simulate } from "./simulation.ts";

/** Drives configs/outdoors.yaml to points east and north of its start, and returns how far from each it truly stopped. */
export async function visit(points, { seed = 1, gps } = {}) {
  const sim = { params: { rate: 10, lasers: { scan: { beams: 90 } }, imu: { rate: 20 }, gps: { ...DATUM, ...gps } } };
  const config = { include: [join(ROOT, "configs/outdoors.yaml")], actors: { sim } };
  await using run = await simulate(config, { seed, step: 1, see: ["sim.truth"] });
  await run.system.advance(2);
  const misses = [];
  for (const [x, y] of points) {
    const { latitude, longitude } = fixAt(0, x, y);
    const end = await run.act("navigator.navigate", { latitude, longitude }, 120);
    if (end instanceof Error) throw end;
    misses.push(Math.hypot(run.truth.pose.x - x, run.truth.pose.y - y));
  }
  return { misses, seconds: run.system.now(), contacts: run.truth.contacts };
}
