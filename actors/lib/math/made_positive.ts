import { eigenpairs } from "./eigen.ts";
import { sizeOf } from "./triangle.ts";

/** What is left of a direction that is not believed, as a share of the strongest. */
const LEAST_SHARE = 1e-9;

/** The nearest matrix that is positive definite. Both are symmetric, and given as their upper triangles by rows. */
export function madePositive(upper: number[]): number[] {
  const pairs = eigenpairs(rowsOf(upper)), least = LEAST_SHARE * Math.max(1, pairs[0].value);
  const entry = (row: number, column: number): number =>
    pairs.reduce((sum, { value, vector }) => sum + Math.max(least, value) * vector[row] * vector[column], 0);
  return pairs.flatMap((_, row) => pairs.slice(row).map((_, after) => entry(row, row + after)));
}

function rowsOf(upper: number[]): number[][] {
  const size = sizeOf(upper), rows: number[][] = [];
  for (let row = 0, at = 0; row < size; row++) {
    const values: number[] = [];
    for (let column = 0; column < size; column++) values.push(column < row ? rows[column][row] : upper[at++]);
    rows.push(values);
  }
  return rows;
}
