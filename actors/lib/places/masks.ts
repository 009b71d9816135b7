/** Nav2's costmap filter masks, as zones. @module */
import { InputError, path, z } from "shinar";
import type { Point } from "../../interfaces/geometry.ts";
import type { OccupancyGrid } from "../../interfaces/maps.ts";
import type { Zone } from "../../interfaces/zones.ts";
import { signedArea, signedDistance } from "../geometry/polygon.ts";
import { transformPoint } from "../geometry/pose.ts";
import { SOLID } from "../grid/cells.ts";

/** The most corners that the zones of one mask may have. */
const MAX_CORNERS = 50_000;

/** In m/s. */
const SLOWEST = 0.02;

export const Masks = z.object({
  keep_out: path().optional().describe("the YAML file of a Nav2 keep-out mask"),
  speed: path().optional().describe("that of a speed mask, in which a cell of 0 has no limit"),
  base: z.number().default(0).describe("m/s; the limit is base + multiplier × the cell"),
  multiplier: z.number().default(0.005).describe("m/s"),
}).prefault({});

/** Whether a zone comes from a mask, and so belongs to the config. */
export const isMask = ({ holes }: Zone): boolean => holes !== undefined;

export async function readMasks({ keep_out, speed, base, multiplier }: z.output<typeof Masks>): Promise<Zone[]> {
  const zones: Zone[] = [];
  const add = async (file: string, levelOf: (cell: number) => number, rule: (level: number) => Partial<Zone>) => {
    const mask = await (await import("../formats/ros_map.ts")).readRosMap(file), levels = mask.cells.map(levelOf);
    let corners = 0;
    for (const level of new Set(levels)) {
      const outlines = level > 0 ? outlinesOf(mask, (cell) => levels[cell] === level) : [];
      corners += outlines.reduce((sum, { length }) => sum + length, 0);
      if (corners > MAX_CORNERS) {
        throw new InputError(`Cannot use "${file}" as a mask: it has over ${MAX_CORNERS} corners.`);
      }
      for (const shape of nest(outlines)) {
        zones.push({ name: `mask ${zones.length + 1}`, kind: "keep_out", ...shape, ...rule(level) });
      }
    }
  };
  if (keep_out) await add(keep_out, (cell) => +(cell >= SOLID), () => ({}));
  if (speed) {
    await add(speed, (cell) => cell, (cell) => ({ kind: "slow", speed: Math.max(SLOWEST, base + multiplier * cell) }));
  }
  return zones;
}

/** The outlines of the marked cells, each with those cells to its left. */
function outlinesOf(
  { width, height, resolution, origin }: OccupancyGrid,
  isMarked: (cell: number) => boolean,
): Point[][] {
  const marked = (x: number, y: number): boolean =>
    x >= 0 && x < width && y >= 0 && y < height && isMarked(y * width + x);
  const seen = new Uint8Array(width * height), outlines: Point[][] = [];
  for (let cell = 0; cell < seen.length; cell++) {
    const left = cell % width, bottom = Math.floor(cell / width);
    if (seen[cell] || !isMarked(cell) || marked(left, bottom - 1)) continue;
    const outline: Point[] = [];
    let [x, y, dx, dy] = [left, bottom, 1, 0];
    do {
      if (dx === 1) seen[y * width + x] = 1;
      [x, y] = [x + dx, y + dy];
      const ahead = (side: number): boolean => marked(x + (dx - side * dy - 1) / 2, y + (dy + side * dx - 1) / 2);
      const turn = !ahead(1) ? 1 : ahead(-1) ? -1 : 0;
      if (turn === 0) continue;
      outline.push(transformPoint(origin, { x: x * resolution, y: y * resolution }));
      [dx, dy] = [-turn * dy, turn * dx];
    } while (x !== left || y !== bottom || dx !== 1);
    outlines.push(outline);
  }
  return outlines;
}

/** Gives each clockwise outline, which is a hole, to the smallest of the others that holds it. */
function nest(outlines: Point[][]): Pick<Zone, "points" | "holes">[] {
  const sized = outlines.map((points) => ({ points, area: signedArea(points), holes: [] as Point[][] }));
  const outer = sized.filter(({ area }) => area > 0).sort((a, b) => a.area - b.area);
  for (const { points: hole } of sized.filter(({ area }) => area < 0)) {
    const [x, y] = [(hole[0].x + hole[1].x) / 2, (hole[0].y + hole[1].y) / 2];
    outer.find(({ points }) => signedDistance(points, x, y) < 0)?.holes.push(hole);
  }
  return outer.map(({ points, holes }) => ({ points, holes }));
}
