/**
 * A session of three dimensions is the line `shinar-session-3d 1`, and then gzip. Inside that are the length of a header
 * as 32 bits, the header as JSON, and each view's points, corners and descriptors as 32-bit numbers, little-endian.
 *
 * @module
 */
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { z } from "shinar";
import { concatenate } from "../../lib/files/byte_source.ts";
import { decodePacked, readSessionFile } from "../../lib/session/format.ts";
import { SpatialAtlas, SpatialKeyframe } from "./atlas.ts";

const VERSION = 1;

/** The 32-bit words that describe a corner. */
const WORDS = 8;

/** No number in a pose or a point is larger than this. */
const MAX_NUMBER = 1e6;

const count = z.int().min(0);

/** A view's `points` and `corners` say how many it has. */
const Header = SpatialAtlas.extend({
  keyframes: z.array(
    SpatialKeyframe.omit({ piece: true }).extend({
      view: z.object({ sensor: SpatialKeyframe.shape.pose, points: count, corners: count }).optional(),
    }),
  ).min(1),
});

/** A copy of the part of an atlas that is in the map's frame. */
export function placedAtlas({ sensor, keyframes, edges, anchors }: SpatialAtlas): SpatialAtlas {
  let placed = 0;
  const numbers = keyframes.map(({ piece }) => piece === 0 ? placed++ : -1);
  return {
    sensor,
    keyframes: keyframes.filter(({ piece }) => piece === 0).map((keyframe) => ({ ...keyframe })),
    edges: edges.filter(({ to }) => numbers[to] >= 0).map((edge) => ({
      ...edge,
      from: numbers[edge.from],
      to: numbers[edge.to],
    })),
    anchors: anchors.map((anchor) => ({ ...anchor, keyframe: numbers[anchor.keyframe] ?? -1 })),
  };
}

export async function encodeSpatialSession(atlas: SpatialAtlas): Promise<Uint8Array> {
  const keyframes = atlas.keyframes.map(({ stamp, pose, view }) => ({
    stamp,
    pose,
    view: view && { sensor: view.sensor, points: view.points.length / 3, corners: view.corners.length / 3 },
  }));
  const header = new TextEncoder().encode(JSON.stringify({ ...atlas, keyframes }));
  const arrays = atlas.keyframes.flatMap(({ view }) => view ? [view.points, view.corners, view.descriptors] : []);
  const parts = [Uint32Array.of(header.length), header, ...arrays]
    .map(({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength));
  const packed = await promisify(gzip)(concatenate(parts), { level: 1 });
  return concatenate([new TextEncoder().encode(`shinar-session-3d ${VERSION}\n`), packed]);
}

/** Reads a session, and checks all of it. It throws an `InputError` if the file is damaged, or newer than this code. */
export function readSpatialSession(path: string): Promise<SpatialAtlas> {
  return readSessionFile(path, "shinar-session-3d", VERSION, (packed) => decodePacked(packed, unpack, flawOf));
}

function unpack(body: Uint8Array): SpatialAtlas {
  let at = 0;
  const take = (bytes: number): ArrayBuffer => {
    if (at + bytes > body.length) throw new RangeError();
    return new Uint8Array(body.subarray(at, at += bytes)).buffer;
  };
  const header = Header.parse(JSON.parse(new TextDecoder().decode(take(new Uint32Array(take(4))[0]))));
  const keyframes = header.keyframes.map(({ stamp, pose, view }) => ({
    stamp,
    pose,
    piece: 0,
    ...view && {
      view: {
        sensor: view.sensor,
        points: new Float32Array(take(12 * view.points)),
        corners: new Float32Array(take(12 * view.corners)),
        descriptors: new Int32Array(take(4 * WORDS * view.corners)),
      },
    },
  }));
  if (at !== body.length) throw new RangeError();
  return { ...header, keyframes };
}

function flawOf({ keyframes, edges, anchors }: SpatialAtlas): string | undefined {
  const isSmall = (value: number): boolean => Math.abs(value) <= MAX_NUMBER;
  const isPose = ({ x, y, z, qx, qy, qz, qw }: SpatialKeyframe["pose"]): boolean =>
    [x, y, z].every(isSmall) && Math.abs(Math.hypot(qx, qy, qz, qw) - 1) < 1e-3;
  const keyframe = keyframes.findIndex(({ pose, view }) =>
    !isPose(pose) || (view && !(isPose(view.sensor) && view.points.every(isSmall) && view.corners.every(isSmall)))
  );
  if (keyframe >= 0) return `keyframe ${keyframe} is out of range`;
  const edge = edges.findIndex(({ from, to, pose }) => from >= to || to >= keyframes.length || !isPose(pose));
  if (edge >= 0) return `edge ${edge} is not valid`;
  if (anchors.some((anchor) => anchor.keyframe >= keyframes.length)) return "an anchor has no keyframe";
}
