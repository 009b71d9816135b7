// @ts-nocheck: this is AssemblyScript, which its own compiler checks.
//
// The inner loops of scan matching. `matching/surface_map.ts` says what the layers hold.
// Lengths are in cells, from the corner of the map. A scan is four arrays of floats: x, y, and the normal's x and y.

const SIDE: i32 = 1024;
const LAYER: usize = SIDE * SIDE * 4;
const MEAN_X: usize = 0;
const MEAN_Y: usize = LAYER;
const NORMAL_X: usize = 2 * LAYER;
const NORMAL_Y: usize = 3 * LAYER;
const WEIGHT: usize = 4 * LAYER;
const LAST_SEEN: usize = 5 * LAYER;
const NEARNESS: usize = 6 * LAYER;

const MAX_POINTS: usize = 2048;
const COLUMN: usize = MAX_POINTS * 4;
const CELLS: usize = NEARNESS + SIDE * SIDE;
const SCORES: usize = CELLS + COLUMN;

/** Where the caller's own data may begin. */
export const FREE: usize = SCORES + 1024;

/** The side of the square of shifts that a search tries. */
const WINDOW: i32 = 16;

/** Points nearer than this to the edge of the map are left out, so that no window reaches over it. */
const MARGIN: f32 = 12;

const MAX_WEIGHT: f32 = 40;

/** The rows that have held a surface. Only these are cleared, so the pages of the others never take memory. */
let firstRow: i32 = SIDE, lastRow: i32 = 0;

function isInside(x: f32, y: f32): bool {
  return x >= MARGIN && y >= MARGIN && x < <f32> SIDE - MARGIN && y < <f32> SIDE - MARGIN;
}

/**
 * Scores 16 × 16 shifts of a scan at one heading, by the nearness of its points to surfaces times a factor for each
 * shift. Returns the best score, and stores the number of its shift at `best`. The scan is padded to a multiple of 4.
 */
export function search(scan: usize, count: i32, x: f32, y: f32, cos: f32, sin: f32, factors: usize, best: usize): f32 {
  const low = f32x4.splat(MARGIN), high = f32x4.splat(<f32> SIDE - MARGIN);
  for (let at: usize = 0; at < <usize> count * 4; at += 16) {
    const px = v128.load(scan + at), py = v128.load(scan + at, COLUMN);
    const cx = f32x4.add(f32x4.splat(x), f32x4.sub(f32x4.mul(px, f32x4.splat(cos)), f32x4.mul(py, f32x4.splat(sin))));
    const cy = f32x4.add(f32x4.splat(y), f32x4.add(f32x4.mul(px, f32x4.splat(sin)), f32x4.mul(py, f32x4.splat(cos))));
    const inside = v128.and(f32x4.ge(f32x4.pmin(cx, cy), low), f32x4.lt(f32x4.pmax(cx, cy), high));
    const cell = i32x4.add(i32x4.mul(i32x4.trunc_sat_f32x4_s(cy), i32x4.splat(SIDE)), i32x4.trunc_sat_f32x4_s(cx));
    // A point that is off the map reads the first rows, which are always empty.
    v128.store(at, v128.and(i32x4.sub(cell, i32x4.splat(WINDOW / 2 * (SIDE + 1))), inside), CELLS);
  }
  for (let row = 0; row < WINDOW; row++) {
    let left = i16x8.splat(0), right = i16x8.splat(0);
    for (let at: usize = 0; at < <usize> count * 4; at += 4) {
      const nearness = v128.load(load<i32>(at, CELLS) + row * SIDE, NEARNESS);
      left = i16x8.add(left, i16x8.extend_low_i8x16_u(nearness));
      right = i16x8.add(right, i16x8.extend_high_i8x16_u(nearness));
    }
    v128.store(row * 32, left, SCORES);
    v128.store(row * 32, right, SCORES + 16);
  }
  let top: f32 = -1;
  for (let shift = 0; shift < WINDOW * WINDOW; shift++) {
    const score = <f32> load<u16>(shift * 2, SCORES) * load<f32>(factors + shift * 4);
    if (score <= top) continue;
    top = score;
    store<f64>(best, shift);
  }
  return top;
}

/** The byte offset in a layer of the nearest surface among 4 × 4 cells that faces the same way, or -1. */
function nearestSurface(x: f32, y: f32, nx: f32, ny: f32): i32 {
  const first = (<i32> (y - 1.5) * SIDE + <i32> (x - 1.5)) * 4;
  // A distance is positive, so its bits sort as it does, and the lowest four can carry the number of its cell.
  let least = i32x4.splat(i32.MAX_VALUE);
  for (let row = 0; row < 4; row++) {
    const at = first + row * SIDE * 4;
    const dx = f32x4.sub(v128.load(at, MEAN_X), f32x4.splat(x)), dy = f32x4.sub(v128.load(at, MEAN_Y), f32x4.splat(y));
    const distance = f32x4.add(f32x4.mul(dx, dx), f32x4.mul(dy, dy));
    const facing = f32x4.add(
      f32x4.mul(v128.load(at, NORMAL_X), f32x4.splat(nx)),
      f32x4.mul(v128.load(at, NORMAL_Y), f32x4.splat(ny)),
    );
    const tagged = v128.or(v128.and(distance, i32x4.splat(~15)), i32x4.add(i32x4(0, 1, 2, 3), i32x4.splat(row * 4)));
    least = i32x4.min_s(least, v128.bitselect(tagged, least, f32x4.gt(facing, f32x4.splat(0.5))));
  }
  const tag = min(
    min(i32x4.extract_lane(least, 0), i32x4.extract_lane(least, 1)),
    min(i32x4.extract_lane(least, 2), i32x4.extract_lane(least, 3)),
  );
  return tag == i32.MAX_VALUE ? -1 : first + ((tag >> 2 & 3) * SIDE + (tag & 3)) * 4;
}

/**
 * Sums the normal equations of the distances from a scan's points to their surfaces, under a robust weight of width
 * `scale`. Stores ten doubles: the matrix's xx, xy, xθ, yy, yθ and θθ, the gradient, and how well the points fit.
 */
export function accumulate(scan: usize, count: i32, x: f32, y: f32, cos: f32, sin: f32, scale: f32, out: usize): void {
  // Each of these is one row of the matrix, with the gradient's entry in its last lane.
  let rowX = f32x4.splat(0), rowY = f32x4.splat(0), rowTheta = f32x4.splat(0);
  let fit: f32 = 0;
  for (let at = scan; at < scan + <usize> count * 4; at += 4) {
    const px = load<f32>(at),
      py = load<f32>(at, COLUMN),
      pnx = load<f32>(at, 2 * COLUMN),
      pny = load<f32>(at, 3 * COLUMN);
    const armX = cos * px - sin * py, armY = sin * px + cos * py;
    if (!isInside(x + armX, y + armY)) continue;
    const cell = nearestSurface(x + armX, y + armY, cos * pnx - sin * pny, sin * pnx + cos * pny);
    if (cell < 0) continue;
    const nx = load<f32>(cell, NORMAL_X), ny = load<f32>(cell, NORMAL_Y);
    const residual = nx * (x + armX - load<f32>(cell, MEAN_X)) + ny * (y + armY - load<f32>(cell, MEAN_Y));
    const closeness: f32 = 1 / (1 + residual * residual / (scale * scale));
    const lever = ny * armX - nx * armY;
    const weighted = f32x4.mul(f32x4(nx, ny, lever, residual), f32x4.splat(closeness * closeness));
    rowX = f32x4.add(rowX, f32x4.mul(weighted, f32x4.splat(nx)));
    rowY = f32x4.add(rowY, f32x4.mul(weighted, f32x4.splat(ny)));
    rowTheta = f32x4.add(rowTheta, f32x4.mul(weighted, f32x4.splat(lever)));
    fit += closeness;
  }
  store<f64>(out, f32x4.extract_lane(rowX, 0));
  store<f64>(out, f32x4.extract_lane(rowX, 1), 8);
  store<f64>(out, f32x4.extract_lane(rowX, 2), 16);
  store<f64>(out, f32x4.extract_lane(rowY, 1), 24);
  store<f64>(out, f32x4.extract_lane(rowY, 2), 32);
  store<f64>(out, f32x4.extract_lane(rowTheta, 2), 40);
  store<f64>(out, f32x4.extract_lane(rowX, 3), 48);
  store<f64>(out, f32x4.extract_lane(rowY, 3), 56);
  store<f64>(out, f32x4.extract_lane(rowTheta, 3), 64);
  store<f64>(out, fit, 72);
}

/** Works out the nearness of the nine cells around one that has gained or lost its surface. */
function refreshNearness(centre: i32): void {
  for (let around = 0; around < 9; around++) {
    const cell = centre + (around / 3 - 1) * SIDE + around % 3 - 1;
    let nearness = 0;
    for (let other = 0; other < 9; other++) {
      if (load<f32>((cell + (other / 3 - 1) * SIDE + other % 3 - 1) * 4, WEIGHT) <= 0) continue;
      nearness = max(nearness, other == 4 ? 31 : other & 1 ? 20 : 12);
    }
    store<u8>(cell, nearness, NEARNESS);
  }
}

/** Weakens a surface, and removes it when nothing is left. */
function weaken(cell: i32, by: f32): void {
  const weight = load<f32>(cell * 4, WEIGHT) - by;
  store<f32>(cell * 4, max<f32>(weight, 0), WEIGHT);
  if (weight > 0) return;
  store<f32>(cell * 4, 0, NORMAL_X);
  store<f32>(cell * 4, 0, NORMAL_Y);
  refreshNearness(cell);
}

/** Weakens the surfaces that a beam went clean through. One that it only grazed is left alone. */
function seeThrough(fromX: f32, fromY: f32, toX: f32, toY: f32): void {
  const length = sqrt((toX - fromX) * (toX - fromX) + (toY - fromY) * (toY - fromY));
  const dx = (toX - fromX) / length, dy = (toY - fromY) / length;
  for (let along: f32 = 0; along < length - 2; along += 1) {
    const cell = <i32> (fromY + along * dy) * SIDE + <i32> (fromX + along * dx);
    if (load<u8>(cell, NEARNESS) < 31) continue;
    const beyondX = toX - load<f32>(cell * 4, MEAN_X), beyondY = toY - load<f32>(cell * 4, MEAN_Y);
    const depth = beyondX * load<f32>(cell * 4, NORMAL_X) + beyondY * load<f32>(cell * 4, NORMAL_Y);
    if (depth < -2 && abs(beyondX * dy - beyondY * dx) < 0.4) weaken(cell, 1);
  }
}

function strengthen(x: f32, y: f32, nx: f32, ny: f32, serial: i32): void {
  const cell = <i32> y * SIDE + <i32> x, at = cell * 4;
  const weight = load<f32>(at, WEIGHT), oldX = load<f32>(at, NORMAL_X), oldY = load<f32>(at, NORMAL_Y);
  // A cell holds one surface. The other side of a thin wall, or of a corner, does not blur it.
  if (weight > 0 && nx * oldX + ny * oldY < 0.5) return;
  firstRow = min(firstRow, <i32> y);
  lastRow = max(lastRow, <i32> y);
  const share: f32 = 1 / (weight + 1);
  const sumX = oldX + share * (nx - oldX), sumY = oldY + share * (ny - oldY), norm = sqrt(sumX * sumX + sumY * sumY);
  store<f32>(at, load<f32>(at, MEAN_X) + share * (x - load<f32>(at, MEAN_X)), MEAN_X);
  store<f32>(at, load<f32>(at, MEAN_Y) + share * (y - load<f32>(at, MEAN_Y)), MEAN_Y);
  store<f32>(at, sumX / norm, NORMAL_X);
  store<f32>(at, sumY / norm, NORMAL_Y);
  store<f32>(at, min(weight + 1, MAX_WEIGHT), WEIGHT);
  store<i32>(at, serial, LAST_SEEN);
  if (weight == 0) refreshNearness(cell);
}

/** Adds a scan that was taken from (`fromX`, `fromY`), and marks its cells with `serial`. */
export function insert(
  scan: usize,
  count: i32,
  x: f32,
  y: f32,
  cos: f32,
  sin: f32,
  fromX: f32,
  fromY: f32,
  serial: i32,
): void {
  for (let pass = isInside(fromX, fromY) ? 0 : 1; pass < 2; pass++) {
    for (let at = scan; at < scan + <usize> count * 4; at += 4) {
      const px = load<f32>(at),
        py = load<f32>(at, COLUMN),
        nx = load<f32>(at, 2 * COLUMN),
        ny = load<f32>(at, 3 * COLUMN);
      const toX = x + cos * px - sin * py, toY = y + sin * px + cos * py;
      if (!isInside(toX, toY)) continue;
      if (pass == 0) seeThrough(fromX, fromY, toX, toY);
      else strengthen(toX, toY, cos * nx - sin * ny, sin * nx + cos * ny, serial);
    }
  }
}

/** Removes the surfaces under a scan's points, except those that a scan after `serial` has seen. */
export function forget(scan: usize, count: i32, x: f32, y: f32, cos: f32, sin: f32, serial: i32): void {
  for (let at = scan; at < scan + <usize> count * 4; at += 4) {
    const px = load<f32>(at), py = load<f32>(at, COLUMN);
    const toX = x + cos * px - sin * py, toY = y + sin * px + cos * py;
    if (!isInside(toX, toY)) continue;
    const cell = <i32> toY * SIDE + <i32> toX;
    if (load<f32>(cell * 4, WEIGHT) > 0 && load<i32>(cell * 4, LAST_SEEN) <= serial) weaken(cell, MAX_WEIGHT);
  }
}

export function clear(): void {
  if (firstRow > lastRow) return;
  // Nearness reaches one row further.
  const first = <usize> (firstRow - 1) * SIDE, cells = <usize> (lastRow - firstRow + 3) * SIDE;
  for (let layer = MEAN_X; layer < NEARNESS; layer += LAYER) memory.fill(layer + 4 * first, 0, 4 * cells);
  memory.fill(NEARNESS + first, 0, cells);
  firstRow = SIDE;
  lastRow = 0;
}
