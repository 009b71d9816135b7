import type { Point } from "../../interfaces/geometry.ts";
import { advanceBy, distance } from "../../lib/geometry/polyline.ts";
import { spread, type Wave } from "../floor_work/reach.ts";
import type { Field } from "./field.ts";
import { runsOf, type Stroke } from "./strokes.ts";

/** The longest line of one trip, in metres. */
const LONGEST = 200;

/** The search for a way starts from all floor within so many metres, since the robot may stand off the plan's. */
const OFF_PLAN = 0.15;

/** A stroke counts as nearer by this share of its way from the finish, so that no room is passed and left for later. */
const TIDINESS = 0.7;

/** A second try counts as so many metres further off, so that whoever was in the way has time to go. */
const LATER = 1.5;

/** The strokes that are still to be driven. */
export class Agenda {
  /** For each cell, the steps to where the last stroke is to be: the furthest from where the robot sets out. */
  readonly #toFinish: Int32Array;

  constructor(private strokes: Stroke[], private readonly field: Field, robot: Point) {
    const ends = new Set(strokes.map(({ points: [{ x, y }] }) => field.cells.at(x, y)));
    const finish = this.#waveFrom(robot).reached.findLast((cell) => ends.has(cell));
    this.#toFinish = this.#waveFrom(finish === undefined ? robot : field.cells.centre(finish)).steps;
  }

  /**
   * Takes out the stroke to drive next, turned to begin at its near end, with the metres to that by the floor. A stroke is
   * left out unless it `isWorth` the way.
   */
  takeNext(
    robot: Point,
    isWorth: (stroke: Stroke, way: number) => boolean,
  ): { stroke: Stroke; way: number } | undefined {
    const { cells } = this.field, { resolution } = cells.lattice, { steps } = this.#waveFrom(robot);
    let best: { stroke: Stroke; first: number; way: number; cost: number } | undefined;
    for (const stroke of this.strokes) {
      const middle = stroke.points[stroke.points.length >> 1];
      for (const first of stroke.isLoop ? stroke.points.keys() : [0, stroke.points.length - 1]) {
        const { x, y } = stroke.points[first], way = steps[cells.at(x, y)] * resolution;
        const place = stroke.isLoop ? { x, y } : middle;
        const cost = way + (stroke.isRetry ? LATER : 0) -
          TIDINESS * this.#toFinish[cells.at(place.x, place.y)] * resolution;
        if (way >= 0 && cost < (best?.cost ?? Infinity) && isWorth(stroke, way)) {
          best = { stroke, first, way, cost };
        }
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

  /** Adds the parts of a driven stroke that the robot had to go round, so that it tries them before it leaves the room. */
  retry(stroke: Stroke): void {
    const { cells, left, halfWidth } = this.field, { points } = stroke;
    const spare = Math.round(halfWidth / cells.lattice.resolution);
    const missed = points.flatMap(({ x, y }, index) => left[cells.at(x, y)] ? index : []);
    for (const [first, last] of stroke.isRetry ? [] : runsOf(missed, 2 * spare)) {
      this.putBack({ ...stroke, isRetry: true }, Math.max(0, first - spare), last + spare + 1);
    }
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

  #waveFrom(place: Point): Wave {
    const { cells, plan: { room }, body } = this.field, { lattice } = cells, sources: number[] = [];
    cells.around(place, Math.max(OFF_PLAN, lattice.resolution), (cell) => room[cell] > 0 && sources.push(cell));
    return spread(lattice, sources, (cell) => room[cell] >= body.innerRadius - lattice.resolution / 2);
  }
}

function begunAt(stroke: Stroke, first: number): Stroke {
  const { points, isLoop } = stroke;
  if (isLoop) return { ...stroke, points: [...points.slice(first), ...points.slice(0, first + 1)] };
  return first === 0 ? stroke : { ...stroke, points: points.toReversed() };
}

function partOf({ points, isEdge, isRetry, area }: Stroke, from: number, to: number): Stroke {
  return { points: points.slice(from, to), isEdge, isRetry, area: area * (to - from) / points.length };
}
