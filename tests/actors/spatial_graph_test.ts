import assert from "node:assert/strict";
import { seededRandom } from "shinar";
import {
  betweenRigid,
  composeRigid,
  DenseMap,
  IDENTITY,
  optimizePoseGraph,
  ORIGIN,
  rigidFromAngles,
} from "shinar/robot";
import { nudge } from "../../actors/lib/geometry/rotation.ts";
import { diagonalTriangle } from "../../actors/lib/math/triangle.ts";
import { covariancesIn, optimizeIn } from "../../actors/slam/pose_graph/optimize.ts";
import { optimizeFile } from "../../actors/slam/pose_graph/optimize_file.ts";
import { SPATIAL } from "../../actors/slam/pose_graph/space.ts";
import { assertNear } from "../support/near.ts";
import { scratch } from "../support/paths.ts";
import { rowsOf } from "../support/pose_graphs.ts";

/** Errors of 0.01 m and 0.01 rad. */
const information = diagonalTriangle([1e4, 1e4, 1e4, 4e4, 4e4, 4e4]);

/** A tumbling helix of 20 poses a turn, whose given poses say nothing. */
function helix(noise) {
  const random = seededRandom(1, "helix");
  const truth = Array.from({ length: 120 }, (_, at) => {
    const yaw = at * Math.PI / 10;
    return rigidFromAngles({ x: 3 * Math.sin(yaw), y: 3 - 3 * Math.cos(yaw), z: at / 20, yaw, pitch: 0, roll: at / 7 });
  });
  const edge = (from, to) => {
    const pose = nudge(betweenRigid(truth[from], truth[to]), Array.from({ length: 6 }, () => random.gaussian(noise)));
    return { from, to, pose, information };
  };
  const edges = truth.flatMap((_, at) => [at > 0 ? edge(at - 1, at) : [], at >= 20 ? edge(at, at - 20) : []].flat());
  return { truth, edges, nodes: new DenseMap(truth.map((_, at) => [at, IDENTITY])) };
}

Deno.test("exact edges in space give the true poses, whatever poses were given", () => {
  const graph = helix(0), { nodes } = optimizeIn(SPATIAL, graph);
  graph.truth.forEach((pose, at) => assertNear(betweenRigid(pose, nodes.at(at)), { x: 0, y: 0, z: 0, qz: 0 }, 1e-6));
});

Deno.test("the robust mode leaves out the false edges of a graph in space, and only those", () => {
  const graph = helix(0.01),
    wrong = [[3, 50], [70, 15], [90, 118], [31, 33], [5, 100]]
      .map(([from, to]) => ({ from, to, pose: { ...IDENTITY, x: 0.2 }, information }));
  const doubtful = ({ from, to }) => Math.abs(from - to) > 1;
  assert.deepEqual(optimizeIn(SPATIAL, { ...graph, edges: [...graph.edges, ...wrong] }, { doubtful }).rejected, wrong);
});

Deno.test("along a chain in space, variances add up, and a turn's is felt at the end of its lever", () => {
  const pose = { ...IDENTITY, x: 2 }, edges = [0, 1].map((from) => ({ from, to: from + 1, pose, information }));
  const nodes = new DenseMap([[0, IDENTITY], [1, pose], [2, composeRigid(pose, pose)]]);
  const last = covariancesIn(SPATIAL, { nodes, edges }).at(2);
  assertNear([0, 6, 11, 15, 18, 20, 10].map((at) => 1e4 * last[at]), [2, 6, 6, 2, 2, 2, 2], 1e-6);
});

Deno.test("a program optimises its own graph of either kind, and is told of a bad edge", async () => {
  for (const [origin, size] of [[ORIGIN, 3], [IDENTITY, 6]]) {
    const nodes = new DenseMap([[0, origin], [4, origin]]), unit = diagonalTriangle(Array(size).fill(1));
    const edges = [1, 3].map((x) => ({ from: 0, to: 4, pose: { ...origin, x }, information: unit }));
    const result = await optimizePoseGraph({ nodes, edges }, { covariances: true });
    assertNear([result.nodes.at(4).x, result.initialChi2, result.chi2, result.covariances.at(4)[0]], [2, 10, 2, 0.5]);
    const withEdge = (change) => optimizePoseGraph({ nodes, edges: [edges[0], { ...edges[1], ...change }] });
    await assert.rejects(withEdge({ to: 2 }), /edge 1 of the graph: 2 is no node/);
    await assert.rejects(withEdge({ information: [1] }), /has 1 entries, and needs (6|21)/);
    await assert.rejects(withEdge({ information: unit.map((entry) => -entry) }), /not positive definite/);
    await assert.rejects(withEdge({ pose: { x: 1 } }), /needs finite numbers for x, y/);
  }
});

Deno.test("information that is not positive is named and counted, and can be repaired", async () => {
  const line = (ends, upper) => `EDGE_SE3:QUAT ${ends} 0 0 0 0 0 1 ${upper.join(" ")}\n`;
  const flawed = diagonalTriangle([-5, 1, 1, 1, 1, 1]);
  using folder = scratch({ "in.g2o": line("0 1 1", information) + line("0 1 9", flawed).repeat(2) });
  const [file, out] = ["in.g2o", "out.g2o"].map(folder.path);
  await assert.rejects(optimizeFile(file, { out }), /in\.g2o:2: .* 2 such edges, of 3\. With --repair-information/);
  assert.equal((await optimizeFile(file, { out, repairInformation: true })).repaired, 2);
  assertNear(rowsOf(folder.read("out.g2o"), "VERTEX_SE3:QUAT")[1], [1, 1, 0, 0, 0, 0, 0, 1], 1e-6);
});
