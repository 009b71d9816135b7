import type { OccupancyGrid } from "../../interfaces/maps.ts";
import { transformPoint } from "../geometry/pose.ts";
import { loadKernel } from "../kernels/load.ts";
import type { Keyframe } from "../tracking/keyframe.ts";

interface Kernel {
  trace(width: number, fromX: number, fromY: number, ends: number, beams: number): void;
  clear(width: number, odds: number, ...corners: number[]): void;
  classify(first: number, cells: number, odds: number, out: number): void;
}

/** The most cells in a grid, which is what fits in one message. A larger map gets coarser cells. */
const MAX_CELLS = 60e6;

/** A cell is occupied if at least one in so many of the beams that reached it ended there. */
const ODDS = 4;

/** The unknown border around a map, in cells. */
const BORDER = 10;

/** Room for a map to grow into before it has to be drawn again, in metres. */
const SLACK = 10;

const BEAMS_PER_CALL = 4096;

/** A rectangle of cells, counted from the origin of the map frame. */
interface Extent {
  left: number;
  bottom: number;
  width: number;
  height: number;
}

/** Draws an occupancy grid from a growing list of keyframes, and adds only the new ones for as long as they fit. */
export class GridBuilder {
  readonly #bounds = { minX: 0, minY: 0, maxX: 0, maxY: 0 };
  #measured = 0;
  #canvas: Extent & { kernel: Kernel; buffer: ArrayBuffer; drawn: number } | undefined;

  constructor(private readonly keyframes: Keyframe[], private resolution: number) {}

  build(): OccupancyGrid {
    this.draw(Infinity);
    return this.#read(this.#extent(0));
  }

  /** Draws up to so many more keyframes, and returns whether that was all. */
  draw(most: number): boolean {
    this.keyframes.slice(this.#measured).forEach((keyframe) => this.#measure(keyframe));
    this.#measured = this.keyframes.length;
    let extent = this.#extent(0);
    while (extent.width * extent.height > MAX_CELLS) {
      this.resolution *= 2;
      this.#canvas = undefined;
      extent = this.#extent(0);
    }
    if (!this.#canvas || !contains(this.#canvas, extent)) {
      const roomy = this.#extent(this.#canvas ? SLACK : 0);
      const bytes = 4 * roomy.width * roomy.height + 8 * BEAMS_PER_CALL + roomy.width + 32;
      this.#canvas = { ...roomy, ...loadKernel<Kernel>("occupancy", bytes), drawn: 0 };
    }
    const end = Math.min(this.keyframes.length, this.#canvas.drawn + most);
    const batch = this.keyframes.slice(this.#canvas.drawn, end);
    this.#canvas.drawn = end;
    // Walls come first, since they stop the beams that have no echo.
    for (const keyframe of batch) this.#draw(keyframe);
    for (const keyframe of batch) this.#clear(keyframe);
    return end === this.keyframes.length;
  }

  #measure({ pose, sensor, points, clearings = [] }: Keyframe): void {
    for (const corners of [[sensor.x, sensor.y], points, clearings]) this.#include(pose, corners);
  }

  #include(pose: Keyframe["pose"], points: ArrayLike<number>): void {
    const bounds = this.#bounds;
    const cos = Math.cos(pose.theta), sin = Math.sin(pose.theta);
    for (let at = 0; at < points.length; at += 2) {
      const ahead = points[at], aside = points[at + 1];
      const x = pose.x + cos * ahead - sin * aside, y = pose.y + sin * ahead + cos * aside;
      bounds.minX = Math.min(bounds.minX, x);
      bounds.maxX = Math.max(bounds.maxX, x);
      bounds.minY = Math.min(bounds.minY, y);
      bounds.maxY = Math.max(bounds.maxY, y);
    }
  }

  #extent(slack: number): Extent {
    const { minX, minY, maxX, maxY } = this.#bounds;
    const cell = (coordinate: number): number => Math.floor(coordinate / this.resolution);
    const left = cell(minX - slack) - BORDER, bottom = cell(minY - slack) - BORDER;
    return {
      left,
      bottom,
      width: cell(maxX + slack) + BORDER + 1 - left,
      height: cell(maxY + slack) + BORDER + 1 - bottom,
    };
  }

  #draw({ pose, sensor, points }: Keyframe): void {
    const { left, bottom, width, height, kernel, buffer } = this.#canvas!;
    const { resolution } = this;
    const ends = new Float32Array(buffer, 4 * width * height, 2 * BEAMS_PER_CALL);
    const from = transformPoint(pose, sensor), cos = Math.cos(pose.theta), sin = Math.sin(pose.theta);
    for (let first = 0; first < points.length; first += ends.length) {
      const batch = points.subarray(first, first + ends.length);
      for (let at = 0; at < batch.length; at += 2) {
        ends[at] = (pose.x + cos * batch[at] - sin * batch[at + 1]) / resolution - left;
        ends[at + 1] = (pose.y + sin * batch[at] + cos * batch[at + 1]) / resolution - bottom;
      }
      kernel.trace(width, from.x / resolution - left, from.y / resolution - bottom, ends.byteOffset, batch.length / 2);
    }
  }

  #clear({ pose, sensor, clearings = [] }: Keyframe): void {
    const { left, bottom, width, kernel } = this.#canvas!;
    const inCells = (x: number, y: number): number[] => {
      const point = transformPoint(pose, { x, y });
      return [point.x / this.resolution - left, point.y / this.resolution - bottom];
    };
    const from = inCells(sensor.x, sensor.y);
    for (let at = 0; at + 3 < clearings.length; at += 4) {
      const [aX, aY, bX, bY] = clearings.slice(at, at + 4);
      kernel.clear(width, ODDS, ...from, ...inCells(aX, aY), ...inCells(bX, bY));
    }
  }

  #read({ left, bottom, width, height }: Extent): OccupancyGrid {
    const canvas = this.#canvas!;
    const { resolution } = this;
    const cells = new Int8Array(width * height);
    const row = new Int8Array(canvas.buffer, 4 * canvas.width * canvas.height + 8 * BEAMS_PER_CALL, width);
    for (let y = 0; y < height; y++) {
      canvas.kernel.classify(
        (bottom + y - canvas.bottom) * canvas.width + left - canvas.left,
        width,
        ODDS,
        row.byteOffset,
      );
      cells.set(row, y * width);
    }
    const origin = { x: left * resolution, y: bottom * resolution, theta: 0 };
    return { stamp: this.keyframes.at(-1)?.stamp ?? 0, resolution, origin, width, height, cells };
  }
}

function contains(outer: Extent, inner: Extent): boolean {
  return inner.left >= outer.left && inner.left + inner.width <= outer.left + outer.width &&
    inner.bottom >= outer.bottom && inner.bottom + inner.height <= outer.bottom + outer.height;
}
