/** Saving a mapper's map, and going back to an earlier one. @module */
import { service, serviceGroup, z } from "shinar";
import { nothing } from "./parts.ts";

/** An earlier version of a remembered map. `savedAt` is Unix time. */
export const KeptMap = z.object({
  version: z.int(),
  savedAt: z.number(),
  keyframes: z.number(),
  places: z.array(z.string()),
});
export type KeptMap = z.output<typeof KeptMap>;

/** The files of a saved map, and the folder on the robot that has them. */
export const SavedMap = z.object({
  folder: z.string(),
  /** Whether that folder outlasts the run. */
  lasts: z.boolean(),
  files: z.array(z.object({ name: z.string(), bytes: z.instanceof<typeof Uint8Array<ArrayBufferLike>>(Uint8Array) })),
});
export type SavedMap = z.output<typeof SavedMap>;

/** Offered by both mappers, and by `MapServer`. */
export const MAP_SAVING = serviceGroup("robot/MAP_SAVING", {
  /** Writes a ROS map and a session into the actor's own folder. */
  saveMap: service(nothing, SavedMap),
});

/** Offered by `GraphSLAM`. Neither `restoreMap` nor `newMap` loses the map in use: it becomes an earlier version. */
export const MAP_MEMORY = serviceGroup("robot/MAP_MEMORY", {
  /** The newest comes first. */
  listMaps: service(nothing, z.object({ maps: z.array(KeptMap) })),
  restoreMap: service(z.object({ version: z.int() }), nothing),
  newMap: service(nothing, nothing),
});
