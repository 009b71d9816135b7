import type { Rigid } from "../../../lib/geometry/rigid.ts";
import { nudge } from "../../../lib/geometry/rotation.ts";
import { solve } from "../../../lib/math/elimination.ts";
import { VoxelGrid } from "./voxel_grid.ts";

/** The errors at which a point counts a quarter, as shares of a voxel's side, from the first stage to the last. */
const SCALES = [1, 0.3, 0.1];

/** A stage ends after so many steps, or with one under this share of its scale. */
const MAX_STEPS = 25, LEAST_STEP = 0.005;

/** The distance at which a turn is judged, in voxels. */
const LEVER = 10;

/** The guess counts as so many points. It settles the directions that the map leaves open, as along a bare corridor. */
const GUESS_WEIGHT = 0.2;

/** The side of a large voxel, and the thickness of a plane, in small voxels. */
const LARGE = 3, THICKNESS = 0.08;

/** How well a cloud lies on the map. */
export interface Fit {
  /** The share of its points that are close to the map. */
  share: number;
  /** The information that planes give on a shift, row by row, in points. */
  firmness: number[][];
}

/**
 * Points in voxels of `size` metres, against which clouds are matched. A floor's rings are too far apart for two to share
 * such a voxel, so larger voxels find the planes that the small ones cannot.
 */
export class VoxelMap {
  readonly #grids: [small: VoxelGrid, large: VoxelGrid];

  constructor(readonly size: number) {
    this.#grids = [new VoxelGrid(size, THICKNESS * size), new VoxelGrid(LARGE * size, THICKNESS * size)];
  }

  clear(): void {
    for (const grid of this.#grids) grid.clear();
  }

  /** `now` is on any scale that only rises. */
  insert(points: Float32Array, pose: Rigid, now = 0): void {
    for (const grid of this.#grids) grid.insert(points, pose, now);
  }

  /** Drops the voxels in which no point has fallen since a time. */
  forget(before: number): void {
    for (const grid of this.#grids) grid.forget(before);
  }

  /** The pose near a guess at which a cloud lies best on the map, by Gauss-Newton. */
  register(points: Float32Array, guess: Rigid): Rigid {
    let pose = guess;
    for (const scale of SCALES.map((share) => share * this.size)) {
      for (let steps = 0, length = Infinity; steps < MAX_STEPS && length > LEAST_STEP * scale; steps++) {
        const { rows } = this.#linearise(points, pose, scale, true);
        const back = [guess.x - pose.x, guess.y - pose.y, guess.z - pose.z, 0, 0, 0];
        rows.forEach((row, at) => (row[at] += GUESS_WEIGHT, row[6] += GUESS_WEIGHT * back[at]));
        const step = solve(rows);
        pose = nudge(pose, step);
        length = Math.hypot(...step.slice(0, 3)) + LEVER * this.size * Math.hypot(...step.slice(3));
      }
    }
    return pose;
  }

  /** By default it is judged as strictly as in the last stage of `register`. */
  fit(points: Float32Array, pose: Rigid, scale: number = SCALES.at(-1)! * this.size): Fit {
    const { share, rows } = this.#linearise(points, pose, scale, false);
    return { share, firmness: rows.slice(0, 3).map((row) => [...row.subarray(0, 3)]) };
  }

  #linearise(
    points: Float32Array,
    pose: Rigid,
    scale: number,
    rough: boolean,
  ): { share: number; rows: Float64Array[] } {
    const [small, large] = this.#grids, { rows, share, leftOver } = small.linearise(points, pose, scale, rough);
    large.linearise(leftOver, pose, scale, false).rows.forEach((row, i) =>
      row.forEach((value, j) => rows[i][j] += value)
    );
    return { share, rows };
  }
}
