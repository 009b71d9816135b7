// @ts-nocheck: this is AssemblyScript, which its own compiler checks.
//
// Arithmetic on square blocks of 3 × 3 or 6 × 6 doubles, each stored row by row.
import type { Numbers } from "./memory.ts";

/** The rows of a block, and its entries. */
export let size = 0, area = 0;

export function useBlocks(rows: i32): void {
  size = rows;
  area = rows * rows;
}

/** out += A·B */
export function addProduct(out: Numbers, a: Numbers, b: Numbers): void {
  if (size == 6) return addProduct6(changetype<usize>(out), changetype<usize>(a), changetype<usize>(b));
  const b0 = b[0], b1 = b[1], b2 = b[2], b3 = b[3], b4 = b[4], b5 = b[5], b6 = b[6], b7 = b[7], b8 = b[8];
  for (let row = 0; row < 9; row += 3) {
    const x = a[row], y = a[row + 1], z = a[row + 2];
    out[row] += x * b0 + y * b3 + z * b6;
    out[row + 1] += x * b1 + y * b4 + z * b7;
    out[row + 2] += x * b2 + y * b5 + z * b8;
  }
}

/** Three rows at a time keep nine sums in registers. A row has 48 bytes. */
// deno-fmt-ignore
function addProduct6(to: usize, from: usize, factor: usize): void {
  for (let half = 0; half < 2; half++, from += 144, to += 144) {
    let a0 = v128.load(to), a1 = v128.load(to, 16), a2 = v128.load(to, 32);
    let b0 = v128.load(to, 48), b1 = v128.load(to, 64), b2 = v128.load(to, 80);
    let c0 = v128.load(to, 96), c1 = v128.load(to, 112), c2 = v128.load(to, 128);
    for (let at = from, line = factor; at < from + 48; at += 8, line += 48) {
      const t0 = v128.load(line), t1 = v128.load(line, 16), t2 = v128.load(line, 32);
      let s = v128.load64_splat(at);
      a0 = f64x2.add(a0, f64x2.mul(s, t0)); a1 = f64x2.add(a1, f64x2.mul(s, t1)); a2 = f64x2.add(a2, f64x2.mul(s, t2));
      s = v128.load64_splat(at, 48);
      b0 = f64x2.add(b0, f64x2.mul(s, t0)); b1 = f64x2.add(b1, f64x2.mul(s, t1)); b2 = f64x2.add(b2, f64x2.mul(s, t2));
      s = v128.load64_splat(at, 96);
      c0 = f64x2.add(c0, f64x2.mul(s, t0)); c1 = f64x2.add(c1, f64x2.mul(s, t1)); c2 = f64x2.add(c2, f64x2.mul(s, t2));
    }
    v128.store(to, a0); v128.store(to, a1, 16); v128.store(to, a2, 32);
    v128.store(to, b0, 48); v128.store(to, b1, 64); v128.store(to, b2, 80);
    v128.store(to, c0, 96); v128.store(to, c1, 112); v128.store(to, c2, 128);
  }
}

/** out += sign · A·v */
export function addApplied(out: Numbers, sign: f64, a: Numbers, v: Numbers): void {
  for (let row = 0; row < size; row++, a = a.from(size)) {
    let sum = a[0] * v[0] + a[1] * v[1] + a[2] * v[2];
    if (size == 6) sum += a[3] * v[3] + a[4] * v[4] + a[5] * v[5];
    out[row] += sign * sum;
  }
}

/** out -= Aᵀ·v */
export function subtractTransposed(out: Numbers, a: Numbers, v: Numbers): void {
  for (let column = 0; column < size; column++, a = a.from(1)) {
    let sum = a[0] * v[0] + a[size] * v[1] + a[2 * size] * v[2];
    if (size == 6) sum += a[18] * v[3] + a[24] * v[4] + a[30] * v[5];
    out[column] -= sum;
  }
}

/** out = scale · Aᵀ */
export function transpose(out: Numbers, scale: f64, a: Numbers): Numbers {
  for (let row = 0, line = out; row < size; row++, line = line.from(size), a = a.from(1)) {
    line[0] = scale * a[0];
    line[1] = scale * a[size];
    line[2] = scale * a[2 * size];
    if (size == 3) continue;
    line[3] = scale * a[18];
    line[4] = scale * a[24];
    line[5] = scale * a[30];
  }
  return out;
}

/** For so few numbers, this is faster than the engine's way to fill memory. */
export function zero(block: Numbers): Numbers {
  for (let at = 0; at < area; at += 3) {
    block[at] = 0;
    block[at + 1] = 0;
    block[at + 2] = 0;
  }
  return block;
}

/** Inverts a positive definite block in place, by Gauss-Jordan elimination. */
export function invert(block: Numbers): void {
  for (let pivot = 0; pivot < size; pivot++) {
    const own = block.from(size * pivot), scale = 1 / own[pivot];
    own[pivot] = 1;
    for (let column = 0; column < size; column++) own[column] *= scale;
    for (let row = 0; row < size; row++) {
      if (row == pivot) continue;
      const other = block.from(size * row), factor = other[pivot];
      other[pivot] = 0;
      for (let column = 0; column < size; column++) other[column] -= factor * own[column];
    }
  }
}

/** Fills a block from the first rows and columns of a symmetric matrix, given as its upper triangle by rows. */
export function unfold(block: Numbers, upper: Numbers, rows: i32): void {
  for (let row = 0; row < size; upper = upper.from(rows - row++)) {
    for (let column = row; column < size; column++) {
      const value = upper[column - row];
      block[size * row + column] = value;
      block[size * column + row] = value;
    }
  }
}
