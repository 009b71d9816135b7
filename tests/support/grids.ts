/** Measures an occupancy grid against the true walls. @module */
import { transformPoint } from "shinar/robot";
import { rigidFit } from "./statistics.ts";

export function cellAt({ cells, width, origin, resolution }, { x, y }) {
  return cells[Math.floor((y - origin.y) / resolution) * width + Math.floor((x - origin.x) / resolution)];
}

/** The centres of the cells whose occupancy passes a test. */
export function centresOf({ cells, width, origin, resolution }, passes) {
  const centre = (index, from) => from + (index + 0.5) * resolution;
  return [...cells.keys()].filter((at) => passes(cells[at]))
    .map((at) => ({ x: centre(at % width, origin.x), y: centre(Math.floor(at / width), origin.y) }));
}

export const wallCells = (grid) => centresOf(grid, (occupancy) => occupancy > 65);

/** The distance from a point to the nearest of some walls, each `[x0, y0, x1, y1]`. */
export function distanceToWalls(walls, { x, y }) {
  return Math.min(...walls.map(([x0, y0, x1, y1]) => {
    const dx = x1 - x0, dy = y1 - y0, share = ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy);
    const along = Math.max(0, Math.min(1, share));
    return Math.hypot(x0 + along * dx - x, y0 + along * dy - y);
  }));
}

/** How many wall cells are over 0.15 m from any true wall, after a rigid fit of the path. */
export function strayCells(grid, path, truth, walls) {
  const frame = rigidFit(path, truth);
  return wallCells(grid).filter((cell) => distanceToWalls(walls, transformPoint(frame, cell)) > 0.15).length;
}

/** The share of some walls that a grid has, within so many metres. */
export function shareOfWalls(grid, walls, tolerance) {
  const cells = wallCells(grid), shares = Array.from({ length: 40 }, (_, step) => (step + 0.5) / 40);
  const points = walls.flatMap(([x0, y0, x1, y1]) => shares.map((at) => [x0 + at * (x1 - x0), y0 + at * (y1 - y0)]));
  return points.filter(([u, v]) => cells.some(({ x, y }) => Math.hypot(x - u, y - v) < tolerance)).length /
    points.length;
}

/** The four walls of a rectangle. */
export const box = (x0, y0, x1, y1) => [[x0, y0, x1, y0], [x1, y0, x1, y1], [x1, y1, x0, y1], [x0, y1, x0, y0]];
