/** Keeps a robot that goes the same rounds all day from growing its map all day. @module */
import type { Point, Pose } from "../interfaces/geometry.ts";
import { compose, inverse } from "../lib/geometry/pose.ts";
import { matchScan, MIN_POINTS } from "../lib/matching/match_scan.ts";
import { type Atlas, attach, type Attachment, nodePose } from "../lib/session/atlas.ts";
import { MovingMap } from "../lib/tracking/moving_map.ts";
import type { TrackedScan } from "../lib/tracking/tracker.ts";

/** A node retraces the way if it is within so many metres of one that is at least so many nodes older. */
const RETRACING = { distance: 1.5, gap: 30 };

/** So many retracing nodes in a row add nothing more: at first, and once the map has been found complete before. */
const ENOUGH = { first: 300, later: 15 };

/** How far the tracker's pose may be off from one keyframe to the next, as deviations in metres and radians. */
const DOUBT = { distance: 0.05, angle: 0.02 };

/** The place has changed if, so many keyframes in a row, the map explains under this share of what the last scans do. */
const CHANGED = { keyframes: 3, share: 0.85 };

/** Further than so many metres from every keyframe, the robot is somewhere new. */
const STRAY = 2;

const squaredDistance = (a: Point, b: Point): number => (a.x - b.x) ** 2 + (a.y - b.y) ** 2;

/** Notices when the robot has for long been only where it has been before. */
export class Routine {
  #streak = 0;
  #closuresBefore = 0;
  #enough = ENOUGH.first;

  /** Hears of the atlas's newest node, and of how many loops have closed so far. Returns whether mapping can rest. */
  isSettled(atlas: Atlas, closures: number): boolean {
    const newest = atlas.nodes.length - 1, pose = nodePose(atlas, newest);
    const retraces = atlas.nodes.some((_, node) =>
      node <= newest - RETRACING.gap && squaredDistance(nodePose(atlas, node), pose) < RETRACING.distance ** 2
    );
    this.#streak = retraces ? this.#streak + 1 : 0;
    if (this.#streak <= 1) this.#closuresBefore = closures;
    // Without a closed loop, the old nodes may only seem to be near.
    if (this.#streak < this.#enough || closures === this.#closuresBefore) return false;
    this.#streak = 0;
    this.#enough = ENOUGH.later;
    return true;
  }
}

/** Follows the robot on the keyframes that there are, for as long as they explain what it sees. */
export class Revisit {
  #map: MovingMap | undefined;
  /** The pose of the tracker's frame in the map. */
  #frame: Pose;
  #nearest: number;
  #misfits = 0;

  /** `tracked` is the tracker's pose at the atlas's last keyframe. */
  constructor(private readonly atlas: Atlas, tracked: Pose) {
    this.#nearest = atlas.keyframes.length - 1;
    this.#frame = compose(atlas.keyframes[this.#nearest].pose, inverse(tracked));
  }

  /** Returns where a scan was taken, and whether there is something to map there. */
  follow(scan: TrackedScan): { place: Attachment; isNews: boolean } {
    const { atlas } = this;
    if (scan.isKeyframe) this.#correct(scan);
    const pose = compose(this.#frame, scan.pose);
    const strayed = squaredDistance(atlas.keyframes[this.#nearest].pose, pose) > STRAY ** 2;
    const isNews = scan.isKeyframe && (strayed || this.#misfits >= CHANGED.keyframes);
    return { place: attach(atlas, this.#nearest, pose), isNews };
  }

  /** For when the keyframes may move a little. */
  forgetMap(): void {
    this.#map = undefined;
  }

  #correct(scan: TrackedScan): void {
    this.#map ??= new MovingMap(this.atlas.keyframes);
    const pose = compose(this.#frame, scan.pose), map = this.#map.around(pose);
    map.load(scan.surfels);
    const match = map.pointCount >= MIN_POINTS ? matchScan(map, [{ pose, ...DOUBT }]) : undefined;
    const fits = match !== undefined && match.fit >= CHANGED.share * scan.goodness * map.pointCount;
    if (fits) this.#frame = compose(match.pose, inverse(scan.pose));
    if (match) this.#misfits = fits ? 0 : this.#misfits + 1;

    const { keyframes } = this.atlas, distanceTo = (at: number): number => squaredDistance(keyframes[at].pose, pose);
    for (let at = 0; at < keyframes.length; at++) if (distanceTo(at) < distanceTo(this.#nearest)) this.#nearest = at;
  }
}
