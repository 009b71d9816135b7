import type { Point, Zone } from "../../interfaces/mod.ts";
import { straight } from "../../lib/geometry/polyline.ts";
import type { Cells } from "../../lib/grid/cells.ts";
import { distanceTransform } from "../../lib/grid/distance_transform.ts";
import type { Body } from "../../lib/motion/body.ts";
import { eachCellOf } from "../../lib/places/zones.ts";
import { BLUR, type FloorPlan } from "../floor_plan.ts";
import { patchesOf, reachFrom, spread } from "../floor_work/reach.ts";

/** The robot's centre keeps this share of its half width inside a zone, so that it covers little outside. */
const INSET = 0.6;

/** The robot goes up to so many metres into a nook that leaves it less than its margin. It can still get out of that. */
const NOOK = 0.9;

/** The middle of a nook has so many cells more room than the floor so many cells to each side. */
const MIDDLE = { drop: 2, aside: 3 };

/** A patch of under so many m² is not worth a mention. */
const NOTABLE = 0.05;

/** Whether a cell lies midway between two walls. */
function isMidway(cell: number, { room, grid: { width, resolution } }: FloorPlan): boolean {
  const most = room[cell] - MIDDLE.drop * resolution;
  return [1, width, width + 1, width - 1].some((step) =>
    room[cell + MIDDLE.aside * step] <= most && room[cell - MIDDLE.aside * step] <= most
  );
}

/** The floor that is to be covered, and what is left of it. */
export class Field {
  readonly cells: Cells;
  /** Half the width that the robot covers, in metres. */
  readonly halfWidth: number;
  /** Marks each cell that the robot's centre may be sent over: along an edge, and in a lane. */
  readonly drivable: Uint8Array;
  readonly roomy: Uint8Array;
  /** Marks each cell that has still to be covered. */
  readonly left: Uint8Array;
  /** The metres that would cover all the real floor with no overlap. */
  readonly idealLength: number;
  /** The cells where the robot would fit, but cannot get to. */
  readonly #cutOff: number[];
  readonly #total: number;
  #covered = 0;

  constructor(readonly plan: FloorPlan, readonly body: Body, robot: Point, zone: Zone | undefined) {
    const { grid, room, cells } = plan, { reached, steps } = reachFrom(plan, robot, body.needs);
    this.cells = cells;
    this.halfWidth = body.innerRadius;
    const inZone = new Uint8Array(room.length).fill(zone ? 0 : 1);
    if (zone) eachCellOf(zone, grid, (cell) => inZone[cell] = 1);
    const depth = distanceTransform(grid, (cell) => !inZone[cell]);
    const roomy = reached.filter((cell) => room[cell] >= body.radius + body.margin);
    // A map's walls are a little thicker than the real ones. The navigator keeps its margin from those that it sees.
    const fits = (cell: number): boolean =>
      room[cell] >= body.radius || (room[cell] >= body.radius - BLUR && isMidway(cell, plan));
    const fringed = spread(grid, roomy, fits, NOOK / grid.resolution).reached;
    [this.drivable, this.roomy] = [fringed, roomy].map((chosen) => {
      const marks = new Uint8Array(room.length);
      for (const cell of chosen) marks[cell] = Number(depth[cell] >= INSET * this.halfWidth);
      return marks;
    });

    const away = distanceTransform(grid, (cell) => this.drivable[cell] === 1);
    this.left = inZone.map((isIn, cell) => Number(isIn && room[cell] > 0 && away[cell] <= this.halfWidth));
    this.#cutOff = [...steps.keys().filter((cell) => steps[cell] < 0 && inZone[cell] && room[cell] >= body.needs)];
    this.#total = this.left.reduce((sum, isLeft) => sum + isLeft, 0);
    const reach = this.halfWidth + BLUR + grid.resolution / 2;
    const real = inZone.reduce((sum, isIn, cell) => sum + Number(isIn && away[cell] < reach), 0);
    this.idealLength = real * grid.resolution ** 2 / (2 * this.halfWidth);
  }

  /** What has been covered, in m². */
  get area(): number {
    return this.#covered * this.cells.lattice.resolution ** 2;
  }

  get share(): number {
    return this.#covered / (this.#total || 1);
  }

  get isEmpty(): boolean {
    return this.#total === 0;
  }

  /** Takes note that the robot has driven from one point to another. */
  cover(from: Point, to: Point): void {
    for (const point of straight(from, to, this.cells.lattice.resolution)) {
      this.cells.around(point, this.halfWidth, (cell) => {
        this.#covered += this.left[cell];
        this.left[cell] = 0;
      });
    }
  }

  /** A point in each patch that is left or out of reach, largest first. */
  missed(): (Point & { area: number })[] {
    const { cells, left } = this, cellArea = cells.lattice.resolution ** 2;
    return patchesOf(cells.lattice, [...left.keys().filter((cell) => left[cell]), ...this.#cutOff])
      .map((patch) => ({ ...cells.centre(patch[patch.length >> 1]), area: patch.length * cellArea }))
      .filter(({ area }) => area >= NOTABLE).sort((a, b) => b.area - a.area);
  }
}
