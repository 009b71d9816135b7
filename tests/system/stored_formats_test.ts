/** The files in `tests/fixtures` were written by the release that brought in their version, and are never written again. */
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { defineActor, Scene, z } from "shinar";
import { testActor } from "shinar/testing";
import { ExternalRangeImage, labelsAt } from "shinar/vision";
import Base from "../../actors/base/actor.ts";
import Player from "../../actors/log_player/actor.ts";
import { readSession } from "../../actors/lib/session/format.ts";
import GraphSLAM from "../../actors/slam/actor.ts";
import { shinar } from "../support/cli.ts";
import { assertNear } from "../support/near.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { ROOM } from "../support/room_log.ts";

const fixture = (name) => join(ROOT, "tests/fixtures", name);

Deno.test("a recording of version 1 plays and replays: a second of a robot 2 m from a pillar", async () => {
  await using player = await testActor(Player, { params: { file: fixture("v1.mcap"), rate: "max" } });
  await player.advance(1);
  assert.deepEqual(player.sent.scan.map(({ ranges }) => [...ranges]), Array(10).fill([Infinity, 2, Infinity]));
  assert.equal(player.sent.odometry.length, 20);
  assert.match(
    (await shinar(["replay", fixture("v1.mcap"), "--actor", "sensors"])).stdout,
    /all 10 outputs are identical/,
  );
});

Deno.test("a session of version 1 opens with its anchor and its room", async () => {
  await using slam = await testActor(GraphSLAM, { params: { session: fixture("v1.session") } });
  await slam.advance(5);
  const [{ name, pose }] = slam.sent.anchors.at(-1).anchors, { cells, resolution } = slam.sent.map.at(-1);
  assert.equal(name, "desk");
  assertNear(pose, { x: 4, y: -1, theta: 1 }, 0.05);
  const free = cells.filter((cell) => cell === 0).length * resolution ** 2;
  assert(free > 20 && free < (ROOM.right - ROOM.left) * (ROOM.top - ROOM.bottom), `${free}`);
});

/** A folder of state in which the actor under test has this file. */
function stateWith(name, path) {
  const folder = scratch();
  cpSync(fixture(name), folder.path(`actors/actor@actor/${path}`));
  return folder;
}

Deno.test("a state of version 1 opens: an emergency stop as JSON, and a map with an array in V8's form", async () => {
  using stopped = stateWith("v1.state", "1.state"), rich = stateWith("v1-binary.state", "1.state");
  await using base = await testActor(Base, { stateDir: stopped.dir });
  assert.deepEqual(await base.call.getStatus(), { mode: "emergency_stop", reason: "the cat" });
  const state = z.object({ places: z.map(z.string(), z.instanceof(Float32Array)) });
  await using actor = await testActor(defineActor({ state, start() {} }), { stateDir: rich.dir });
  assert.deepEqual([...actor.state.places.get("desk")], [4, -1, NaN]);
});

Deno.test("a journal of version 1 is rescued with its anchor and its keyframes", async () => {
  using folder = stateWith("v1.journal", "files/journal");
  await using _ = await testActor(GraphSLAM, { stateDir: folder.dir });
  const rescued = await readSession(folder.path("actors/actor@actor/files/rescued.session"));
  const { keyframes } = await readSession(fixture("v1.session"));
  assert.deepEqual([rescued.keyframes, rescued.anchors.map(({ name }) => name)], [keyframes, ["desk", "door"]]);
});

Deno.test("an external range image of version 1 opens with its ranges, its picture and its label", async () => {
  const frame = await new ExternalRangeImage("frame.json", fixture("v1-range-image")).load();
  assert.deepEqual([...frame.ranges], [0, 1000, 2000, 3000, 4000, 5000]);
  assert.deepEqual([[...frame.intensity.samples], labelsAt(frame, 2, 1)], [[1, 2, 3, 4, 5, 6], ["door"]]);
});

Deno.test("a scene of version 1 opens with its objects and viewports", async () => {
  const scene = await Scene.load(fixture("v1.scene"));
  assert.deepEqual([scene.find("ball").radius, [...scene.find("dots").positions]], [2, [1, 2, 3, 4, 5, 6]]);
  assert.equal(scene.viewport("top").cloneOf, "main");
});
