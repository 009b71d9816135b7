/** Scores trajectories in six degrees of freedom. */
import { betweenCameras } from "../../actors/lib/camera/optical.ts";
import { betweenRigid, rigid, rigidFromMatrix } from "../../actors/lib/geometry/rigid.ts";
import { angleOf, lengthOf, plus, rotate, scaled, ZERO } from "../../actors/lib/geometry/rotation.ts";
import { eigenpairs } from "../../actors/lib/math/eigen.ts";
import { readTable } from "./tables.ts";

export const readTum = (file) => readTable(file).map(([stamp, ...pose]) => ({ stamp, ...rigid(...pose) }));

/** KITTI's 3 × 4 matrices. Those of a camera are turned so that x looks forward. */
export const readMatrices = (file, { camera = false } = {}) =>
  readTable(file).map((m) => rigidFromMatrix(m[3], m[7], m[11], m, 4)).map((pose) =>
    camera ? betweenCameras(pose) : pose
  );

/** For each pose, the true one that is nearest in time. */
export const atStamps = (truth, poses) =>
  poses.map(({ stamp }) => truth.reduce((a, b) => Math.abs(a.stamp - stamp) < Math.abs(b.stamp - stamp) ? a : b));

/** The RMS error of position after the best rigid fit, which is found by Horn's method. */
export function ate(poses, truth) {
  const centred = (all) => {
    const mean = scaled(all.reduce((sum, one) => plus(sum, one), ZERO), 1 / all.length);
    return all.map((one) => plus(one, mean, -1));
  };
  const a = centred(poses), b = centred(truth);
  const [xx, xy, xz, yx, yy, yz, zx, zy, zz] = [..."xyz"].flatMap((i) =>
    [..."xyz"].map((j) => a.reduce((sum, one, at) => sum + one[i] * b[at][j], 0))
  );
  const [{ vector: [w, x, y, z] }] = eigenpairs([
    [xx + yy + zz, yz - zy, zx - xz, xy - yx],
    [yz - zy, xx - yy - zz, xy + yx, zx + xz],
    [zx - xz, xy + yx, yy - xx - zz, yz + zy],
    [xy - yx, zx + xz, yz + zy, zz - xx - yy],
  ]);
  const turn = rigid(0, 0, 0, x, y, z, w);
  return Math.sqrt(a.reduce((sum, one, at) => sum + lengthOf(plus(rotate(turn, one), b[at], -1)) ** 2, 0) / a.length);
}

/** The error of the last pose when the first poses are made equal. */
export function endError(poses, truth) {
  const miss = betweenRigid(betweenRigid(truth[0], truth.at(-1)), betweenRigid(poses[0], poses.at(-1)));
  return { metres: lengthOf(miss), degrees: angleOf(miss) * 180 / Math.PI };
}
