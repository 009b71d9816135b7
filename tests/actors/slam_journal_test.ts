import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { decodeJournal } from "../../actors/slam/journal/format.ts";
import { JournalWriter } from "../../actors/slam/journal/writer.ts";
import { emptyAtlas, moveNode } from "../../actors/lib/session/atlas.ts";
import { addPlace } from "../../actors/slam/scan_path.ts";
import { readSession } from "../../actors/lib/session/format.ts";
import { beginSurvey } from "../../actors/slam/survey.ts";
import { between } from "shinar/robot";
import { allRunning, serve } from "../support/console.ts";
import { assertNear } from "../support/near.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { range } from "../support/rig.ts";
import { simulate } from "../support/simulation.ts";
import { until } from "../support/wait.ts";

const REMARKS = { unsaved: true, last: false };

function grow(survey, n) {
  const pose = { x: n, y: n / 3, theta: 0 }, { atlas } = survey;
  atlas.nodes.push(
    atlas.keyframes.push({ stamp: n, pose, sensor: { x: 0, y: 0 }, points: Float32Array.of(n, 0.1) }) - 1,
  );
  addPlace(survey.path, { stamp: n, keyframe: n, offset: pose });
  if (n % 3 === 1) atlas.anchors.push({ name: `a${n}`, keyframe: n, offset: pose });
  if (n % 4 === 3) moveNode(atlas, 1, { x: 1, y: n, theta: 0 }, Infinity);
  survey.partitions.set(n >> 1, n);
}

Deno.test("a journal that is cut at any byte gives the survey as of its last whole entry", async () => {
  using folder = scratch();
  const survey = beginSurvey("slam", emptyAtlas()), writer = new JournalWriter(folder.path("j"), true), stages = [];
  const plain = (survey) => survey && { ...structuredClone(survey), odometry: undefined };
  for (const n of range(8)) {
    grow(survey, n);
    await writer.write(survey, REMARKS);
    stages.push({ size: Deno.statSync(writer.path).size, survey: plain(survey) });
  }
  writer.close();
  const bytes = Deno.readFileSync(writer.path);
  for (const at of range(bytes.length + 1)) {
    const [read, written] = [decodeJournal(bytes.subarray(0, at))?.survey, stages.findLast(({ size }) => size <= at)];
    if (at === written?.size) assert.deepEqual(plain(read), written.survey);
    else assert.equal(read?.atlas.keyframes.length, written?.survey.atlas.keyframes.length);
  }
});

Deno.test("a journal stays within a few times its map, however often loops move all of it", async () => {
  using folder = scratch();
  const survey = beginSurvey("slam", emptyAtlas()), writer = new JournalWriter(folder.path("j"), false);
  for (const n of range(3000)) {
    grow(survey, n);
    if (n % 4 === 3) await writer.write(survey, REMARKS);
  }
  writer.close();
  const bytes = Deno.readFileSync(writer.path);
  assert(bytes.length < 25e6, `${bytes.length}`);
  assert.deepEqual(decodeJournal(bytes).survey.atlas, survey.atlas);
});

Deno.test("restarting SLAM keeps its map and anchors, and the session that it saves is whole", async () => {
  using folder = scratch();
  await using run = await simulate({
    include: `${ROOT}/configs/sim.yaml`,
    actors: { slam: { params: { save_session: folder.path("flat.session") } } },
  }, { hear: ["sim.truth", "slam.pose"] });
  const { call } = run;
  await run.system.advance(15);
  const anchor = await call("slam.addAnchor", { name: "desk" }), { keyframes } = await call("slam.getStatistics");
  await run.system.restart("slam");
  assert.deepEqual(await call("slam.getAnchors"), { anchors: [anchor] });
  await run.system.advance(10);
  const { stamp, pose } = run.heard["slam.pose"].at(-1);
  assertNear(
    pose,
    between({ x: 2, y: 2, theta: 0 }, run.heard["sim.truth"].find((truth) => truth.stamp >= stamp).pose),
    0.05,
  );
  await run.system.stop();
  const saved = await readSession(folder.path("flat.session"));
  assert(saved.keyframes.length > keyframes && saved.keyframes[0].stamp < 1 && saved.anchors.length === 1);
});

Deno.test("a killed SLAM goes on from its journal, and after a killed run the next says where the map is", async () => {
  using folder = scratch({
    "robot.yaml": `{ include: ${ROOT}/configs/sim.yaml, state_dir: kept, actors: { slam: { isolation: process } } }`,
  });
  let reached;
  {
    await using first = await serve(folder.path("robot.yaml"), { folder });
    const client = await first.connect(),
      slam = async () => (await client.say("ps")).find(({ name }) => name === "slam");
    await allRunning(client);
    await until(async () => (reached = (await client.say("call slam.getStatistics")).keyframes) > 2);
    await client.say("call slam.addAnchor name=desk");
    Deno.kill((await slam()).pid, "SIGKILL");
    await until(async () => (await slam()).restarts === 1 && (await slam()).status === "running");
    await client.say("call slam.addAnchor name=door");
  }
  await using second = await serve(folder.path("robot.yaml"), { folder });
  const [, file] = await until(() => /It is rescued in (\S+)/.exec(second.run.stderr));
  const { keyframes, anchors } = await readSession(file);
  assert(keyframes.length >= reached);
  assert.deepEqual(anchors.map(({ name }) => name), ["desk", "door"]);
  second.run.kill("SIGHUP");
  await second.run.done;
  assert(existsSync(file) && !existsSync(file.replace("rescued.session", "journal")));
});
