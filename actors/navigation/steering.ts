/** Chooses a velocity that follows a way. All positions are in the robot's frame. @module */
import type { Point, Twist } from "../interfaces/geometry.ts";
import { advanceBy, distance, nearestIndex } from "../lib/geometry/polyline.ts";
import { arc, ORIGIN } from "../lib/geometry/pose.ts";
import { STILL } from "../lib/motion/command.ts";
import type { Body } from "../lib/motion/body.ts";
import { canStop } from "../lib/motion/braking.ts";

export interface Steering {
  body: Body;
  velocity: Twist;
  obstacles: Point[];
  /** The most that it may do for now, in m/s and rad/s. */
  speed: number;
  turnRate: number;
}

/** The robot aims so many metres ahead, plus what it drives in `LOOKAHEAD_TIME` seconds. */
const LOOKAHEAD = 0.5, LOOKAHEAD_TIME = 0.7;

/** The share of that distance at which it aims along a line that it must keep to. */
const EXACT = 0.35;

/** The shares of that distance that it tries in turn, until it cuts no corner. */
const NEARER = [1, 0.6, 0.35, 0.2];

/** The shares of its speed that it tries in turn, until it could stop in time. */
const SLOWER = [1, 0.8, 0.6, 0.45, 0.3];

/** An arc may leave so many metres less room than the way that it stands for. */
const CUT = 0.03;

/** An arc need never leave more than so many metres of room. */
const AMPLE = 0.25;

/** It turns on the spot if its aim is more than so many radians to one side. */
const PIVOT = 0.9;

/** The same, where the arc to its aim is too tight. */
const TIGHT_PIVOT = 0.25;

/** An aim that is more than so many radians to one side is behind it. */
const BEHIND = 2.5;

/** At over so many rad/s, it has begun to turn. */
const TURNING = 0.1;

/** It turns at no more than so many rad/s for each radian that is left. */
const TURN_GAIN = 2.5;

/** Its speed is at most `CREEP` m/s, plus so many for each metre of gap beside it. */
const CREEP = 0.15, SPEED_PER_GAP = 3.5;

/** The share of its rate of turn that it plans to use in a bend. */
const CORNERING = 0.7;

/** The share of its braking that it plans to use. */
export const GENTLE = 0.5;

/** Pure pursuit, slowed for bends and narrows, and only ever a command after which the robot can stop in time. */
export function follow(way: Point[], steering: Steering, isExact: boolean): Twist {
  const { body, velocity, turnRate } = steering;
  const { aim, gap, fits } = chooseAim(way, steering, isExact ? EXACT : 1);
  const bearing = Math.atan2(aim.y, aim.x);
  const pivot = turnBy(bearing, steering);
  if (Math.abs(bearing) > (fits ? PIVOT : TIGHT_PIVOT)) return firstSafe([pivot], steering);

  const curvature = 2 * aim.y / Math.max(1e-4, aim.x ** 2 + aim.y ** 2);
  const speed = Math.min(
    steering.speed * (1 - GENTLE * Math.abs(bearing) / PIVOT),
    CREEP + SPEED_PER_GAP * Math.max(0, gap),
    CORNERING * turnRate / Math.abs(curvature),
    // Asking for more than it can soon reach would make it turn too sharply for its speed.
    Math.max(0, velocity.linear) + body.limits.acceleration / 4,
  );
  const arcs = SLOWER.map((share) => ({ linear: share * speed, angular: share * speed * curvature }));
  return firstSafe([...arcs, pivot], steering);
}

/** Turns on the spot, so as to come to rest after an angle. */
export function turnBy(angle: number, { body, velocity, turnRate }: Steering): Twist {
  // With the aim behind it, either way round will do, so it keeps to the one that it began.
  const sense = Math.sign(Math.abs(angle) > BEHIND && Math.abs(velocity.angular) > TURNING ? velocity.angular : angle);
  const rate = Math.min(
    turnRate,
    TURN_GAIN * Math.abs(angle),
    Math.sqrt(2 * GENTLE * body.limits.turnAcceleration * Math.abs(angle)),
  );
  return { linear: 0, angular: sense * rate };
}

/** The first of the commands after which the robot can stop in time, or else to brake. */
export function firstSafe(commands: Twist[], { velocity, obstacles, body }: Steering): Twist {
  return commands.find((command) => canStop(command, velocity, obstacles, body)) ?? STILL;
}

/** The furthest aim whose arc keeps about as clear as the way does, and the least gap along that arc. */
function chooseAim(
  way: Point[],
  { body, velocity, obstacles }: Steering,
  scale: number,
): { aim: Point; gap: number; fits: boolean } {
  const lookahead = scale * (Math.max(LOOKAHEAD, 2 * body.radius) + LOOKAHEAD_TIME * Math.abs(velocity.linear));
  const near = obstacles.filter((point) => distance(point, ORIGIN) < lookahead + body.radius + 2 * AMPLE);
  const gapAlong = (line: Point[]): number => {
    let least = Infinity;
    for (const point of line) {
      for (const { x, y } of near) least = Math.min(least, (x - point.x) ** 2 + (y - point.y) ** 2);
    }
    return Math.sqrt(least) - body.innerRadius;
  };
  const first = nearestIndex(way, ORIGIN, 0, advanceBy(way, 0, lookahead));
  let choice;
  for (const share of NEARER) {
    const last = advanceBy(way, first, share * lookahead);
    const aim = way[last];
    const gap = gapAlong(arcTo(aim));
    choice = { aim, gap, fits: gap >= Math.min(AMPLE, gapAlong(way.slice(first, last + 1)) - CUT) };
    if (choice.fits) break;
  }
  return choice!;
}

/** Points along the arc that leaves the robot straight ahead and passes through an aim, or the line if it turns first. */
export function arcTo(aim: Point): Point[] {
  const bearing = Math.atan2(aim.y, aim.x);
  const chord = distance(aim, ORIGIN);
  const length = Math.abs(bearing) < 1e-6 ? chord : chord * bearing / Math.sin(bearing);
  return [1, 2, 3, 4, 5, 6, 7, 8].map((eighths) =>
    Math.abs(bearing) > PIVOT
      ? { x: aim.x * eighths / 8, y: aim.y * eighths / 8 }
      : arc(length * eighths / 8, bearing * eighths / 4)
  );
}
