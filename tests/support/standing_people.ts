import { seededRandom } from "shinar";
import { transformPoint } from "shinar/robot";
import { Shape, ShapeWorld } from "../../actors/lib/simulation/shape_world.ts";
import { robotIn } from "./home.ts";
import { apart } from "./navigation.ts";
import { scratch } from "./paths.ts";

const START = { x: -2.5, y: 0, theta: 0 }, END = { x: 2.5, y: 0 };

const circlesOf = (pose, offsets, radius) =>
  offsets.map(([x, y]) => ({ shape: "circle", ...transformPoint(pose, { x, y }), radius }));

/**
 * The robot of home.yaml maps a room with eight chairs. In its next run three people stand among those, a fourth walks,
 * and it drives by again. Someone is in view if a straight line leads to one of their legs.
 */
export async function standingTrial(seed) {
  const random = seededRandom(seed, "standing"), spots = [];
  while (spots.length < 11) {
    const spot = { x: 7 * random() - 3.5, y: (0.8 + 2 * random()) * (random() < 0.5 ? -1 : 1), theta: 6.28 * random() };
    if (spots.every((other) => apart(other, spot) > 0.8)) spots.push(spot);
  }
  const standing = spots.splice(0, 3), corners = [[0.2, 0.2], [0.2, -0.2], [-0.2, 0.2], [-0.2, -0.2]];
  const world = [
    { shape: "polygon", points: [[-4, -3.8], [4, -3.8], [4, 3.8], [-3, 3.8], [-4, 3.2]] },
    ...spots.flatMap((chair) => circlesOf(chair, corners, 0.015 + 0.025 * random())),
  ];
  using folder = scratch();
  const boot = (people) =>
    robotIn({ world, people, start: START }, { stateDir: folder.dir, seed, see: ["people.people", "sim.scenery"] });
  {
    await using robot = await boot([]);
    await robot.system.advance(2);
    for (const place of [END, START]) await robot.goTo(place, 60);
  }

  const walker = { route: [[-3, -3.4], [3.4, -3.4]], speed: 0.8, pause: 0 };
  await using robot = await boot([...standing.map(({ x, y }) => ({ route: [[x, y]] })), walker]);
  const legsOf = (person) => circlesOf({ ...person, theta: 0 }, [[0, 0.1], [0, -0.1]], 0.06);
  const solids = new ShapeWorld([...world, ...standing.flatMap(legsOf)].map((shape) => Shape.parse(shape)));
  const isInView = (person, eye) =>
    apart(person, eye) < 4 && legsOf(person).some((leg) => (
      solids.cast(eye, Math.atan2(leg.y - eye.y, leg.x - eye.x), 5) > apart(leg, eye) - 0.07
    ));
  const count = { scans: 0, inView: 0, found: 0, false: 0 }, truths = [];
  robot.on("sim.truth", (truth) => truths.push(truth));
  await robot.system.advance(3);
  robot.on("people.people", ({ stamp, people }) => {
    const { pose } = truths.findLast((truth) => truth.stamp <= stamp + 0.05);
    const seen = people.map((person) => transformPoint(pose, person)), all = robot.latest["sim.scenery"].people;
    const inView = standing.filter((person) => isInView(person, pose));
    count.scans++;
    count.inView += inView.length;
    count.found += inView.filter((truth) => seen.some((person) => apart(person, truth) < 0.35)).length;
    count.false += seen.filter((person) => all.every((truth) => apart(person, truth) > 0.6)).length;
  });
  await robot.goTo(END, 60);
  await robot.system.advance(2);
  return { ...count, contacts: robot.truth.contacts };
}

/** The share of those in view that is found, and the false people in each scan. */
export async function standingTrials(seeds) {
  const counts = [];
  for (const seed of seeds) counts.push(await standingTrial(seed));
  const sum = (key) => counts.reduce((sum, count) => sum + count[key], 0);
  const [scans, contacts] = [sum("scans"), sum("contacts")];
  return { recall: sum("found") / sum("inView"), falsePerScan: sum("false") / scans, scans, contacts };
}
