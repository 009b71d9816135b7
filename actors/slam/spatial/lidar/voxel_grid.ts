import { matrixOf, type Rigid } from "../../../lib/geometry/rigid.ts";
import { loadKernel } from "../../../lib/kernels/load.ts";

interface Kernel {
  leftOver: WebAssembly.Global;
  setUp(size: number, thickness: number, table: number, tableBits: number): void;
  insert(pose: number, points: number, count: number, now: number): void;
  forget(before: number): void;
  linearise(pose: number, points: number, count: number, scale: number, rough: boolean, sums: number): number;
}

/** The most points of a thinned cloud that are used. */
const MAX_POINTS = 100_000;

/** A grid holds up to half of 2 to this power in voxels. Memory is taken only as they are filled. */
const TABLE_BITS = 18;

/** Addresses in the kernel's memory, and the bytes of a voxel. */
const POSE = 0, SUMS = 64, POINTS = 512, TABLE = POINTS + 12 * MAX_POINTS, VOXEL = 288;

/** What a grid says of a cloud. It lasts until the grid is next used. */
export interface Linearised {
  /** The normal equations for a shift and a turn, each with its right-hand side. */
  rows: Float64Array[];
  /** The share of the points that are close to the grid's. */
  share: number;
  /** The points whose voxels are no guide. */
  leftOver: Float32Array;
}

/** Points in cubic voxels of `size` metres. Those that deviate from a plane by under `thickness` are one. */
export class VoxelGrid {
  readonly #kernel: Kernel;
  readonly #floats: Float32Array;
  readonly #rows: Float64Array[];

  constructor(private readonly size: number, private readonly thickness: number) {
    const { kernel, buffer } = loadKernel<Kernel>("voxels", TABLE + (4 + VOXEL / 2) * 2 ** TABLE_BITS);
    this.#kernel = kernel;
    this.#floats = new Float32Array(buffer);
    this.#rows = Array.from({ length: 6 }, (_, row) => new Float64Array(buffer, SUMS + 64 * row, 7));
    this.clear();
  }

  clear(): void {
    this.#kernel.setUp(this.size, this.thickness, TABLE, TABLE_BITS);
  }

  insert(points: Float32Array, pose: Rigid, now: number): void {
    this.#kernel.insert(POSE, POINTS, this.#load(points, pose), now);
  }

  forget(before: number): void {
    this.#kernel.forget(before);
  }

  /** A point that is `scale` metres off counts a quarter. One in a voxel that is filled, as by leaves, counts if `rough`. */
  linearise(points: Float32Array, pose: Rigid, scale: number, rough: boolean): Linearised {
    const kernel = this.#kernel, count = this.#load(points, pose);
    const share = kernel.linearise(POSE, POINTS, count, scale, rough, SUMS) / count;
    return {
      rows: this.#rows,
      share,
      leftOver: this.#floats.subarray(POINTS / 4, POINTS / 4 + 3 * kernel.leftOver.value),
    };
  }

  #load(points: Float32Array, pose: Rigid): number {
    const used = points.subarray(0, 3 * MAX_POINTS);
    this.#floats.set([...matrixOf(pose), pose.x, pose.y, pose.z], POSE / 4);
    this.#floats.set(used, POINTS / 4);
    return used.length / 3;
  }
}
