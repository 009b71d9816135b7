import type { LeastSquares } from "./least_squares.ts";

const MAX_ITERATIONS = 100;

/** Takes Gauss-Newton steps, each halved until it helps, and returns how many. It leaves the errors measured. */
export function descend(problem: LeastSquares<object>, tolerance: number, reweigh?: () => void): number {
  const { values } = problem;
  problem.measure();
  for (let iteration = 1;; iteration++) {
    reweigh?.();
    const before = problem.cost(), from = values.slice();
    const costAt = (share: number): number => {
      values.set(from);
      if (share > 0) problem.move(share);
      problem.measure();
      return problem.cost();
    };
    problem.findStep();
    let after = Infinity;
    for (let share = 1; !(after <= before) && share > 1e-3; share /= 2) after = costAt(share);
    if (!(after <= before)) after = costAt(0);
    if (!(before - after > tolerance * before + 1e-12) || iteration === MAX_ITERATIONS) return iteration;
  }
}
