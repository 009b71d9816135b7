import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { Scene, startSystem } from "shinar";
import { writeTogether } from "shinar/robot";
import { createImage, saveImage } from "shinar/vision";
import { shinar } from "../../support/cli.ts";
import { ROOT, scratch } from "../../support/paths.ts";
import { range, rig } from "../../support/rig.ts";
import { CARMEN_LINES } from "../../support/room_log.ts";
import { runJob } from "../../support/simulation.ts";

const FILES = {
  "b.clf": CARMEN_LINES.join("\n"),
  "short.clf": CARMEN_LINES.slice(0, 6).join("\n"),
  "robot.yaml": "actors:\n  slam:\n    type: GraphSLAM\n    params: { resolution: 0.1, image: x }\n",
  "notes.txt": "1 thing to do\n",
  "notes.png": "name: not a picture",
  "g.g2o": "VERTEX_SE2 0 0 0 0\nVERTEX_SE2 1 1 0 0\nEDGE_SE2 0 1 1 0 0 1 0 0 1 0 1\n",
  "map.yaml": "image: map.pgm\nresolution: 1\norigin: [0, 0, 0]\n",
  "map.pgm": "P2 2 1 255 0 254\n",
};

/** Runs the job of `shinar map LOG --out out --save-session SESSION`. */
const map = ({ path }, log, session = "s.session") =>
  runJob(`${ROOT}/configs/map-log.yaml`, {
    "log.file": path(log),
    "writer.dir": path("out"),
    "slam.save_session": path(session),
  });

Deno.test("an input, another output or a file of another kind is refused before the work starts", async () => {
  using folder = scratch(FILES);
  const refusals = {
    "map b.clf --out out --save-session b.clf": /log\.file reads it/,
    "convert map.yaml robot.yaml": /is not a ROS map/,
    "convert map.yaml map.yml": /"map\.pgm": it is an input/,
    "convert b.clf notes.txt": /is not a trajectory/,
    "optimize g.g2o --out g --covariances ./g": /another output is written there too/,
    "optimize g.g2o --out g.g2o": /it is an input/,
    "optimize g.g2o --out g --covariances notes.txt": /is not a list of covariances/,
  };
  for (const [line, reason] of Object.entries(refusals)) {
    const { code, stderr } = await shinar(line.split(" "), { cwd: folder.dir });
    assert.match(stderr, reason);
    assert.equal(code, 2);
  }
  const sessions = { "notes.txt": /a file is there that is not a session/, "out/map.png": /is written there too/ };
  for (const [session, reason] of Object.entries(sessions)) {
    assert.match(await map(folder, "b.clf", session).then(({ log }) => log, String), reason);
  }
  await assert.rejects(saveImage(createImage(1, 1), folder.path("notes.png")), /is not an image/);
  await assert.rejects(new Scene().save(folder.path("notes.txt")), /is not a scene/);
  const slam = { type: "GraphSLAM", params: { session: `${ROOT}/tests/fixtures/v1.session` } };
  await using run = await rig({ actors: { slam } }, { feed: ["slam.scan"] });
  await assert.rejects(
    (await run.system.call("slam.saveSession", { file: folder.path("notes.txt") })).result,
    /not a session/,
  );
  assert.deepEqual(
    Object.fromEntries(
      globSync("**", { cwd: folder.dir }).filter((name) => name !== ".").map((name) => [name, folder.read(name)]),
    ),
    FILES,
  );
});

Deno.test("every format of convert and optimize takes its own earlier result for one", async () => {
  using folder = scratch(FILES);
  const { convert } = await import("../../../actors/commands/files/convert.ts");
  const { optimizeFile } = await import("../../../actors/slam/pose_graph/optimize_file.ts");
  const outputs = { "map.yaml": "yaml mm gridmap metricmap ply pcd png 3Dscene scene", "b.clf": "tum txt jsonl" };
  for (const _ of range(2)) {
    for (const [input, extensions] of Object.entries(outputs)) {
      for (const extension of extensions.split(" ")) {
        await convert(folder.path(input), folder.path(`out.${extension}`), { resolution: 0.05 });
      }
    }
    await optimizeFile(folder.path("g.g2o"), { out: folder.path("g"), covariances: folder.path("c") });
  }
  assert.equal(globSync("earlier/*", { cwd: folder.dir }).length, 14);
});

Deno.test("a short run keeps the map and the session that it replaces, and says where", async () => {
  using folder = scratch(FILES);
  await map(folder, "b.clf");
  const good = ["s.session", "out/trajectory.txt"].map(folder.read), { log } = await map(folder, "short.clf");
  const [session, maps] = [...log.matchAll(/is kept in (\S+)/g)].map(([, path]) => path);
  assert.deepEqual([`${session}/s.session`, `${maps}/trajectory.txt`].map((path) => Deno.readTextFileSync(path)), good);
});

Deno.test("a result that a power cut has damaged does not keep the next run from starting", async () => {
  using folder = scratch({ "b.clf": FILES["b.clf"], "s.session": new Uint8Array(99), "out/map.yaml": "ima" });
  const { code } = await map(folder, "b.clf");
  assert.deepEqual([code, folder.read("out/earlier/map.yaml.1/map.yaml")], [0, "ima"]);
});

Deno.test("a boot loop neither fills the disk nor pushes out the good result", async () => {
  using folder = scratch();
  for (const text of ["old", "good".repeat(100), ...range(40).map(String)]) {
    await writeTogether(folder.dir, { "a.txt": text });
  }
  const kept = globSync("earlier/*/a.txt", { cwd: folder.dir }).map(folder.read);
  assert(kept.length === 10 && kept.includes("good".repeat(100)) && kept.includes("38"));
});

Deno.test("a split recording is refused at the start if a part is there, and passes over one that appears", async () => {
  using folder = scratch({ "old-2.mcap": "mine" });
  const config = { clock: "virtual", actors: { sim: { type: "HAD_MobileBase_Simulator" } } };
  const start = (name) =>
    startSystem(config, {
      manualClock: true,
      observer: { log() {} },
      record: { file: folder.path(name), splitTime: 1 },
    });
  await assert.rejects(start("old.mcap"), /"old-2\.mcap" is there already/);
  const system = await start("run.mcap");
  folder.write("run-2.mcap", "mine");
  await system.advance(2.5);
  assert.equal((await system.stop()).code, 0);
  assert.deepEqual([folder.read("run-2.mcap"), globSync("run*", { cwd: folder.dir }).length], ["mine", 4]);

  const { stderr } = await shinar(["convert", "run.mcap", "all.jsonl"], { cwd: folder.dir });
  assert.match(folder.read("all.jsonl"), /"channel":"sim\.truth","type":"robot\/GroundTruth"/);
  assert.doesNotMatch(stderr + folder.read("all.jsonl"), /Left out|tape|"\/sim/);
});
