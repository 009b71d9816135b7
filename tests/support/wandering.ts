import { join } from "node:path";
import { apart } from "./navigation.ts";
import { ROOT } from "./paths.ts";
import { simulate } from "./simulation.ts";

/** Lets the robot of configs/sim.yaml wander for so many seconds. Resolves to its contacts, and the metres driven. */
export async function wander(seconds) {
  await using run = await simulate(join(ROOT, "configs/sim.yaml"), { hear: ["sim.truth"] });
  await run.system.advance(seconds);
  const path = run.heard["sim.truth"].map(({ pose }) => pose);
  const driven = path.slice(1).reduce((sum, pose, at) => sum + apart(pose, path[at]), 0);
  return { contacts: run.truth.contacts, driven, crashes: run.system.crashes() };
}
