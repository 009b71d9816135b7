import type { Point } from "../interfaces/geometry.ts";
import { advanceBy, distance, lengthOf, nearestIndex, straight } from "../lib/geometry/polyline.ts";
import type { Body } from "../lib/motion/body.ts";
import { drawnToWall, hugger, huggerAt } from "./hugging.ts";
import type { Terrain } from "./terrain.ts";

/** Metres between the points of a line. */
const SPACING = 0.05;

/** The way reaches so many metres along the line. */
const HORIZON = 1;

/** The robot gets at most so many metres along the line between two looks, however near a later part passes. */
const STRIDE = { usual: 0.6, hugging: 0.15 };

/** A point gives way to what the sensors see by at most so many metres, in so many pushes. */
const GIVE = 0.15, PUSHES = 6;

/** The robot stops so many metres before the line is blocked. */
const STOP_SHORT = 0.1;

/** Within so many metres the robot is back on the line, and beyond `ASTRAY` it has to find its way there. */
const REJOINED = 0.15, ASTRAY = 0.5;

/** A way back to the line is looked for within so many metres. */
const REACH = 3;

/** The metres of the line that are left out where the robot is held up by nothing that it sees. */
const SKIP = 0.4;

/** A line that the robot keeps to. It bends a little past what is near, and leaves it only to get round what is on it. */
export class LineCourse {
  readonly route: Point[];
  /** The next stretch to drive. It is empty while the line is blocked. */
  way: Point[] = [];
  /** Metres to the end. */
  remaining: number;
  /** Whether the way is a detour back to the line. */
  isDetour = false;
  #passed = 0;
  #blocked: number | undefined;

  /** A line that `hugs` is also drawn towards what is beside it. */
  constructor(corners: Point[], readonly hugs: boolean) {
    this.route = corners.flatMap((to, index) => index === 0 ? to : straight(corners[index - 1], to, SPACING));
    this.remaining = lengthOf(this.route);
  }

  /** Whether all that is left of the line has been given up. */
  get isSpent(): boolean {
    return this.#passed >= this.route.length;
  }

  /** Whether the rest of the line is too far off to find a way back to, as after a trip to the charger. */
  isOutOfReach(robot: Point): boolean {
    return !this.isSpent && distance(robot, this.route[this.#passed]) > REACH;
  }

  /** Gives up the stretch that holds the robot up. */
  skip(): void {
    this.#passed = this.#blocked ?? advanceBy(this.route, this.#passed, SKIP) + 1;
    this.#blocked = undefined;
    this.isDetour = true;
  }

  /** `shunned` are obstacles that are never hugged. */
  update(robot: Point, terrain: Terrain, obstacles: Point[], shunned: Point[], body: Body): void {
    const { route, hugs } = this, close = hugger(body);
    // The middle of a spot's cell may be that much nearer to a wall than the spot is.
    const leastRoom = body.innerRadius - terrain.cells.lattice.resolution / Math.SQRT2;
    const hug = (index: number, near: Point[], avoided: Point[]): Point | undefined => {
      const closest = clearOf(near, drawnToWall(route, index, near, close), close);
      const spot = closest && clearOf(near, closest, huggerAt(closest, near, body));
      return spot && clearOf(avoided, spot, body);
    };
    const spotAt = (index: number): Point | undefined => {
      const isNear = (obstacle: Point): boolean => distance(obstacle, route[index]) < body.needs + body.radius + GIVE;
      const near = obstacles.filter(isNear), avoided = shunned.filter(isNear);
      const spot = hugs ? hug(index, near, avoided) : clearOf(near.concat(avoided), route[index], body);
      return spot && !(terrain.room[terrain.cells.at(spot.x, spot.y)] < leastRoom) ? spot : undefined;
    };
    if (this.isDetour) this.#rejoin(robot, terrain, spotAt);
    if (!this.isDetour) this.#keepOn(robot, spotAt);
    this.remaining = lengthOf(route, this.#passed) + (this.isDetour ? Math.max(ASTRAY, lengthOf(this.way)) : 0);
  }

  #keepOn(robot: Point, spotAt: (index: number) => Point | undefined): void {
    const { route } = this;
    const furthest = advanceBy(route, this.#passed, this.hugs ? STRIDE.hugging : STRIDE.usual);
    const first = this.#passed = nearestIndex(route, robot, this.#passed, furthest);
    const spots = Array.from({ length: advanceBy(route, first, HORIZON) + 1 - first }, (_, at) => spotAt(first + at));
    // The robot stands at the first, so that one blocks nothing.
    const open = spots.findIndex((spot, at) => at > 0 && !spot);
    const way = spots.slice(0, open < 0 ? undefined : open).filter((spot) => spot !== undefined);
    this.#blocked = open < 0 ? undefined : first + open;
    this.isDetour = distance(robot, route[first]) > ASTRAY;
    this.way = this.isDetour || (open >= 0 && lengthOf(way) <= STOP_SHORT) ? [] : way;
  }

  #rejoin(robot: Point, terrain: Terrain, spotAt: (index: number) => Point | undefined): void {
    let spot: Point | undefined;
    while (!this.isSpent && !(spot = spotAt(this.#passed))) this.#passed++;
    const room = spot && terrain.standingRoom(spot, GIVE);
    this.isDetour = !spot || distance(robot, room ?? spot) > REJOINED;
    this.way = (room && terrain.findWay(robot, room, this.way)) ?? [];
  }
}

/** The point, pushed away from the obstacles until the robot has its margin there, if it need not go far for that. */
function clearOf(near: Point[], point: Point, { radius, margin }: Body): Point | undefined {
  const needs = radius + margin;
  let spot = point;
  for (let push = 0; near.length > 0; push++) {
    const nearest = near[nearestIndex(near, spot)], room = distance(nearest, spot);
    if (room >= needs - (push < PUSHES ? 1e-3 : margin / 4)) break;
    spot = { x: nearest.x + (spot.x - nearest.x) * needs / room, y: nearest.y + (spot.y - nearest.y) * needs / room };
    if (push === PUSHES || !(distance(spot, point) <= GIVE)) return undefined;
  }
  return spot;
}
