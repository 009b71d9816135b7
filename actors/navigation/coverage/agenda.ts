import type { Point } from "../../interfaces/geometry.ts";
import { advanceBy, distance } from "../../lib/geometry/polyline.ts";
import { spread } from "../floor_work/reach.ts";
import type { Field } from "./field.ts";
import type { Stroke } from "./strokes.ts";

/** The longest line of one trip, in metres. */
const LONGEST = 200;

/** The search for a way starts from all floor within so many metres, since the robot may stand off the plan's. */
const OFF_PLAN = 0.15;

/** The strokes that are still to be driven. */
export class Agenda {
  constructor(private strokes: Stroke[], private readonly field: Field) {}

  /**
   * Takes out the stroke that is nearest by the floor, turned to begin at its near end, with the metres to that. A stroke
   * is left out unless it covers so many m² for each metre of the way to it: its `price`.
   */
  takeNearest(robot: Point, price: number): { stroke: Stroke; way: number } | undefined {
    const { cells, plan: { room }, body } = this.field, { lattice } = cells, sources: number[] = [];
    cells.around(robot, Math.max(OFF_PLAN, lattice.resolution), (cell) => room[cell] > 0 && sources.push(cell));
    const { steps } = spread(lattice, sources, (cell) => room[cell] >= body.innerRadius - lattice.resolution / 2);
    let best: { stroke: Stroke; first: number; way: number } | undefined;
    for (const stroke of this.strokes) {
      for (const first of stroke.isLoop ? stroke.points.keys() : [0, stroke.points.length - 1]) {
        const { x, y } = stroke.points[first], way = steps[cells.at(x, y)] * lattice.resolution;
        if (way >= 0 && way < (best?.way ?? Infinity) && stroke.area >= price * way) best = { stroke, first, way };
      }
    }
    if (!best) return undefined;
    this.strokes = this.strokes.filter((other) => other !== best.stroke);
    const stroke = begunAt(best.stroke, best.first), end = advanceBy(stroke.points, 0, LONGEST);
    this.putBack(stroke, end);
    return { stroke: partOf(stroke, 0, end + 1), way: best.way };
  }

  /** Adds a stroke's points from one index up to another. */
  putBack(stroke: Stroke, from = 0, to = stroke.points.length): void {
    if (to - from > 1) this.strokes.push(partOf(stroke, from, to));
  }

  /** Drops all parts of strokes that are within so many metres of a place. */
  avoid(place: Point, radius: number): void {
    const isNear = (point: Point): boolean => distance(point, place) < radius;
    const touched = this.strokes.filter(({ points }) => points.some(isNear));
    this.strokes = this.strokes.filter((stroke) => !touched.includes(stroke));
    for (const stroke of touched) {
      let from = 0;
      for (const [at, point] of stroke.points.entries()) {
        if (!isNear(point)) continue;
        this.putBack(stroke, from, at);
        from = at + 1;
      }
      this.putBack(stroke, from);
    }
  }
}

function begunAt(stroke: Stroke, first: number): Stroke {
  const { points, isLoop } = stroke;
  if (isLoop) return { ...stroke, points: [...points.slice(first), ...points.slice(0, first + 1)] };
  return first === 0 ? stroke : { ...stroke, points: points.toReversed() };
}

function partOf({ points, isEdge, area }: Stroke, from: number, to: number): Stroke {
  return { points: points.slice(from, to), isEdge, area: area * (to - from) / points.length };
}
