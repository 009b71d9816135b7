import { z } from "shinar";
import { Point, Pose } from "../../interfaces/geometry.ts";
import { between, compose } from "../geometry/pose.ts";
import { type Attachment, Mark } from "../places/gazetteer.ts";
import type { Keyframe } from "../tracking/keyframe.ts";

const index = z.int().min(0), number = z.number();

/** An edge of the pose graph. It comes from the tracker, from matching with a recent node, or from closing a loop. */
export const SlamEdge = z.object({
  kind: z.enum(["tracking", "matching", "loop"]),
  from: index,
  to: index,
  pose: Pose,
  information: z.tuple([number, number, number, number, number, number]),
  /** The share of the two nodes' points that agree. */
  goodness: number,
});
export type SlamEdge = z.output<typeof SlamEdge>;

export type { Attachment };

/** All that is known of a place, as plain data. It is what a session stores. */
export const Atlas = z.object({
  keyframes: z.array(
    z.object({
      stamp: number,
      pose: Pose,
      sensor: Point,
      points: z.instanceof<typeof Float32Array<ArrayBufferLike>>(Float32Array),
      clearings: z.array(number).optional(),
    }),
  ),
  /** A node of the graph is a rigid run of keyframes, and has the pose of the first. This lists those first ones. */
  nodes: z.array(index),
  edges: z.array(SlamEdge),
  /** The places, and the zones too. */
  anchors: z.array(Mark),
});
export type Atlas = z.output<typeof Atlas>;

export function emptyAtlas(): Atlas {
  return { keyframes: [], nodes: [], edges: [], anchors: [] };
}

export function keyframesOf({ keyframes, nodes }: Atlas, node: number): Keyframe[] {
  return keyframes.slice(nodes[node], nodes[node + 1]);
}

export function nodePose({ keyframes, nodes }: Atlas, node: number): Pose {
  return keyframes[nodes[node]].pose;
}

/** Moves a node, and with it those after it up to `end`. Keyframes are replaced, so a copy of the list keeps the old. */
export function moveNode(atlas: Atlas, node: number, pose: Pose, end = node + 1): void {
  const { keyframes, nodes } = atlas, before = nodePose(atlas, node);
  for (let at = nodes[node]; at < (nodes[end] ?? keyframes.length); at++) {
    keyframes[at] = { ...keyframes[at], pose: compose(pose, between(before, keyframes[at].pose)) };
  }
}

/** A copy of the first nodes, with all that belongs to them. Later changes to the atlas do not reach it. */
export function firstNodes({ keyframes, nodes, edges, anchors }: Atlas, count: number): Atlas {
  return {
    keyframes: keyframes.slice(0, nodes[count]),
    nodes: nodes.slice(0, count),
    edges: edges.filter(({ from, to }) => from < count && to < count),
    anchors: [...anchors],
  };
}

export function attach({ keyframes }: Atlas, keyframe: number, pose: Pose): Attachment {
  return { keyframe, offset: keyframe < 0 ? pose : between(keyframes[keyframe].pose, pose) };
}

/** Where in the map something is that moves with a keyframe. */
export function poseOf({ keyframes }: Atlas, { keyframe, offset }: Attachment): Pose {
  return keyframe < 0 ? offset : compose(keyframes[keyframe].pose, offset);
}
