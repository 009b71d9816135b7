import { betweenRigid, composeRigid, lift, type Rigid } from "../../../lib/geometry/rigid.ts";
import { lengthOf } from "../../../lib/geometry/rotation.ts";
import { thinPoints } from "../../../lib/geometry/thin.ts";
import { VoxelMap } from "./voxel_map.ts";

/** A cloud needs this share of its points on the map. That of a sparse lidar needs only this share of its usual one. */
const MIN_SHARE = 0.4, MIN_OF_USUAL = 0.65;

/** Until it is known what is usual, it will do if this share is within a voxel of the map. */
const MIN_LOOSE_SHARE = 0.6;

/** Under this share of the usual fit, the guess may have been too far off, and the cloud is matched coarsely too. */
const DOUBTFUL = 0.85;

/** If that does not help, the robot may have turned unforeseen, by about one of these angles in radians. */
const TURNS = [-0.35, 0.35, -0.7, 0.7];

/** How much of the usual fit each cloud replaces. */
const FORGETTING = 0.2;

/** The side of a coarse voxel, in fine ones. */
const COARSE = 3;

/** What has not been seen for so many voxels of travel is forgotten, so that a loop does not meet a drifted map. */
const MEMORY = 40;

/** The surroundings as the recent clouds showed them, in voxels of `size` metres. */
export class LocalMap {
  readonly #fine: VoxelMap;
  readonly #coarse: VoxelMap;
  #latest: { points: Float32Array; pose: Rigid } | undefined;
  #usualShare: number | undefined;
  #travelled = 0;
  #forgotAt = 0;

  constructor(readonly size: number) {
    this.#fine = new VoxelMap(size);
    this.#coarse = new VoxelMap(COARSE * size);
  }

  clear(): void {
    this.#fine.clear();
    this.#latest = this.#usualShare = undefined;
  }

  insert(points: Float32Array, pose: Rigid): void {
    this.#travelled += this.#latest ? lengthOf(betweenRigid(this.#latest.pose, pose)) / this.size : 0;
    this.#latest = { points, pose };
    this.#fine.insert(points, pose, this.#travelled);
    if (this.#travelled - this.#forgotAt > MEMORY / 8) this.#fine.forget((this.#forgotAt = this.#travelled) - MEMORY);
  }

  /** The pose at which a thinned cloud lies on the map, if there is one within a few voxels of the guess. */
  locate(sample: Float32Array, guess: Rigid): Rigid | undefined {
    const usual = this.#usualShare;
    let best = this.#match(sample, guess);
    for (const turns of usual ? [[0], TURNS] : [[0]]) {
      if (best.share >= DOUBTFUL * (usual ?? Infinity)) break;
      const other = this.#match(sample, this.#drawIn(sample, guess, turns));
      if (DOUBTFUL * other.share > best.share) best = other;
    }
    const { pose, share } = best;
    const fits = share >= MIN_SHARE ||
      (usual ? share >= MIN_OF_USUAL * usual : this.#fine.fit(sample, pose, this.size).share >= MIN_LOOSE_SHARE);
    if (fits) this.#usualShare = share + (1 - FORGETTING) * ((usual ?? share) - share);
    return fits ? pose : undefined;
  }

  /** The best pose close to one that is nearly right. */
  refine(sample: Float32Array, pose: Rigid): Rigid {
    return this.#fine.register(sample, pose);
  }

  #match(sample: Float32Array, guess: Rigid): { pose: Rigid; share: number } {
    const pose = this.refine(sample, guess);
    return { pose, share: this.#fine.fit(sample, pose).share };
  }

  /** The best coarse match with the latest cloud, from the guess turned by each of some angles. */
  #drawIn(sample: Float32Array, guess: Rigid, turns: number[]): Rigid {
    const coarse = this.#coarse, few = thinPoints(sample, coarse.size / 2);
    coarse.clear();
    coarse.insert(this.#latest!.points, this.#latest!.pose);
    const poses = turns.map((theta) => coarse.register(few, composeRigid(guess, lift({ x: 0, y: 0, theta }))));
    const shares = poses.map((pose) => coarse.fit(few, pose).share);
    return poses[shares.indexOf(Math.max(...shares))];
  }
}
