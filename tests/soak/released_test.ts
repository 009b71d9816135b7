/** Every config of release 0.1.0, and the programs in its manual, unchanged. @module */
import assert from "node:assert/strict";
import { existsSync, globSync } from "node:fs";
import { createImage, loadImage, saveImage } from "shinar/vision";
import { shinar } from "../support/cli.ts";
import { runConfig, RUNS } from "../support/config_runs.ts";
import { blocksOf, newcomer, released } from "../support/manual.ts";
import { CARMEN_LINES } from "../support/room_log.ts";

/** Between them these have every plugin, whose types `check` also looks at. */
const WITH_PLUGINS = ["office.yaml", "sim-research.yaml"];

Deno.test("each config of 0.1.0 runs, or passes check if it needs hardware or a server", async () => {
  using release = released();
  const configs = globSync(["*.yaml", "fleet/*.yaml"], { cwd: release.path("configs") });
  assert.equal(configs.length, 16);
  for (const config of configs) {
    if (RUNS[config]) await runConfig(release.dir, config);
    if (!RUNS[config] || WITH_PLUGINS.includes(config)) {
      const { code, stderr } = await shinar(["check", release.path(`configs/${config}`)]);
      assert.equal(code, 0, stderr);
    }
  }
});

Deno.test("the tutorial and the programs in the manual of 0.1.0 work", async () => {
  using release = released();
  await using reader = newcomer();
  const examples = (page) => blocksOf(release.path(`docs/${page}.md`), "ts"), [alarm, test] = examples("plugins");
  await reader.follow(["shinar new robot rover", "cd rover"]);
  reader.save("plugins/alarm.ts", alarm);
  reader.save("plugins/alarm_test.ts", test);
  assert.match(await reader.follow(["deno task test"]), /1 passed/);

  Deno.symlinkSync(release.path("configs"), reader.path("configs"));
  reader.save("lab.bag", CARMEN_LINES.join("\n"));
  const depth = createImage(640, 480, { channels: 1, bits: 16 });
  depth.samples.fill(5000);
  await saveImage(depth, reader.path("depth.png"));
  for (const file of ["door.jpg", "rgb.png"]) await saveImage(createImage(640, 480), reader.path(file));
  for (const program of [examples("actors").at(-1), ...["slam", "images", "depth"].map((page) => examples(page)[0])]) {
    reader.save("program.ts", program);
    await reader.type("deno run -A program.ts");
  }
  assert(existsSync(reader.path("lab.session")));
  assert.equal((await loadImage(reader.path("door.png"))).width, 320);
});
