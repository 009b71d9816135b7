/** Generated flats, a cheap robot that maps as it drives, and how much of the true floor it has mapped or covered. @module */
import { seededRandom } from "shinar";
import { between } from "shinar/robot";
import { lengthOf } from "../../actors/lib/geometry/polyline.ts";
import { Cells, SOLID } from "../../actors/lib/grid/cells.ts";
import { distanceTransform } from "../../actors/lib/grid/distance_transform.ts";
import { Shape, ShapeWorld } from "../../actors/lib/simulation/shape_world.ts";
import { CHEAP_PARTS } from "./cheap_parts.ts";
import { apart } from "./navigation.ts";
import { simulate } from "./simulation.ts";

const RADIUS = 0.2, WALL = 0.1;

/** The simulator's `world`, `people` and `start` for a flat of about five furnished rooms. */
export function generateFlat(seed, { width, height, people = 2 } = {}) {
  const random = seededRandom(seed, "flat"), within = (low, high) => low + (high - low) * random();
  const size = [width ?? within(8, 12), height ?? within(6, 9)], rooms = [], doors = [];
  const box = ([x, y], [width, height], theta = 0) => ({ shape: "box", x, y, width, height, theta });
  const world = [box([size[0] / 2, size[1] / 2], size)];
  (function divide(low, high) {
    const axis = high[0] - low[0] > high[1] - low[1] ? 0 : 1, ordered = (a, b) => axis === 0 ? [a, b] : [b, a];
    const at = Array.from({ length: 20 }, () => within(low[axis] + 2.2, high[axis] - 2.2))
      .find((at) => doors.every((door) => Math.abs(door[axis] - at) > 0.7));
    if (high[axis] - low[axis] < 5 || at === undefined) return rooms.push({ low, high });
    const [from, to] = [low[1 - axis], high[1 - axis]], door = within(from + 0.7, to - 0.7), half = within(0.38, 0.5);
    for (const [a, b] of [[from, door - half], [door + half, to]]) {
      world.push(box(ordered(at, (a + b) / 2), ordered(WALL, b - a)));
    }
    doors.push(ordered(at, door));
    divide(low, high.with(axis, at));
    divide(low.with(axis, at), high);
  })([0, 0], size);

  const middle = ({ low, high }) => [0, 1].map((axis) => (low[axis] + high[axis]) / 2);
  for (const room of rooms) {
    for (let piece = 0; piece < 3; piece++) {
      const side = Math.floor(4 * random()), axis = side % 2, extent = [within(0.6, 1.6), within(0.6, 1.6)];
      extent[axis] = within(0.3, 0.7);
      const centre = [0, 1].map((way) => within(room.low[way] + extent[way] / 2, room.high[way] - extent[way] / 2));
      centre[axis] = side < 2 ? room.low[axis] + extent[axis] / 2 : room.high[axis] - extent[axis] / 2;
      const isClear = (point, gap) => [0, 1].some((way) => Math.abs(point[way] - centre[way]) > extent[way] / 2 + gap);
      if (doors.every((door) => isClear(door, 0.9)) && isClear(middle(room), 0.6)) world.push(box(centre, extent));
    }
    const [x, y] = [0, 1].map((way) => within(room.low[way] + 1, room.high[way] - 1));
    const isFree = [...doors, middle(room)].every((point) => Math.hypot(point[0] - x, point[1] - y) > 1.2);
    if (isFree) world.push(box([x, y], [0.4, 0.4], random()));
  }
  const [x, y] = middle(rooms[0]);
  const walkers = rooms.slice(1, 1 + people).map((room) => ({
    route: [middle(room), doors.toSorted((a, b) => gapTo(a, middle(room)) - gapTo(b, middle(room)))[0], [x, y]],
    speed: within(0.5, 1),
    pause: within(2, 8),
  }));
  return { world, people: walkers, start: { x, y, theta: within(-3, 3) } };
}

const gapTo = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** The true room around each cell of a world of shapes whose first is the outer wall, or of a grid. */
export function roomIn({ world, grid }, resolution = 0.025) {
  if (grid) {
    const walls = distanceTransform(grid, (cell) => grid.cells[cell] >= SOLID);
    return { cells: new Cells(grid), room: walls.map((metres) => metres - grid.resolution / 2) };
  }
  const shapes = new ShapeWorld(world.map((shape) => Shape.parse(shape))), [outer] = world;
  const [width, height] = [outer.width, outer.height].map((metres) => Math.ceil(metres / resolution));
  const origin = { x: outer.x - outer.width / 2, y: outer.y - outer.height / 2, theta: 0 };
  const cells = new Cells({ width, height, resolution, origin });
  const room = new Float32Array(width * height).map((_, cell) => {
    const point = cells.centre(cell), wall = shapes.touch(point, 0.5);
    return wall ? apart(wall, point) : 0.5;
  });
  return { cells, room };
}

/** The cells that the robot's disc can pass over, on any way from `start` on which it touches nothing. */
export function reachableFloor({ cells, room }, start) {
  const { width } = cells.lattice, floor = new Set(), ways = new Set([cells.at(start.x, start.y)]);
  for (const cell of ways) {
    const open = [cell - 1, cell + 1, cell - width, cell + width].filter((next) => room[next] >= RADIUS);
    for (const next of open) ways.add(next);
    floor.add(cell);
    if (open.length < 4) cells.around(cells.centre(cell), RADIUS, (under) => floor.add(under));
  }
  return [...floor];
}

/** The share of those cells that a map knows. The map's frame is the robot's `start`. */
export function shareMapped(map, floor, { cells }, start) {
  const mapCells = new Cells(map);
  return floor.filter((cell) => {
    const { x, y } = between(start, { ...cells.centre(cell), theta: 0 });
    return map.cells[mapCells.at(x, y)] >= 0;
  }).length / floor.length;
}

/** How a true path did on those cells: the share that it passed over, and its length over the ideal one. */
export function judgeCoverage(path, floor, { cells }) {
  const passed = new Set();
  for (const pose of path) cells.around(pose, RADIUS, (cell) => passed.add(cell));
  const missed = floor.filter((cell) => !passed.has(cell)).map((cell) => cells.centre(cell));
  const ideal = floor.length * cells.lattice.resolution ** 2 / (2 * RADIUS);
  return { share: 1 - missed.length / floor.length, detour: lengthOf(path) / ideal, missed };
}

/** A robot of cheap parts with a mapper, a navigator, an explorer and a coverer, on a clock that the test moves. */
export async function floorWorker(sim, { seed, actors } = {}) {
  const floorInputs = { map: "slam.map", pose: "slam.pose", zones: "slam.zones" };
  const sensors = { scan: "sim.scan", odometry: "sim.odometry" };
  const worker = { uses: { navigator: "navigator", base: "base" }, inputs: floorInputs };
  const run = await simulate({
    actors: {
      sim: { type: "HAD_MobileBase_Simulator", params: { ...CHEAP_PARTS, max_speed: 0.6, rate: 10, ...sim } },
      slam: { type: "GraphSLAM", inputs: sensors },
      local_map: { type: "SD_Local3DMap", inputs: sensors },
      people: { type: "SD_PeopleDetector", inputs: sensors },
      base: {
        type: "BA_RoboticBase",
        params: { rate: 10 },
        uses: { driver: "sim" },
        inputs: {
          obstacles: "local_map.obstacles",
          autonomous: "navigator.velocity",
          zones: "slam.zones",
          pose: "slam.pose",
        },
      },
      navigator: {
        type: "FE_ReactiveNavigation",
        uses: { base: "base" },
        inputs: {
          ...floorInputs,
          obstacles: "local_map.obstacles",
          odometry: "sim.odometry",
          people: "people.people",
          status: "base.status",
        },
      },
      explorer: { type: "FE_Exploration", ...worker },
      coverage: { type: "FE_Coverage", ...worker },
      ...actors,
    },
  }, { seed, step: 1, see: ["sim.truth", "slam.map", "navigator.termination"] });
  const path = [];
  run.on("sim.truth", ({ pose }) => path.push(pose));
  return {
    __proto__: run,
    path,
    get map() {
      return run.latest["slam.map"];
    },
  };
}
