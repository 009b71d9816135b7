import type { Point } from "../../interfaces/geometry.ts";
import type { LaserScan } from "../../interfaces/sensors.ts";
import { axesOf } from "../geometry/axes.ts";

/** Beams with no echo are believed for this share of the laser's range, and at most so many metres. */
const REACH = { share: 0.9, most: 6 };

/** Fewer beams in a row, or a narrower fan in radians, are dropouts. */
const LEAST = { beams: 4, angle: 0.07 };

/** The widest triangle of a clearing, in radians. */
const MAX_ANGLE = 0.3;

/** A wall runs on across a gap if its echoes so many radians beyond an end are within so many metres of the chord. */
const WALL = { angle: 0.08, off: 0.08 };

/** A laser that is tilted by more than so many radians looks over things. */
const MAX_TILT = 0.1;

/** Echoes have faded away if the last were all beyond this share of the laser's range. */
const FADED = 0.6;

/** A surface that recedes to this share of the laser's range, and then ends, has only gone out of reach. */
const AT_LIMIT = 0.85;

/** A laser tells no echo from an invalid reading if it has this share as many of them. A few are only noise at its limit. */
const TELLING = 0.1;

const BINS = 360;

/** Finds the open floor that one laser shows by having no echo from it. */
export class Clearings {
  /**
   * Many lasers write 0 for no echo. Their invalid beams count in the directions in which they have had an echo, and
   * beside a surface that goes out of reach. Any other may be hidden by the robot, or left out on purpose.
   */
  readonly #counts = { noEcho: 0, invalid: 0 };
  readonly #hasEchoed = new Uint8Array(BINS);
  /** The directions that have been invalid right beside a near echo, as the edge of a hidden sector always is. */
  readonly #isEdge = new Uint8Array(BINS);
  #lastMeasured: LaserScan | undefined;

  get #tellsNoEcho(): boolean {
    return this.#counts.noEcho > TELLING * this.#counts.invalid;
  }

  /** Returns whether the laser is measuring. One that writes 0 for no echo still is, if its echoes have faded away. */
  hear(scan: LaserScan): boolean {
    if (scan.ranges.some((range) => range > 0)) {
      this.#lastMeasured = scan;
      return true;
    }
    const last = this.#lastMeasured;
    return !this.#tellsNoEcho && last !== undefined && !last.ranges.some((range) => range < FADED * last.rangeMax);
  }

  /** Triangles with a corner at the laser. Each is the x and y of its other two corners, in the robot's frame. */
  of(scan: LaserScan, maxRange: number): number[] {
    const { ranges, angleMin, angleStep, rangeMax, sensorPose } = scan, [ahead, left, up] = axesOf(sensorPose);
    if (Math.hypot(up[0], up[1]) > MAX_TILT) return [];
    const reach = Math.min(REACH.most, REACH.share * rangeMax, maxRange), step = Math.abs(angleStep);
    const pointAt = (beam: number, range: number): Point => {
      const along = range * Math.cos(angleMin + beam * angleStep),
        across = range * Math.sin(angleMin + beam * angleStep);
      return { x: along * ahead[0] + across * left[0], y: along * ahead[1] + across * left[1] };
    };
    const corners: Point[] = [], isRound = (ranges.length + 2) * step > 2 * Math.PI;
    for (const [first, last] of this.#gapsOf(scan, isRound)) {
      if (last - first + 1 < LEAST.beams || !((last - first + 1) * step >= LEAST.angle && step < MAX_ANGLE)) continue;
      // A gap in a straight wall may be glass or black paint, so it is open only as far as that wall.
      const beyond = Math.ceil(WALL.angle / step);
      const sides = [first - 1, last + 1, first - 1 - beyond, last + 1 + beyond].map((beam) =>
        pointAt(beam, ranges[isRound ? (beam + ranges.length) % ranges.length : beam])
      );
      const rangeAt = isOneWall(sides) && (last - first) * step < Math.PI
        ? (beam: number): number => Math.min(reach, rangeTo(sides[0], sides[1], pointAt(beam, 1)) - WALL.off)
        : (): number => reach;
      const parts = Math.min(BINS, Math.ceil((last - first) * step / MAX_ANGLE));
      for (let part = 0; part < parts; part++) {
        const beams = [part, part + 1].map((at) => first + (last - first) * at / parts);
        corners.push(...beams.map((beam) => pointAt(beam, Math.max(0, rangeAt(beam)) || 0)));
      }
    }
    return corners.flatMap(({ x, y }) => [sensorPose.x + x, sensorPose.y + y]).map((value) =>
      Math.round(100 * value) / 100
    );
  }

  /** The first and last beam of each run that has no echo. Across the seam of a full circle, the first is negative. */
  #gapsOf(scan: LaserScan, isRound: boolean): [number, number][] {
    const { ranges, rangeMax } = scan, gaps: [number, number][] = [];
    for (const range of ranges) {
      if (range >= rangeMax) this.#counts.noEcho++;
      else if (Number.isNaN(range)) this.#counts.invalid++;
    }
    const believed = this.#tellsNoEcho ? undefined : this.#believedBeams(scan, isRound);
    let isOpen = false;
    ranges.forEach((range, beam) => {
      const isInvalid = Number.isNaN(range);
      if (range >= rangeMax || (isInvalid && believed?.[beam])) {
        if (isOpen) gaps.at(-1)![1] = beam;
        else gaps.push([beam, beam]);
        isOpen = true;
      } else isOpen &&= isInvalid && beam - gaps.at(-1)![1] < LEAST.beams;
    });
    const { length } = ranges, seam = gaps.length > 1 ? gaps[0][0] + length - gaps.at(-1)![1] : Infinity;
    if (seam < LEAST.beams && isRound) gaps[0][0] = gaps.pop()![0] - length;
    return gaps;
  }

  /** For each beam, whether its being invalid means that nothing is in reach. */
  #believedBeams({ ranges, angleMin, angleStep, rangeMax }: LaserScan, isRound: boolean): Uint8Array {
    const { length } = ranges, wrapped = (beam: number): number => isRound ? (beam % length + length) % length : beam;
    const binOf = (beam: number): number =>
      (Math.round((angleMin + beam * angleStep) / (2 * Math.PI) * BINS) % BINS + BINS) % BINS;
    const believed = new Uint8Array(length), back = Math.ceil(WALL.angle / Math.abs(angleStep));
    const isInvalid = (beam: number): boolean => Number.isNaN(ranges[beam]);
    const isHidden = (beam: number): boolean => this.#isEdge[binOf(beam)] > this.#hasEchoed[binOf(beam)];
    ranges.forEach((range, beam) => {
      if (range > 0) this.#hasEchoed[binOf(beam)] = 1;
      else if (this.#hasEchoed[binOf(beam)]) believed[beam] = 1;
      for (const side of [-1, 1]) {
        let next = wrapped(beam + side);
        if (range < FADED * rangeMax && isInvalid(next)) this.#isEdge[binOf(next)] = 1;
        if (!(range >= AT_LIMIT * rangeMax) || ranges[wrapped(beam - side * back)] >= range) continue;
        for (; isInvalid(next) && !isHidden(next); next = wrapped(next + side)) believed[next] = 1;
      }
    });
    return believed;
  }
}

/** Whether either of the last two points lies on the line through the first two. */
function isOneWall([from, to, ...others]: Point[]): boolean {
  const dx = to.x - from.x, dy = to.y - from.y;
  return others.some(({ x, y }) => Math.abs((x - from.x) * dy - (y - from.y) * dx) < WALL.off * Math.hypot(dx, dy));
}

/** How far it is from the origin, in a direction, to the line through two points. */
function rangeTo(from: Point, to: Point, direction: Point): number {
  const dx = to.x - from.x, dy = to.y - from.y;
  return (from.x * dy - from.y * dx) / (direction.x * dy - direction.y * dx);
}
