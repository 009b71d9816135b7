/** A simulated building of identical rooms round a ring of corridor, and logs of a robot in it. @module */
import { between, compose, ORIGIN, wrapAngle } from "shinar/robot";
import { LaserModel, RangeSimulator } from "../../actors/lib/simulation/range_sensors.ts";
import { Shape, ShapeWorld } from "../../actors/lib/simulation/shape_world.ts";
import { seededRandom } from "../../runtime/cell/random.ts";

const PITCH = 3, DEPTH = 3.5, HALF_CORRIDOR = 1, HALF_DOOR = 0.5;

const wall = (frame, ...points) => ({
  shape: "wall",
  points: points.map(([x, y]) => compose(frame, { x, y, theta: 0 })).map(({ x, y }) => [x, y]),
});

/**
 * The middle of the corridor is a rectangle with so many rooms along its sides, on the outside. Each of `doors` is on
 * that line, and faces along it. With `furniture`, a seed, each room has boxes of its own.
 */
export function building(across, up, { furniture } = {}) {
  const random = seededRandom(furniture ?? 0, "furniture"), shapes = [], doors = [], corners = [];
  let corner = ORIGIN;
  for (const rooms of [across, up, across, up]) {
    const length = rooms * PITCH;
    shapes.push(wall(corner, [HALF_CORRIDOR, HALF_CORRIDOR], [length - HALF_CORRIDOR, HALF_CORRIDOR]));
    shapes.push(wall(corner, [-HALF_CORRIDOR, 0], [-HALF_CORRIDOR, -HALF_CORRIDOR], [0, -HALF_CORRIDOR]));
    for (let room = 0; room < rooms; room++) {
      const door = compose(corner, { x: (room + 0.5) * PITCH, y: 0, theta: 0 }), side = PITCH / 2;
      const [front, back] = [-HALF_CORRIDOR, -HALF_CORRIDOR - DEPTH];
      shapes.push(
        wall(door, [-HALF_DOOR, front], [-side, front], [-side, back], [side, back], [side, front], [HALF_DOOR, front]),
      );
      for (const x of furniture === undefined ? [0.9] : [-1, 1]) {
        const [y, theta, size] = furniture === undefined
          ? [back + 0.6, 0, 0.6]
          : [back + 0.5 + 2 * random(), random(), 0.3 + 0.4 * random()];
        shapes.push({ shape: "box", ...compose(door, { x, y, theta }), width: size, height: size });
      }
      doors.push(door);
    }
    corner = compose(corner, { x: length, y: 0, theta: Math.PI / 2 });
    corners[doors.length - 1] = corner;
  }
  return { shapes: shapes.map((shape) => Shape.parse(shape)), doors, corners };
}

/** Waypoints past so many doors from the `first`, and into a share of their rooms. */
export function tour({ doors, corners }, { first = 0, count, visits = 0, seed = 0 }) {
  const random = seededRandom(seed, "tour");
  return Array.from({ length: count }, (_, index) => (first + index) % doors.length).flatMap((at) => {
    const visit = random() < visits ? [compose(doors[at], { x: 0, y: -2.5, theta: 0 }), doors[at]] : [];
    return [doors[at], ...visit, ...corners[at] ? [corners[at]] : []];
  });
}

/**
 * Drives along waypoints, and returns each scan with its `odometry`, and the `truth` in the building's frame. The laser's
 * angles may be off by the share `warp`, which makes the tracker drift as a real one does.
 */
export function drive(
  { shapes },
  waypoints,
  { seed = 0, step = 0.15, range = 8, noise = 0.015, warp = 0, stamp = 0 } = {},
) {
  const random = seededRandom(seed, "drive"), scans = [], truth = [];
  const laser = LaserModel.parse({ beams: 181, field_of_view: 4, range_max: range, noise });
  const world = new ShapeWorld(shapes), sensors = new RangeSimulator(() => world, random);
  const headingTo = (from, to) => Math.atan2(to.y - from.y, to.x - from.x);
  let pose = { x: waypoints[0].x, y: waypoints[0].y, theta: headingTo(waypoints[0], waypoints[1]) }, odometry = ORIGIN;
  for (const target of waypoints.slice(1)) {
    for (let left; (left = Math.hypot(target.x - pose.x, target.y - pose.y)) > 1e-6;) {
      const scan = sensors.scan(laser, pose, Number((stamp + scans.length / 10).toFixed(1)), "");
      scans.push({ ...scan, angleMin: scan.angleMin * (1 + warp), angleStep: scan.angleStep * (1 + warp), odometry });
      truth.push(pose);
      const turn = wrapAngle(headingTo(pose, target) - pose.theta);
      const [x, theta] = Math.abs(turn) > 1e-6 ? [0, Math.max(-step, Math.min(step, turn))] : [Math.min(step, left), 0];
      pose = compose(pose, { x, y: 0, theta });
      odometry = compose(odometry, {
        x: x * (1.02 + random.gaussian(0.03)),
        y: 0,
        theta: theta * 1.03 + 0.01 * x + random.gaussian(0.003),
      });
    }
  }
  return { scans, truth };
}

/** How far a pose in a map is from the truth, given where in the building that map began. */
export function distanceFrom(truth, pose, origin) {
  const { x, y } = between(origin, truth);
  return Math.hypot(pose.x - x, pose.y - y);
}

/** The loop edges of a `SlamGraph` that are not true to within half a metre and a tenth of a radian. */
export function falseLoops({ nodes, edges }, { scans, truth }) {
  const truthAt = new Map(scans.map(({ stamp }, index) => [stamp, truth[index]]));
  return edges.filter(({ kind, from, to, pose }) => {
    const { x, y, theta } = between(pose, between(truthAt.get(nodes[from].stamp), truthAt.get(nodes[to].stamp)));
    return kind === "loop" && (Math.hypot(x, y) > 0.5 || Math.abs(theta) > 0.1);
  });
}

/** A log in JSON Lines. */
/** A drive round a ring of identical rooms and a little more. Its size, start, laser and visits vary with the seed. */
export function confusingDrive(seed) {
  const random = seededRandom(seed, "plan"), pick = (least, most) => least + Math.floor(random() * (most - least + 1));
  const place = building(pick(8, 24), pick(4, 12)), { length } = place.doors;
  const waypoints = tour(place, { first: pick(0, length), count: length + 24, visits: 0.15, seed });
  return drive(place, waypoints, {
    seed,
    step: 0.2,
    range: pick(5, 10),
    noise: 0.01 * pick(1, 3),
    warp: 0.002 * pick(-2, 2),
  });
}

/** A drive round a circle in a yard of scattered boxes, in which no two places look alike, and on for half a lap. */
export function yardDrive(radius) {
  const random = seededRandom(0, "yard"), lap = Math.round(2 * Math.PI * radius);
  const at = (metres, aside) => compose({ x: 0, y: 0, theta: metres / radius }, { x: radius + aside, y: 0, theta: 0 });
  const shapes = Array.from({ length: lap }, (_, metres) => {
    const place = at(metres + random(), (metres % 2 ? 1 : -1) * (2 + 3 * random()));
    return Shape.parse({ shape: "box", ...place, theta: 2 * random(), width: 0.5 + random(), height: 0.5 + random() });
  });
  const waypoints = Array.from({ length: lap / 4 }, (_, index) => at(6 * index, 0));
  return drive({ shapes }, waypoints, { warp: 0.012, step: 0.4 });
}
