/** What is kept of a job that has not ended, so that a restart or a power cut does not make it begin again. @module */
import { z } from "shinar";
import type { OccupancyGrid, Point } from "../../interfaces/mod.ts";
import { Cells, SOLID } from "../../lib/grid/cells.ts";
import { packPoints } from "../../lib/tracking/keyframe.ts";

/** A track is of another map unless this share of it is on the floor of the present one. */
const ON_THE_FLOOR = 0.95;

/** Where the robot has been for a job, as x and y in turn, and when it last worked on it. */
export const Progress = z.object({
  zone: z.string().optional(),
  track: z.instanceof<typeof Float32Array<ArrayBufferLike>>(Float32Array),
  at: z.number(),
});
export type Progress = z.output<typeof Progress>;

export function progressOf(zone: string | undefined, track: Point[], at: number): Progress {
  return { zone, track: packPoints(track), at };
}

export function trackOf({ track }: Progress): Point[] {
  return Array.from({ length: track.length / 2 }, (_, index) => ({ x: track[2 * index], y: track[2 * index + 1] }));
}

/** Whether a track can have been driven on a map's floor. It cannot if the map has been replaced since. */
export function isOnFloor(track: Point[], map: OccupancyGrid): boolean {
  const cells = new Cells(map), values = track.map(({ x, y }) => map.cells[cells.at(x, y)]);
  return values.filter((value) => value >= 0 && value < SOLID).length >= ON_THE_FLOOR * track.length;
}
