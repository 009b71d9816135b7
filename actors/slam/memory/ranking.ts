/** The search of a whole map for the robot. It takes a while, so it is a job for the spare thread. @module */
import { seededRandom } from "shinar";
import type { Pose } from "../../interfaces/geometry.ts";
import type { OccupancyGrid } from "../../interfaces/maps.ts";
import { between, compose } from "../../lib/geometry/pose.ts";
import type { Echoes } from "../../lib/locating/echoes.ts";
import { searchMap } from "../../lib/locating/search.ts";
import { CAP, Chart } from "./chart.ts";

/** The most places that a search gives. */
export const CANDIDATES = 24;

/** What was seen from a pose in the tracker's frame. */
export interface View {
  pose: Pose;
  echoes: Echoes;
}

export interface Query {
  /** Without it, the grid of the query before. */
  grid?: OccupancyGrid;
  /** The first is the one that is looked for, and the others are judged with it. */
  views: View[];
  near?: Pose;
  seed: number;
}

let chart: Chart | undefined;

/** The places that fit the views best, with their mean misfit, the best first. */
export function rankPlaces({ grid, views, near, seed }: Query): { pose: Pose; misfit: number }[] {
  const map = chart = grid ? new Chart(grid) : chart!, [latest] = views, random = seededRandom(seed, "finder");
  const misfitOf = (pose: Pose, view = latest): number =>
    map.misfit(compose(pose, between(latest.pose, view.pose)), view.echoes);
  return searchMap(map.field, latest.echoes, { cap: CAP, count: CANDIDATES, random, near, misfit: misfitOf })
    .map((pose) => ({ pose, misfit: views.reduce((sum, view) => sum + misfitOf(pose, view), 0) / views.length }))
    .sort((a, b) => a.misfit - b.misfit);
}
