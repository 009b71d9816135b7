/**
 * A session file is the line `shinar-session 1`, and then gzip. Inside that are the length of a header as 32 bits, the
 * header as JSON, and every keyframe's points as 32-bit floats. Numbers are little-endian.
 *
 * @module
 */
import { gunzipSync, gzipSync } from "node:zlib";
import { fileProblem, InputError, z } from "shinar";
import { isPositiveDefinite } from "../math/uncertainty.ts";
import { Atlas } from "./atlas.ts";

const VERSION = 1;

/** The most that a session may be, packed or unpacked, in bytes. */
const MAX_BYTES = 1e9;

/** No pose or point is further from its origin than this, in metres. */
const MAX_POSE = 1e6, MAX_POINT = 1000, MAX_CLEARING = 60;

/** A keyframe's `points` is how many echoes it has. */
const Header = Atlas.extend({ keyframes: z.array(Atlas.shape.keyframes.element.extend({ points: z.int().min(0) })) });

export function encodeSession(atlas: Atlas): Uint8Array {
  const keyframes = atlas.keyframes.map((keyframe) => ({ ...keyframe, points: keyframe.points.length / 2 }));
  const header = new TextEncoder().encode(JSON.stringify({ ...atlas, keyframes }));
  const body = new Uint8Array(
    atlas.keyframes.reduce((bytes, { points }) => bytes + points.byteLength, 4 + header.length),
  );
  const view = new DataView(body.buffer);
  view.setUint32(0, header.length, true);
  body.set(header, 4);
  let at = header.length;
  for (const { points } of atlas.keyframes) for (const value of points) view.setFloat32(at += 4, value, true);

  const line = new TextEncoder().encode(`shinar-session ${VERSION}\n`), packed = gzipSync(body);
  const file = new Uint8Array(line.length + packed.length);
  file.set(line);
  file.set(packed, line.length);
  return file;
}

/** Reads a session, and checks all of it. It throws an `InputError` if the file is damaged, or newer than this code. */
export function readSession(path: string): Promise<Atlas> {
  return readSessionFile(path, "shinar-session", VERSION, decodeSession);
}

/** What each kind of session is, by the first word of its file. */
const KINDS = {
  "shinar-session": "a 2D map, for GraphSLAM and `shinar map`",
  "shinar-session-3d": "a 3D map, for GraphSLAM3D and `shinar track`",
};

/** Checks the first line of a session of either kind, and has the rest decoded. */
export async function readSessionFile<Content>(
  path: string,
  wanted: keyof typeof KINDS,
  newest: number,
  decode: (packed: Uint8Array) => Content,
): Promise<Content> {
  try {
    const { isFile, isDirectory, size } = await Deno.stat(path);
    if (!isFile) throw new Error(isDirectory ? "it is a folder" : "it is not a regular file");
    if (size > MAX_BYTES) throw new Error(`it is over ${MAX_BYTES / 1e9} GB`);
    const file = await Deno.readFile(path), start = new TextDecoder().decode(file.subarray(0, 32));
    const [line, kind, version] = start.match(/^(shinar-session(?:-3d)?) (\d+)\r?\n/) ?? [];
    if (!line) throw new Error(file.length === 0 ? "it is empty" : "it is not a Shinar session");
    if (kind !== wanted) throw new Error(`it holds ${KINDS[kind as keyof typeof KINDS]}`);
    if (Number(version) > newest) {
      throw new Error(`it has version ${version}, and this Shinar reads up to ${newest}. Update Shinar`);
    }
    return decode(file.subarray(line.length));
  } catch (error) {
    throw new InputError(`Cannot load the session "${path}": ${fileProblem(error)}.`);
  }
}

function decodeSession(packed: Uint8Array): Atlas {
  return decodePacked(packed, unpack, flawOf);
}

/** Unzips what follows a session's first line, and checks it. `unpack` may throw anything at bytes that do not fit. */
export function decodePacked<Kept>(
  packed: Uint8Array,
  unpack: (body: Uint8Array) => Kept,
  flawOf: (atlas: Kept) => string | undefined,
): Kept {
  let atlas: Kept;
  try {
    atlas = unpack(gunzipSync(packed, { maxOutputLength: MAX_BYTES }));
  } catch {
    throw new Error("it is damaged or cut off");
  }
  const flaw = flawOf(atlas);
  if (flaw) throw new Error(`it is damaged: ${flaw}`);
  return atlas;
}

function unpack(body: Uint8Array): Atlas {
  const view = new DataView(body.buffer, body.byteOffset, body.length);
  let at = view.getUint32(0, true);
  const header = Header.parse(JSON.parse(new TextDecoder().decode(body.subarray(4, 4 + at))));
  if (header.keyframes.reduce((bytes, { points }) => bytes + 8 * points, 4 + at) !== body.length) {
    throw new RangeError();
  }
  const keyframes = header.keyframes.map((keyframe) => ({
    ...keyframe,
    points: new Float32Array(2 * keyframe.points).map(() => view.getFloat32(at += 4, true)),
  }));
  return { ...header, keyframes };
}

function flawOf({ keyframes, nodes, edges, anchors }: Atlas): string | undefined {
  const within = (limit: number) => (value: number): boolean => Math.abs(value) <= limit;
  if (nodes[0] !== 0 || nodes.some((first, node) => first >= (nodes[node + 1] ?? keyframes.length))) {
    return "its nodes do not divide its keyframes";
  }
  const keyframe = keyframes.findIndex(({ pose, sensor, points, clearings = [] }) =>
    ![pose.x, pose.y].every(within(MAX_POSE)) || ![sensor.x, sensor.y].every(within(MAX_POINT)) ||
    !points.every(within(MAX_POINT)) || !clearings.every(within(MAX_CLEARING))
  );
  if (keyframe >= 0) return `keyframe ${keyframe} is out of range`;
  const edge = edges.findIndex(({ from, to, pose, information }) =>
    from === to || Math.max(from, to) >= nodes.length || !isPositiveDefinite(information) ||
    ![pose.x, pose.y].every(within(MAX_POSE))
  );
  if (edge >= 0) return `edge ${edge} is not valid`;
  if (anchors.some((anchor) => anchor.keyframe >= keyframes.length)) return "an anchor has no keyframe";
}
