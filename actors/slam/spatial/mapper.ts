import {
  betweenRigid,
  composeRigid,
  IDENTITY,
  interpolateRigid,
  invertRigid,
  type Rigid,
} from "../../lib/geometry/rigid.ts";
import { angleOf, lengthOf, levelling, movedTo, rotate, type Vector } from "../../lib/geometry/rotation.ts";
import { optimizeIn } from "../pose_graph/optimize.ts";
import { SPATIAL } from "../pose_graph/space.ts";
import { type AtlasEdge, graphOf, type Place, type SpatialKeyframe, type SpatialSurvey } from "./atlas.ts";
import type { Recogniser, TrackedFrame } from "./frames.ts";
import { type Hint, LoopSearch } from "./loop_search.ts";
import type { SpatialSettings } from "./settings.ts";

/** A turn of so many radians makes a keyframe. */
const KEYFRAME_ANGLE = 0.4;

/** A piece is young for so many keyframes. While it is adrift, it makes one at least so often, in seconds. */
const YOUNG = 10, SEARCH_PERIOD = 0.5;

/** The deviations of a tracking edge, for each spacing of keyframes: in spacings, and in radians. */
const TRACKING_ERROR = 0.01, TRACKING_ANGLE_ERROR = 0.001;

/** How many times less sure an edge is during which the main sensor was blind. */
const BLIND = 10;

/** The share of its tilt against gravity that a new keyframe is rid of. */
const LEVELLING = 0.1;

/** The graph is optimised once a new loop edge is off by so many deviations, and no more often than every so many keyframes. */
const STRAIN = 2, OPTIMIZING_GAP = 5;

/** Past so many bytes of views, keyframes keep only their poses. Past so many frames, the path has only keyframes. */
export const MAX_VIEW_BYTES = 250e6;
const MAX_PATH = 500_000;

/** Makes a graph of keyframes from a tracker's frames, and closes its loops. It works on the survey in place. */
export class SpatialMapper {
  readonly #loops: LoopSearch;
  /** The tracker's own pose at the newest keyframe, unless nothing ties the next frame to that. */
  #tracked: Rigid | undefined;
  /** The first keyframe since the tracker last began. */
  #first = 0;
  #wasBlind = false;
  #isStrained = false;
  #optimizedAt = -Infinity;
  #viewBytes: number;

  constructor(private readonly survey: SpatialSurvey, private readonly settings: SpatialSettings) {
    this.#loops = new LoopSearch(survey, settings);
    this.#viewBytes = survey.atlas.keyframes.reduce((sum, keyframe) => sum + bytesOf(keyframe), 0);
  }

  get isFull(): boolean {
    return this.#viewBytes >= MAX_VIEW_BYTES;
  }

  /** Forgets where the robot is, so that it is looked for. */
  relocalize(hint?: Hint): void {
    this.#tracked = undefined;
    this.#loops.hint = hint;
  }

  follow(frame: TrackedFrame, recogniser: Recogniser): Place {
    const { atlas: { keyframes }, path } = this.survey, { stamp } = frame, last = keyframes.at(-1)!;
    const step = this.#tracked && !frame.isFresh ? betweenRigid(this.#tracked, frame.pose) : undefined;
    const isYoung = !step || keyframes.length - this.#first < YOUNG;
    this.#wasBlind ||= frame.isBlind;
    const isKeyframe = !step || !frame.isBlind && (
          this.#wasBlind || lengthOf(step) >= recogniser.spacing || angleOf(step) >= KEYFRAME_ANGLE ||
          (isYoung && last.piece > 0 && stamp - last.stamp >= SEARCH_PERIOD)
        );
    if (isKeyframe) this.#addKeyframe(frame, step, recogniser.spacing);
    const place = { stamp, keyframe: keyframes.length - 1, offset: isKeyframe ? IDENTITY : step! };
    if (frame.up && isYoung) this.#level(place, frame.up);
    if (isKeyframe) this.#closeLoops(recogniser);
    if (isKeyframe || path.length < MAX_PATH) path.push(place);
    return place;
  }

  optimize(): void {
    const { atlas, inherited, mode, counts } = this.survey;
    if (counts.closures === 0) return;
    const fixed = mode === "localization" ? Array.from({ length: inherited }, (_, at) => at) : [];
    const { nodes } = optimizeIn(SPATIAL, graphOf(atlas), { fixed, start: "nodes", tolerance: 1e-4 });
    atlas.keyframes.forEach((keyframe, at) => keyframe.pose = nodes.at(at));
    counts.optimizations++;
    this.#isStrained = false;
    this.#optimizedAt = atlas.keyframes.length;
  }

  /** Without a `step` from the last one, it begins a new piece. */
  #addKeyframe(frame: TrackedFrame, step: Rigid | undefined, spacing: number): void {
    const { atlas: { keyframes, edges }, mode } = this.survey, to = keyframes.length, last = keyframes[to - 1];
    const keyframe: SpatialKeyframe = { stamp: frame.stamp, pose: IDENTITY, piece: to };
    if (step) {
      const pose = composeRigid(last.pose, step), settled = frame.up && to - this.#first >= YOUNG;
      keyframe.pose = settled ? composeRigid(tiltAbout(pose, rotate(pose, frame.up!), LEVELLING), pose) : pose;
      keyframe.piece = last.piece;
      const doubt = Math.max(1, lengthOf(step) / spacing) * (this.#wasBlind ? BLIND : 1);
      const errors = { deviation: doubt * TRACKING_ERROR * spacing, angleDeviation: doubt * TRACKING_ANGLE_ERROR };
      edges.push({ kind: "tracking", from: to - 1, to, pose: betweenRigid(last.pose, keyframe.pose), ...errors });
    } else this.#first = to;
    if (mode !== "odometry_only" && !frame.isBlind) keyframe.view = frame.view();
    keyframes.push(keyframe);
    this.#tracked = frame.pose;
    this.#wasBlind = false;
  }

  /** While gravity is still being learnt, a piece that stands alone is turned as a whole, which leaves its shape. */
  #level({ keyframe, offset }: Place, up: Vector): void {
    const { keyframes } = this.survey.atlas, first = keyframes[this.#first];
    if (first.piece !== this.#first) return;
    this.#move(
      first.piece,
      first.piece,
      tiltAbout(first.pose, rotate(composeRigid(keyframes[keyframe].pose, offset), up), 1),
    );
  }

  #closeLoops(recogniser: Recogniser): void {
    const { atlas: { keyframes, edges }, counts, mode } = this.survey, newest = keyframes.at(-1)!;
    const found = this.settings.loop_closure || newest.piece > 0 ? this.#loops.search(recogniser) : [];
    if (mode === "localization" || this.isFull) delete newest.view;
    this.#viewBytes += bytesOf(newest);
    for (const edge of found) this.#join(edge);
    edges.push(...found);
    if (found.length > 0) counts.closures++;
    this.#isStrained ||= found.some(({ from, to, pose, deviation, angleDeviation }) => {
      const miss = betweenRigid(composeRigid(keyframes[from].pose, pose), keyframes[to].pose);
      return lengthOf(miss) > STRAIN * deviation || angleOf(miss) > STRAIN * angleDeviation;
    });
    // A robot that only localises has nothing to do but match.
    if (found.length > 0) this.#loops.isConfirmed = !this.#isStrained && mode !== "localization";
    if (this.#isStrained && keyframes.length - this.#optimizedAt >= OPTIMIZING_GAP) this.optimize();
  }

  /** If an edge has its ends in two pieces, the later piece is moved into the earlier one's frame. */
  #join({ from, to, pose }: AtlasEdge): void {
    const { keyframes } = this.survey.atlas, old = keyframes[from], now = keyframes[to];
    const correction = [old.pose, pose, invertRigid(now.pose)].reduce(composeRigid);
    if (old.piece < now.piece) this.#move(now.piece, old.piece, correction);
    else if (old.piece > now.piece) this.#move(old.piece, now.piece, invertRigid(correction));
    if (now.piece === 0) this.#loops.hint = undefined;
  }

  #move(piece: number, into: number, correction: Rigid): void {
    for (const keyframe of this.survey.atlas.keyframes) {
      if (keyframe.piece === piece) {
        Object.assign(keyframe, { piece: into, pose: composeRigid(correction, keyframe.pose) });
      }
    }
  }
}

/** The motion about a point that takes a direction a share of the way to straight up. */
function tiltAbout(centre: Vector, up: Vector, share: number): Rigid {
  const there = movedTo(IDENTITY, centre);
  return [there, interpolateRigid(IDENTITY, levelling(up), share), invertRigid(there)].reduce(composeRigid);
}

function bytesOf({ view }: SpatialKeyframe): number {
  return view ? view.points.byteLength + view.corners.byteLength + view.descriptors.byteLength : 0;
}
