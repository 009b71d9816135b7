/** Driving along a wall as near as the guard allows, and right into its corners. @module */
import type { Point, Twist } from "../interfaces/geometry.ts";
import { advanceBy, distance, nearestIndex } from "../lib/geometry/polyline.ts";
import { ORIGIN } from "../lib/geometry/pose.ts";
import type { Body } from "../lib/motion/body.ts";
import { canStop } from "../lib/motion/braking.ts";
import { arcTo, firstSafe, type Steering, turnBy } from "./steering.ts";

/** The share of its margin that the robot leaves to a wall that it hugs. */
const HUGGING = 0.5;

/** The same share at an outer corner, whose very tip a noisy laser does not show. */
const AT_A_TIP = 0.8;

/** A wall goes on straight if it has a point so many metres along it, to within so many. */
const FLAT = { along: 0.08, within: 0.045 };

/** A line is drawn to a wall that is up to so many metres too far off. */
const PULL = 0.12;

/** It is first moved so many metres too far, so that pushing it back out ends in the very corner. */
const OVERSHOOT = 0.04;

/** The line's direction is taken over so many points each way. */
const TANGENT = 2;

/** In m/s, and the share of the usual speed that is kept with the aim at `PIVOT`. */
const SPEED = 0.2, IN_A_BEND = 0.4;

/** The robot aims so many metres ahead, or at a corner until that is within `AT_CORNER` metres. */
const LOOKAHEAD = 0.15, AT_CORNER = 0.03;

/** It aims nearer while the arc there would leave so many metres less than that margin. */
const CUT = 0.004;

/** A corner turns by over so many radians between points that are so many metres from it. */
const CORNER = { angle: 0.8, arm: 0.06 };

/** It turns on the spot if its aim is more than so many radians to one side. */
const PIVOT = 0.55;

/** What it tries in turn, until it could stop in time: radians to one side of its aim, and shares of its speed. */
const VEERS = [0, 0.2, -0.2, 0.45, -0.45], SLOWER = [1, 0.5];

/** The robot with the margin that it keeps to a wall that it hugs. */
export const hugger = (body: Body): Body => body.withMargin(HUGGING * body.margin);

/** A point of a line, moved sideways to too near the wall beside it, if there is one. */
export function drawnToWall(line: Point[], index: number, obstacles: Point[], { radius, margin }: Body): Point {
  const point = line[index];
  if (obstacles.length === 0) return point;
  const wall = obstacles[nearestIndex(obstacles, point)], slack = distance(wall, point) - radius - margin;
  const from = line[Math.max(0, index - TANGENT)], to = line[Math.min(line.length - 1, index + TANGENT)];
  const length = distance(from, to);
  if (slack > PULL || length === 0) return point;
  const left = { x: (from.y - to.y) / length, y: (to.x - from.x) / length };
  const shift = Math.sign((wall.x - point.x) * left.x + (wall.y - point.y) * left.y) * (Math.max(0, slack) + OVERSHOOT);
  return { x: point.x + shift * left.x, y: point.y + shift * left.y };
}

/** The robot with the margin that it needs at a spot beside a wall, which is more where that ends or bends away. */
export function huggerAt(spot: Point, obstacles: Point[], body: Body): Body {
  if (obstacles.length === 0) return hugger(body);
  const wall = obstacles[nearestIndex(obstacles, spot)], scale = FLAT.along / distance(wall, spot);
  const isFlat = [scale, -scale].every((side) => {
    const further = { x: wall.x + side * (spot.y - wall.y), y: wall.y - side * (spot.x - wall.x) };
    return obstacles.some((point) => distance(point, further) < FLAT.within);
  });
  return isFlat ? hugger(body) : body.withMargin(AT_A_TIP * body.margin);
}

/** Pure pursuit that cuts no corner. All positions are in the robot's frame. */
export function followClosely(way: Point[], usual: Steering): Twist {
  const steering = { ...usual, body: hugger(usual.body) };
  const aim = chooseAim(way, steering), bearing = Math.atan2(aim.y, aim.x), pivot = turnBy(bearing, steering);
  if (Math.abs(bearing) > PIVOT) return firstSafe([pivot], steering);
  const range = Math.max(AT_CORNER, distance(aim, ORIGIN));
  const arcs = VEERS.flatMap((veer) => {
    const speed = Math.min(steering.speed, SPEED * Math.min(1, range / LOOKAHEAD)) *
      Math.max(IN_A_BEND, 1 - (1 - IN_A_BEND) * Math.abs(bearing + veer) / PIVOT);
    const curvature = 2 * Math.sin(bearing + veer) / range;
    return SLOWER.map((share) => ({ linear: share * speed, angular: share * speed * curvature }));
  });
  // The guard would only brake a command that comes too near the wall, where veering off keeps the robot going.
  const suitsGuard = (command: Twist): boolean =>
    canStop(command, usual.velocity, usual.obstacles, usual.body, { lenient: true, unseen: ORIGIN });
  return arcs.find(suitsGuard) ?? firstSafe([...arcs, pivot], steering);
}

function chooseAim(way: Point[], { obstacles, body }: Steering): Point {
  const near = obstacles.filter((point) => distance(point, ORIGIN) < body.needs + 2 * LOOKAHEAD);
  const roomAt = (spot: Point): number => Math.min(...near.map((point) => distance(point, spot)));
  const least = Math.min(body.needs, roomAt(ORIGIN)) - CUT, aims = aimsAlong(way);
  return aims.findLast((aim) => arcTo(aim).every((spot) => roomAt(spot) >= least)) ?? aims[0];
}

/** The points of the way up to the lookahead or the next corner, the nearest first. */
function aimsAlong(way: Point[]): Point[] {
  const aims: Point[] = [];
  for (let at = nearestIndex(way, ORIGIN, 0, advanceBy(way, 0, LOOKAHEAD)) + 1; at < way.length; at++) {
    const range = distance(way[at], ORIGIN), isEnd = range > AT_CORNER && way[at].x > 0 && isCorner(way, at);
    if (isEnd || range > 2 * AT_CORNER) aims.push(way[at]);
    if (isEnd || range >= LOOKAHEAD) break;
  }
  return aims.length > 0 ? aims : way.slice(-1);
}

/** Whether the way turns sharply at a point, and more so than at the next. */
function isCorner(way: Point[], at: number): boolean {
  const turn = turnAt(way, at);
  return turn > CORNER.angle && turn >= turnAt(way, Math.min(way.length - 1, at + 1));
}

function turnAt(way: Point[], at: number): number {
  const point = way[at], isOff = (other: Point): boolean => distance(other, point) >= CORNER.arm;
  const from = way.slice(0, at).findLast(isOff) ?? ORIGIN, to = way.slice(at).find(isOff);
  if (!to) return 0;
  const [ax, ay, bx, by] = [point.x - from.x, point.y - from.y, to.x - point.x, to.y - point.y];
  return Math.abs(Math.atan2(ax * by - ay * bx, ax * bx + ay * by));
}
