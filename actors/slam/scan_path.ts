/** Where each scan was taken. It grows for as long as a robot runs, so it is packed, and has a limit. @module */
import { z } from "shinar";
import type { Attachment } from "../lib/session/atlas.ts";

/** Fourteen hours at 40 Hz, and about as many poses as a message holds. */
export const MAX_SCANS = 2_000_000;

/** A block has so many scans, each as its stamp, its keyframe, and the x, y and theta of its offset. */
const BLOCK_SCANS = 4096, FIELDS = 5;

export const ScanPath = z.object({
  length: z.int().min(0),
  blocks: z.array(z.instanceof<typeof Float64Array<ArrayBufferLike>>(Float64Array)),
});
export type ScanPath = z.output<typeof ScanPath>;

export type ScanPlace = Attachment & { stamp: number };

export function placeAt({ blocks }: ScanPath, index: number): ScanPlace {
  const block = blocks[Math.floor(index / BLOCK_SCANS)], at = index % BLOCK_SCANS * FIELDS;
  return {
    stamp: block[at],
    keyframe: block[at + 1],
    offset: { x: block[at + 2], y: block[at + 3], theta: block[at + 4] },
  };
}

export function setPlace({ blocks }: ScanPath, index: number, { stamp, keyframe, offset }: ScanPlace): void {
  const block = blocks[Math.floor(index / BLOCK_SCANS)] ??= new Float64Array(BLOCK_SCANS * FIELDS);
  block.set([stamp, keyframe, offset.x, offset.y, offset.theta], index % BLOCK_SCANS * FIELDS);
}

/** Past the limit each replaces the last, so that the path still ends where the robot is. */
export function addPlace(path: ScanPath, place: ScanPlace): void {
  path.length = Math.min(MAX_SCANS, path.length + 1);
  setPlace(path, path.length - 1, place);
}
