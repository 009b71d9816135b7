/** What the readers of data sets share. @module */
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Image } from "../../../interfaces/images.ts";
import { byNumbers } from "../../files/name_order.ts";
import type { LogRecord } from "../record.ts";

export const IMAGE_FILE = /\.(png|jpe?g|p[gpn]m|bmp)$/i;

export type Camera = Pick<Image, "sensor" | "sensorPose" | "calibration">;

/** The first of some paths in a folder that exists. */
export function firstOf(folder: string, ...paths: string[]): string | undefined {
  return paths.map((path) => join(folder, path)).find((path) => existsSync(path));
}

/** The names in a folder that match, with numbers in their order. Hidden files are left out. */
export async function namesIn(folder: string, pattern: RegExp): Promise<string[]> {
  return (await Array.fromAsync(Deno.readDir(folder), ({ name }) => name))
    .filter((name) => pattern.test(name) && !name.startsWith("."))
    .sort(byNumbers);
}

/** `calibrate` gives the calibration for an image of a size, if the camera does not have one. */
export function imageRecord(
  file: string,
  stamp: number,
  camera: Camera,
  calibrate?: (image: Image) => Image["calibration"],
): LogRecord {
  return {
    kind: "image",
    channel: camera.sensor,
    time: stamp,
    async message() {
      const image = { ...await (await import("../../image/image_file.ts")).loadImage(file), ...camera, stamp };
      return calibrate ? { ...image, calibration: calibrate(image) } : image;
    },
  };
}
