import type { Obstacles } from "../../interfaces/detectors.ts";
import type { Point, Twist } from "../../interfaces/geometry.ts";
import { distance } from "../../lib/geometry/polyline.ts";
import { transformPoint, wrapAngle } from "../../lib/geometry/pose.ts";
import { packPoints } from "../../lib/tracking/keyframe.ts";

/** In rad/s, and in 1/s. */
const TURN_RATE = 0.8, TURN_GAIN = 1.5;

const HEADINGS = 48;

/** A way counts for at most so many metres, and is left when so many remain. */
export const FAR = 3, NEAR = 0.35;

/** The metres of way that each radian of turning is worth. It keeps the robot from going to and fro. */
const TURN_COST = 0.5;

/** Where it has been is noted every so many metres. A way is worth more for each metre that it ends from all that. */
const CRUMB_SPACING = 0.3, NOVELTY = 1.5;

/** Turns until it has seen what is behind, and then creeps along whichever way is most open. */
export class Stroll {
  readonly #crumbs: Point[] = [];
  #turned = 0;
  #last: number | undefined;
  /** In the odometry's frame. */
  #heading: number | undefined;

  constructor(private readonly options: { speed: number; clearance: number }) {}

  /** `fences` are more obstacles, which the sensors cannot see. */
  step({ odometry, points: seen }: Obstacles, fences: Point[]): Twist {
    const points = Float32Array.from([...seen, ...packPoints(fences)]);
    const { theta } = odometry,
      fromCrumbs = (point: Point): number => Math.min(...this.#crumbs.map((crumb) => distance(crumb, point)));
    if (fromCrumbs(odometry) > CRUMB_SPACING) this.#crumbs.push(odometry);
    this.#turned += Math.abs(wrapAngle(theta - (this.#last ?? theta)));
    this.#last = theta;
    if (seen.some((x, at) => at % 2 === 0 && -x > 3 * Math.abs(seen[at + 1]))) this.#turned = Math.PI;
    if (this.#turned < Math.PI) return { linear: 0, angular: TURN_RATE };
    if (this.#heading === undefined || this.#way(points, this.#heading - theta) < NEAR) {
      const worth = (turn: number): number => {
        const way = this.#way(points, turn);
        const end = transformPoint({ ...odometry, theta: theta + turn }, { x: way, y: 0 });
        return way < 2 * NEAR ? way - FAR : way + NOVELTY * fromCrumbs(end) - TURN_COST * Math.abs(turn);
      };
      const turns = Array.from({ length: HEADINGS }, (_, index) => wrapAngle(2 * Math.PI * index / HEADINGS));
      this.#heading = theta + turns.reduce((best, turn) => worth(turn) > worth(best) ? turn : best);
    }
    const turn = wrapAngle(this.#heading - theta), mayGo = Math.abs(turn) < 0.2 && this.#way(points, 0) > NEAR / 2;
    return {
      linear: mayGo ? this.options.speed : 0,
      angular: Math.max(-TURN_RATE, Math.min(TURN_RATE, TURN_GAIN * turn)),
    };
  }

  /** How far the robot could drive at a bearing. */
  #way(points: Float32Array, bearing: number): number {
    const { clearance } = this.options, cos = Math.cos(bearing), sin = Math.sin(bearing);
    let way = FAR;
    for (let at = 0; at + 1 < points.length; at += 2) {
      const ahead = cos * points[at] + sin * points[at + 1], aside = cos * points[at + 1] - sin * points[at];
      if (ahead > 0 && Math.abs(aside) < clearance) way = Math.min(way, ahead - Math.sqrt(clearance ** 2 - aside ** 2));
    }
    return way;
  }
}
