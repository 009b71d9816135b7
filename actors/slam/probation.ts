import type { LaserScan } from "../interfaces/sensors.ts";
import { compose } from "../lib/geometry/pose.ts";
import type { Arrival } from "../lib/intake/intake.ts";
import { type Atlas, attach, firstNodes, poseOf } from "../lib/session/atlas.ts";
import { placeAt } from "./scan_path.ts";
import { beginSurvey, type Survey } from "./survey.ts";

/** The most scans that are kept, and the most of their ranges. They bound the memory, and the pause of mapping again. */
const MAX_SCANS = 4000, MAX_RANGES = 3e6;

/** Keeps the first scans of a survey. If they turn out to have been misread, it can be made again without that fault. */
export class Probation {
  readonly arrivals: Arrival<LaserScan>[] = [];
  readonly #start: Atlas;
  #ranges = 0;

  /** The survey has had no scan yet. */
  constructor({ atlas }: Survey) {
    this.#start = firstNodes(atlas, atlas.nodes.length);
  }

  /** Returns whether there is room for more. */
  keep({ raw, source }: Arrival<LaserScan>): boolean {
    // Mapping has no use for intensities, which would double the memory.
    const count = this.arrivals.push({ raw: { ...raw, intensities: undefined }, source });
    return count < MAX_SCANS && (this.#ranges += raw.ranges.length) < MAX_RANGES;
  }

  /** A survey as it was before the first scan. */
  restart({ mode }: Survey): Survey {
    return beginSurvey(mode, { ...firstNodes(this.#start, this.#start.nodes.length), anchors: [] });
  }

  /** Puts the anchors of a survey into the one that replaces it. Each stays with the scan that it was fixed to. */
  carryAnchors(from: Survey, { atlas, path }: Survey): void {
    const places = Array.from({ length: from.atlas.anchors.length && path.length }, (_, at) => placeAt(path, at));
    atlas.anchors = from.atlas.anchors.map((anchor) => {
      if (anchor.keyframe < this.#start.keyframes.length) return anchor;
      const place = places.find(({ stamp }) => stamp === from.atlas.keyframes[anchor.keyframe].stamp);
      const pose = place ? compose(poseOf(atlas, place), anchor.offset) : poseOf(from.atlas, anchor);
      return { ...anchor, ...attach(atlas, place?.keyframe ?? -1, pose) };
    });
  }
}
