import assert from "node:assert/strict";
import { ORIGIN } from "shinar/robot";
import { testActor } from "shinar/testing";
import GraphSLAM from "../../actors/slam/actor.ts";
import { poolHypotheses } from "../../actors/slam/loops/hypotheses.ts";
import { LoopSettings } from "../../actors/slam/settings.ts";
import { building, drive, tour } from "../support/building.ts";

Deno.test("no loop is closed until the graph has min_graph_nodes", async () => {
  const place = building(2, 1, { furniture: 1 });
  const { scans } = drive(place, tour(place, { count: 2 * place.doors.length }), { step: 0.4 });
  async function firstLoopAt(min_graph_nodes) {
    await using slam = await testActor(GraphSLAM, { params: { streams: [], min_node_gap: 10, min_graph_nodes } });
    for (const scan of scans) await slam.send("scan", scan);
    await slam.call.stop();
    const loops = (await slam.call.getGraph()).edges.filter(({ kind }) => kind === "loop");
    return Math.min(...loops.map(({ from, to }) => Math.max(from, to)));
  }
  const free = await firstLoopAt(0), held = await firstLoopAt(free + 12);
  // The four newest nodes look for a loop together.
  assert(held >= free + 12 - 4 && held < Infinity, `${free}, ${held}`);
});

Deno.test("every full_partition_period nodes, 100 old nodes are partitioned, and otherwise 20", () => {
  const old = Array.from({ length: 150 }, (_, node) => node), surfels = new Float32Array();
  const graph = { nodes: { at: () => ORIGIN }, focusOf: () => ORIGIN, near: () => old, cloudOf: () => surfels };
  function partitioned(full_partition_period, group) {
    const settings = { ...LoopSettings.parse({ full_partition_period }), partition_threshold: -1 };
    const partitions = new Map();
    poolHypotheses({ graph, matcher: { match: () => [] }, settings, partitions }, group, old);
    return partitions.size - group.length;
  }
  const counts = [[50, [199, 200]], [50, [201, 202]], [0, [199, 200]]].map((example) => partitioned(...example));
  assert.deepEqual(counts, [100, 20, 20]);
});
