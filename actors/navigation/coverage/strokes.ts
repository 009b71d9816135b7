/** Plans the lines that cover a field: once round each edge, and lanes between. @module */
import type { Point } from "../../interfaces/geometry.ts";
import { lengthOf } from "../../lib/geometry/polyline.ts";
import type { Cells } from "../../lib/grid/cells.ts";
import { patchesOf, spread } from "../floor_work/reach.ts";
import type { Field } from "./field.ts";

/** A line to drive, in either direction. A loop may be begun anywhere. */
export interface Stroke {
  points: Point[];
  isLoop?: boolean;
  /** Whether it runs along the edge of the floor. */
  isEdge: boolean;
  /** Whether it has been driven once, and the robot had to leave it. */
  isRetry?: boolean;
  /** The m² that it is to cover. */
  area: number;
}

/** The share of the robot's width by which lanes overlap. */
const OVERLAP = 0.14;

/** Along an edge the robot may be drawn so many metres from its line, so lanes do not count on that strip. */
const DRAWN_IN = 0.07;

/** A point is worth driving over if this share of the floor under the robot is still to be covered. */
const WORTHWHILE = 0.2;

/** A lane ends this share of the robot's half width before its last such point, since the robot's front covers the rest. */
const TRIM = 0.6;

/** A stroke goes on over up to so many metres that are not worth it. */
const BRIDGE = 0.8;

/** Getting to a stroke is as bad as driving so many metres. */
const OVERHEAD = 0.5;

/** A stroke must cover at least this share of what it would on fresh floor, with its overhead. */
const EFFICIENCY = { usual: 0.2, moppingUp: 0.07 };

/** How many sideways shifts of the lanes are tried, besides lanes that are spread evenly over a room. */
const SHIFTS = 4;

/** A gap of up to so many metres is a doorway. */
const DOORWAY = 1.15;

/** An edge is averaged over so many cells each way, to take out the steps of the grid. */
const SMOOTHING = 1;

/** The strokes that cover what is left of a field, as far as that is worth the drive. */
export function planStrokes(field: Field, isMoppingUp = false): Stroke[] {
  const efficiency = isMoppingUp ? EFFICIENCY.moppingUp : EFFICIENCY.usual;
  const edges = outlinesOf(field.drivable, field.cells), left = field.left.slice();
  const rounds = edges.flatMap((edge) => worthwhile(edge, field, left, efficiency, true));
  const along = mainDirection(edges), { lattice } = field.cells;
  const rooms = roomsOf(left, field)
    .filter(({ length }) => length * lattice.resolution ** 2 >= efficiency * 2 * field.halfWidth * OVERHEAD);
  return [...rounds, ...rooms.flatMap((room) => bestLanes(room, field, along, efficiency))];
}

/** Divides the marked cells at the doorways, so that each room gets lanes that suit its shape. */
function roomsOf(marked: Uint8Array, { cells: { lattice }, plan: { room } }: Field): number[][] {
  const all = [...marked.keys().filter((cell) => marked[cell])], roomOf = new Map<number, number[]>();
  const rooms = patchesOf(lattice, all.filter((cell) => room[cell] > DOORWAY / 2));
  for (const cells of rooms) for (const cell of cells) roomOf.set(cell, cells);
  spread(lattice, [...roomOf.keys()], (cell, from) => {
    if (marked[cell]) roomOf.set(cell, roomOf.get(from)!).get(cell)!.push(cell);
    return marked[cell] === 1;
  });
  return [...rooms, ...patchesOf(lattice, all.filter((cell) => !roomOf.has(cell)))];
}

/** The lanes that cover a patch at the least cost, `along` a direction or across it. */
function bestLanes(patch: number[], field: Field, along: number, efficiency: number): Stroke[] {
  const { cells, halfWidth } = field, { resolution } = cells.lattice, spacing = 2 * halfWidth * (1 - OVERLAP);
  const points = patch.map((cell) => cells.centre(cell)), rest = new Uint8Array(field.left.length);
  const layouts = [along, along + Math.PI / 2].flatMap((direction) => {
    const span = extentOf(points, direction), [from, to] = extentOf(points, direction + Math.PI / 2);
    const even = (to - from) / Math.max(1, Math.ceil((to - from) / spacing));
    const rows = Array.from({ length: SHIFTS }, (_, shift) => steps(from + spacing * shift / SHIFTS, to, spacing));
    return [steps(from + even / 2, to, even), ...rows].map((asides) => {
      for (const cell of patch) rest[cell] = 1;
      const lanes = asides.flatMap((aside) => lanesOf(field, direction, aside, span))
        .flatMap((lane) => worthwhile(lane, field, rest, efficiency, false));
      const missed = patch.filter((cell) => rest[cell]).length * resolution ** 2;
      const metres = lanes.reduce((sum, { points }) => sum + lengthOf(points) + OVERHEAD, 0);
      return { lanes, cost: metres + missed / (efficiency * spacing) };
    });
  });
  return layouts.reduce((best, layout) => layout.cost < best.cost ? layout : best).lanes;
}

/** How far points reach in a direction, at the least and at the most. */
function extentOf(points: Point[], direction: number): [from: number, to: number] {
  const cos = Math.cos(direction), sin = Math.sin(direction), reaches = points.map(({ x, y }) => x * cos + y * sin);
  return [reaches.reduce((a, b) => Math.min(a, b)), reaches.reduce((a, b) => Math.max(a, b))];
}

function steps(from: number, to: number, step: number): number[] {
  return Array.from({ length: step > 0 ? Math.floor((to - from) / step) + 1 : 1 }, (_, index) => from + index * step);
}

/** The parts of a line that cover enough of what is `left`. What they cover is taken out of that. */
function worthwhile(
  line: Point[],
  { cells, halfWidth }: Field,
  left: Uint8Array,
  efficiency: number,
  isEdge: boolean,
): Stroke[] {
  const { resolution } = cells.lattice, cellArea = resolution ** 2;
  const useful = line.flatMap((point, index) => {
    let under = 0;
    cells.around(point, halfWidth, (cell) => under += left[cell]);
    return under * cellArea >= WORTHWHILE * Math.PI * halfWidth ** 2 ? index : [];
  });
  return runsOf(useful, BRIDGE / resolution).flatMap(([first, last]) => {
    const trim = isEdge || (last - first) * resolution < 2 * halfWidth ? 0 : Math.round(TRIM * halfWidth / resolution);
    const points = line.slice(first + trim, last + 1 - trim), covered = new Set<number>();
    for (const point of points) cells.around(point, halfWidth, (cell) => left[cell] && covered.add(cell));
    if (covered.size * cellArea < efficiency * 2 * halfWidth * (lengthOf(points) + OVERHEAD)) return [];
    const sure = isEdge ? Math.max(halfWidth / 2, halfWidth - DRAWN_IN) : halfWidth;
    for (const point of points) cells.around(point, sure, (cell) => left[cell] = 0);
    const isLoop = isEdge && (line.length - points.length) * resolution <= BRIDGE;
    return { points, isLoop, isEdge, area: covered.size * cellArea };
  });
}

/** The first and the last of each run of rising numbers that has no step over `gap`. */
export function runsOf(numbers: number[], gap: number): [first: number, last: number][] {
  const lasts = numbers.filter((number, at) => !(numbers[at + 1] - number <= gap));
  return numbers.filter((number, at) => !(number - numbers[at - 1] <= gap)).map((first, run) => [first, lasts[run]]);
}

/** The drivable parts of a line that passes so many metres to the left of the origin, as points a cell apart. */
function lanesOf({ cells, roomy }: Field, direction: number, aside: number, [from, to]: [number, number]): Point[][] {
  const cos = Math.cos(direction), sin = Math.sin(direction), lanes: Point[][] = [];
  let lane: Point[] | undefined;
  for (const ahead of steps(from, to, cells.lattice.resolution)) {
    const x = ahead * cos - aside * sin, y = ahead * sin + aside * cos;
    if (!roomy[cells.at(x, y)]) lane = undefined;
    else if (lane) lane.push({ x, y });
    else lanes.push(lane = [{ x, y }]);
  }
  return lanes;
}

/** The direction that most edges run along or across. */
function mainDirection(edges: Point[][]): number {
  const span = 8;
  let cos = 0, sin = 0;
  for (const edge of edges) {
    for (let at = span; at < edge.length; at++) {
      const angle = Math.atan2(edge[at].y - edge[at - span].y, edge[at].x - edge[at - span].x);
      cos += Math.cos(4 * angle);
      sin += Math.sin(4 * angle);
    }
  }
  return Math.atan2(sin, cos) / 4;
}

/** Each closed line through the outermost of the marked cells: round the outside, and round each hole. */
function outlinesOf(marked: Uint8Array, cells: Cells): Point[][] {
  const { width } = cells.lattice, steps = [1, width, -1, -width], walked = new Uint8Array(marked.length);
  const outlines: Point[][] = [];
  for (let first = 0; first < marked.length; first++) {
    if (!marked[first] || marked[first - width] || walked[first] & 1) continue;
    const outline = [first];
    // It walks with the outside on its right. A bit of `walked` stands for each heading.
    for (let cell = first, heading = 0; !(walked[cell] & 1 << heading);) {
      walked[cell] |= 1 << heading;
      const ahead = cell + steps[heading], right = (heading + 3) % 4;
      if (!marked[ahead]) heading = (heading + 1) % 4;
      else if (marked[ahead + steps[right]]) outline.push(cell = ahead + steps[heading = right]);
      else outline.push(cell = ahead);
    }
    outlines.push(smoothed(outline.map((cell) => cells.centre(cell))));
  }
  return outlines;
}

function smoothed(loop: Point[]): Point[] {
  const count = 2 * SMOOTHING + 1;
  return loop.map((_, index) => {
    const near = Array.from({ length: count }, (_, at) => loop[(index + at) % loop.length]);
    return { x: near.reduce((sum, { x }) => sum + x, 0) / count, y: near.reduce((sum, { y }) => sum + y, 0) / count };
  });
}
