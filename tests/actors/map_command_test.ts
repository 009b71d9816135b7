import assert from "node:assert/strict";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { wrapAngle } from "shinar/robot";
import { readRosMap } from "../../actors/lib/formats/ros_map.ts";
import { building, drive, tour } from "../support/building.ts";
import { shinar } from "../support/cli.ts";
import { centresOf, wallCells } from "../support/grids.ts";
import { jsonLines } from "../support/logs.ts";
import { assertNear } from "../support/near.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { readTrajectory } from "../support/relations.ts";
import { CARMEN_LINES, JSON_LINES, ROOM, TRUTH } from "../support/room_log.ts";
import { runJob } from "../support/simulation.ts";

const text = (lines) => `${lines.join("\n")}\n`;
const CLEAN = text(CARMEN_LINES);

const JOB = join(ROOT, "configs/map-log.yaml");

const command = (folder, log, ...more) =>
  shinar(["map", folder.write("my lög", log), "--out", folder.path("out"), ...more]);

/** Runs the job that the command runs. */
const map = (folder, log) => runJob(JOB, { "log.file": folder.write("my lög", log), "writer.dir": folder.path("out") });

function assertTracked(folder, truth = TRUTH) {
  const poses = readTrajectory(folder.path("out/trajectory.txt"));
  assert.deepEqual([...poses.keys()], truth.map(({ stamp }) => stamp.toFixed(6)));
  [...poses.values()].forEach(({ x, y, theta }, index) =>
    assertNear([x, y, wrapAngle(theta - truth[index].theta)], [truth[index].x, truth[index].y, 0], 0.03)
  );
}

Deno.test("a log becomes its true path and its room's walls, and the four files are all that is written", async () => {
  using folder = scratch();
  const { code, stderr } = await command(folder, CLEAN);
  assert.equal(code, 0);
  assert.match(stderr, /100% 120 scans/);
  assert.doesNotMatch(stderr, /WARN/);
  const written = [...Deno.readDirSync(folder.path("out"))].map(({ name }) => name).sort();
  assert.deepEqual(written, ["map.pgm", "map.png", "map.yaml", "trajectory.txt"]);
  assertTracked(folder);

  const grid = await readRosMap(folder.path("out/map.yaml")), { resolution } = grid;
  const inside = ({ x, y }) => Math.min(x - ROOM.left, ROOM.right - x, y - ROOM.bottom, ROOM.top - y);
  const walls = wallCells(grid), free = centresOf(grid, (cell) => cell === 0);
  assert(walls.every((cell) => Math.abs(inside(cell)) <= 0.1) && free.every((cell) => inside(cell) >= -0.1));
  assert(walls.length > 0.95 * 28 / resolution && free.length > 0.95 * 48 / resolution ** 2);
});

Deno.test("gzip, JSON Lines and Windows's encodings are known by content", async () => {
  const utf16 = new Uint8Array(
    Uint16Array.from(`\uFEFF${CLEAN.replaceAll("\n", "\r\n")}`, (c) => c.charCodeAt(0)).buffer,
  );
  for (const log of [gzipSync(CLEAN), text(JSON_LINES), utf16]) {
    using folder = scratch();
    assert.doesNotMatch((await map(folder, log)).log, /WARN|ERROR/);
    assertTracked(folder);
  }
});

Deno.test("comments, unknown lines, a stamp that steps back and a cut-off end give one warning", async () => {
  using folder = scratch();
  const lines = CARMEN_LINES.toSpliced(
    50,
    0,
    "# a note",
    "",
    "SONAR 1 2",
    CARMEN_LINES[48].replace("1002.4", "1002.3"),
  );
  const { code, log } = await map(folder, text(lines).slice(0, -200));
  assert.equal(code, 0);
  assert.equal(log.match(/WARN/g).length, 1);
  assert.match(log, /skipped 4 lines \(1 damaged, 1 unknown, 1 comment, 1 blank\).*cut off.*step back once/);
  assertTracked(folder, TRUTH.slice(0, -1));
});

Deno.test("a gzip that is cut off is mapped as far as it goes", async () => {
  using folder = scratch();
  const zipped = gzipSync(CLEAN);
  assert.match((await map(folder, zipped.subarray(0, zipped.length - 2000))).log, /WARN.*cut off/);
  const { size } = readTrajectory(folder.path("out/trajectory.txt"));
  assert(size > 60 && size < 120);
  assertTracked(folder, TRUTH.slice(0, size));
});

Deno.test("one wild odometry value is ignored", async () => {
  using folder = scratch();
  const wild = JSON_LINES.with(120, JSON_LINES[120].replace(/"x":[^,]+/, '"x":1e9'));
  assert.match((await map(folder, text(wild))).log, /jumps in the odometry/);
  assertTracked(folder);
});

Deno.test("what cannot be mapped is refused by name, and the earlier output stays", async () => {
  using folder = scratch({ "out/map.yaml": "earlier" });
  const refusals = [
    ["Dear diary\n", /my lög.*not a log/],
    ["", /my lög.*empty/],
    [Uint8Array.fromBase64("QlpoOTFBWSZTWaeVrK8AAAHEAAAQBAKgACGMgzTQYPF3JFOFCQp5Wsrw"), /my lög.*packed with bzip2/],
    [new Uint8Array(1000).map((_, index) => index), /my lög.*(binary|not a log)/],
    [text(CARMEN_LINES.filter((line) => line.startsWith("ODOM"))), /my lög.*holds no scan/],
    [CLEAN.replaceAll(".", ","), /decimals need a point/],
  ];
  for (const [content, cause] of refusals) {
    const { code, log } = await map(folder, content);
    assert.match(log, cause);
    assert.equal(code, 2);
  }
  const midway = [
    [CLEAN + "x".repeat(2e6), /line 241 is longer than/],
    [CLEAN, /further from the start than max_extent/, "--set", "slam.max_extent=1"],
  ];
  for (const [log, cause, ...more] of midway) {
    const { code, stderr } = await command(folder, log, ...more);
    assert.match(stderr, cause);
    assert.doesNotMatch(stderr, /^\s+at /m);
    assert.equal(code, 2);
    assert.deepEqual([folder.read("out/map.yaml"), [...Deno.readDirSync(folder.path("out"))].length], ["earlier", 1]);
  }
});

Deno.test("a run on the real clock that closes a loop replays exactly", async () => {
  const place = building(3, 2, { furniture: 1 }), { scans } = drive(place, tour(place, { count: 15 }), { step: 0.25 });
  using folder = scratch({ "ring.jsonl": jsonLines(scans.map((scan) => ["scan", scan])) });
  const set = [
    `log.file=${folder.path("ring.jsonl")}`,
    "log.rate=20",
    `writer.dir=${folder.dir}`,
    "slam.map_period=0.2",
  ];
  const recording = folder.path("run.mcap"), options = ["--clock", "real", "--no-console", "--record", recording];
  const run = await shinar([
    "run",
    JOB,
    ...options,
    ...set.flatMap((item) => ["--set", item]),
  ]);
  assert.match(run.stderr, /Made \d+ loop closure/);
  const { code, stdout, stderr } = await shinar(["replay", recording, "--actor", "slam"]);
  assert.equal(code, 0, stdout + stderr);
});
