import { z } from "shinar";
import type { Point } from "../../interfaces/geometry.ts";
import { transformPoint } from "../geometry/pose.ts";
import type { World } from "./world.ts";

const corners = z.array(z.tuple([z.number(), z.number()])).min(2);
const length = z.number().positive();

/** How high over the floor a shape starts and ends. Without them, it stands on the floor and has no top. */
const heights = { bottom: z.number().min(0).optional(), top: length.optional() };

/** One thing in a world. A box is hollow, so a large one is a room. A wall is an open line, and a polygon a closed one. */
export const Shape = z.discriminatedUnion("shape", [
  z.object({
    shape: z.literal("box"),
    x: z.number(),
    y: z.number(),
    width: length,
    height: length,
    theta: z.number().default(0),
    ...heights,
  }),
  z.object({ shape: z.literal("circle"), x: z.number(), y: z.number(), radius: length, ...heights }),
  z.object({ shape: z.literal("wall"), points: corners, ...heights }),
  z.object({ shape: z.literal("polygon"), points: corners, ...heights }),
]).refine(({ bottom = 0, top = Infinity }) => bottom < top, "expected its bottom to be under its top");
export type Shape = z.output<typeof Shape>;

/** From a point, along a vector. */
interface Segment extends Point {
  dx: number;
  dy: number;
}

type Circle = Point & { radius: number };

/** Metres that a ray's start may be from that of the ray for which the shapes within reach were picked. */
const ROAMING = 0.25;

/** Rays are cast at segments that are packed, as x, y, dx and dy in turn. */
const NO_SEGMENTS = new Float64Array();

/** A world of straight lines and circles. */
export class ShapeWorld implements World {
  readonly #segments: Segment[];
  readonly #circles: Circle[];
  /** What is within reach of the last ray's start. The rays of a scan all start at about one point. */
  #view = { x: NaN, y: NaN, reach: 0, segments: NO_SEGMENTS, circles: [] as Circle[] };

  constructor(shapes: Shape[]) {
    this.#circles = shapes.filter((shape) => shape.shape === "circle");
    this.#segments = shapes.map(outlineOf).flatMap((points) =>
      points.slice(1).map(({ x, y }, index) => ({ x, y, dx: points[index].x - x, dy: points[index].y - y }))
    ).filter(({ dx, dy }) => dx !== 0 || dy !== 0);
  }

  cast(from: Point, angle: number, maxRange: number): number {
    const cos = Math.cos(angle), sin = Math.sin(angle);
    const roamed = Math.abs(from.x - this.#view.x) + Math.abs(from.y - this.#view.y);
    if (!(roamed + maxRange <= this.#view.reach)) this.#look(from, maxRange + ROAMING);
    let nearest = Infinity;
    const { segments } = this.#view, { x: fromX, y: fromY } = from;
    for (let at = 0; at < segments.length; at += 4) {
      const x = segments[at] - fromX, y = segments[at + 1] - fromY, dx = segments[at + 2], dy = segments[at + 3];
      // Its ends must lie on both sides of the ray. The margin keeps that from slipping through where two segments meet.
      const aside = x * sin - y * cos, cross = cos * dy - sin * dx;
      if (aside * (aside - cross) > 1e-9 * cross * cross) continue;
      const range = (x * dy - y * dx) / cross;
      if (range >= 0 && range < nearest) nearest = range;
    }
    for (const { x, y, radius } of this.#view.circles) {
      const ahead = (x - from.x) * cos + (y - from.y) * sin, aside = (y - from.y) * cos - (x - from.x) * sin;
      if (Math.abs(aside) > radius) continue;
      const half = Math.sqrt(radius * radius - aside * aside);
      const range = ahead >= half ? ahead - half : ahead + half;
      if (range >= 0 && range < nearest) nearest = range;
    }
    return nearest <= maxRange ? nearest : Infinity;
  }

  touch(centre: Point, radius: number): Point | undefined {
    let nearest: Point | undefined;
    for (const segment of this.#segments) {
      if (!isWithin(segment, centre, radius)) continue;
      const { x, y, dx, dy } = segment;
      const along = Math.min(1, Math.max(0, ((centre.x - x) * dx + (centre.y - y) * dy) / (dx * dx + dy * dy)));
      const point = { x: x + along * dx, y: y + along * dy };
      const distance = Math.hypot(point.x - centre.x, point.y - centre.y);
      if (distance < radius) {
        nearest = point;
        radius = distance;
      }
    }
    for (const { x, y, radius: size } of this.#circles) {
      const distance = Math.abs(Math.sqrt((centre.x - x) ** 2 + (centre.y - y) ** 2) - size);
      if (distance >= radius) continue;
      nearest = transformPoint({ x, y, theta: Math.atan2(centre.y - y, centre.x - x) }, { x: size, y: 0 });
      radius = distance;
    }
    return nearest;
  }

  #look(from: Point, reach: number): void {
    const near = this.#segments.filter((segment) => isWithin(segment, from, reach));
    const segments = new Float64Array(near.flatMap(({ x, y, dx, dy }) => [x, y, dx, dy]));
    const circles = this.#circles.filter(({ x, y, radius }) =>
      (x - from.x) ** 2 + (y - from.y) ** 2 <= (reach + radius) ** 2
    );
    this.#view = { x: from.x, y: from.y, reach, segments, circles };
  }
}

/** Whether the box around a segment comes within `reach` of a point. */
function isWithin({ x, y, dx, dy }: Segment, point: Point, reach: number): boolean {
  return Math.abs(x + dx / 2 - point.x) <= reach + Math.abs(dx) / 2 &&
    Math.abs(y + dy / 2 - point.y) <= reach + Math.abs(dy) / 2;
}

function outlineOf(shape: Shape): Point[] {
  if (shape.shape === "circle") return [];
  if (shape.shape === "box") {
    const signs = [[1, 1], [-1, 1], [-1, -1], [1, -1], [1, 1]];
    return signs.map(([x, y]) => transformPoint(shape, { x: x * shape.width / 2, y: y * shape.height / 2 }));
  }
  const points = shape.points.map(([x, y]) => ({ x, y }));
  return shape.shape === "polygon" ? [...points, points[0]] : points;
}
