import type { Pose } from "../interfaces/geometry.ts";
import type { PoseGuess } from "../interfaces/localization.ts";
import { between, compose, inverse } from "../lib/geometry/pose.ts";
import { invert, spread } from "../lib/math/uncertainty.ts";
import { type Attachment, moveNode, nodePose, poseOf } from "../lib/session/atlas.ts";
import type { Fix, Follower } from "./follower.ts";
import { Stretch } from "./stretch.ts";
import { LoopCloser } from "./loop_closer.ts";
import type { RunJob } from "./offload.ts";
import { Relocalizer } from "./relocalizer.ts";
import { Revisit, Routine } from "./revisit.ts";
import type { Settings } from "./settings.ts";
import { placedKeyframes, type Survey } from "./survey.ts";
import type { TrackedScan } from "../lib/tracking/tracker.ts";

/** How well relocalisation ties a new stretch of nodes to the map. The loops that follow do it better. */
const MOORING = invert(spread(0.08, 0.02));

/** Grows the atlas: keeps keyframes, groups them into nodes, and has the back end close their loops. */
export class Mapper implements Follower {
  readonly #closer: LoopCloser | undefined;
  readonly #routine = new Routine();
  #leg = new Stretch();
  #relocalizer: Relocalizer | undefined;
  /** Present while mapping rests. */
  #revisit: Revisit | undefined;
  /** The tracker's pose at the last keyframe. Without it, the next keyframe is not tied to the one before. */
  #tracked: Pose | undefined;

  /** The tracker is to begin in the frame of the survey's last keyframes. */
  constructor(private readonly survey: Survey, settings: Settings, private readonly run: RunJob) {
    const { atlas, adriftFrom } = survey;
    if (settings.loop_closure) this.#closer = new LoopCloser(survey, settings, run);
    if (adriftFrom !== atlas.nodes.length) this.#tracked = atlas.keyframes.at(-1)?.pose;
    if (adriftFrom !== undefined) this.#look();
  }

  async relocalize(guess?: PoseGuess): Promise<void> {
    if (this.survey.adriftFrom === undefined) {
      await this.#closer?.catchUp(this.survey.atlas.nodes.length);
      this.survey.adriftFrom = this.survey.atlas.nodes.length;
      this.#untie();
    }
    this.#look(guess);
  }

  async follow(scan: TrackedScan): Promise<Fix> {
    if (this.#revisit) return { place: this.#retrace(this.#revisit, scan), tracking: "tracking", isFinal: true };
    const { atlas, counts } = this.survey, nodes = atlas.nodes.length;
    if (scan.isKeyframe || (!this.#tracked && scan.points.length > 0)) this.#keep(scan);
    const frame = await this.#relocalizer?.offer(scan);
    if (frame) this.#moor(frame);
    if (this.#relocalizer) return { place: this.#placeOf(scan), tracking: "relocalizing" };
    await this.#closer?.follow(scan);
    if (this.#closer && atlas.nodes.length > nodes && this.#routine.isSettled(atlas, counts.closures)) {
      await this.#closer.catchUp(atlas.nodes.length);
      this.#revisit = new Revisit(atlas, this.#tracked!);
    }
    return { place: this.#placeOf(scan), tracking: "tracking" };
  }

  /** Waits for the loops of all the nodes in the map's frame. After that the atlas may be changed from outside. */
  async settle(): Promise<void> {
    await this.#closer?.catchUp(this.survey.adriftFrom ?? this.survey.atlas.nodes.length);
    this.#closer?.reset();
    this.#revisit?.forgetMap();
  }

  /** The next keyframe begins a stretch of its own. */
  #untie(): void {
    this.#tracked = this.#revisit = undefined;
    this.#leg = new Stretch();
  }

  /** Places a scan on the map as it is, or else begins to map again with it. */
  #retrace(revisit: Revisit, scan: TrackedScan): Attachment {
    const { survey } = this, { place, isNews } = revisit.follow(scan);
    return isNews ? this.join(scan, compose(poseOf(survey.atlas, place), inverse(scan.pose))) : place;
  }

  /** Begins a new stretch with a scan, given the pose of the tracker's frame in the map. */
  join(scan: TrackedScan, frame: Pose): Attachment {
    const { survey } = this;
    survey.adriftFrom = survey.atlas.nodes.length;
    this.#untie();
    this.#keep(scan);
    this.#moor(frame);
    return this.#placeOf(scan);
  }

  #look(guess?: PoseGuess): void {
    const placed = this.survey.atlas.keyframes.slice(0, placedKeyframes(this.survey));
    this.#relocalizer = new Relocalizer(placed, this.run, guess);
  }

  #placeOf({ pose }: TrackedScan): Attachment {
    if (!this.#tracked) return { keyframe: -1, offset: pose };
    return { keyframe: this.survey.atlas.keyframes.length - 1, offset: between(this.#tracked, pose) };
  }

  #keep(scan: TrackedScan): void {
    const { atlas } = this.survey, { stamp, sensor, points, clearings, goodness } = scan;
    const place = this.#placeOf(scan), pose = poseOf(atlas, place), isTied = this.#tracked !== undefined;
    this.#tracked = scan.pose;
    atlas.keyframes.push({ stamp, pose, sensor, points, ...clearings && { clearings } });
    if (isTied) this.#leg.add(place.offset, scan);
    if (isTied && !this.#leg.isComplete) return;
    const to = atlas.nodes.push(atlas.keyframes.length - 1) - 1, from = to - 1;
    if (!isTied) return;
    const step = between(nodePose(atlas, from), pose);
    atlas.edges.push({ kind: "tracking", from, to, pose: step, information: this.#leg.end(), goodness });
  }

  /** Takes the nodes that were adrift into the map, and ties the last of them to the nearest node there. */
  #moor(frame: Pose): void {
    const { survey } = this, { atlas } = survey, first = survey.adriftFrom!, to = atlas.nodes.length - 1;
    const lead = between(atlas.keyframes.at(-1)!.pose, nodePose(atlas, first));
    moveNode(atlas, first, compose(compose(frame, this.#tracked!), lead), Infinity);
    const offsets = atlas.nodes.slice(0, first).map((_, node) => between(nodePose(atlas, node), nodePose(atlas, to)));
    const distances = offsets.map(({ x, y }) => Math.hypot(x, y));
    const from = distances.reduce((best, distance, node) => distance < distances[best] ? node : best, 0);
    atlas.edges.push({ kind: "loop", from, to, pose: offsets[from], information: MOORING, goodness: 0 });
    survey.adriftFrom = this.#relocalizer = undefined;
  }
}
