import { z } from "shinar";
import { Pose } from "../interfaces/geometry.ts";
import { SlamMode, SlamStatistics } from "../interfaces/slam.ts";
import { Atlas, firstNodes } from "../lib/session/atlas.ts";
import { noCounts } from "./loops/workbench.ts";
import { ScanPath } from "./scan_path.ts";

/** All that a SLAM system keeps between opening and closing, as plain data that outlives a reload. */
export const Survey = z.object({
  mode: SlamMode,
  atlas: Atlas,
  path: ScanPath,
  /** The odometry at the end of the path, by which the robot is followed across a restart. */
  odometry: z.object({ stamp: z.number(), pose: Pose }).optional(),
  /** While the robot has yet to be found in the atlas, the first node that is not in the map's frame. */
  adriftFrom: z.int().optional(),
  /** How many nodes the back end has looked for edges from. */
  searched: z.int(),
  partitions: z.map(z.int(), z.int()),
  counts: SlamStatistics.shape.search,
});
export type Survey = z.output<typeof Survey>;

export function beginSurvey(mode: SlamMode, atlas: Atlas): Survey {
  const searched = atlas.nodes.length, adriftFrom = mode === "multi_session" ? searched : undefined;
  return {
    mode,
    atlas,
    path: { length: 0, blocks: [] },
    adriftFrom,
    searched,
    partitions: new Map(),
    counts: noCounts(),
  };
}

/** How many keyframes are in the map's frame. */
export function placedKeyframes({ atlas, adriftFrom = Infinity }: Survey): number {
  return atlas.nodes[adriftFrom] ?? atlas.keyframes.length;
}

/** A copy of the part of the atlas that is in the map's frame. */
export function placedAtlas({ atlas, adriftFrom }: Survey): Atlas {
  return firstNodes(atlas, adriftFrom ?? atlas.nodes.length);
}
