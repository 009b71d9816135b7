import type { Point } from "../../interfaces/geometry.ts";
import { distance } from "../../lib/geometry/polyline.ts";
import { transformPoint, transformPoints } from "../../lib/geometry/pose.ts";
import type { Keyframe } from "../../lib/tracking/keyframe.ts";

const SECTORS = 360, SECTOR = 2 * Math.PI / SECTORS;

/** Two scans agree on an echo that lies within so many metres in range, and so many to the side. */
const AGREEMENT = 0.25, ASIDE = 0.08;

export function pointsOf({ points }: Keyframe): Point[] {
  const list: Point[] = [];
  for (let at = 0; at < points.length; at += 2) list.push({ x: points[at], y: points[at + 1] });
  return list;
}

/** What one scan saw in each direction, in the frame that its pose is in. */
export class Outlook {
  readonly eye: Point;
  readonly echoes: Point[];
  /** The nearest echo in each sector, or `Infinity`. */
  readonly #ranges = new Float32Array(SECTORS).fill(Infinity);

  constructor(scan: Keyframe) {
    this.eye = transformPoint(scan.pose, scan.sensor);
    this.echoes = transformPoints(scan.pose, pointsOf(scan));
    for (const echo of this.echoes) {
      const sector = this.#sectorOf(echo);
      this.#ranges[sector] = Math.min(this.#ranges[sector], distance(echo, this.eye));
    }
  }

  /** Whether the beams at a point, and those within `margin` metres of it, all ended well beyond it. */
  seesThrough(point: Point, margin: number): boolean {
    const gaps = this.#gapsAround(point, margin);
    return gaps.length > 1 && gaps.every((gap) => gap > 1.5 * margin);
  }

  /** The share of another scan's echoes that are not where this one has any, among those that it can judge. */
  contradiction({ echoes }: Outlook): number {
    let judged = 0, contradicting = 0;
    for (const echo of echoes) {
      // Most agree with the echo in their very sector, which saves looking around.
      const agrees = Math.abs(this.#ranges[this.#sectorOf(echo)] - distance(echo, this.eye)) <= AGREEMENT;
      const gaps = agrees ? undefined : this.#gapsAround(echo, ASIDE);
      if (gaps?.length === 0) continue;
      judged++;
      if (gaps?.every((gap) => Math.abs(gap) > AGREEMENT)) contradicting++;
    }
    return contradicting / Math.max(1, judged);
  }

  /** How far beyond a point each echo near its direction lies. */
  #gapsAround(point: Point, margin: number): number[] {
    const middle = this.#sectorOf(point), range = distance(point, this.eye);
    const spread = Math.ceil(Math.atan2(margin, range) / SECTOR), gaps = [];
    for (let sector = middle - spread; sector <= middle + spread; sector++) {
      const echo = this.#ranges[(sector + SECTORS) % SECTORS];
      if (echo < Infinity) gaps.push(echo - range);
    }
    return gaps;
  }

  #sectorOf({ x, y }: Point): number {
    return (Math.round(Math.atan2(y - this.eye.y, x - this.eye.x) / SECTOR) + SECTORS) % SECTORS;
  }
}
