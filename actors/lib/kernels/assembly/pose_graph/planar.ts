// @ts-nocheck: this is AssemblyScript, which its own compiler checks.
//
// Pose graphs in the plane. A node's values, and its unknowns, are x, y and θ.
import { unfold } from "./blocks.ts";
import {
  byFrom,
  byTo,
  error,
  findStep,
  freeNodes,
  information,
  measure,
  nodes,
  relaxed,
  stepOf,
  values,
} from "./equations.ts";
import type { Numbers } from "./memory.ts";

function fillRow(block: Numbers, row: i32, a: f64, b: f64, c: f64): void {
  block[3 * row] = a;
  block[3 * row + 1] = b;
  block[3 * row + 2] = c;
}

/** g2o's error: Z⁻¹(Xᵢ⁻¹Xⱼ). */
export function pose(edge: Numbers, i: i32, j: i32): void {
  const from = values.from(3 * i), to = values.from(3 * j);
  const cos = Math.cos(from[2] + edge[2]), sin = Math.sin(from[2] + edge[2]);
  const dx = to[0] - from[0], dy = to[1] - from[1], turn = to[2] - from[2] - edge[2];
  const ahead = cos * dx + sin * dy, aside = cos * dy - sin * dx, c = Math.cos(edge[2]), s = Math.sin(edge[2]);
  error[0] = ahead - c * edge[0] - s * edge[1];
  error[1] = aside - c * edge[1] + s * edge[0];
  error[2] = turn - 2 * Math.PI * nearest(turn / (2 * Math.PI));
  fillRow(byFrom, 0, -cos, sin, 0);
  fillRow(byFrom, 1, -sin, -cos, 0);
  fillRow(byFrom, 2, aside, -ahead, -1);
  fillRow(byTo, 0, cos, -sin, 0);
  fillRow(byTo, 1, sin, cos, 0);
  fillRow(byTo, 2, 0, 0, 1);
  unfold(information, edge.from(3), 3);
}

/** As `pose` with the headings held, which makes the problem linear. */
function position(edge: Numbers, i: i32, j: i32): void {
  pose(edge, i, j);
  error[2] = 0;
  fillRow(byFrom, 2, 0, 0, -1);
  fillRow(information, 2, 0, 0, information[8]);
  information[2] = 0;
  information[5] = 0;
}

/** Over the cosine and sine of θ, and a zero. Without their constraint the problem is linear. */
function chord(edge: Numbers, i: i32, j: i32): void {
  const from = relaxed.from(3 * i), to = relaxed.from(3 * j), c = Math.cos(edge[2]), s = Math.sin(edge[2]);
  fillRow(error, 0, to[0] - (c * from[0] - s * from[1]), to[1] - (s * from[0] + c * from[1]), 0);
  fillRow(byFrom, 0, -c, -s, 0);
  fillRow(byFrom, 1, s, -c, 0);
  fillRow(byFrom, 2, 0, 0, -1);
  for (let at = 0; at < 9; at += 4) {
    byTo[at] = 1;
    information[at] = edge[8];
  }
}

function relax(): void {
  for (let node = 0; node < nodes; node++) {
    fillRow(relaxed, node, Math.cos(values[3 * node + 2]), Math.sin(values[3 * node + 2]), 0);
  }
}

export function move(share: f64): void {
  for (let node = 0; node < freeNodes; node++) {
    for (let at = 0; at < 3; at++) values[3 * node + at] += share * stepOf(node)[at];
  }
}

export function solveRotations(): void {
  relax();
  relaxed.clear(3 * freeNodes);
  findStep(chord, 3);
  for (let node = 0; node < freeNodes; node++) values[3 * node + 2] = Math.atan2(stepOf(node)[1], stepOf(node)[0]);
  relax();
  measure(chord, 3);
}

export function solvePositions(): void {
  for (let node = 0; node < freeNodes; node++) values.from(3 * node).clear(2);
  findStep(position, 3);
  move(1);
  measure(pose, 3);
}
