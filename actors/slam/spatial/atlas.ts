import { z } from "shinar";
import { SpatialPose } from "../../interfaces/geometry.ts";
import { SlamMode } from "../../interfaces/slam.ts";
import { composeRigid, placePoints, type Rigid } from "../../lib/geometry/rigid.ts";
import { thinPoints } from "../../lib/geometry/thin.ts";
import { diagonalTriangle } from "../../lib/math/triangle.ts";
import { Mark } from "../../lib/places/gazetteer.ts";
import { DenseMap } from "../pose_graph/dense_map.ts";
import type { Graph, SpatialEdge } from "../pose_graph/graph.ts";

const index = z.int().min(0), floats = z.instanceof<typeof Float32Array<ArrayBufferLike>>(Float32Array);

export const SensorKind = z.enum(["lidar", "stereo"]);
export type SensorKind = z.output<typeof SensorKind>;

export const SpatialKeyframe = z.object({
  stamp: z.number(),
  pose: SpatialPose,
  /** Keyframes of one piece are in one frame. That of piece 0 is the map's, and the others are adrift. */
  piece: index,
  view: z.object({
    sensor: SpatialPose,
    points: floats,
    corners: floats,
    descriptors: z.instanceof<typeof Int32Array<ArrayBufferLike>>(Int32Array),
  }).optional(),
});
export type SpatialKeyframe = z.output<typeof SpatialKeyframe>;

/** `deviation` and `angleDeviation` are those of its error, in metres and radians. */
const Edge = z.object({
  kind: z.enum(["tracking", "loop"]),
  from: index,
  to: index,
  pose: SpatialPose,
  deviation: z.number().positive(),
  angleDeviation: z.number().positive(),
});
export type AtlasEdge = z.output<typeof Edge>;

/** All that is known of a place in three dimensions, as plain data. It is what a session stores. */
export const SpatialAtlas = z.object({
  sensor: SensorKind.optional(),
  keyframes: z.array(SpatialKeyframe),
  edges: z.array(Edge),
  /** The places and zones. `spatial` is a mark's whole pose in its keyframe's frame. */
  anchors: z.array(Mark.extend({ spatial: SpatialPose })),
});
export type SpatialAtlas = z.output<typeof SpatialAtlas>;

/** A pose that moves with a keyframe. */
const Place = z.object({ stamp: z.number(), keyframe: index, offset: SpatialPose });
export type Place = z.output<typeof Place>;

/** One opening of a SLAM system, from `open` to `close`. */
export const SpatialSurvey = z.object({
  mode: SlamMode,
  atlas: SpatialAtlas,
  /** How many of the keyframes came from a session. */
  inherited: index,
  path: z.array(Place),
  counts: z.object({
    frames: index,
    lost: index,
    searches: index,
    hypotheses: index,
    closures: index,
    optimizations: index,
  }),
});
export type SpatialSurvey = z.output<typeof SpatialSurvey>;

export function beginSurvey(
  mode: SlamMode,
  atlas: SpatialAtlas = { keyframes: [], edges: [], anchors: [] },
): SpatialSurvey {
  const counts = { frames: 0, lost: 0, searches: 0, hypotheses: 0, closures: 0, optimizations: 0 };
  return { mode, atlas, inherited: atlas.keyframes.length, path: [], counts };
}

export function poseOf({ keyframes }: SpatialAtlas, { keyframe, offset }: Omit<Place, "stamp">): Rigid {
  return keyframe < 0 ? offset : composeRigid(keyframes[keyframe].pose, offset);
}

export function graphOf({ keyframes, edges }: SpatialAtlas): Graph<Rigid, SpatialEdge> {
  return {
    nodes: new DenseMap(keyframes.map(({ pose }, at) => [at, pose])),
    edges: edges.map(({ from, to, pose, deviation: shift, angleDeviation: angle }) => {
      // The graph's error of rotation is half its angle.
      const information = diagonalTriangle(
        [shift, shift, shift, angle / 2, angle / 2, angle / 2].map((one) => one ** -2),
      );
      return { from, to, pose, information };
    }),
  };
}

/** The poses of the frames in one piece. */
export function trajectoryOf({ atlas, path }: SpatialSurvey, piece = 0): { stamp: number; pose: Rigid }[] {
  return path.filter(({ keyframe }) => atlas.keyframes[keyframe].piece === piece)
    .map((place) => ({ stamp: place.stamp, pose: poseOf(atlas, place) }));
}

/** The points of the map, no nearer than about `spacing` metres to each other, which widens until they are few enough. */
export function cloudOf({ keyframes }: SpatialAtlas, spacing: number, most: number): Float32Array<ArrayBuffer> {
  const points = new Float32Array(2 * 3 * most);
  let length = 0;
  const thin = (): void => {
    for (;; spacing *= 1.5) {
      const kept = thinPoints(points.subarray(0, length), spacing);
      points.set(kept);
      if ((length = kept.length) <= 3 * most) return;
    }
  };
  for (const { pose, piece, view } of keyframes) {
    if (!view || piece > 0) continue;
    const placed = placePoints(pose, view.points.subarray(0, 3 * most));
    if (length + placed.length > points.length) thin();
    points.set(placed, length);
    length += placed.length;
  }
  thin();
  return points.slice(0, length);
}
