/** Symmetric matrices of up to 6 rows, each as its upper triangle by rows. @module */

export function sizeOf(upper: number[]): number {
  return Math.round(Math.sqrt(8 * upper.length + 1) - 1) >> 1;
}

/** Room for the largest matrix, of 6 rows. A file has one to check on each line. */
const scratch = new Float64Array(21);

/** Whether a matrix is positive definite, as it is if elimination meets only pivots above zero. */
export function isPositive(upper: number[]): boolean {
  scratch.set(upper);
  for (let pivot = 0, length = sizeOf(upper); length > 0; pivot += length--) {
    if (!(scratch[pivot] > 0)) return false;
    for (let row = 1, at = pivot + length; row < length; row++) {
      const factor = scratch[pivot + row] / scratch[pivot];
      for (let column = row; column < length; column++) scratch[at++] -= factor * scratch[pivot + column];
    }
  }
  return true;
}

export function diagonalTriangle(diagonal: number[]): number[] {
  return diagonal.flatMap((value, row) => diagonal.slice(row).map((_, after) => after === 0 ? value : 0));
}
