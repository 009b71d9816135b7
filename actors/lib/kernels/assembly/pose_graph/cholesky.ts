// @ts-nocheck: this is AssemblyScript, which its own compiler checks.
//
// A sparse, symmetric, positive definite matrix of square blocks, and its Cholesky factorisation LDLᵀ.
import { addApplied, addProduct, area, invert, size, subtractTransposed, transpose, zero } from "./blocks.ts";
import { allocate, NO_NUMBERS, type Numbers } from "./memory.ts";
import { rows, starts } from "./ordering.ts";

/** The most that a factor may take, in bytes. */
const MAX_BYTES: f64 = 2e9;

/** The blocks of the matrix, by the columns of the ordering. `factorise` turns them into D⁻¹ and L. */
export let diagonal = NO_NUMBERS, below = NO_NUMBERS;

let columns = 0, scaled = NO_NUMBERS, turned = NO_NUMBERS, spare = NO_NUMBERS;

/** Makes room for blocks up to the size in use. False if they would take too much. */
export function allocateMatrix(count: i32): bool {
  if (8.0 * area * starts[count] > MAX_BYTES) return false;
  columns = count;
  diagonal = allocate<f64>(area * count);
  below = allocate<f64>(area * starts[count]);
  spare = allocate<f64>(area * count);
  scaled = allocate<f64>(area);
  turned = allocate<f64>(area);
  return true;
}

export function clearMatrix(): void {
  diagonal.clear(area * columns);
  below.clear(area * starts[columns]);
}

/** Which block of `below` is in a row of a column. */
export function blockAt(row: i32, column: i32): i32 {
  let block = starts[column];
  while (rows[block] != row) block++;
  return block;
}

export function factorise(): void {
  for (let column = 0; column < columns; column++) {
    const pivot = diagonal.from(area * column), end = starts[column + 1];
    invert(pivot);
    for (let a = starts[column]; a < end; a++) {
      const block = below.from(area * a);
      addProduct(zero(scaled), block, pivot);
      addProduct(diagonal.from(area * rows[a]), block, transpose(turned, -1, scaled));
      for (let b = a + 1, target = starts[rows[a]]; b < end; b++) {
        while (rows[target] != rows[b]) target++;
        addProduct(below.from(area * target), below.from(area * b), turned);
      }
      block.copy(scaled, area);
    }
  }
}

/** Solves for a right-hand side, which it overwrites. The solution lasts until the next call. */
export function solve(right: Numbers): Numbers {
  const solution = spare.clear(size * columns);
  for (let column = 0; column < columns; column++) {
    const known = right.from(size * column);
    for (let a = starts[column]; a < starts[column + 1]; a++) {
      addApplied(right.from(size * rows[a]), -1, below.from(area * a), known);
    }
    addApplied(solution.from(size * column), 1, diagonal.from(area * column), known);
  }
  for (let column = columns - 1; column >= 0; column--) {
    for (let a = starts[column]; a < starts[column + 1]; a++) {
      subtractTransposed(solution.from(size * column), below.from(area * a), solution.from(size * rows[a]));
    }
  }
  return solution;
}

/** Turns the factor into the blocks of the inverse that lie in its pattern, by Takahashi's recursion. */
export function invertFactor(): void {
  for (let column = columns - 1; column >= 0; column--) {
    const first = starts[column], count = starts[column + 1] - first;
    const inverse = below.from(area * first), negated = spare;
    for (let at = 0; at < area * count; at++) negated[at] = -inverse[at];
    inverse.clear(area * count);
    for (let a = 0; a < count; a++) {
      const row = rows[first + a], own = inverse.from(area * a), factor = negated.from(area * a);
      addProduct(own, diagonal.from(area * row), factor);
      for (let b = a + 1, shared = starts[row]; b < count; b++) {
        while (rows[shared] != rows[first + b]) shared++;
        addProduct(inverse.from(area * b), below.from(area * shared), factor);
        addProduct(own, transpose(turned, 1, below.from(area * shared)), negated.from(area * b));
      }
      addProduct(diagonal.from(area * column), transpose(turned, 1, own), factor);
    }
  }
}
