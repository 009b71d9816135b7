import type { LeastSquares } from "./least_squares.ts";
import { descend } from "./steps.ts";

/** By how much a graduated kernel narrows at each step. */
const NARROWING = 3;

/** In how many stages a graph is grown. */
const STAGES = 24;

/** An edge that is left out keeps this weight, so that a part which hangs on it alone stays in place. */
const LEAST_WEIGHT = 1e-9;

/** Tells the false edges from the true among the `suspects`, by the kernel of dynamic covariance scaling. */
export class OutlierSearch {
  #iterations = 0;

  constructor(private readonly problem: LeastSquares<object>, private readonly suspects: number[]) {}

  /** Moves the values near the optimum, takes the weight from the false edges, and returns how many steps that took. */
  run(start: "edges" | "nodes"): number {
    const { problem } = this, { values, weights, errors } = problem;
    if (start === "nodes") this.#settle();
    else {
      // Growing suits many small loops, and graduating a few long ones, so both are tried.
      this.#graduate("solveRotations");
      this.#graduate("solvePositions");
      const graduated = this.#settle(), rival = values.slice();
      this.#grow();
      if (graduated < this.#settle()) values.set(rival);
      problem.measure();
    }
    for (const index of this.suspects) weights[index] = errors[index] > problem.space.outlier ? LEAST_WEIGHT : 1;
    return this.#iterations;
  }

  /** Admits the suspects in the order of their nodes, as a robot met them, so that each is judged on little drift. */
  #grow(): void {
    const { problem } = this;
    const lastNode = (index: number): number => Math.max(problem.edges[index].from, problem.edges[index].to);
    const inOrder = this.suspects.toSorted((a, b) => lastNode(a) - lastNode(b));
    for (const index of inOrder) problem.weights[index] = LEAST_WEIGHT;
    for (let stage = 1; stage <= STAGES + 1; stage++) {
      problem.solveRotations();
      problem.solvePositions();
      this.#weigh(problem.space.kernelWidth, inOrder.slice(0, inOrder.length * stage / STAGES));
    }
  }

  /** Solves a linear problem again and again, under a kernel that narrows from taking in every edge. */
  #graduate(solve: "solveRotations" | "solvePositions"): void {
    const { problem } = this;
    problem[solve]();
    const worst = this.suspects.reduce((most, index) => Math.max(most, problem.errors[index]), 0);
    for (let width = Math.min(worst, 1e12); width > problem.space.kernelWidth / NARROWING; width /= NARROWING) {
      this.#weigh(width);
      problem[solve]();
    }
  }

  /** Descends under the kernel. It returns the cost, in which an outlier counts no more than the worst true edge. */
  #settle(): number {
    const { problem } = this;
    this.#iterations += descend(problem, 1e-3, () => this.#weigh(problem.space.kernelWidth));
    const errors = problem.errors.slice();
    for (const index of this.suspects) errors[index] = Math.min(errors[index], problem.space.outlier);
    return errors.reduce((sum, error) => sum + error, 0);
  }

  #weigh(width: number, suspects = this.suspects): void {
    const { weights, errors } = this.problem;
    for (const index of suspects) {
      weights[index] = Math.max(LEAST_WEIGHT, Math.min(1, 2 * width / (width + errors[index])) ** 2);
    }
  }
}
