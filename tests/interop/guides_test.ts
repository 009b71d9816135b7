/** The first guides, typed word for word. `tests/soak/guides_test.ts` has the others. @module */
import assert from "node:assert/strict";
import { blocksOf, commandsOf, newcomer } from "../support/manual.ts";

Deno.test("the first steps run a robot, look inside it and map its recording", async () => {
  await using reader = newcomer();
  const printed = await reader.follow(commandsOf("docs/start.md"));
  assert.match(printed, /wander +wander +running[^]*theta: [^]*emergency_stop[^]*Wrote a map of .* 300 poses .*lab\n/);
  // The room is 8 by 6 m.
  const [width, height] = /^P5\s+(\d+) (\d+)/.exec(reader.read("lab/map.pgm")).slice(1).map((cells) => cells * 0.05);
  assert(width > 8 && width < 10 && height > 6 && height < 8, `${width} by ${height}`);
});

Deno.test("the guide to drivers shows the driver that is written, and drives its emulator", async () => {
  await using reader = newcomer();
  const page = "docs/drivers.md", ownPort = (text) => text.replace("/tmp/my_base", reader.path("port"));
  reader.save("driver.yaml", ownPort(blocksOf(page, "yaml")[0]));
  const printed = await reader.follow(commandsOf(page).map(ownPort));
  assert.equal(reader.read("plugins/my_base.ts"), blocksOf(page, "ts")[0]);
  assert.match(printed, /Connected to my base/);
  const x = Number(/^ {2}x: (.*)/m.exec(printed)[1]);
  assert(x > 0.02 && x < 0.6, printed);
});
