/** The robot of configs/home.yaml, with its cheap parts and among walking people. @module */
import assert from "node:assert/strict";
import { cpSync, globSync } from "node:fs";
import { seededRandom } from "shinar";
import { distanceToZone } from "../../actors/lib/places/zones.ts";
import { dockTrials, isDocked } from "../support/dock_trials.ts";
import { findingTrials, flatOf } from "../support/finding.ts";
import { FLAT, homeRobot, robotIn } from "../support/home.ts";
import { apart } from "../support/navigation.ts";
import { scratch } from "../support/paths.ts";
import { range } from "../support/rig.ts";
import { standingTrials } from "../support/standing_people.ts";

/** A share under 1 makes every trial shorter. */
const SHARE = Number(Deno.env.get("SHINAR_SOAK_SHARE") ?? 1), TRIALS = Math.ceil(100 * SHARE);

/** In seconds. What its errands leave of a day, the robot stands on its dock with all its actors running. */
const DAY = 24 * 3600;

const ROOMS = [{ x: -4.1, y: -0.3 }, { x: -7.6, y: -0.6 }, { x: -1.6, y: -4 }, { x: -8.1, y: -4.3 }, {
  x: -5.6,
  y: -2.5,
}];
const CHAIRS = [{ x: -1.6, y: -0.7 }, { x: -4.9, y: 0.8 }, { x: -3, y: 0.5 }];
const STAIRS = { points: [[-6.6, -4.1], [-7.2, -4.1], [-7.2, -5.8], [-6.6, -5.8]].map(([x, y]) => ({ x, y })) };
const megabytes = (bytes) => Number((bytes / 1e6).toFixed(1));
const { anywhere } = flatOf(1, { world: FLAT.world, start: ROOMS[0] });
const bytesIn = (dir) =>
  globSync(`${dir}/**`).map(Deno.statSync).reduce((sum, { isFile, size }) => sum + isFile * size, 0);

/** A state folder with the explored flat in it. It is made once. */
const base = scratch();
globalThis.addEventListener("unload", () => base[Symbol.dispose]());
let exploring;
const explored = () =>
  exploring ??= (async () => {
    await using robot = await homeRobot({ stateDir: base.path("state") });
    await robot.system.advance(2);
    const end = await robot.act("explorer.explore");
    assert(end?.area > 70 && robot.truth.contacts === 0 && robot.error < 0.2, `${end?.message} ${robot.error}`);
    assert((await robot.act("docking.dock"))?.tries);
    return base.path("state");
  })();

Deno.test("after each power cut the robot knows its pose within 3 s, without moving", async () => {
  using folder = scratch();
  const random = seededRandom(1, "cuts"), times = [];
  let start = FLAT.start, kept = await explored();
  for (const cut of range(TRIALS)) {
    const stateDir = folder.path(`${cut % 2}`);
    await Deno.remove(stateDir, { recursive: true }).catch(() => {});
    cpSync(kept, stateDir, { recursive: true });
    await using robot = await homeRobot({ sim: { start }, origin: FLAT.start, stateDir, seed: cut });
    times.push(await robot.until(() => robot.isSure, 10, 0.1));
    assert(robot.error < 0.2 && apart(robot.truth.pose, start) < 0.001, `cut ${cut}: ${robot.error}`);
    await robot.goTo(ROOMS[cut % ROOMS.length], 2 + 8 * random());
    await robot.system.advance(random());
    // The files as they are at this moment, with nothing closed.
    kept = folder.path(`cut ${cut}`);
    cpSync(stateDir, kept, { recursive: true });
    start = robot.truth.pose;
  }
  console.log(`${times.length} cuts: the slowest took ${Math.max(...times).toFixed(1)} s`);
  assert(Math.max(...times) <= 3);
});

Deno.test("a robot that is carried finds itself within 30 s, and is never sure of a wrong place", async () => {
  using folder = scratch();
  cpSync(await explored(), folder.path("state"), { recursive: true });
  await using robot = await homeRobot({ origin: FLAT.start, stateDir: folder.path("state"), hear: ["sim.scenery"] });
  const times = [];
  await robot.system.advance(2);
  while (times.length < TRIALS) {
    const pose = anywhere();
    if ([robot.truth.pose, ...robot.latest["sim.scenery"].people].some((other) => apart(other, pose) < 1)) continue;
    await robot.call("sim.placeRobot", pose);
    await robot.system.advance(0.5);
    times.push(0.5 + await robot.until(() => robot.isSure, 29.5, 0.25));
    assert(!robot.isSure || robot.error < 0.3, `sure of a wrong place at ${JSON.stringify(pose)}`);
    await robot.system.advance(1);
  }
  const found = times.filter(Number.isFinite), tally = await findingTrials(range(Math.ceil(10 * SHARE)), 5);
  console.log(
    `${found.length} of ${times.length} found, the slowest in ${Math.max(...found)} s. In other flats:`,
    tally,
  );
  assert(found.length >= 0.95 * times.length && robot.truth.contacts === 0);
  assert(!tally.stayed.wrong && !tally.carried.wrong && !tally.abroad.wrong && !tally.abroad.found);
});

Deno.test("the robot docks in 98 of 100 tries, within 2 cm and 3°", async () => {
  const runs = [];
  for (const seed of range(Math.ceil(TRIALS / 10))) runs.push(await dockTrials(10, seed));
  const trials = runs.flatMap(({ trials }) => trials), docked = trials.filter(isDocked);
  const worst = (key) => Math.max(...docked.map((trial) => trial[key])).toFixed(3);
  console.log(
    `${docked.length} of ${trials.length}, at worst ${worst("aside")} m and ${worst("degrees")}°`,
    trials.filter((trial) => !isDocked(trial)),
  );
  assert(docked.length >= 0.98 * trials.length && runs.every(({ contacts }) => contacts === 0));
});

Deno.test("a dock that the laser cannot see is reached by the map alone", async () => {
  const { trials, contacts } = await dockTrials(Math.ceil(TRIALS / 10), 1, { outline: [] });
  assert(trials.every(isDocked) && contacts === 0, JSON.stringify(trials));
});

Deno.test("in one of two rooms that look alike, the robot creeps until it is sure, clear of a keep-out zone", async () => {
  const wall = (...points) => ({ shape: "wall", points });
  const cell = (x) => wall([x + 0.9, 0], [x + 3, 0], [x + 3, 2.5], [x, 2.5], [x, 0]);
  const world = [cell(0), cell(3), wall([0, 0], [-2, 0], [-2, -1.3], [6.5, -1.3], [8, -3], [8, 0], [6, 0])];
  const zone = { points: [[3.1, 1.5], [4.6, 1.5], [4.6, 2.4], [3.1, 2.4]].map(([x, y]) => ({ x, y })) };
  await using robot = await robotIn({ world, start: { x: 1.8, y: 1.4, theta: 0 } });
  await robot.system.advance(2);
  await robot.act("explorer.explore", { come_back: false });
  await robot.goTo({ x: -1, y: -0.6 });
  await robot.call("slam.addZone", { name: "stairs", points: zone.points.map(robot.inMap) });
  await robot.call("sim.placeRobot", { x: 5.2, y: 1, theta: 1 });
  let nearest = Infinity;
  robot.on("sim.truth", ({ pose }) => nearest = Math.min(nearest, distanceToZone(zone, pose)));
  await robot.system.advance(2.5);
  assert(!robot.isSure);
  const seconds = 2.5 + await robot.until(() => robot.isSure, 95);
  console.log(`Sure after ${seconds} s, and ${(nearest - 0.2).toFixed(2)} m from the zone`);
  assert(robot.said(/not sure which place/) && seconds <= 30 && robot.error < 0.3);
  assert(nearest > 0.2 && robot.truth.contacts === 0);
});

Deno.test("people who stand among mapped chairs are found", async () => {
  const result = await standingTrials(range(Math.ceil(20 * SHARE)).map((seed) => 100 + seed));
  console.log(result);
  assert(result.recall >= 0.8 && result.falsePerScan < 0.1 && result.contacts === 0);
});

Deno.test("a week of errands, charging, moved furniture and reboots needs no help, and nothing grows", async () => {
  using folder = scratch();
  const stateDir = folder.path("state"), days = [];
  cpSync(await explored(), stateDir, { recursive: true });
  let start = FLAT.start;
  for (const day of range(7)) {
    const [spot, before] = [day, day + 2].map((index) => CHAIRS[index % CHAIRS.length]);
    const chair = { shape: "box", ...spot, width: 0.5, height: 0.5, theta: day };
    // The battery is small, so that it runs low among each day's errands.
    const battery = { charge: 0.3, endurance: 400 }, charger = { charge_time: 60 };
    const sim = { start, world: [...FLAT.world, chair], battery, charger };
    await using robot = await homeRobot({ sim, origin: FLAT.start, stateDir, seed: day });
    await robot.system.advance(2);
    if (day === 0) await robot.call("slam.addZone", { name: "stairs", points: STAIRS.points });
    const watch = watchOver(robot);
    for (const errand of range(Math.ceil(20 * SHARE))) {
      const room = ROOMS[(day + 2 * errand) % ROOMS.length], end = await robot.goTo(room, 400);
      assert(end?.pose && apart(robot.truth.pose, room) < 0.45, `day ${day}, errand ${errand}: ${end?.message}`);
    }
    assert((await robot.act("docking.dock"))?.tries !== undefined, `day ${day}: it did not dock`);
    start = robot.truth.pose;
    await robot.system.advance(Math.max(0, SHARE * DAY - robot.system.now()));
    assert(apart(robot.truth.pose, start) < 0.01 && robot.isSure && robot.error < 0.1, `day ${day}: ${robot.error}`);
    assert.deepEqual([robot.truth.contacts, robot.system.crashes()], [0, []]);
    const { keyframes } = await robot.call("slam.getStatistics"), rss = megabytes(Deno.memoryUsage().rss);
    const knowsChair = robot.isSolid(spot, 0.4) && !robot.isSolid(before, 0.4);
    days.push({ ...watch, knowsChair, keyframes, disk: megabytes(bytesIn(stateDir)), rss });
    console.log(JSON.stringify(days.at(-1)));
    ageByADay(stateDir);
  }
  assert(days.every(({ charges, emptiest, gap, knowsChair }) => charges > 0 && emptiest > 0 && gap > 0 && knowsChair));
  // Versions of the map are kept for five days, and the journal is written afresh at 4 MB of outdated poses.
  const [fifth, last] = [days[4], days[6]];
  assert(
    last.keyframes <= 1.05 * days[0].keyframes && last.rss <= 1.1 * fifth.rss && last.disk <= 1.1 * fifth.disk + 4,
  );
});

/** Keeps count of how often the robot has charged from low, its least charge, and its least gap to the stairs. */
function watchOver(robot) {
  const watch = { charges: 0, emptiest: 1, gap: Infinity };
  let isLow = false;
  robot.on("sim.truth", ({ pose }) => watch.gap = Math.min(watch.gap, distanceToZone(STAIRS, pose) - 0.2));
  robot.on("sim.battery", ({ charge }) => {
    if (isLow && charge > 0.89) watch.charges++;
    isLow = charge < 0.2 || (isLow && charge <= 0.89);
    watch.emptiest = Math.min(watch.emptiest, charge);
  });
  return watch;
}

/** Which versions of a map are kept goes by the dates of their files. */
function ageByADay(dir) {
  for (const file of globSync(`${dir}/**/*.session`)) {
    const earlier = new Date(Deno.statSync(file).mtime - 86_400_000);
    Deno.utimeSync(file, earlier, earlier);
  }
}
