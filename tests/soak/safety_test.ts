import assert from "node:assert/strict";
import { existsSync, globSync } from "node:fs";
import { seededRandom } from "shinar";
import { decodeJournal } from "../../actors/slam/journal/format.ts";
import { readSession } from "../../actors/lib/session/format.ts";
import { CHEAP_PARTS } from "../support/cheap_parts.ts";
import { allRunning, serve } from "../support/console.ts";
import { driveAtRandom, WORLDS } from "../support/guarded.ts";
import { ROOT, scratch } from "../support/paths.ts";
import { sleep, until } from "../support/wait.ts";

for (const world of Object.keys(WORLDS)) {
  for (const [kind, parts] of Object.entries({ good: {}, cheap: CHEAP_PARTS })) {
    Deno.test(`an hour of random commands touches nothing (${world}, ${kind} parts)`, async () => {
      const { contacts, driven } = await driveAtRandom(world, 3600, 1, parts);
      console.log(`${driven.toFixed(0)} m driven`);
      assert.equal(contacts, 0);
      assert(driven > 300);
    });
  }
}

Deno.test("200 SIGKILLs lose no latch, no anchor, no earlier map, and no more than 5 s", async () => {
  using folder = scratch({
    "robot.yaml": `{ include: ${ROOT}/configs/sim.yaml, state_dir: kept, console: { folders: [.] }, actors: {
      slam: { params: { save_session: flat.session } },
      writer: { type: MapWriter, params: { dir: out }, inputs: { map: slam.map, trajectory: slam.trajectory } } } }`,
  });
  const file = folder.path("robot.yaml"), files = folder.path("kept/actors/slam@GraphSLAM/files");
  const random = seededRandom(1, "kills"), bytesOf = (path) => Deno.readFileSync(path).toBase64();
  const all = (name) => globSync(`${folder.dir}/**/${name}`).filter((path) => Deno.statSync(path).isFile);

  await using good = await serve(file, { folder, args: ["--for", "40"] });
  await good.run.done;
  const maps = { "flat.session": bytesOf(folder.path("flat.session")), "map.pgm": bytesOf(folder.path("out/map.pgm")) };

  let stopped = false, anchors = [], worst = 0;
  for (let kill = 0; kill < 200; kill++) {
    await using served = await serve(file, { folder });
    const client = await served.connect();
    const say = (line) => client.say(line).catch((error) => assert.fail(`${error.message}\n${served.run.stderr}`));
    await allRunning(client);
    const startedAt = Date.now() / 1000;
    assert.equal(
      (await say("call robotic_base.getStatus")).mode === "emergency_stop",
      stopped,
      `Kill ${kill} lost the latch.`,
    );
    if (anchors.length > 0) {
      const kept = (await readSession(`${files}/rescued.session`)).anchors.map(({ name }) => name);
      assert.match(served.run.stderr, /It is rescued in/);
      assert.deepEqual(kept, anchors);
    }
    await say("release");
    await until(async () => (await say("call slam.getStatistics")).keyframes > 0);
    await sleep(random() < 0.1 ? 6 + 3 * random() : 2 * random());
    anchors = [(await say(`call slam.addAnchor name=a${kill}`)).name];
    if ((stopped = random() < 0.5)) await say("estop");

    const moment = ["mapping", "saving", "ending"][kill % 3], endedAt = Date.now() / 1000;
    if (moment === "saving") say(`do slam.saveSession file=${folder.path("flat.session")}`).catch(() => {});
    if (moment === "ending") served.run.kill("SIGTERM");
    await sleep(moment === "mapping" ? random() : 0.4 * random());
    const killedAt = moment === "ending" ? endedAt : Date.now() / 1000;
    await served[Symbol.asyncDispose]();

    if (existsSync(`${files}/journal`)) {
      const { survey, unsaved } = decodeJournal(Deno.readFileSync(`${files}/journal`));
      worst = Math.max(worst, killedAt - (survey.odometry?.stamp ?? startedAt));
      if (unsaved) continue;
    }
    assert.deepEqual((await readSession(folder.path("flat.session"))).anchors.map(({ name }) => name), anchors);
    anchors = [];
  }
  console.log(`At most ${worst.toFixed(2)} s of mapping were lost.`);
  assert(worst < 5);
  for (const session of all("*.session")) await readSession(session);
  for (const [name, bytes] of Object.entries(maps)) {
    assert(all(name).some((path) => bytesOf(path) === bytes), `${name} is lost.`);
  }
});
