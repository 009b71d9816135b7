import assert from "node:assert/strict";
import { join } from "node:path";
import { runErrands } from "../support/errands.ts";
import { apart, OFFICE } from "../support/navigation.ts";
import { ROOT } from "../support/paths.ts";
import { simulate } from "../support/simulation.ts";

Deno.test("the robot reaches random goals among walking people and unmapped boxes, with no contact", async () => {
  const { failures, contacts, crashes } = await runErrands(OFFICE, { goals: 4, boxes: 4, people: 3, seed: 1 });
  assert.deepEqual({ failures, contacts, crashes }, { failures: [], contacts: 0, crashes: [] });
});

Deno.test("the robot of configs/office.yaml finds itself, patrols through a door, and gives way to another caller", async () => {
  await using run = await simulate(join(ROOT, "configs/office.yaml"), { see: ["sim.truth"] });
  const said = () => run.logs.filter(({ actor }) => actor === "patrol").map(({ message }) => message);
  await run.system.advance(4);
  assert((await run.act("navigator.navigate", { target_x: 2, target_y: 5.5 }, 13)).pose);
  assert(apart(run.truth.pose, { x: 2, y: 5.5 }) < 0.3 && said().length === 0);
  await run.until(() => said().length === 3, 110);
  assert.deepEqual(
    said(),
    ["the lab", "the meeting room's door", "the meeting room"].map((place) => `Arrived at ${place}.`),
  );
  assert.equal(run.truth.contacts, 0);
});
