/** Maps of generated flats, drawn from true poses, and a robot that is put down in them. @module */
import { seededRandom } from "shinar";
import { ORIGIN, scanPoints, wrapAngle } from "shinar/robot";
import { LaserModel, RangeSimulator } from "../../actors/lib/simulation/range_sensors.ts";
import { Shape, ShapeWorld } from "../../actors/lib/simulation/shape_world.ts";
import { packPoints } from "../../actors/lib/tracking/keyframe.ts";
import { gridOf } from "../../actors/slam/memory/chart.ts";
import { Finder } from "../../actors/slam/memory/finder.ts";
import { CHEAP_LIDAR } from "./cheap_parts.ts";
import { generateFlat, reachableFloor, roomIn } from "./floor_work.ts";
import { runInline } from "./inline_slam.ts";
import { apart } from "./navigation.ts";

const LASER = LaserModel.parse({ ...CHEAP_LIDAR, spin: undefined });

export function flatOf(seed, { world, start } = generateFlat(seed)) {
  const random = seededRandom(seed, "finding"), plan = roomIn({ world }, 0.05);
  const floor = reachableFloor(plan, start).filter((cell) => plan.room[cell] > 0.27);
  const anywhere = () => ({
    ...plan.cells.centre(floor[Math.floor(random() * floor.length)]),
    theta: 6.28 * random() - 3.14,
  });
  /** A scan from a pose, among the flat's shapes and any more. */
  function scanner(more = []) {
    const shapes = new ShapeWorld([...world, ...more].map((shape) => Shape.parse(shape)));
    const sensors = new RangeSimulator(() => shapes, random);
    return (pose, stamp) => ({
      stamp,
      pose,
      sensor: ORIGIN,
      points: packPoints(scanPoints(sensors.scan(LASER, pose, stamp, ""))),
    });
  }
  const scan = scanner();
  return { anywhere, scanner, keyframes: () => Array.from({ length: 150 }, (_, stamp) => scan(anywhere(), stamp)) };
}

/** Puts the robot down in a flat, near two people and a box, and lets it stand for so many seconds with a map. */
export async function putDown(flat, grid, guessFor = (_truth) => undefined, seconds = 4) {
  const truth = flat.anywhere(),
    spots = Array.from({ length: 60 }, flat.anywhere).filter((spot) => apart(spot, truth) > 0.6);
  const [a, b, c] = spots.sort((a, b) => apart(a, truth) - apart(b, truth));
  const legs = [a, b].flatMap(({ x, y }) =>
    [-0.1, 0.1].map((side) => ({ shape: "circle", x: x + side, y, radius: 0.06 }))
  );
  const scan = flat.scanner([...legs, { shape: "box", ...c, width: 0.4, height: 0.4 }]), guess = guessFor(truth);
  const finder = new Finder(
    grid,
    runInline,
    guess && { ...guess, deviation: 0.4, angleDeviation: 0.5, isLastPose: true },
  );
  for (let stamp = 0; stamp < seconds; stamp += 0.45) {
    const { pose } = await finder.offer({ ...scan(truth, stamp), pose: ORIGIN }) ?? {};
    if (pose) return apart(pose, truth) + Math.abs(wrapAngle(pose.theta - truth.theta)) < 0.2 ? "found" : "wrong";
  }
  return finder.doubt ?? "undecided";
}

/** How often each outcome comes, for a robot that stayed about where it was, was carried, and is in another home. */
export async function findingTrials(seeds, each) {
  const tally = { stayed: {}, carried: {}, abroad: {} };
  for (const seed of seeds) {
    const flat = flatOf(seed), other = flatOf(seed + 1000), grid = gridOf(flat.keyframes());
    for (let trial = 0; trial < each; trial++) {
      const outcomes = {
        stayed: await putDown(flat, grid, ({ x, y, theta }) => ({ x: x + 0.5, y: y - 0.2, theta: theta + 1 })),
        carried: await putDown(flat, grid, flat.anywhere),
        abroad: await putDown(other, grid, flat.anywhere),
      };
      for (const [kind, outcome] of Object.entries(outcomes)) tally[kind][outcome] = (tally[kind][outcome] ?? 0) + 1;
    }
  }
  return tally;
}
