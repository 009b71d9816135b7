import assert from "node:assert/strict";
import { wander } from "../support/wandering.ts";

Deno.test("the robot of configs/sim.yaml wanders for ten minutes with no contact", async () => {
  const { contacts, crashes, driven } = await wander(600);
  assert.deepEqual([contacts, crashes], [0, []]);
  assert(driven > 100, `It drove only ${driven} m`);
});
