import assert from "node:assert/strict";
import { testActor } from "shinar/testing";
import LookAround from "../../actors/localization/look_around/actor.ts";

const LOST = { phase: "running", mode: "slam", tracking: "relocalizing", doubt: "ambiguous", carried: true };

async function movesOn(status, { charging = false, params } = {}) {
  await using robot = await testActor(LookAround, { params });
  await robot.send("battery", { stamp: 0, voltage: 12, charging });
  await robot.send("status", status);
  await robot.advance(0.3);
  return robot.sent.velocity.length > 0;
}

Deno.test("a robot looks around unasked only if it was carried, knows the home, and is off its charger", async () => {
  assert(await movesOn(LOST));
  assert(!await movesOn({ ...LOST, carried: false }));
  assert(!await movesOn({ ...LOST, doubt: "unfamiliar" }));
  assert(!await movesOn(LOST, { charging: true }));
  assert(!await movesOn(LOST, { params: { automatic: false } }));
});
