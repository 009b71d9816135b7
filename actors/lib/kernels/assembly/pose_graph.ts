// @ts-nocheck: this is AssemblyScript, which its own compiler checks.
//
// The arithmetic of optimising one pose graph at a time. `actors/slam/pose_graph/least_squares.ts` describes the calls.
// Those that take `unknowns` serve a graph in the plane if that is 3, and one in space if it is 6.
import { area } from "./pose_graph/blocks.ts";
import { diagonal, invertFactor } from "./pose_graph/cholesky.ts";
import { findStep, measure, type Residual } from "./pose_graph/equations.ts";
import type { Numbers } from "./pose_graph/memory.ts";
import { columnOf } from "./pose_graph/ordering.ts";
import * as planar from "./pose_graph/planar.ts";
import * as spatial from "./pose_graph/spatial.ts";

export { arrange, begin, ends, errors, measurements, values, weights } from "./pose_graph/equations.ts";

function residualOf(unknowns: i32): Residual {
  return unknowns == 3 ? planar.pose : spatial.pose;
}

export function measureErrors(unknowns: i32): void {
  measure(residualOf(unknowns), unknowns);
}

export function linearise(unknowns: i32): void {
  findStep(residualOf(unknowns), unknowns);
}

export function move(unknowns: i32, share: f64): void {
  if (unknowns == 3) planar.move(share);
  else spatial.move(share);
}

export function solveRotations(unknowns: i32): void {
  if (unknowns == 3) planar.solveRotations();
  else spatial.solveRotations();
}

export function solvePositions(unknowns: i32): void {
  if (unknowns == 3) planar.solvePositions();
  else spatial.solvePositions();
}

export function findCovariances(unknowns: i32): void {
  linearise(unknowns);
  invertFactor();
}

export function covarianceOf(node: i32): Numbers {
  return diagonal.from(area * columnOf[node]);
}
