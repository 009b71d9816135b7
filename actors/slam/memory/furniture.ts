/** Notices furniture that has come or gone, and writes it into the keyframes that there are, so the map does not grow. @module */
import type { Point } from "../../interfaces/geometry.ts";
import { distance } from "../../lib/geometry/polyline.ts";
import { transformPoint } from "../../lib/geometry/pose.ts";
import { SOLID } from "../../lib/grid/cells.ts";
import { type Keyframe, packPoints } from "../../lib/tracking/keyframe.ts";
import type { Chart } from "./chart.ts";
import { type Outlook, pointsOf } from "./outlook.ts";

/** Changes are looked for within so many metres, where beams lie too close to miss a chair's leg. */
const RANGE = 3;

/** An echo within so many metres of a cell may be from it, given the noise of ranges and of the pose. */
const SLACK = 0.1;

/** A change is believed after so many looks over so many seconds. What stays for less may be a person. */
const PROOF = { come: { looks: 4, seconds: 120 }, gone: { looks: 4, seconds: 3 } };

/** How far past a thing that has gone a beam is followed, in metres. */
const FOLLOW = 10;

/** Changes within so many metres of each other are one site. Only beams that pass a site are looked at. */
const SITE = 0.4;

interface Suspicion extends Point {
  kind: keyof typeof PROOF;
  looks: number;
  since: number;
  until: number;
}

const isProven = ({ kind, looks, since, until }: Suspicion): boolean =>
  looks >= PROOF[kind].looks && Math.abs(until - since) >= PROOF[kind].seconds;

/** Gathers where the scans keep disagreeing with the map. */
export class FurnitureWatch {
  /** By the cell of the chart. */
  #suspicions = new Map<number, Suspicion>();
  #chart: Chart | undefined;

  get hasNews(): boolean {
    return this.#suspicions.values().some(isProven);
  }

  /** `outlook` is in the map's frame. */
  look(chart: Chart, outlook: Outlook, stamp: number): void {
    const suspicions = this.#on(chart), { cells: lattice, grid: { cells } } = chart;
    const suspect = (cell: number, kind: Suspicion["kind"]): void => {
      const { looks = 0, since = stamp } = suspicions.get(cell) ?? {};
      suspicions.set(cell, { ...lattice.centre(cell), kind, looks: looks + 1, since, until: stamp });
    };
    const strange = new Set<number>(), confirmed = new Set<number>();
    for (const echo of outlook.echoes) {
      let isKnown = false;
      lattice.around(echo, SLACK, (cell) => cells[cell] >= SOLID && (isKnown = true) && confirmed.add(cell));
      const cell = lattice.at(echo.x, echo.y);
      if (!isKnown && cells[cell] === 0 && distance(echo, outlook.eye) < RANGE) strange.add(cell);
    }
    for (const cell of confirmed) suspicions.delete(cell);
    lattice.around(outlook.eye, RANGE, (cell) => {
      const isSolid = cells[cell] >= SOLID;
      if (strange.has(cell)) return suspect(cell, "come");
      if (
        !(isSolid ? !confirmed.has(cell) : suspicions.has(cell)) || !outlook.seesThrough(lattice.centre(cell), SLACK)
      ) return;
      if (isSolid) suspect(cell, "gone");
      else suspicions.delete(cell);
    });
  }

  /** Makes each beam end where it would have, had the furniture always stood as it does now. */
  rewrite(chart: Chart, keyframes: Keyframe[]): void {
    const suspicions = this.#on(chart), now = chart.grid.cells.slice(), changes = new Int8Array(now.length);
    const sites: Point[] = [];
    for (const [cell, suspicion] of suspicions) {
      if (!isProven(suspicion)) continue;
      if (sites.every((site) => distance(site, suspicion) > SITE)) sites.push(suspicion);
      suspicions.delete(cell);
      if (suspicion.kind === "come") [now[cell], changes[cell]] = [100, 1];
      else now[cell] = 0;
      // Echoes scatter round the cells that they made solid.
      if (suspicion.kind === "gone") chart.cells.around(suspicion, SLACK, (near) => changes[near] ||= -1);
    }
    keyframes.forEach((keyframe, at) => keyframes[at] = recast(keyframe, chart, now, changes, sites));
  }

  /** Another chart numbers its cells in another way. */
  #on(chart: Chart): Map<number, Suspicion> {
    if (chart === this.#chart) return this.#suspicions;
    this.#chart = chart;
    const moved = this.#suspicions.values().map((suspicion) =>
      [chart.cells.at(suspicion.x, suspicion.y), suspicion] as const
    );
    return this.#suspicions = new Map(
      moved.filter(([cell, { kind }]) => chart.grid.cells[cell] === (kind === "come" ? 0 : 100)),
    );
  }
}

function distanceToBeam(point: Point, eye: Point, echo: Point): number {
  const dx = echo.x - eye.x, dy = echo.y - eye.y;
  const share = Math.max(0, Math.min(1, ((point.x - eye.x) * dx + (point.y - eye.y) * dy) / (dx * dx + dy * dy)));
  return distance(point, { x: eye.x + share * dx, y: eye.y + share * dy });
}

/** `changes` is 1 where something has come, and -1 round where something has gone. */
function recast(keyframe: Keyframe, chart: Chart, now: Int8Array, changes: Int8Array, sites: Point[]): Keyframe {
  const { pose, sensor } = keyframe, eye = transformPoint(pose, sensor);
  let isChanged = false;
  const points = pointsOf(keyframe).flatMap((point) => {
    const echo = transformPoint(pose, point), range = distance(eye, echo), end = chart.cells.at(echo.x, echo.y);
    if (sites.every((site) => distanceToBeam(site, eye, echo) > SITE + 2 * SLACK)) return point;
    const hasGone = changes[end] < 0 && now[end] < SOLID;
    let last = -1;
    const reach = chart.march(eye, echo, hasGone ? range + FOLLOW : range, (cell, along) => {
      last = cell;
      return changes[cell] > 0 || (hasGone && along > range - SLACK && now[cell] !== 0);
    });
    if (!hasGone && (reach === undefined || last === end)) return point;
    isChanged = true;
    if (reach === undefined || !(now[last] >= SOLID)) return [];
    const share = Math.max(reach, distance(eye, chart.cells.centre(last))) / range;
    return { x: sensor.x + share * (point.x - sensor.x), y: sensor.y + share * (point.y - sensor.y) };
  });
  return isChanged ? { ...keyframe, points: packPoints(points) } : keyframe;
}
