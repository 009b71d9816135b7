// @ts-nocheck: this is AssemblyScript, which its own compiler checks.
//
// A pose graph as a sparse least-squares problem. Its free nodes come first.
import { addApplied, addProduct, area, size, transpose, useBlocks, zero } from "./blocks.ts";
import { allocateMatrix, below, blockAt, clearMatrix, diagonal, factorise, solve } from "./cholesky.ts";
import { allocate, NO_INDICES, NO_NUMBERS, type Numbers, releaseAll } from "./memory.ts";
import { columnOf, orderVariables, starts } from "./ordering.ts";

/** Fills the term of an edge. Its measurement is a pose, and then the upper triangle of its information. */
export type Residual = (measurement: Numbers, from: i32, to: i32) => void;

export let nodes = 0, freeNodes = 0, edges = 0;
/** For each node, its pose. */
export let values = NO_NUMBERS;
/** For each edge: its two nodes, its measurement, how much it counts, and its chi² without that weight. */
export let ends = NO_INDICES, measurements = NO_NUMBERS, weights = NO_NUMBERS, errors = NO_NUMBERS;
/** The term of one edge, linearised. The Jacobians are transposed: a row for each unknown. */
export let error = NO_NUMBERS, byFrom = NO_NUMBERS, byTo = NO_NUMBERS, information = NO_NUMBERS;
/** For each node, room for its rotation as a matrix that need not be one. */
export let relaxed = NO_NUMBERS;

let stride = 0, right = NO_NUMBERS, step = NO_NUMBERS, pull = NO_NUMBERS, weighted = NO_NUMBERS, turned = NO_NUMBERS;

/** Forgets the last graph, and makes room for one whose poses have `width` values and `unknowns` degrees of freedom. */
export function begin(nodeCount: i32, freeCount: i32, edgeCount: i32, width: i32, unknowns: i32): void {
  releaseAll();
  useBlocks(unknowns);
  nodes = nodeCount;
  freeNodes = freeCount;
  edges = edgeCount;
  stride = width + unknowns * (unknowns + 1) / 2;
  values = allocate<f64>(width * nodes);
  relaxed = allocate<f64>(9 * nodes);
  right = allocate<f64>(size * freeNodes);
  ends = allocate<i32>(2 * edges);
  measurements = allocate<f64>(stride * edges);
  weights = allocate<f64>(edges);
  errors = allocate<f64>(edges);
  error = allocate<f64>(2 * size + 5 * area);
  pull = error.from(size);
  byFrom = pull.from(size);
  byTo = byFrom.from(area);
  information = byTo.from(area);
  weighted = information.from(area);
  turned = weighted.from(area);
}

/** Call it once the edges are there. It returns how many blocks the factor has below its diagonal, or -1 if too many. */
export function arrange(): i32 {
  return orderVariables(freeNodes, ends, edges) && allocateMatrix(freeNodes) ? starts[freeNodes] : -1;
}

/** Sets the `errors` under a residual with so many rows, or adds to them. */
export function measure(residual: Residual, rows: i32, adding: bool = false): void {
  clearTerm(rows);
  for (let edge = 0; edge < edges; edge++) {
    residual(measurements.from(stride * edge), ends[2 * edge], ends[2 * edge + 1]);
    let sum = adding ? errors[edge] : 0;
    weigh();
    for (let at = 0; at < size; at++) sum += error[at] * pull[at];
    errors[edge] = sum;
  }
}

/** Finds the Gauss-Newton step. If the Jacobians are `asBefore`, the last factor serves again. */
export function findStep(residual: Residual, rows: i32, asBefore: bool = false): void {
  clearTerm(rows);
  right.clear(size * freeNodes);
  if (!asBefore) clearMatrix();
  for (let edge = 0; edge < edges; edge++) {
    const from = ends[2 * edge], to = ends[2 * edge + 1];
    if (from == to) continue;
    residual(measurements.from(stride * edge), from, to);
    weigh();
    addEnd(weights[edge], from, byFrom, to, byTo, asBefore);
    addEnd(weights[edge], to, byTo, from, byFrom, asBefore);
  }
  if (!asBefore) factorise();
  step = solve(right);
}

/** A free node's part of the last step. */
export function stepOf(node: i32): Numbers {
  return step.from(size * columnOf[node]);
}

function clearTerm(rows: i32): void {
  useBlocks(rows);
  byFrom.clear(area);
  byTo.clear(area);
  information.clear(area);
}

/** Sets `pull` to the term's error times its information. */
function weigh(): void {
  for (let at = 0; at < size; at++) pull[at] = 0;
  addApplied(pull, 1, information, error);
}

/** Adds the term to the rows of one of its nodes in the normal equations. */
function addEnd(weight: f64, node: i32, byOwn: Numbers, other: i32, byOther: Numbers, asBefore: bool): void {
  if (node >= freeNodes) return;
  const row = columnOf[node];
  addApplied(right.from(size * row), -weight, byOwn, pull);
  if (asBefore) return;
  addProduct(zero(weighted), byOwn, information);
  addProduct(diagonal.from(area * row), weighted, transpose(turned, weight, byOwn));
  if (other >= freeNodes || columnOf[other] > row) return;
  addProduct(below.from(area * blockAt(row, columnOf[other])), weighted, transpose(turned, weight, byOther));
}
