// @ts-nocheck: this is AssemblyScript, which its own compiler checks.
//
// A map of points in cubic voxels, and the inner loop of matching a cloud against it. Points are three floats. A pose
// is twelve: the rows of a rotation matrix, and then a position.
//
// A voxel has its key, its count of points, when it was last seen, its shape, its plane's normal and centre, and then
// the x, the y and the z of its points, each in a run of their own. A hash table has the address of each voxel.

const POINTS = 20;
const KEY: usize = 0, COUNT: usize = 4, SEEN: usize = 8, SHAPE: usize = 12, NORMAL: usize = 16, CENTRE: usize = 32;
const XS: usize = 48, YS: usize = 128, ZS: usize = 208, VOXEL: usize = 288;

/**
 * A voxel's points may lie in a plane, or fill it as leaves do. Any others are no guide: a few points, an edge, or above
 * all one ring of a lidar, which moves with the lidar and would hold it where it was.
 */
const UNKNOWN = 0, FLAT = 1, ROUGH = 2, VAGUE = 3;

/** The coordinate of a place that holds no point. */
const FAR: f32 = 1e15;

let size: f32 = 1, thickness: f32 = 0, bits = 0, table: usize = 0, first: usize = 0, end: usize = 0, limit: usize = 0;

/**
 * The points of a plane deviate from it by at most `planeThickness`. The table has 2^`tableBits` places, and is followed
 * by room for half as many voxels.
 */
export function setUp(voxelSize: f32, planeThickness: f32, address: usize, tableBits: i32): void {
  thickness = planeThickness;
  size = voxelSize;
  bits = tableBits;
  table = address;
  first = end = table + (4 << bits);
  limit = first + (VOXEL << (bits - 1));
  memory.fill(table, 0, 4 << bits);
}

function cell(coordinate: f32, side: f32): i32 {
  return <i32> floor(coordinate / side);
}

/** Voxels that are a multiple of 1,024 apart share a key, which is further than any lidar sees. It is never 0. */
function keyOf(i: i32, j: i32, k: i32): i32 {
  return 1 << 30 | (i & 1023) << 20 | (j & 1023) << 10 | k & 1023;
}

/** The place in the table that has a key's voxel, or would have. */
function placeOf(key: i32): usize {
  let at = (key * -1640531535) >>> (32 - bits);
  while (true) {
    const voxel = load<usize>(table + 4 * at);
    if (voxel == 0 || load<i32>(voxel, KEY) == key) return table + 4 * at;
    at = (at + 1) & ((1 << bits) - 1);
  }
}

function along(pose: usize, axis: usize, point: usize): f32 {
  const row = pose + 12 * axis;
  return load<f32>(row) * load<f32>(point) + load<f32>(row, 4) * load<f32>(point, 4) +
    load<f32>(row, 8) * load<f32>(point, 8) + load<f32>(pose + 4 * axis, 36);
}

/**
 * The nearest of a voxel's points, as its squared distance with the point's number in the lowest five bits. Such values
 * are ordered as the distances are.
 */
function nearestIn(voxel: usize, x: f32, y: f32, z: f32): i32 {
  let best = i32x4.splat(i32.MAX_VALUE), numbers = i32x4(0, 1, 2, 3);
  for (let at = voxel, last = voxel + 4 * load<i32>(voxel, COUNT); at < last; at += 16) {
    const dx = f32x4.sub(v128.load(at, XS), f32x4.splat(x)), dy = f32x4.sub(v128.load(at, YS), f32x4.splat(y));
    const dz = f32x4.sub(v128.load(at, ZS), f32x4.splat(z));
    const squares = f32x4.add(f32x4.add(f32x4.mul(dx, dx), f32x4.mul(dy, dy)), f32x4.mul(dz, dz));
    best = i32x4.min_s(best, v128.or(v128.and(squares, i32x4.splat(~31)), numbers));
    numbers = i32x4.add(numbers, i32x4.splat(4));
  }
  best = i32x4.min_s(best, v128.shuffle<i32>(best, best, 2, 3, 0, 1));
  return min(i32x4.extract_lane(best, 0), i32x4.extract_lane(best, 1));
}

/** Adds the points that are not close to one that is there. A map that is full takes no new voxels. */
export function insert(pose: usize, points: usize, count: i32, now: f32): void {
  for (let point = points; point < points + 12 * count; point += 12) {
    const x = along(pose, 0, point), y = along(pose, 1, point), z = along(pose, 2, point);
    const key = keyOf(cell(x, size), cell(y, size), cell(z, size)), place = placeOf(key);
    let voxel = load<usize>(place);
    if (voxel == 0) {
      if (end == limit) continue;
      store<usize>(place, voxel = end);
      end += VOXEL;
      store<i32>(voxel, key, KEY);
      store<i32>(voxel, 0, COUNT);
      for (let at = voxel + XS; at < end; at += 16) v128.store(at, f32x4.splat(FAR));
    }
    store<f32>(voxel, now, SEEN);
    const held = load<i32>(voxel, COUNT);
    if (held == POINTS || nearestIn(voxel, x, y, z) < reinterpret<i32>(size * size / <f32> POINTS)) continue;
    store<f32>(voxel + 4 * held, x, XS);
    store<f32>(voxel + 4 * held, y, YS);
    store<f32>(voxel + 4 * held, z, ZS);
    store<i32>(voxel, held + 1, COUNT);
    store<i32>(voxel, UNKNOWN, SHAPE);
  }
}

/** Drops the voxels that were last seen before a time. */
export function forget(before: f32): void {
  memory.fill(table, 0, 4 << bits);
  let kept = first;
  for (let voxel = first; voxel < end; voxel += VOXEL) {
    if (load<f32>(voxel, SEEN) < before) continue;
    memory.copy(kept, voxel, VOXEL);
    store<usize>(placeOf(load<i32>(kept, KEY)), kept);
    kept += VOXEL;
  }
  end = kept;
}

/** Tells whether a voxel's points lie in a plane, and if so, keeps that. */
function fitPlane(voxel: usize): void {
  const count = load<i32>(voxel, COUNT), share = 1.0 / count, last = voxel + 4 * count;
  store<i32>(voxel, VAGUE, SHAPE);
  if (count < 5) return;
  let cx = 0.0, cy = 0.0, cz = 0.0, xx = 0.0, xy = 0.0, xz = 0.0, yy = 0.0, yz = 0.0, zz = 0.0;
  for (let at = voxel; at < last; at += 4) {
    cx += share * load<f32>(at, XS), cy += share * load<f32>(at, YS), cz += share * load<f32>(at, ZS);
  }
  for (let at = voxel; at < last; at += 4) {
    const x = load<f32>(at, XS) - cx, y = load<f32>(at, YS) - cy, z = load<f32>(at, ZS) - cz;
    xx += x * x, xy += x * y, xz += x * z, yy += y * y, yz += y * z, zz += z * z;
  }
  // The normal is the strongest eigenvector of the adjugate, which a few products with it bring out.
  const a = yy * zz - yz * yz, b = xz * yz - xy * zz, c = xy * yz - xz * yy;
  const d = xx * zz - xz * xz, e = xy * xz - xx * yz, f = xx * yy - xy * xy;
  let nx: f64 = a >= d && a >= f ? 1 : 0, ny: f64 = nx == 0 && d >= f ? 1 : 0, nz = 1 - nx - ny, product = 0.0;
  for (let step = 0; step < 4; step++) {
    const x = a * nx + b * ny + c * nz, y = b * nx + d * ny + e * nz, z = c * nx + e * ny + f * nz;
    product = sqrt(x * x + y * y + z * z);
    nx = x / product, ny = y / product, nz = z / product;
  }
  const least = xx * nx * nx + yy * ny * ny + zz * nz * nz + 2 * (xy * nx * ny + xz * nx * nz + yz * ny * nz);
  const mean = (xx + yy + zz - least) / 2, middle = mean - sqrt(max(0, mean * mean - product));
  if (!(share * middle > 0.01 * size * size)) return;
  if (least > 0.35 * middle && count >= 10) store<i32>(voxel, ROUGH, SHAPE);
  if (!(least < 0.06 * middle && share * least < thickness * thickness)) return;
  store<i32>(voxel, FLAT, SHAPE);
  v128.store(voxel, f32x4(<f32> nx, <f32> ny, <f32> nz, 0), NORMAL);
  v128.store(voxel, f32x4(<f32> cx, <f32> cy, <f32> cz, 0), CENTRE);
}

/** The squared distance along one axis from a coordinate in the voxel `home` to the voxel `step` further. */
function gap(coordinate: f32, home: i32, step: i32): f32 {
  const length: f32 = step == 0 ? 0 : <f32> (home + max(step, 0)) * size - coordinate;
  return length * length;
}

let nearestPoint = 0;

/** The voxel with the nearest point that is within a voxel's side, or 0. It sets `nearestPoint`. */
function nearestVoxel(x: f32, y: f32, z: f32): usize {
  const i = cell(x, size), j = cell(y, size), k = cell(z, size);
  let best = reinterpret<i32>(size * size), found: usize = 0;
  // Each axis takes the steps 0, 1 and -1, so that the point's own voxel is first and rules out most others.
  for (let a = 0; a != 2; a = a == 0 ? 1 : a == 1 ? -1 : 2) {
    const alongX = gap(x, i, a);
    for (let b = 0; b != 2 && reinterpret<i32>(alongX) < best; b = b == 0 ? 1 : b == 1 ? -1 : 2) {
      const inPlane = alongX + gap(y, j, b);
      for (let c = 0; c != 2 && reinterpret<i32>(inPlane) < best; c = c == 0 ? 1 : c == 1 ? -1 : 2) {
        if (reinterpret<i32>(inPlane + gap(z, k, c)) >= best) continue;
        const voxel = load<usize>(placeOf(keyOf(i + a, j + b, k + c)));
        const nearest = voxel == 0 ? best : nearestIn(voxel, x, y, z);
        if (nearest < best) best = nearest, found = voxel;
      }
    }
  }
  nearestPoint = best & 31;
  return found;
}

/** Adds the equation that a point at (x, y, z) from the pose should move by `error` along a normal. */
// deno-fmt-ignore
function addRow(sums: usize, x: f64, y: f64, z: f64, nx: f64, ny: f64, nz: f64, error: f64, weight: f64): void {
  const t0 = f64x2(nx, ny), t1 = f64x2(nz, y * nz - z * ny), t2 = f64x2(z * nx - x * nz, x * ny - y * nx);
  const terms = sums + 384;
  v128.store(terms, t0); v128.store(terms, t1, 16); v128.store(terms, t2, 32);
  for (let row: usize = 0; row < 6; row++) {
    const factor = weight * load<f64>(terms + 8 * row), factors = f64x2.splat(factor), at = sums + 64 * row;
    v128.store(at, f64x2.add(v128.load(at), f64x2.mul(factors, t0)));
    v128.store(at, f64x2.add(v128.load(at, 16), f64x2.mul(factors, t1)), 16);
    v128.store(at, f64x2.add(v128.load(at, 32), f64x2.mul(factors, t2)), 32);
    store<f64>(at, load<f64>(at, 48) + factor * error, 48);
  }
}

/** Geman and McClure's. */
function weightOf(squaredError: f64, scale: f64): f64 {
  const root = scale * scale / (scale * scale + squaredError);
  return root * root;
}

/** How many points the last `linearise` could make nothing of. It has moved them to the front. */
export let leftOver = 0;

/**
 * Writes the normal equations for a shift of the pose and a turn about its position: six rows of eight doubles, each
 * with its right-hand side seventh, and then scratch. A point in a rough voxel counts only if `rough`. It returns how many
 * points lie within `scale` of the map.
 */
export function linearise(pose: usize, points: usize, count: i32, scale: f64, rough: bool, sums: usize): i32 {
  memory.fill(sums, 0, 384);
  let close = leftOver = 0;
  for (let point = points; point < points + 12 * count; point += 12) {
    const x = along(pose, 0, point), y = along(pose, 1, point), z = along(pose, 2, point);
    const voxel = nearestVoxel(x, y, z);
    if (voxel != 0 && load<i32>(voxel, SHAPE) == UNKNOWN) fitPlane(voxel);
    if (voxel == 0 || load<i32>(voxel, SHAPE) == VAGUE) memory.copy(points + 12 * leftOver++, point, 12);
    if (voxel == 0) continue;
    const px = x - load<f32>(pose, 36), py = y - load<f32>(pose, 40), pz = z - load<f32>(pose, 44);
    if (load<i32>(voxel, SHAPE) == FLAT) {
      const nx = load<f32>(voxel, NORMAL), ny = load<f32>(voxel + 4, NORMAL), nz = load<f32>(voxel + 8, NORMAL);
      const error = nx * (load<f32>(voxel, CENTRE) - x) + ny * (load<f32>(voxel + 4, CENTRE) - y) +
        nz * (load<f32>(voxel + 8, CENTRE) - z);
      addRow(sums, px, py, pz, nx, ny, nz, error, weightOf(error * error, scale));
      if (abs(error) < scale) close++;
    } else {
      const at = voxel + 4 * nearestPoint;
      const dx = load<f32>(at, XS) - x, dy = load<f32>(at, YS) - y, dz = load<f32>(at, ZS) - z;
      const square = dx * dx + dy * dy + dz * dz;
      // The map's own points are a fifth of a voxel apart.
      if (sqrt(square) < scale + size / 5) close++;
      if (!rough || load<i32>(voxel, SHAPE) == VAGUE) continue;
      const weight = weightOf(square, scale);
      addRow(sums, px, py, pz, 1, 0, 0, dx, weight);
      addRow(sums, px, py, pz, 0, 1, 0, dy, weight);
      addRow(sums, px, py, pz, 0, 0, 1, dz, weight);
    }
  }
  return close;
}
