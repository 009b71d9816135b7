/** What docs/python.md shows, as it is written. @module */
import assert from "node:assert/strict";
import { join } from "node:path";
import { startSystem } from "shinar";
import { shinar, spawn } from "../../support/cli.ts";
import { allRunning, serve } from "../../support/console.ts";
import { ROOT, scratch } from "../../support/paths.ts";
import { PYTHON, python, pythonActor } from "../../support/python.ts";
import { until } from "../../support/wait.ts";

const page = Deno.readTextFileSync(join(ROOT, "docs/python.md"));
const blocks = (language) =>
  [...page.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, "gm"))].map(([, code]) => code);
const env = { PATH: `/usr/bin:${Deno.env.get("PATH")}` };

Deno.test("the guide's actor drives, shows in the console, and is heard by its script and in its recording", async () => {
  const [creep, , , script, reader] = blocks("python");
  using folder = scratch({ "creep.py": creep, "robot.yaml": blocks("yaml")[0] });
  await using served = await serve(folder.path("robot.yaml"), {
    folder,
    env,
    args: ["--record", folder.path("run.mcap")],
  });
  const client = await served.connect(), { say } = client;
  await allRunning(client);
  await until(async () => await say("state creep.seen") > 3);
  assert.match(served.run.stderr, /"run" is full trust/);
  assert.deepEqual(Object.keys((await say("schemas creep")).params.properties), ["speed"]);
  await say("set creep.speed 0.35");
  assert(await say("state creep.seen") > 3);
  await assert.rejects(say("send creep.scan rangeMx=1"), /Did you mean "rangeMax"/);

  const printed = await python(script, { env: { XDG_RUNTIME_DIR: folder.dir } });
  assert.match(printed, /^(nearest \d.*\n){3}at -?\d/);
  await assert.rejects(python(`import shinar; shinar.connect("${served.url.origin}/?token=x")`), /must have the token/);
  served.run.kill("SIGINT");
  await served.run.done;
  assert.equal(await python(reader, { cwd: folder.dir }), "fastest 0.35\n");
});

Deno.test("the guide's action turns the robot, and its window counts the echoes", async () => {
  const [, turner, near] = blocks("python");
  const config = blocks("yaml")[0].replaceAll("creep", "turner").replace("scan: sim.scan", "odometry: sim.odometry") +
    "  near: { type: ./near.py, permissions: { run: [python3] }, inputs: { scan: sim.scan } }\n";
  using folder = scratch({ "turner.py": turner, "near.py": near, "robot.yaml": config });
  await using served = await serve(folder.path("robot.yaml"), { folder, env });
  const client = await served.connect(), { say } = client;
  await allRunning(client);
  const { turned } = await say("do turner.turn angle=0.3");
  assert(turned >= 0.3 && (await say("call sim.getOdometry")).pose.theta >= 0.29);
  await say("widget near limit 9");
  await until(async () => {
    const [window, points] = await say("windows near").then((items) =>
      ["window", "object"].map((kind) => items.find((item) => item.kind === kind))
    );
    return window.widgets[1].value > 100 && points.object.positions.length === 3 * window.widgets[1].value;
  });
});

Deno.test("a new Python plugin passes its test", async () => {
  using folder = scratch();
  await shinar(["new", "plugin", "total", "--python"], { cwd: folder.dir });
  const args = ["test", "-A", "--no-check", "--config", join(ROOT, "deno.json"), "plugins/total_test.ts"];
  const { code, stdout } = await spawn(Deno.execPath(), args, { cwd: folder.dir, env }).done;
  assert.equal(code, 0, stdout);
});

Deno.test("an interpreter without numpy is named", async () => {
  using folder = scratch({ "a.py": "" });
  await spawn(PYTHON, ["-m", "venv", "--without-pip", folder.path("venv")]).done;
  const a = { type: folder.path("a.py"), permissions: { run: [folder.path("venv/bin/python")] } };
  await assert.rejects(startSystem({ actors: { a } }), /venv\/bin\/python -m pip install numpy/);
});

Deno.test("a figure in a camera's image becomes a person where it stands", async () => {
  // With a focal length of 400 pixels, a figure of 1.7 m that is 170 pixels tall and 80 to the left is at (4, 0.8).
  const grey = await python(`import cv2, numpy as np
image = np.full((360, 480), 200, np.uint8)
for *ends, width in [(0, -50, 0, -5, 38), (-9, 0, -15, 78, 15), (9, 0, 15, 78, 15), (-21, -52, -28, 5, 10), (21, -52, 28, 5, 10)]:
    cv2.line(image, (160 + ends[0], 180 + ends[1]), (160 + ends[2], 180 + ends[3]), 40, width)
cv2.circle(image, (160, 106), 11, 60, -1)
print(cv2.GaussianBlur(image, (5, 5), 0).tobytes().hex(), end="")`);
  const seen = [];
  await using system = await startSystem({
    clock: "virtual",
    actors: {
      eyes: pythonActor(join(ROOT, "plugins/camera_people.py")),
      people: { type: "SD_PeopleDetector", inputs: { detections: "eyes.detections" } },
    },
  }, {
    manualClock: true,
    feed: ["eyes.image"],
    observer: { log() {} },
    subscribe: { "people.people": ({ people }) => seen.push(people) },
  });
  const size = { width: 480, height: 360 }, calibration = { ...size, fx: 400, fy: 400, cx: 240, cy: 180 };
  for (const [stamp, samples] of [new Uint8Array(480 * 360), Uint8Array.fromHex(grey)].entries()) {
    await system.send("eyes.image", {
      stamp,
      ...size,
      channels: 1,
      samples,
      calibration,
      sensorPose: { x: 1, yaw: Math.PI / 2 },
    });
    await system.advance(1);
  }
  assert.deepEqual(seen.map(({ length }) => length), [0, 1]);
  const [{ x, y }] = seen[1];
  assert(Math.hypot(x - 0.2, y - 4) < 0.6, `${x} ${y}`);
});
