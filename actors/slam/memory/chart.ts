import type { Point, Pose } from "../../interfaces/geometry.ts";
import type { OccupancyGrid } from "../../interfaces/maps.ts";
import { distance } from "../../lib/geometry/polyline.ts";
import { Cells } from "../../lib/grid/cells.ts";
import { GridBuilder } from "../../lib/grid/grid_builder.ts";
import { alongSurfaces, type Echoes } from "../../lib/locating/echoes.ts";
import { LikelihoodField } from "../../lib/locating/likelihood_field.ts";
import type { Keyframe } from "../../lib/tracking/keyframe.ts";
import { type Outlook, pointsOf } from "./outlook.ts";

/** The side of a cell, and how far from a surface an echo is still on it, in metres. */
const RESOLUTION = 0.05;
export const CAP = 0.2;

/** How many echoes of a scan are judged. */
const BEAMS = 120;

/** Things that the map lacks only shorten beams, so one that passes through a wall is this much worse than a miss. */
const PIERCING_COST = 1.5;

/** New ground counts within so many metres. Further out, beams leave gaps that never close. */
const SURVEY_RANGE = 4;

export function echoesOf(scan: Keyframe): Echoes {
  const points = alongSurfaces(pointsOf(scan), BEAMS);
  return { sensor: "", from: scan.sensor, points, arcs: false, coverage: 1, blanks: [] };
}

/** The grid that a chart is made from. */
export function gridOf(keyframes: Keyframe[]): OccupancyGrid {
  return new GridBuilder(keyframes, RESOLUTION).build();
}

/** Keyframes as a grid, against which a scan is judged. */
export class Chart {
  readonly cells: Cells;
  readonly field: LikelihoodField;

  constructor(readonly grid: OccupancyGrid) {
    this.cells = new Cells(this.grid);
    this.field = new LikelihoodField(this.grid);
  }

  /** How badly echoes fit from a pose: 0 is perfect, and 1 or more means that nothing does. */
  misfit(pose: Pose, echoes: Echoes): number {
    const [missing] = this.field.misfits(Float64Array.of(pose.x, pose.y, pose.theta), echoes, CAP);
    return missing + PIERCING_COST * this.field.piercing(pose, echoes, CAP);
  }

  /** How many m² of unknown floor a scan has seen. */
  newGround({ eye, echoes }: Outlook): number {
    const { cells, resolution } = this.grid, unknown = new Set<number>();
    let offGrid = 0;
    for (const echo of echoes) {
      this.march(eye, echo, Math.min(SURVEY_RANGE, distance(eye, echo) - CAP), (cell) => {
        if (cell < 0) offGrid++;
        else if (cells[cell] < 0) unknown.add(cell);
        return cell < 0;
      });
    }
    return (unknown.size + offGrid) * resolution ** 2;
  }

  /** Goes up to so many metres along a beam, and returns the metres to the first cell that `stops` it. Off the grid is -1. */
  march(
    from: Point,
    towards: Point,
    metres: number,
    stops: (cell: number, along: number) => boolean,
  ): number | undefined {
    const length = distance(from, towards), dx = (towards.x - from.x) / length, dy = (towards.y - from.y) / length;
    for (let along = 0; along < metres; along += this.grid.resolution / 2) {
      if (stops(this.cells.at(from.x + along * dx, from.y + along * dy), along)) return along;
    }
  }
}
