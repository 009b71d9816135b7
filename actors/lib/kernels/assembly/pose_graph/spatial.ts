// @ts-nocheck: this is AssemblyScript, which its own compiler checks.
//
// Pose graphs in space. A node's unknowns are a shift and a rotation vector, both along the axes of the graph's frame.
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
import { compose, matrixOf, setNearestTurn, setTurn } from "./rigid.ts";

const WIDTH = 7;

const OFF = changetype<Numbers>(memory.data(8 * WIDTH)), TURN = changetype<Numbers>(memory.data(8 * WIDTH));
const AXES = changetype<Numbers>(memory.data(72));

/** Sets `OFF` to Z⁻¹(Xᵢ⁻¹Xⱼ), and `AXES` to the rotation that the edge expects of its far end. */
function compare(edge: Numbers, from: Numbers, to: Numbers): void {
  const expected = compose(OFF, from, edge);
  matrixOf(AXES, expected);
  for (let at = 0; at < 3; at++) {
    TURN[3 + at] = -expected[3 + at];
    OFF[at] = to[at] - expected[at];
  }
  TURN[6] = expected[6];
  for (let at = 3; at < WIDTH; at++) OFF[at] = to[at];
  compose(OFF, TURN, OFF);
}

/** g2o's error: the translation of Z⁻¹(Xᵢ⁻¹Xⱼ), and the vector part of its quaternion. */
export function pose(edge: Numbers, i: i32, j: i32): void {
  const from = values.from(WIDTH * i), to = values.from(WIDTH * j);
  compare(edge, from, to);
  const sign: f64 = OFF[6] < 0 ? -1 : 1, qx = sign * OFF[3], qy = sign * OFF[4], qz = sign * OFF[5], qw = sign * OFF[6];
  for (let axis = 0; axis < 3; axis++) {
    error[axis] = OFF[axis];
    error[3 + axis] = sign * OFF[3 + axis];
    const a = AXES[3 * axis], b = AXES[3 * axis + 1], c = AXES[3 * axis + 2];
    const shift = 6 * axis, turn = 18 + 6 * axis, next = (axis + 1) % 3, last = (axis + 2) % 3;
    byTo[turn + 3] = (qw * a + b * qz - c * qy) / 2;
    byTo[turn + 4] = (qw * b + c * qx - a * qz) / 2;
    byTo[turn + 5] = (qw * c + a * qy - b * qx) / 2;
    for (let part = 0; part < 3; part++) {
      byTo[shift + part] = AXES[3 * axis + part];
      byFrom[shift + part] = -AXES[3 * axis + part];
      byFrom[turn + part] = AXES[3 * next + part] * (to[last] - from[last]) -
        AXES[3 * last + part] * (to[next] - from[next]);
      byFrom[turn + 3 + part] = -byTo[turn + 3 + part];
    }
  }
  unfold(information, edge.from(WIDTH), 6);
}

/** The translation alone with the rotations held, which makes the problem linear. */
function position(edge: Numbers, i: i32, j: i32): void {
  compare(edge, values.from(WIDTH * i), values.from(WIDTH * j));
  for (let at = 0; at < 3; at++) error[at] = OFF[at];
  for (let at = 0; at < 9; at++) {
    byTo[at] = AXES[at];
    byFrom[at] = -AXES[at];
  }
  unfold(information, edge.from(WIDTH), 6);
}

/** The row of the rotation matrices that `chord` is about. */
let row = 0;

/** Without their constraints, the rows of the rotation matrices are three linear problems with the same Jacobians. */
function chord(edge: Numbers, i: i32, j: i32): void {
  const from = relaxed.from(9 * i + 3 * row), to = relaxed.from(9 * j + 3 * row), turn = matrixOf(AXES, edge);
  // A turn by θ has a quaternion of θ/2, and moves the three rows by √2·θ in all.
  const upper = edge.from(WIDTH), weight = 3 / (1 / upper[15] + 1 / upper[18] + 1 / upper[20]) / 8;
  for (let at = 0; at < 3; at++) {
    error[at] = to[at] - from[0] * turn[at] - from[1] * turn[3 + at] - from[2] * turn[6 + at];
    byTo[4 * at] = 1;
    information[4 * at] = weight;
  }
  for (let at = 0; at < 9; at++) byFrom[at] = -turn[at];
}

function relax(): void {
  for (let node = 0; node < nodes; node++) matrixOf(relaxed.from(9 * node), values.from(WIDTH * node));
}

export function move(share: f64): void {
  for (let node = 0; node < freeNodes; node++) {
    const step = stepOf(node), own = values.from(WIDTH * node);
    const x = share * step[3], y = share * step[4], z = share * step[5], angle = Math.sqrt(x * x + y * y + z * z);
    const scale = angle < 1e-9 ? 0.5 : Math.sin(angle / 2) / angle;
    compose(OFF, setTurn(TURN, scale * x, scale * y, scale * z, Math.cos(angle / 2)), own);
    setTurn(own, OFF[3], OFF[4], OFF[5], OFF[6]);
    for (let at = 0; at < 3; at++) own[at] += share * step[at];
  }
}

export function solveRotations(): void {
  relax();
  relaxed.clear(9 * freeNodes);
  for (row = 0; row < 3; row++) {
    findStep(chord, 3, row > 0);
    for (let node = 0; node < freeNodes; node++) relaxed.from(9 * node + 3 * row).copy(stepOf(node), 3);
  }
  for (let node = 0; node < freeNodes; node++) setNearestTurn(values.from(WIDTH * node), relaxed.from(9 * node));
  relax();
  for (row = 0; row < 3; row++) measure(chord, 3, row > 0);
}

export function solvePositions(): void {
  for (let node = 0; node < freeNodes; node++) values.from(WIDTH * node).clear(3);
  findStep(position, 3);
  for (let node = 0; node < freeNodes; node++) values.from(WIDTH * node).copy(stepOf(node), 3);
  measure(pose, 6);
}
