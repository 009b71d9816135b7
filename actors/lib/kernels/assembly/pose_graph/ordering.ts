// @ts-nocheck: this is AssemblyScript, which its own compiler checks.
//
// Orders the variables of a sparse matrix so that its Cholesky factor stays sparse, by always eliminating one of
// minimum degree.
import { allocate, type Indices, NO_INDICES, type Span } from "./memory.ts";

/** The most products of blocks that one factorisation may take. A map of a million poses needs about a tenth of it. */
const MAX_WORK: f64 = 1e9;

/** The column of each variable. */
export let columnOf = NO_INDICES;
/** Below its diagonal, column c of the factor has `rows[starts[c]]` up to `rows[starts[c + 1]]`, in rising order. */
export let starts = NO_INDICES, rows = NO_INDICES;

/** For each variable, those that it is joined to, how many they are, and for how many there is room. */
let neighbours = changetype<Span<Indices>>(0), degrees = NO_INDICES, room = NO_INDICES;
/** The variables of each degree are in a ring of these links, whose head comes after the variables. */
let next = NO_INDICES, previous = NO_INDICES;
let marks = NO_INDICES, mark = 0;

/** `pairs` has the two ends of each edge. An end from `count` on is no variable. False if no order is sparse. */
export function orderVariables(count: i32, pairs: Indices, edges: i32): bool {
  collectNeighbours(count, pairs, edges);
  next = allocate<i32>(2 * count);
  previous = allocate<i32>(2 * count);
  for (let head = count; head < 2 * count; head++) link(head, head);
  for (let variable = count - 1; variable >= 0; variable--) enqueue(variable, count);
  const order = allocate<i32>(count);
  columnOf = allocate<i32>(count);
  starts = allocate<i32>(count + 1);

  for (let column = 0, degree = 0, work: f64 = 0; column < count; column++) {
    while (next[count + degree] >= count) degree++;
    // All that is left has at least this degree, so the work to come is at least that of a full matrix of its size.
    work += <f64> degree * degree / 2;
    if (work + <f64> degree * degree * degree / 6 > MAX_WORK) return false;
    const variable = next[count + degree];
    eliminate(variable, count);
    order[column] = variable;
    columnOf[variable] = column;
    starts[column + 1] = starts[column] + degree;
    degree = max(0, degree - 1);
  }
  listRows(count, order);
  return true;
}

function collectNeighbours(count: i32, pairs: Indices, edges: i32): void {
  neighbours = allocate<Indices>(count);
  degrees = allocate<i32>(count);
  room = allocate<i32>(count);
  marks = allocate<i32>(count);
  mark = 0;
  for (let end = 0; end < 2 * edges; end++) {
    if (max(pairs[end], pairs[end ^ 1]) < count) join(pairs[end], pairs[end ^ 1]);
  }
  for (let variable = 0; variable < count; variable++) dropRepeats(variable, variable);
}

function join(variable: i32, other: i32): void {
  const degree = degrees[variable];
  if (degree == room[variable]) {
    room[variable] = 2 * degree + 8;
    neighbours[variable] = allocate<i32>(room[variable]).copy(neighbours[variable], degree);
  }
  neighbours[variable][degree] = other;
  degrees[variable] = degree + 1;
}

/** Leaves each neighbour in the list once, but for `gone`, and marks them all. */
function dropRepeats(variable: i32, gone: i32): void {
  const list = neighbours[variable], degree = degrees[variable];
  let kept = 0;
  marks[variable] = ++mark;
  marks[gone] = mark;
  for (let at = 0; at < degree; at++) {
    const other = list[at];
    if (marks[other] == mark) continue;
    marks[other] = mark;
    list[kept++] = other;
  }
  degrees[variable] = kept;
}

/** Takes a variable out of the graph, and joins all its neighbours to each other. */
function eliminate(variable: i32, count: i32): void {
  const clique = neighbours[variable], degree = degrees[variable];
  link(previous[variable], next[variable]);
  for (let index = 0; index < degree; index++) {
    const member = clique[index];
    dropRepeats(member, variable);
    for (let at = 0; at < degree; at++) if (marks[clique[at]] != mark) join(member, clique[at]);
    link(previous[member], next[member]);
    enqueue(member, count);
  }
}

function enqueue(variable: i32, count: i32): void {
  const head = count + degrees[variable];
  link(previous[head], variable);
  link(variable, head);
}

function link(first: i32, second: i32): void {
  next[first] = second;
  previous[second] = first;
}

/** A column's rows are the neighbours that its variable had at the end. Going over them row by row sorts them. */
function listRows(count: i32, order: Indices): void {
  const entries = starts[count], before = allocate<i32>(entries), columns = allocate<i32>(entries);
  const last = allocate<i32>(count), filled = allocate<i32>(count);
  for (let column = 0; column < count; column++) {
    for (let entry = starts[column]; entry < starts[column + 1]; entry++) {
      const row = columnOf[neighbours[order[column]][entry - starts[column]]];
      columns[entry] = column;
      before[entry] = last[row];
      last[row] = entry + 1;
    }
  }
  rows = allocate<i32>(entries);
  for (let row = 0; row < count; row++) {
    for (let entry = last[row] - 1; entry >= 0; entry = before[entry] - 1) {
      const column = columns[entry];
      rows[starts[column] + filled[column]] = row;
      filled[column] += 1;
    }
  }
}
