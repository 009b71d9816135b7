import { GridBuilder } from "../../lib/grid/grid_builder.ts";
import type { Atlas } from "../../lib/session/atlas.ts";

/** The side of the cells by which an echo is judged, in metres. */
const RESOLUTION = 0.1;

/** Drops the echoes from things that have gone, such as people: those with no occupied cell at or beside them. */
export function cleanAtlas(atlas: Atlas): Atlas {
  const echoes = atlas.keyframes.map((keyframe) => ({ ...keyframe, clearings: undefined }));
  const { cells, width, origin, resolution } = new GridBuilder(echoes, RESOLUTION).build();
  const around = [-width, 0, width].flatMap((row) => [row - 1, row, row + 1]);
  const keyframes = atlas.keyframes.map((keyframe) => {
    const { pose, points } = keyframe, cos = Math.cos(pose.theta), sin = Math.sin(pose.theta), kept: number[] = [];
    for (let at = 0; at < points.length; at += 2) {
      const column = Math.floor((pose.x + cos * points[at] - sin * points[at + 1] - origin.x) / resolution);
      const row = Math.floor((pose.y + sin * points[at] + cos * points[at + 1] - origin.y) / resolution);
      if (around.some((offset) => cells[row * width + column + offset] > 0)) kept.push(points[at], points[at + 1]);
    }
    return { ...keyframe, points: new Float32Array(kept) };
  });
  return { ...atlas, keyframes };
}
