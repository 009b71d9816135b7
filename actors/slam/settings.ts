import { z } from "shinar";
import { checkChange, presetOf } from "./common/presets.ts";

const share = z.number().min(0).max(2);

/** How edges are looked for. */
export const LoopSettings = z.object({
  previous_nodes: z.int().min(0).max(100).default(10).describe("how many recent nodes each new one is matched with"),
  min_node_gap: z.int().min(1).max(10_000).default(30).describe("how many nodes, a metre apart, make a loop"),
  min_remote_nodes: z.int().min(1).max(20).default(3).describe("the old nodes that a partition needs to close a loop"),
  eigenvalue_ratio: z.number().min(1).default(2).describe("by how much a group of loop hypotheses must beat its rival"),
  current_partition_only: z.boolean().default(true).describe("whether loops close only in the newest node's partition"),
  partition_threshold: share.default(0.6).describe("the largest normalised cut that splits a partition"),
  full_partition_period: z.int().min(0).default(0).describe(
    "every so many nodes, 100 old ones are partitioned, and not 20; 0 is never",
  ),
  min_graph_nodes: z.int().min(0).default(0).describe(
    "how many nodes the graph needs before paths are searched for loops",
  ),
  edge_goodness: share.default(0.9).describe("the share of the median goodness that a match with a recent node needs"),
  loop_goodness: share.default(0.7).describe("the share of the median goodness that a loop hypothesis needs"),
  max_search_distance: z.number().min(1).max(1000).default(150).describe("the most drift that a loop can undo, in m"),
});
export type LoopSettings = z.output<typeof LoopSettings>;

/** All that a preset may set. They are also the properties of a running system. */
export const Settings = z.object({
  resolution: z.number().min(0.005).max(1).default(0.05).describe("the side of a cell of the grid, in m"),
  max_range: z.number().positive().max(100).default(30).describe("echoes from further are not used, in m"),
  keyframe_distance: z.number().positive().default(0.2).describe("m"),
  keyframe_angle: z.number().positive().default(0.2).describe("rad"),
  max_extent: z.number().positive().max(100_000).default(2000).describe(
    "how far the robot may get from its start, in m",
  ),
  bias_correction: z.boolean().default(true).describe("whether a laser that shows straight walls bent is corrected"),
  loop_closure: z.boolean().default(true).describe("without it, each scan is only matched against the map so far"),
  ...LoopSettings.shape,
});
export type Settings = z.output<typeof Settings>;

/** Any of the settings, with no defaults. */
export const Preset = presetOf(Settings);

/** Checks a new value for a property. */
export function checkProperty(name: string, value: unknown, isOpen: boolean): Partial<Settings> {
  return checkChange(Settings, { name, value }, isOpen && name === "loop_closure");
}
