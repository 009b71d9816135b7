import type { Point, Pose } from "../../interfaces/geometry.ts";
import type { OccupancyGrid } from "../../interfaces/maps.ts";
import { distance } from "../../lib/geometry/polyline.ts";
import { between, compose, inverse, transformPoint } from "../../lib/geometry/pose.ts";
import { matchScan, MIN_POINTS } from "../../lib/matching/match_scan.ts";
import { type Keyframe, packPoints } from "../../lib/tracking/keyframe.ts";
import { MovingMap } from "../../lib/tracking/moving_map.ts";
import type { TrackedScan } from "../../lib/tracking/tracker.ts";
import { type Atlas, attach, type Attachment } from "../../lib/session/atlas.ts";
import { Chart, echoesOf } from "./chart.ts";
import type { FurnitureWatch } from "./furniture.ts";
import { Outlook, pointsOf } from "./outlook.ts";

/** How far the tracker's pose may be off from one look to the next, as deviations in metres and radians. */
const DOUBT = { distance: 0.05, angle: 0.02 };

/** A scan corrects the pose if this share of it fits the map. */
const LEAST_GOODNESS = 0.35;

/** Seconds between two looks at the map while the robot stands, and between two changes to it. */
const LOOK_PERIOD = 1, REVISION_PERIOD = 10;

/** Seconds that the spare thread has to draw a map that has changed. Until then the old one serves. */
const DRAWING_TIME = 2;

/** A scan that fits worse than this changes nothing. After so many in a row that fit worse than that, the robot is lost. */
const TRUSTED = 0.5, LOST = { misfit: 0.75, looks: 3 };

/** So many m² of unknown floor are worth mapping. */
const NEWS = 0.1;

/** A keyframe within so many metres takes a new scan for its old one, if that shows new ground or has so few echoes left. */
const RENEWAL = { distance: 0.5, share: 0.6 };

/** Follows the robot on keyframes that do not grow in number, and keeps what they show up to date. */
export class Dwelling {
  #surfaces: MovingMap;
  #chart: Chart;
  #nextGrid: Promise<OccupancyGrid> | undefined;
  readonly #renewals = new Map<number, Keyframe>();
  #nearest = 0;
  #misfits = 0;
  #lookedAt = -Infinity;
  #revisedAt = -Infinity;

  /** `frame` is the pose of the tracker's frame in the map. `draw` gives the grid again, from the keyframes as they are. */
  constructor(
    private readonly atlas: Atlas,
    public frame: Pose,
    private readonly furniture: FurnitureWatch,
    grid: OccupancyGrid,
    private readonly draw: () => Promise<OccupancyGrid>,
  ) {
    this.#chart = new Chart(grid);
    this.#surfaces = new MovingMap(atlas.keyframes);
  }

  /** Returns where a scan was taken, and whether the robot is `lost`, or on `new_ground` that needs keyframes of its own. */
  async follow(scan: TrackedScan): Promise<{ place: Attachment; verdict?: "lost" | "new_ground" }> {
    if (this.#nextGrid && Math.abs(scan.stamp - this.#revisedAt) >= DRAWING_TIME) {
      this.#chart = new Chart(await this.#nextGrid);
      this.#nextGrid = undefined;
    }
    const isDue = scan.isKeyframe || Math.abs(scan.stamp - this.#lookedAt) >= LOOK_PERIOD;
    const verdict = isDue && scan.surfels.length >= 4 * MIN_POINTS ? this.#look(scan) : undefined;
    return { place: attach(this.atlas, this.#nearest, compose(this.frame, scan.pose)), verdict };
  }

  #look(scan: TrackedScan): "lost" | "new_ground" | undefined {
    const { keyframes } = this.atlas, chart = this.#chart, { stamp } = scan, pose = this.#correct(scan);
    this.#lookedAt = stamp;
    const apart = (at: number): number => distance(keyframes[at].pose, pose);
    for (let at = 0; at < keyframes.length; at++) if (apart(at) < apart(this.#nearest)) this.#nearest = at;

    const misfit = chart.misfit(pose, echoesOf(scan));
    this.#misfits = misfit > LOST.misfit ? this.#misfits + 1 : 0;
    if (this.#misfits >= LOST.looks) return "lost";
    const outlook = new Outlook({ ...scan, pose }), isNews = scan.isKeyframe && chart.newGround(outlook) >= NEWS;
    const isAtKeyframe = apart(this.#nearest) <= RENEWAL.distance;
    if (isNews && !isAtKeyframe && this.#misfits === 0) return "new_ground";
    if (misfit > TRUSTED) return undefined;

    const nearest = keyframes[this.#nearest], isWorn = nearest.points.length < RENEWAL.share * scan.points.length;
    if (isAtKeyframe && (isNews || isWorn)) this.#renewals.set(this.#nearest, renewed(nearest, { ...scan, pose }));
    this.furniture.look(chart, outlook, stamp);
    if (Math.abs(stamp - this.#revisedAt) >= REVISION_PERIOD) this.#revise(stamp);
  }

  #correct(scan: TrackedScan): Pose {
    const pose = compose(this.frame, scan.pose), map = this.#surfaces.around(pose);
    map.load(scan.surfels);
    const match = matchScan(map, [{ pose, ...DOUBT }]);
    if (match.fit < Math.max(MIN_POINTS, LEAST_GOODNESS * map.pointCount)) return pose;
    this.frame = compose(match.pose, inverse(scan.pose));
    return match.pose;
  }

  #revise(stamp: number): void {
    const { atlas, furniture } = this, hasMoved = furniture.hasNews;
    this.#revisedAt = stamp;
    if (!hasMoved && this.#renewals.size === 0) return;
    if (hasMoved) furniture.rewrite(this.#chart, atlas.keyframes);
    for (const [at, keyframe] of this.#renewals) atlas.keyframes[at] = keyframe;
    this.#renewals.clear();
    // A journal takes only the poses of keyframes that it has, so it must begin afresh. A new list tells it that.
    atlas.edges = [...atlas.edges];
    this.#nextGrid = this.draw();
    // The robot may be lost or on new ground before anything waits for it.
    this.#nextGrid.catch(() => {});
    this.#surfaces = new MovingMap(atlas.keyframes);
  }
}

/** The keyframe in its place, with what a scan from near by has seen. */
function renewed(keyframe: Keyframe, scan: Keyframe): Keyframe {
  const offset = between(keyframe.pose, scan.pose), moved = (point: Point): Point => transformPoint(offset, point);
  return {
    stamp: keyframe.stamp,
    pose: keyframe.pose,
    sensor: moved(scan.sensor),
    points: packPoints(pointsOf(scan).map(moved)),
  };
}
