// @ts-nocheck: this is AssemblyScript, which its own compiler checks.
//
// Poses in space as x y z qx qy qz qw, and rotation matrices row by row.
import type { Numbers } from "./memory.ts";

/** out = a ∘ b. It may be either of them. */
export function compose(out: Numbers, a: Numbers, b: Numbers): Numbers {
  const ax = a[3], ay = a[4], az = a[5], aw = a[6], bx = b[3], by = b[4], bz = b[5], bw = b[6];
  const tx = 2 * (ay * b[2] - az * b[1]), ty = 2 * (az * b[0] - ax * b[2]), tz = 2 * (ax * b[1] - ay * b[0]);
  out[0] = a[0] + b[0] + aw * tx + ay * tz - az * ty;
  out[1] = a[1] + b[1] + aw * ty + az * tx - ax * tz;
  out[2] = a[2] + b[2] + aw * tz + ax * ty - ay * tx;
  out[3] = aw * bx + ax * bw + ay * bz - az * by;
  out[4] = aw * by - ax * bz + ay * bw + az * bx;
  out[5] = aw * bz + ax * by - ay * bx + az * bw;
  out[6] = aw * bw - ax * bx - ay * by - az * bz;
  return out;
}

/** Sets a pose's rotation from a quaternion of any length. */
export function setTurn(pose: Numbers, x: f64, y: f64, z: f64, w: f64): Numbers {
  const length = Math.sqrt(x * x + y * y + z * z + w * w);
  pose[3] = x / length;
  pose[4] = y / length;
  pose[5] = z / length;
  pose[6] = w / length;
  return pose;
}

export function matrixOf(out: Numbers, pose: Numbers): Numbers {
  const x = pose[3], y = pose[4], z = pose[5], w = pose[6];
  out[0] = 1 - 2 * (y * y + z * z);
  out[1] = 2 * (x * y - z * w);
  out[2] = 2 * (x * z + y * w);
  out[3] = 2 * (x * y + z * w);
  out[4] = 1 - 2 * (x * x + z * z);
  out[5] = 2 * (y * z - x * w);
  out[6] = 2 * (x * z - y * w);
  out[7] = 2 * (y * z + x * w);
  out[8] = 1 - 2 * (x * x + y * y);
  return out;
}

const COFACTORS = changetype<Numbers>(memory.data(72));

/** Turns a pose by the rotation that is nearest to a matrix, by Newton's iteration for its polar decomposition. */
export function setNearestTurn(pose: Numbers, m: Numbers): Numbers {
  for (let step = 0, change: f64 = 1; step < 20 && abs(change) > 1e-6; step++) {
    for (let at = 0; at < 9; at++) {
      const next = m.from(3 * ((at / 3 + 1) % 3)), last = m.from(3 * ((at / 3 + 2) % 3));
      COFACTORS[at] = next[(at + 1) % 3] * last[(at + 2) % 3] - next[(at + 2) % 3] * last[(at + 1) % 3];
    }
    // Dividing by the cube root of the determinant makes it a proper rotation, and the iteration fast at any scale.
    const scale = Math.cbrt(m[0] * COFACTORS[0] + m[1] * COFACTORS[1] + m[2] * COFACTORS[2]);
    if (scale == 0) return setTurn(pose, 0, 0, 0, 1);
    change = -3;
    for (let at = 0; at < 9; at++) {
      m[at] = (m[at] / scale + COFACTORS[at] / (scale * scale)) / 2;
      change += m[at] * m[at];
    }
  }
  // Each case is the quaternion times its largest component, which keeps it far from zero.
  if (m[0] + m[4] + m[8] > 0) return setTurn(pose, m[7] - m[5], m[2] - m[6], m[3] - m[1], 1 + m[0] + m[4] + m[8]);
  if (m[0] > max(m[4], m[8])) return setTurn(pose, 1 + m[0] - m[4] - m[8], m[1] + m[3], m[2] + m[6], m[7] - m[5]);
  if (m[4] > m[8]) return setTurn(pose, m[1] + m[3], 1 + m[4] - m[0] - m[8], m[5] + m[7], m[2] - m[6]);
  return setTurn(pose, m[2] + m[6], m[5] + m[7], 1 + m[8] - m[0] - m[4], m[3] - m[1]);
}
