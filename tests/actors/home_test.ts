import assert from "node:assert/strict";
import { cpSync, globSync } from "node:fs";
import { compose } from "shinar/robot";
import { dockTrials, isDocked, ROOM } from "../support/dock_trials.ts";
import { findingTrials } from "../support/finding.ts";
import { FLAT, homeRobot } from "../support/home.ts";
import { apart } from "../support/navigation.ts";
import { scratch } from "../support/paths.ts";
import { standingTrials } from "../support/standing_people.ts";

const DESK = { x: 3, y: 2.5 };

Deno.test("a robot that stands finds where it was carried to, and is sure of no place in another home", async () => {
  assert.deepEqual(await findingTrials([2], 2), {
    stayed: { found: 2 },
    carried: { found: 2 },
    abroad: { unfamiliar: 2 },
  });
});

Deno.test("with a map, people who stand among chairs are found, and the chairs are not", async () => {
  const { recall, falsePerScan } = await standingTrials([1]);
  assert(recall >= 0.8 && falsePerScan < 0.1, `${recall} ${falsePerScan}`);
});

Deno.test("the robot learns its dock by charging, and docks within 2 cm and 3°", async () => {
  const { trials, contacts } = await dockTrials(1, 1);
  assert(trials.every(isDocked) && contacts === 0, JSON.stringify(trials));
});

Deno.test("on a low battery the robot breaks off, charges, undocks and ends its trip", async () => {
  const charger = { ...ROOM.charger, charge_time: 60 };
  await using robot = await homeRobot({
    sim: { ...ROOM, charger, battery: { endurance: 100, charge: 0.47 } },
    actors: { docking: { params: { low_charge: 0.5, resume_charge: 0.7 } } },
  });
  await robot.system.advance(2);
  const charging = [];
  robot.on("sim.battery", (battery) => battery.charging !== charging.at(-1) && charging.push(battery.charging));
  const { x, y } = robot.inMap(DESK),
    end = await robot.act("navigator.navigate", { target_x: x, target_y: y, max_speed: 0.3 }, 120);
  assert(charging.join().includes("false,true,false"), charging.join());
  assert(end?.pose && apart(robot.truth.pose, DESK) < 0.35 && robot.truth.contacts === 0, end?.message);
});

Deno.test("what the robot remembers", async (t) => {
  using folder = scratch();
  const first = folder.path("first"), cut = folder.path("cut");
  let pose, keyframes, boots = 0;
  {
    await using robot = await homeRobot({ sim: ROOM, stateDir: first });
    await robot.system.advance(2);
    await robot.goTo(DESK);
    await robot.call("slam.addAnchor", { name: "desk" });
    await robot.call("slam.addZone", {
      name: "rug",
      kind: "slow",
      points: [{ x: 1, y: 1 }, { x: 2, y: 1 }, { x: 2, y: 2 }],
    });
    await robot.system.advance(1);
    ({ pose } = robot.truth, { keyframes } = await robot.call("slam.getStatistics"));
    cpSync(first, cut, { recursive: true });
  }
  /** Boots on a copy of a state. */
  function boot(sim, { from = cut, tamper, actors } = {}) {
    const stateDir = folder.path(`boot ${boots++}`);
    cpSync(from, stateDir, { recursive: true });
    tamper?.(stateDir);
    return homeRobot({ sim: { ...ROOM, start: pose, ...sim }, actors, origin: ROOM.start, stateDir });
  }
  const places = async (robot) => (await robot.call("slam.getAnchors")).anchors.map(({ name }) => name);

  await t.step(
    "after a power cut it knows its pose, places and zones, and after being carried it finds itself",
    async () => {
      await using robot = await boot();
      assert(await robot.until(() => robot.isSure, 3) <= 3 && robot.error < 0.1);
      assert.deepEqual([await places(robot), (await robot.call("slam.getZones")).zones.length], [["dock", "desk"], 1]);
      await robot.call("sim.placeRobot", { x: 1.2, y: 1, theta: -2 });
      await robot.system.advance(4);
      assert(robot.isSure && robot.error < 0.1 && robot.truth.velocity.linear === 0);
      await robot.call("slam.setPose", robot.inMap({ x: 3, y: 3, theta: 0.5 }));
      await robot.system.advance(3);
      assert(robot.error < 0.1 && /does not fit what the robot sees/.test(robot.latest["slam.status"].message));
    },
  );

  await t.step(
    "in another home it says so and keeps its map, which a new map replaces and a restore brings back",
    async () => {
      await using robot = await boot({ world: FLAT.world, start: { x: -8.1, y: -0.6 } });
      await robot.system.advance(7);
      assert(!robot.latest["slam.pose"] && robot.said(/does not recognise this place/));
      assert.equal((await robot.call("slam.getStatistics")).keyframes, keyframes);
      await robot.call("slam.newMap");
      await robot.system.advance(1);
      assert(robot.isSure && (await places(robot)).length === 0);
      await robot.call("slam.restoreMap", (await robot.call("slam.listMaps")).maps[0]);
      assert.deepEqual(await places(robot), ["dock", "desk"]);
      await assert.rejects(robot.call("slam.restoreMap", { version: 99 }), /no version 99/);
    },
  );

  await t.step("a damaged memory is set aside, and the version before it is used", async () => {
    let journal;
    const tamper = (dir) => {
      [journal] = globSync(`${dir}/actors/slam*/files/journal`);
      const bytes = Deno.readFileSync(journal);
      Deno.writeFileSync(journal, bytes.fill(7, bytes.length >> 1, (bytes.length >> 1) + 9));
    };
    await using robot = await boot({}, { from: first, tamper });
    assert(await robot.until(() => robot.isSure, 4) < Infinity && robot.error < 0.1);
    assert.deepEqual(await places(robot), ["dock", "desk"]);
    assert(robot.said(/set aside/) && Deno.statSync(`${journal}.damaged-1`).size > 0);
  });

  await t.step("a dock that has gone, or is dead, is told in plain words", async () => {
    const actors = { docking: { params: { tries: 1 } } }, start = compose(ROOM.start, { x: -0.6, y: 0, theta: 0 });
    for (const [charger, reason] of [[{ x: 50 }, /not where it was/], [{ powered: false }, /does not charge/]]) {
      await using robot = await boot({ start, charger: { ...ROOM.charger, ...charger } }, { actors });
      assert.match((await robot.act("docking.dock")).message, reason);
    }
  });

  await t.step("furniture that has moved enters the map, which does not grow", async () => {
    const box = { shape: "box", x: 1.8, y: 3.2, width: 0.5, height: 0.5 },
      gone = { x: 2.6, y: 0.6 },
      come = { x: 2.05, y: 3.1 };
    await using robot = await boot({ world: [ROOM.world[0], ROOM.world[2], box], lasers: { scan: { rate: 2 } } });
    await robot.system.advance(2);
    assert(robot.isSolid(gone) && !robot.isSolid(come));
    await robot.system.advance(135);
    assert.deepEqual([robot.isSolid(gone), robot.isSolid(come), robot.isSolid({ x: 2.6, y: 4 })], [
      false,
      true,
      true,
    ]);
    assert.equal((await robot.call("slam.getStatistics")).keyframes, keyframes);
  });
});
