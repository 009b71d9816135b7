import type { Point } from "../interfaces/geometry.ts";
import { counted } from "../lib/support/counted.ts";
import { distance } from "../lib/geometry/polyline.ts";
import { MIN_POINTS } from "../lib/matching/match_scan.ts";
import { BLIND_GOODNESS, type TrackedScan } from "../lib/tracking/tracker.ts";

/** After so many scans in a row that fit nothing, tracking is lost. */
const BLIND_SCANS = 10;

/** A scan fits poorly if less than this share of it lies on surfaces seen before. */
const POOR_GOODNESS = 0.4;

/** A map is doubted if more than this share of at least so many scans fit poorly. */
const DOUBTED = { share: 0.15, scans: 20 };

/** Odometry alone is trusted for so many metres. */
const MAX_RECKONING = 5;

const percent = (share: number): string => `${Math.round(100 * share)}%`;

/** Keeps count of how well the scans have fitted, and says how far that makes the map one to trust. */
export class Trust {
  #matched = 0;
  #goodness = 0;
  #poor = 0;
  /** Scans with nothing in sight, which odometry alone has placed. */
  #reckoned = 0;
  #blindScans = 0;
  /** The metres since anything was in sight, and the most that they have been. */
  #reckoning = { metres: 0, most: 0 };
  #pose: Point | undefined;
  #lost: { scans: number; firstAt: number } | undefined;

  /** Returns whether tracking is lost. Open floor is no reason for that. */
  add({ stamp, pose, goodness, surfels, canReckon }: TrackedScan): boolean {
    const isEmpty = surfels.length < 4 * MIN_POINTS;
    if (isEmpty && canReckon) this.#reckoned++;
    else if (this.#pose) {
      this.#matched++;
      this.#goodness += goodness;
      if (goodness < POOR_GOODNESS) this.#poor++;
    }
    const metres = isEmpty && canReckon ? this.#reckoning.metres + distance(this.#pose ?? pose, pose) : 0;
    this.#reckoning = { metres, most: Math.max(metres, this.#reckoning.most) };
    this.#pose = pose;
    this.#blindScans = goodness < BLIND_GOODNESS && !(isEmpty && canReckon) ? this.#blindScans + 1 : 0;
    if (this.#blindScans < BLIND_SCANS) return false;
    (this.#lost ??= { scans: 0, firstAt: stamp }).scans++;
    return true;
  }

  /** A few lines for the end of a run. */
  summary(closures: number | undefined, corrections: string[]): string {
    const fit = this.#matched === 0
      ? "no scan could be matched with another."
      : `${percent(this.#goodness / this.#matched)} of a scan lies on what was seen before, on average. ` +
        `${this.#poor} of ${counted(this.#matched, "scan")} fit poorly.`;
    const reckoned = this.#reckoned > 0
      ? ` With nothing in sight, ${this.#reckoned} were placed by odometry alone.`
      : "";
    const loops = closures
      ? `Made ${counted(closures, "loop closure")}.`
      : "none was closed, so any drift along the way remains.";
    return [
      "How far to trust the map:",
      `Fit: ${fit}${reckoned}`,
      ...closures === undefined ? [] : [`Loops: ${loops}`],
      ...corrections.length > 0 ? corrections.map((sentence) => `Corrected: ${sentence}`) : ["Corrected: nothing."],
    ].join("\n");
  }

  get warnings(): string[] {
    const lost = this.#lost, isPoor = this.#matched >= DOUBTED.scans && this.#poor > DOUBTED.share * this.#matched;
    return [
      lost && `Tracking was lost for ${lost.scans} scans, first at ${lost.firstAt}: they fit nothing seen before.`,
      this.#reckoning.most > MAX_RECKONING &&
      `For ${
        this.#reckoning.most.toFixed(0)
      } m nothing was in sight. What was mapped after that is only as true as the odometry.`,
      isPoor && `The map is probably wrong: ${percent(this.#poor / this.#matched)} of the scans fit it poorly.`,
    ].filter((warning) => typeof warning === "string");
  }
}
