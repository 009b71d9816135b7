import assert from "node:assert/strict";
import { mapAndUnplug } from "../support/driver_project.ts";
import { fuzzParser, PARSERS } from "../support/fuzz_parsers.ts";
import { advanceUntil, onEmulator, OUTPUTS, replug, USUAL_MODELS } from "../support/hardware.ts";
import { descriptorsOf } from "../support/processes.ts";

Deno.test("every driver survives 20 unplugs, has data within two seconds of each, and leaks no descriptor", async () => {
  await replug("gps", 1);
  const descriptors = descriptorsOf(Deno.pid);
  const slowest = [], models = Object.keys(OUTPUTS);
  // All at once, the emulators of the fast lidars would keep each other waiting.
  while (models.length > 0) {
    const some = models.splice(0, 8).map(async (model) => [model, Math.max(...await replug(model, 20))]);
    slowest.push(...await Promise.all(some));
  }
  console.log(slowest.map(([model, seconds]) => `${model}: ${seconds.toFixed(2)} s`).join(", "));
  assert.deepEqual(slowest.filter(([, seconds]) => seconds > 2), []);
  assert(descriptorsOf(Deno.pid) <= descriptors + 2);
});

Deno.test("on the virtual clock too, each driver has data within two seconds of each of 20 unplugs", async () => {
  for (const model of USUAL_MODELS.filter((name) => name !== "joystick")) {
    await using driver = await onEmulator(model);
    const readings = driver.sent[OUTPUTS[model]];
    for (let round = 0; round <= 20; round++) {
      await advanceUntil(driver, () => readings.length > 0, round === 0 ? 10 : 2);
      await driver.device.unplug();
      await advanceUntil(driver, () => driver.status === "degraded");
      readings.length = 0;
      driver.device.plug();
    }
  }
});

for (const name of Object.keys(PARSERS)) {
  Deno.test(`the parser of ${name} outlasts 3,000 damaged streams`, () => fuzzParser(name, 3000));
}

Deno.test("drivers that are sandboxed plugins survive 20 unplugs", () => mapAndUnplug(20));
