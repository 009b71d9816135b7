import type { Anchor, OccupancyGrid, Zone } from "../../interfaces/mod.ts";
import { GridBuilder } from "../../lib/grid/grid_builder.ts";
import { gazetteerOf } from "../anchors.ts";
import type { Atlas } from "../../lib/session/atlas.ts";
import { beginSurvey } from "../survey.ts";
import { readSession } from "../../lib/session/format.ts";

/** What a session's file holds, as those see it who do not map. */
export async function readContents(
  path: string,
  resolution = 0.05,
): Promise<{ atlas: Atlas; grid: OccupancyGrid; anchors: Anchor[]; zones: Zone[] }> {
  const atlas = await readSession(path), { anchors, zones } = gazetteerOf(beginSurvey("localization", atlas));
  return { atlas, grid: new GridBuilder(atlas.keyframes, resolution).build(), anchors, zones };
}
