/**
 * A journal is the line `shinar-journal 1` and then entries, each of which says what changed in a survey. An entry is its
 * length and its CRC-32, the length of a header, the header as JSON, the poses and the places as 64-bit floats, and the
 * points as 32-bit floats. Lengths have 32 bits, and all is little-endian. It counts up to its last whole entry.
 *
 * @module
 */
import { crc32 } from "node:zlib";
import type { Point } from "../../interfaces/geometry.ts";
import { type Atlas, emptyAtlas } from "../../lib/session/atlas.ts";
import { placeAt, setPlace } from "../scan_path.ts";
import { beginSurvey, type Survey } from "../survey.ts";

const VERSION = 1;

/** How each header begins. */
const OPENING_BRACE = 0x7b;

export const FIRST_LINE: Uint8Array = new TextEncoder().encode(`shinar-journal ${VERSION}\n`);

/** What the writer says of the survey as a whole. */
export interface Remarks {
  /** Whether it holds anything that no session does. */
  unsaved: boolean;
  /** Whether the writer stopped in good order, so that no scan is missing after this entry. */
  last: boolean;
}

interface Header extends Remarks, Pick<Survey, "mode" | "adriftFrom" | "searched" | "counts" | "odometry"> {
  /** What is appended. A keyframe's `points` is how many numbers it has. */
  keyframes: { stamp: number; sensor: Point; points: number; clearings?: number[] }[];
  nodes: Atlas["nodes"];
  edges: Atlas["edges"];
  partitions: [number, number][];
  /** All of them, if any has changed. */
  anchors?: Atlas["anchors"];
  /** The first keyframe whose pose follows, the first scan whose place follows, and how many scans there are. */
  posesFrom: number;
  placesFrom: number;
  scans: number;
}

/** Remembers what has been written of a survey, and encodes the rest. */
export class Changes {
  #atlas = emptyAtlas();
  #partitions = new Map<number, number>();
  #scans = 0;

  /** `mapChanged` is false for an entry that only adds to the path. `movedBytes` are what a fresh journal would spare. */
  take(survey: Survey, remarks: Remarks): { entry: Uint8Array; mapChanged: boolean; movedBytes: number } {
    const { mode, adriftFrom, searched, counts, odometry, atlas, path } = survey, known = this.#atlas;
    // A keyframe that moves is replaced, and so is an anchor.
    const moved = known.keyframes.findIndex((keyframe, at) => keyframe !== atlas.keyframes[at]);
    const added = atlas.keyframes.slice(known.keyframes.length), posesFrom = moved < 0 ? known.keyframes.length : moved;
    const sameAnchors = atlas.anchors.length === known.anchors.length &&
      atlas.anchors.every((anchor, at) => anchor === known.anchors[at]);
    const header: Header = {
      ...{ ...remarks, mode, adriftFrom, searched, counts, odometry },
      keyframes: added.map(({ stamp, sensor, points, clearings }) => ({
        stamp,
        sensor,
        points: points.length,
        clearings,
      })),
      nodes: atlas.nodes.slice(known.nodes.length),
      edges: atlas.edges.slice(known.edges.length),
      partitions: [...survey.partitions].filter(([node, partition]) => this.#partitions.get(node) !== partition),
      anchors: sameAnchors ? undefined : atlas.anchors,
      posesFrom,
      // At its limit, a path has its last place replaced.
      placesFrom: Math.max(0, Math.min(this.#scans, path.length) - 1),
      scans: path.length,
    };
    const numbers = atlas.keyframes.slice(posesFrom).flatMap(({ pose: { x, y, theta } }) => [x, y, theta]);
    for (let scan = header.placesFrom; scan < path.length; scan++) {
      const { stamp, keyframe, offset: { x, y, theta } } = placeAt(path, scan);
      numbers.push(stamp, keyframe, x, y, theta);
    }
    const entry = entryOf(header, [Float64Array.from(numbers), ...added.map(({ points }) => points)]);
    const { keyframes, nodes, edges, anchors } = atlas;
    this.#atlas = { keyframes: [...keyframes], nodes: [...nodes], edges: [...edges], anchors: [...anchors] };
    for (const [node, partition] of header.partitions) this.#partitions.set(node, partition);
    this.#scans = path.length;
    const mapChanged = posesFrom < keyframes.length || !sameAnchors || header.edges.length > 0;
    const movedBytes = 24 * (known.keyframes.length - posesFrom) +
      (sameAnchors ? 0 : JSON.stringify(known.anchors).length) + (!mapChanged && path.length <= 1 ? entry.length : 0);
    return { entry, mapChanged, movedBytes };
  }
}

function entryOf(header: Header, arrays: ArrayBufferView[]): Uint8Array {
  const parts = [new TextEncoder().encode(JSON.stringify(header)), ...arrays];
  const entry = new Uint8Array(parts.reduce((sum, { byteLength }) => sum + byteLength, 12));
  let at = 12;
  for (const { buffer, byteOffset, byteLength } of parts) {
    entry.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    at += byteLength;
  }
  const view = new DataView(entry.buffer);
  view.setUint32(0, entry.length - 8, true);
  view.setUint32(8, parts[0].byteLength, true);
  view.setUint32(4, crc32(entry.subarray(8)), true);
  return entry;
}

/**
 * Returns nothing if there is no whole entry, and throws at a journal of a later version. It `isDamaged` if a whole entry
 * follows one that is not, which a power cut cannot cause.
 */
export function decodeJournal(file: Uint8Array): Remarks & { survey: Survey; isDamaged: boolean } | undefined {
  const [line, version] = /^shinar-journal (\d+)\n/.exec(new TextDecoder().decode(file.subarray(0, 32))) ?? [];
  if (Number(version) > VERSION) throw new Error(`it has version ${version}, and this Shinar reads up to ${VERSION}`);
  const view = new DataView(file.buffer, file.byteOffset, file.length), survey = beginSurvey("slam", emptyAtlas());
  const bodyAt = (at: number): Uint8Array | undefined => {
    if (at + 12 >= file.length || file[at + 12] !== OPENING_BRACE) return undefined;
    const end = at + 8 + view.getUint32(at, true), body = file.subarray(at + 8, end);
    return end <= file.length && body.length >= 4 && crc32(body) === view.getUint32(at + 4, true) ? body : undefined;
  };
  let remarks: Remarks | undefined, at = line?.length ?? Infinity;
  for (let body; (body = bodyAt(at)); at += 8 + body.length) remarks = apply(body, survey);
  while (at < file.length && !bodyAt(at)) at++;
  return remarks && { ...remarks, survey, isDamaged: at < file.length };
}

function apply(body: Uint8Array, survey: Survey): Remarks {
  const view = new DataView(body.buffer, body.byteOffset, body.length), { atlas, path } = survey;
  let at = 4 + view.getUint32(0, true);
  const header: Header = JSON.parse(new TextDecoder().decode(body.subarray(4, at)));
  const { mode, adriftFrom, searched, counts, odometry, unsaved, last, posesFrom } = header;
  const number = (): number => view.getFloat64((at += 8) - 8, true);
  const pose = (): Atlas["keyframes"][number]["pose"] => ({ x: number(), y: number(), theta: number() });
  const poses = Array.from({ length: atlas.keyframes.length + header.keyframes.length - posesFrom }, pose);
  for (let scan = header.placesFrom; scan < header.scans; scan++) {
    setPlace(path, scan, { stamp: number(), keyframe: number(), offset: pose() });
  }
  for (const { points: count, ...rest } of header.keyframes) {
    const points = new Float32Array(new Uint8Array(body.subarray(at, at += 4 * count)).buffer);
    atlas.keyframes.push({ ...rest, points, pose: poses[0] });
  }
  poses.forEach((pose, index) => atlas.keyframes[posesFrom + index].pose = pose);
  for (const node of header.nodes) atlas.nodes.push(node);
  for (const edge of header.edges) atlas.edges.push(edge);
  for (const [node, partition] of header.partitions) survey.partitions.set(node, partition);
  atlas.anchors = header.anchors ?? atlas.anchors;
  path.length = header.scans;
  Object.assign(survey, { mode, adriftFrom, searched, counts, odometry });
  return { unsaved, last };
}
