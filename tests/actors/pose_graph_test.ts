import assert from "node:assert/strict";
import * as fc from "fast-check";
import { between, compose, ORIGIN, wrapAngle } from "shinar/robot";
import { consistencyOf, dominantCluster, pairwiseConsistency } from "../../actors/slam/pose_graph/consistency.ts";
import { DenseMap } from "../../actors/slam/pose_graph/dense_map.ts";
import { eigenpairs } from "../../actors/lib/math/eigen.ts";
import { normalizedCut, partition } from "../../actors/slam/pose_graph/normalized_cut.ts";
import { marginalCovariances, optimizeGraph } from "../../actors/slam/pose_graph/optimize.ts";
import { LeastSquares } from "../../actors/slam/pose_graph/least_squares.ts";
import { PLANAR } from "../../actors/slam/pose_graph/space.ts";
import { PathFinder } from "../../actors/slam/pose_graph/paths.ts";
import { invert, spread } from "../../actors/lib/math/uncertainty.ts";
import { seededRandom } from "../../runtime/cell/random.ts";
import { assertNear } from "../support/near.ts";

const ahead = (x) => ({ x, y: 0, theta: 0 });
const edge = (from, to, pose, distance = 0.1, angle = 0.01) => ({
  from,
  to,
  pose,
  information: invert(spread(distance, angle)),
});
const matrixOf = (size, entry) =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => Number(entry(i, j))));
const atOrigin = (count) => new DenseMap(Array.from({ length: count }, (_, node) => [node, ORIGIN]));

Deno.test("a DenseMap does what a Map does, in the order of its keys", async () => {
  const operation = fc.tuple(fc.constantFrom("set", "delete"), fc.nat(40), fc.integer());
  await fc.assert(
    fc.property(fc.array(operation), (operations) => {
      const dense = new DenseMap(), model = new Map();
      for (const [name, key, value] of operations) {
        assert.equal(dense[name](key, value) === false, model[name](key, value) === false);
      }
      const entries = [...model].sort(([a], [b]) => a - b);
      assert.deepEqual([[...dense], [...dense.reversed()], dense.size], [entries, entries.toReversed(), model.size]);
      for (let key = -1; key < 42; key++) {
        assert.deepEqual([dense.has(key), dense.get(key)], [model.has(key), model.get(key)]);
      }
    }),
    { seed: 1 },
  );
});

Deno.test("a DenseMap makes, swaps and clears entries, and refuses what is no key", () => {
  const first = new DenseMap([[5, "five"]]), second = new DenseMap();
  assert.deepEqual([first.getOrInsert(5, () => "new"), first.getOrInsert(2, () => "new")], ["five", "new"]);
  first.swap(second);
  assert.deepEqual([first.size, [...second.keys()], [...second.values()]], [0, [2, 5], ["new", "five"]]);
  assert.throws(() => second.at(3), /key 3/);
  for (const key of [-1, 1.5, NaN, 2 ** 40]) assert.throws(() => second.set(key, ""), RangeError);
  second.clear();
  assert.deepEqual([...second], []);
});

Deno.test("exact measurements give back the true poses, whatever poses were given", () => {
  const random = seededRandom(1, "graph"),
    anywhere = () => ({ x: 40 * random(), y: 40 * random(), theta: 6 * random() - 3 });
  const truth = [ORIGIN, ...Array.from({ length: 60 }, anywhere)];
  const pairs = truth.slice(1).flatMap((_, at) => [[at, at + 1], [at + 1, Math.floor(random() * at)]]);
  const { nodes } = optimizeGraph({
    nodes: new DenseMap(truth.map((_, node) => [3 * node, node === 0 ? ORIGIN : anywhere()])),
    edges: pairs.map(([from, to]) => edge(3 * from, 3 * to, between(truth[from], truth[to]))),
  });
  truth.forEach((pose, node) => assertNear(between(pose, nodes.at(3 * node)), ORIGIN, 1e-6));
});

Deno.test("a loop's error is shared among its edges by their variances", () => {
  const edges = [edge(0, 1, ahead(1), 0.1), edge(1, 2, ahead(1), 0.2), edge(0, 2, ahead(2.9), 0.2)];
  const { nodes } = optimizeGraph({ nodes: atOrigin(3), edges });
  assertNear([nodes.at(1).x, nodes.at(2).x], [1 + 0.9 * 1 / 9, 2 + 0.9 * 5 / 9], 1e-6);
});

Deno.test("marginal covariances grow along a chain, and are as resistances round a ring", () => {
  const chain = [0, 1, 2].map((node) => edge(node, node + 1, ahead(2)));
  const last = marginalCovariances(optimizeGraph({ nodes: atOrigin(4), edges: chain })).at(3);
  // The errors of heading at the two nodes between act on levers of 4 m and 2 m.
  assertNear(last, [0.03, 0, 0, 0.03 + (16 + 4) * 1e-4, (4 + 2) * 1e-4, 3e-4]);

  const ring = Array.from({ length: 12 }, (_, node) => edge(node, (node + 1) % 12, ORIGIN));
  for (const [node, [xx]] of marginalCovariances({ nodes: atOrigin(12), edges: ring })) {
    assertNear(xx, 0.01 * node * (12 - node) / 12);
  }
});

Deno.test("a false edge is found and left out, and the result is that of the clean graph", () => {
  const step = { x: 1, y: 0, theta: Math.PI / 10 }, truth = [ORIGIN];
  while (truth.length < 40) truth.push(compose(truth.at(-1), step));
  const clean = [
    ...truth.slice(1).map((_, at) => edge(at, at + 1, step)),
    ...truth.slice(20).map((_, at) => edge(at, at + 20, ORIGIN)),
  ];
  const lie = edge(3, 31, ORIGIN);
  const { nodes, rejected } = optimizeGraph({ nodes: atOrigin(40), edges: [...clean, lie] }, {
    doubtful: ({ from, to }) => to - from > 1,
  });
  assert.deepEqual(rejected, [lie]);
  truth.forEach((pose, node) =>
    assertNear([nodes.at(node).x, wrapAngle(nodes.at(node).theta - pose.theta)], [pose.x, 0], 1e-4)
  );
});

Deno.test("the order leaves a star without fill, and a grid with far less than a band has", () => {
  const blocksOf = (count, pairs) => {
    const edges = [...pairs, [0, count]].map(([from, to]) => edge(from, to, ORIGIN));
    return new LeastSquares(PLANAR, { nodes: atOrigin(count + 1), edges }, [count]).factorBlocks;
  };
  assert.equal(blocksOf(50, Array.from({ length: 49 }, (_, leaf) => [0, leaf + 1])), 49);
  const side = 40, cells = Array.from({ length: side * side }, (_, cell) => cell);
  const pairs = cells.flatMap((
    cell,
  ) => [...cell % side > 0 ? [[cell, cell - 1]] : [], ...cell >= side ? [[cell, cell - side]] : []]);
  assert(blocksOf(side * side, pairs) < side ** 3 / 2);
});

Deno.test("the least uncertain path is taken, though it is the longer", () => {
  const finder = new PathFinder();
  [edge(0, 2, ahead(5), 1, 0.1), edge(0, 1, ahead(1)), edge(2, 1, ahead(-1)), edge(7, 8, ORIGIN)].forEach((edge) =>
    finder.add(edge)
  );
  const paths = finder.from(0, [2, 8]);
  assert.deepEqual([...paths.keys()], [2]);
  // Both edges have their error of heading at node 1, a metre from the end.
  assertNear(paths.get(2), { pose: ahead(2), length: 2, covariance: [0.02, 0, 0, 0.02 + 2e-4, 2e-4, 2e-4] });
});

Deno.test("an error of 1 m at a deviation of 5 cm has a consistency of exp(-200)", () => {
  assertNear(Math.log(consistencyOf({ pose: ahead(1), covariance: spread(0.05, 0.05) })), -200, 1e-9);
});

Deno.test("hypotheses are consistent if they close a loop with the paths between their ends", () => {
  const finder = new PathFinder();
  [edge(0, 1, ahead(1)), edge(10, 11, ahead(1))].forEach((edge) => finder.add(edge));
  const [row] = pairwiseConsistency(
    [edge(10, 0, ahead(0.5)), edge(11, 1, ahead(0.5)), edge(11, 1, ahead(0.9))],
    finder,
  );
  // Four edges of 0.1 m make a deviation of 0.2 m, and the last loop is 0.4 m off.
  assertNear(row, [1, 1, Math.exp(-2)]);
});

Deno.test("m hypotheses that agree have the eigenvalues m and 1 and are chosen, and two equal groups are not", () => {
  const agreeing = [1, 2, 4, 6, 7],
    lone = matrixOf(9, (i, j) => i === j || (agreeing.includes(i) && agreeing.includes(j)));
  assertNear(eigenpairs(lone).map(({ value }) => value), [5, 1], 1e-6);
  assert.deepEqual(dominantCluster(lone, 2), agreeing);
  assert.deepEqual(dominantCluster(matrixOf(4, () => 1), 2), [0, 1, 2, 3]);

  const rivals = matrixOf(8, (i, j) => i % 2 === j % 2);
  assertNear(eigenpairs(rivals).map(({ value }) => value), [4, 4], 1e-6);
  assert.deepEqual(dominantCluster(rivals, 2), []);
});

Deno.test("two triangles that one edge joins have a normalised cut of 0.5, and are parted there", () => {
  const weights = matrixOf(6, (i, j) => i !== j && ((i < 3) === (j < 3) || i * j === 6));
  assert.equal(normalizedCut(weights, [0, 1, 2], [3, 4, 5]), 0.5);
  assert.deepEqual(partition(weights, 1).sort(), [[0, 1, 2], [3, 4, 5]]);
  assert.equal(partition(weights, 0.4).length, 1);
  assert.deepEqual(partition(matrixOf(4, (i, j) => i !== j && i % 2 === j % 2), 1).sort(), [[0, 2], [1, 3]]);
});
