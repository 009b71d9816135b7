import { counted } from "../../lib/support/counted.ts";
import { readContents } from "../../slam/session/contents.ts";
import { describeGrid } from "./summarise_map.ts";
import type { Summary } from "./summary.ts";

export async function summariseSession(path: string): Promise<Summary> {
  const { atlas: { keyframes, nodes, edges }, grid, anchors, zones } = await readContents(path);
  const { data: map, row } = describeGrid("map", grid), loops = edges.filter(({ kind }) => kind === "loop").length;
  return {
    data: { keyframes: keyframes.length, nodes: nodes.length, edges: edges.length, loops, map, anchors, zones },
    headline: [counted(keyframes.length, "keyframe"), counted(anchors.length, "place"), counted(zones.length, "zone")]
      .join(", "),
    rows: [
      ["Part", "What", "Content"],
      row,
      ["graph", counted(nodes.length, "node"), `${counted(edges.length, "edge")}, ${loops} of them loops`],
      ...anchors.map(({ name, pose: { x, y } }) => [name, "place", `at (${x.toFixed(2)}, ${y.toFixed(2)})`]),
      ...zones.map(({ name, kind, points }) => [name, `zone, ${kind}`, counted(points.length, "corner")]),
    ],
  };
}
