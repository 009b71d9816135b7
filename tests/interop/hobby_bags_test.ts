import assert from "node:assert/strict";
import { SensorPose, wrapAngle } from "shinar/robot";
import { ByteSource } from "../../actors/lib/files/byte_source.ts";
import { readPcd } from "../../actors/lib/formats/pcd.ts";
import { sliceOf } from "../../actors/lib/logs/slice.ts";
import { cellAt, strayCells, wallCells } from "../support/grids.ts";
import { CORRIDOR, FLAT, mapMessages, messagesOf } from "../support/hobby.ts";
import { assertNear } from "../support/near.ts";
import { data } from "../support/paths.ts";
import { readTrajectory } from "../support/relations.ts";

const map = async (file) => mapMessages(await messagesOf(data(`hobby-bags/${file}`)));
const truthOf = (name) =>
  [...readTrajectory(data(`hobby-bags/${name}.truth.txt`))].map(([stamp, pose]) => ({ stamp: +stamp, ...pose }));

const TOLD = {
  "clean-corridor": /Corrected: nothing/,
  "own-body": /Corrected: Masked the robot's own body/,
  "two-clocks": /Corrected: The clock of "laser" is 3600.0\d s ahead/,
  "two-robots": /Corrected: nothing/,
  "turned-laser": /Corrected: .*pose: { x: 0, y: 0, yaw: 3.1416 }/,
};

for (const [name, told] of Object.entries(TOLD)) {
  Deno.test(`${name} drives 39.9 m down its corridor, and says what was corrected`, async () => {
    const { map: grid, path, said } = await map(`${name}.bag.gz`), truth = truthOf(name);
    assertNear(path.at(-1), { x: 39.9, y: 0 }, 0.5);
    assertNear(
      path.map(({ stamp }) => stamp),
      truth.map(({ stamp }) => stamp + (name === "two-clocks" ? 3600 : 0)),
      1e-5,
    );
    assert.match(said, told);
    // The wheels read 1% long, which moves the far wall.
    assert(strayCells(grid, path, truth, CORRIDOR) < 100);
  });
}

for (const [file, most] of [["dropouts.bag.gz", 0], ["slow-sweep.bag.gz", 9], ["split", 0]]) {
  Deno.test(`${file} has its true path at its own stamps, and at most ${most} stray cells`, async () => {
    const { map: grid, path, said } = await map(file), truth = truthOf(file.split(".")[0]);
    assertNear(path.map(({ stamp }) => stamp), truth.map(({ stamp }) => stamp), 1e-5);
    assert(path.every(({ theta }, at) => Math.cos(theta - truth[at].theta) > Math.cos(0.02)));
    assert(strayCells(grid, path, truth, FLAT) <= most && wallCells(grid).length > 1000);
    assert.doesNotMatch(said, /warn/);
  });
}

Deno.test("in the open hall the robot drives only on free floor", async () => {
  const { map: grid, path } = await map("open-hall.bag.gz");
  assert.deepEqual([path.length, path.filter((pose) => cellAt(grid, pose) !== 0).length], [1313, 0]);
  // It ends by crossing the hall on odometry alone, which veers by 0.07 rad on the way.
  assertNear(wrapAngle(path.at(-1).theta - truthOf("open-hall").at(-1).theta), 0, 0.03);
});

Deno.test("slices of a car's 3D lidar end where KISS-ICP's track does", async () => {
  const folder = data("lidar-3d/kitti-0005"), messages = [];
  for (const name of [...Deno.readDirSync(`${folder}/scans`)].map(({ name }) => name).sort()) {
    await using source = await ByteSource.open(`${folder}/scans/${name}`);
    const cloud = { ...await readPcd(source), stamp: messages.length / 10, sensorPose: SensorPose.parse({}) };
    messages.push(["scan", sliceOf(cloud)]);
  }
  const theirs = Deno.readTextFileSync(`${folder}/kiss-icp.txt`).trim().split("\n").at(-1).split(" ").map(Number);
  assertNear((await mapMessages(messages)).path.at(-1), { x: theirs[3], y: theirs[7] }, 0.3);
});

Deno.test("the Neato's walls are single", async () => {
  // There are 773 cells with the sweep left in, and 563 with it undone by another program.
  assertNear(wallCells((await map("neato-square.bag")).map).length, 563, 30);
});

Deno.test("the mower with no transform for its laser drives forwards, as its odometry does", async () => {
  const { path, said } = await map("mower-no-tf.bag");
  const forwards = path.slice(1).map(({ x, y, theta }, at) =>
    (x - path[at].x) * Math.cos(theta) + (y - path[at].y) * Math.sin(theta)
  );
  assertNear(forwards.reduce((sum, step) => sum + step), 6.9, 0.2);
  assert.match(said, /pose: {.*yaw: -?3\.[01]/);
});
