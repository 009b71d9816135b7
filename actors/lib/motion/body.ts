import type { Point } from "../../interfaces/geometry.ts";
import type { BaseProperties, MotionLimits } from "../../interfaces/motion.ts";
import { signedDistance } from "../geometry/polygon.ts";

/** An outline that fills at least this share of its radius all round is taken for a circle. */
const ROUND = 0.95;

/** The robot's shape and limits, and the room that it keeps. */
export class Body {
  readonly limits: MotionLimits;
  /** Of a circle that holds the outline, and of one that the outline holds. */
  readonly radius: number;
  readonly innerRadius: number;
  /** How far the outline reaches ahead. */
  readonly front: number;
  readonly #outline: Point[] | undefined;

  /** `margin` is the least gap that it plans to leave, in metres. */
  constructor({ footprint, radius, limits }: BaseProperties, readonly margin: number) {
    const inner = footprint.length < 3 ? radius : Math.max(0, -signedDistance(footprint, 0, 0));
    this.limits = limits;
    this.radius = Math.max(radius, ...footprint.map(({ x, y }) => Math.hypot(x, y)));
    this.#outline = inner < ROUND * this.radius && footprint.length >= 3 ? footprint : undefined;
    this.innerRadius = this.#outline ? inner : this.radius;
    this.front = this.#outline ? Math.max(...footprint.map(({ x }) => x)) : this.radius;
  }

  withMargin(margin: number): Body {
    return new Body({ footprint: this.#outline ?? [], radius: this.radius, limits: this.limits }, margin);
  }

  get isRound(): boolean {
    return this.#outline === undefined;
  }

  /** The least distance from its centre to anything at which a way counts as open. */
  get needs(): number {
    return this.innerRadius + this.margin;
  }

  /** The gap between the outline and a point in the robot's frame. It is negative inside. */
  gap(x: number, y: number): number {
    return this.#outline ? signedDistance(this.#outline, x, y) : Math.sqrt(x * x + y * y) - this.radius;
  }
}
