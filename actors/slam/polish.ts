import type { Pose } from "../interfaces/geometry.ts";
import { between, compose } from "../lib/geometry/pose.ts";
import type { PlacedSurfels } from "../lib/matching/cloud.ts";
import { MIN_POINTS, refine } from "../lib/matching/match_scan.ts";
import { MAP_REACH, SurfaceMap } from "../lib/matching/surface_map.ts";
import { type Surfels, surfelsOf } from "../lib/matching/surface_scan.ts";
import { graphOf } from "./atlas_graph.ts";
import { optimizeGraph } from "./pose_graph/optimize.ts";
import { type Atlas, type Attachment, moveNode, poseOf, type SlamEdge } from "../lib/session/atlas.ts";
import type { Keyframe } from "../lib/tracking/keyframe.ts";

/** The side of the squares in which scans share one surface map, in metres. */
const TILE = 48;

/** How far a scan may be from where the graph put it, as deviations in metres and radians. */
const DOUBT = { distance: 0.05, angle: 0.02 };

/** The widths of the robust weight, in metres. */
const SCALES = [0.1, 0.05];

/** The last pass. It returns the poses of the keyframes and of the other scans, and the edges that are believed. */
export function polish(
  { atlas, scans }: { atlas: Atlas; scans: { place: Attachment; surfels: Surfels }[] },
): { keyframes: Pose[]; poses: Pose[]; edges: SlamEdge[] } {
  const sharp = sharpenAtlas(optimizeAtlas(atlas));
  const poses = fitToMap(sharp.keyframes, scans.map(({ place, surfels }) => ({ pose: poseOf(sharp, place), surfels })));
  return { keyframes: sharp.keyframes.map(({ pose }) => pose), poses, edges: sharp.edges };
}

/** Optimises the whole graph, and drops the edges that disagree with the rest. */
export function optimizeAtlas(given: Atlas): Atlas {
  const atlas = { ...given, keyframes: [...given.keyframes] };
  const { nodes, edges } = optimizeGraph(graphOf(atlas), {
    start: "nodes",
    doubtful: ({ kind }) => kind !== "tracking",
    tolerance: 1e-3,
  });
  for (const [node, pose] of nodes) moveNode(atlas, node, pose);
  return { ...atlas, edges };
}

/** Matches each keyframe against the map of them all, which sharpens that map. The first stays where it is. */
export function sharpenAtlas(atlas: Atlas): Atlas {
  const poses = fitToMap(atlas.keyframes, atlas.keyframes.map(withSurfels)), origin = atlas.keyframes[0].pose;
  const keyframes = atlas.keyframes.map((keyframe, at) => ({
    ...keyframe,
    pose: compose(origin, between(poses[0], poses[at])),
  }));
  return { ...atlas, keyframes };
}

/** The pose at which each scan fits the map of the keyframes best, near the one that it has. */
function fitToMap(keyframes: Keyframe[], scans: PlacedSurfels[]): Pose[] {
  const map = new SurfaceMap(), poses = scans.map(({ pose }) => pose);
  if (scans.length === 0) return poses;
  const [left, bottom] = (["x", "y"] as const).map((axis) =>
    poses.reduce((least, pose) => Math.min(least, pose[axis]), Infinity)
  );
  const middle = (value: number, from: number): number => from + (Math.floor((value - from) / TILE) + 0.5) * TILE;
  const tiles = Map.groupBy(poses.keys(), (at) => `${middle(poses[at].x, left)} ${middle(poses[at].y, bottom)}`);
  const surfaces = keyframes.map(withSurfels);
  for (const members of tiles.values()) {
    const centre = { x: middle(poses[members[0]].x, left), y: middle(poses[members[0]].y, bottom) };
    map.reset(centre);
    surfaces.forEach(({ pose, surfels }, at) => {
      if (Math.max(Math.abs(pose.x - centre.x), Math.abs(pose.y - centre.y)) > MAP_REACH) return;
      map.load(surfels);
      map.insert(pose, keyframes[at].sensor);
    });
    for (const at of members) {
      const { pose, surfels } = scans[at];
      map.load(surfels);
      if (map.pointCount >= MIN_POINTS) poses[at] = refine(map, pose, { pose, ...DOUBT }, SCALES).pose;
    }
  }
  return poses;
}

/** Each keyframe's surfels are needed three times. */
const surfelsByPoints = new WeakMap<Float32Array, Surfels>();

function withSurfels({ pose, points, sensor }: Keyframe): PlacedSurfels {
  if (!surfelsByPoints.has(points)) surfelsByPoints.set(points, surfelsOf(points, sensor));
  return { pose, surfels: surfelsByPoints.get(points)! };
}
