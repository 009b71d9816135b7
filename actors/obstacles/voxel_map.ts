import type { Pose } from "../interfaces/geometry.ts";
import type { OccupancyGrid } from "../interfaces/maps.ts";
import { between, transformPoint } from "../lib/geometry/pose.ts";
import { Cells } from "../lib/grid/cells.ts";
import type { ObstacleReading } from "./reading.ts";

export interface VoxelOptions {
  /** In metres: the side of a voxel, and how far from the robot they are kept. */
  resolution: number;
  range: number;
  /** What is lower is the floor, and what is higher passes over the robot. */
  minHeight: number;
  maxHeight: number;
  /** Seconds after which a voxel that has not been seen again is forgotten. */
  memory: number;
}

/** Of the latest echoes in a voxel the one nearest to the robot, such as the tip of a corner, in the `odom` frame. */
interface Voxel {
  x: number;
  y: number;
  z: number;
  stamp: number;
  sonar: boolean;
  /** The count of the reading that it is from, and the square of its distance from the robot then. */
  reading: number;
  squared: number;
}

/** Keys wrap around after so many voxels along x or y, and along z, so a map must be smaller than that. */
export const MAX_SIDE = 1024, MAX_LAYERS = 512;

/** What sonars see has voxels of its own, so each layer has two keys. */
const KEYS_PER_COLUMN = 2 * MAX_LAYERS;

/** A laser loses echoes now and then, also of a whole post. So having none clears only what is so many seconds old. */
const DROPOUT = 0.5;

/** The obstacles around a moving robot. Only occupied voxels are kept, so its cost does not grow with its volume. */
export class VoxelMap {
  readonly #voxels = new Map<number, Voxel>();
  #readings = 0;

  constructor(private readonly options: VoxelOptions) {}

  clear(): void {
    this.#voxels.clear();
  }

  /** Drops what a reading sees through and what is old or far, and adds the reading's echoes. */
  insert(reading: ObstacleReading, robot: Pose, stamp: number): void {
    const { range, minHeight, maxHeight, memory } = this.options;
    const voxels = this.#voxels;
    const sonar = reading.kind === "sonar";
    const floor = reading.kind === "tilted" ? minHeight : -Infinity;
    this.#each(robot, (x, y, voxel, key) => {
      const age = Math.abs(stamp - voxel.stamp), gone = age > memory || x * x + y * y > range * range;
      if (gone || (voxel.sonar === sonar && reading.seesThrough(x, y, voxel.z, age < DROPOUT))) voxels.delete(key);
    });
    const cos = Math.cos(robot.theta), sin = Math.sin(robot.theta);
    const count = ++this.#readings;
    reading.echoes((ahead, left, z) => {
      const squared = ahead * ahead + left * left;
      if (!(squared <= range * range && z >= floor && z <= maxHeight)) return;
      const x = robot.x + cos * ahead - sin * left, y = robot.y + sin * ahead + cos * left;
      const key = this.#keyOf(x, y, z, sonar), voxel = voxels.get(key);
      if (!voxel) voxels.set(key, { x, y, z, stamp, sonar, reading: count, squared });
      else if (voxel.reading !== count || squared < voxel.squared) {
        voxel.x = x;
        voxel.y = y;
        voxel.z = z;
        voxel.stamp = stamp;
        voxel.reading = count;
        voxel.squared = squared;
      }
    });
  }

  /** Whether a sensor other than a sonar has seen something within `radius` of a point in the robot's frame. */
  isSeenNear(robot: Pose, x: number, y: number, radius: number): boolean {
    const point = transformPoint(robot, { x, y });
    for (const voxel of this.#voxels.values()) {
      if (!voxel.sonar && (voxel.x - point.x) ** 2 + (voxel.y - point.y) ** 2 < radius * radius) return true;
    }
    return false;
  }

  /** x, y and z of each voxel, in the robot's frame. */
  cloud(robot: Pose): Float32Array<ArrayBuffer> {
    const points: number[] = [];
    this.#each(robot, (x, y, { z }) => points.push(x, y, z));
    return new Float32Array(points);
  }

  /** x and y of each column of voxels, in the robot's frame. */
  points(robot: Pose): Float32Array<ArrayBuffer> {
    const points: number[] = [];
    const columns = new Set<number>();
    this.#each(robot, (x, y, _, key) => {
      const column = Math.floor(key / KEYS_PER_COLUMN);
      if (columns.has(column)) return;
      columns.add(column);
      points.push(x, y);
    });
    return new Float32Array(points);
  }

  /** A grid in the robot's frame. A cell is free if one of the readings, each taken from its own pose, sees through it. */
  grid(robot: Pose, stamp: number, readings: { reading: ObstacleReading; pose: Pose }[]): OccupancyGrid {
    const { resolution, range, minHeight } = this.options;
    const width = 2 * Math.ceil(range / resolution);
    const origin = { x: -width * resolution / 2, y: -width * resolution / 2, theta: 0 };
    const grid = { stamp, resolution, origin, width, height: width, cells: new Int8Array(width * width).fill(-1) };
    for (const { reading, pose } of readings) {
      const cells = new Cells({ ...grid, origin: between(between(robot, pose), origin) });
      for (let cell = 0; cell < grid.cells.length; cell++) {
        const { x, y } = cells.centre(cell);
        if (reading.seesThrough(x, y, reading.height) || reading.seesThrough(x, y, 2 * minHeight)) grid.cells[cell] = 0;
      }
    }
    const cells = new Cells(grid);
    this.#each(robot, (x, y) => grid.cells[cells.at(x, y)] = 100);
    return grid;
  }

  #keyOf(x: number, y: number, z: number, sonar: boolean): number {
    const { resolution } = this.options;
    const column = Math.floor(x / resolution) & MAX_SIDE - 1, row = Math.floor(y / resolution) & MAX_SIDE - 1;
    const layer = Math.floor(z / resolution) & MAX_LAYERS - 1;
    return (column * MAX_SIDE + row) * KEYS_PER_COLUMN + 2 * layer + Number(sonar);
  }

  /** Visits each voxel with its position in the robot's frame. */
  #each(robot: Pose, visit: (x: number, y: number, voxel: Voxel, key: number) => unknown): void {
    const cos = Math.cos(robot.theta), sin = Math.sin(robot.theta);
    this.#voxels.forEach((voxel, key) => {
      const dx = voxel.x - robot.x, dy = voxel.y - robot.y;
      visit(cos * dx + sin * dy, cos * dy - sin * dx, voxel, key);
    });
  }
}
