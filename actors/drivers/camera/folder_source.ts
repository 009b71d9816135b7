import { join } from "node:path";
import { fileProblem, InputError, type Log } from "shinar";
import { byNumbers } from "shinar/driver";
import { unreadable } from "shinar/robot";
import { loadImage } from "shinar/vision";
import type { CameraParams } from "./params.ts";
import type { Source } from "./source.ts";

const IMAGE_NAME = /^[^.].*\.(png|jpe?g|bmp|tga|p[bgpn]m|gif|psd|hdr|pic|xpm)$/i;

/** Frames a second. */
export const FOLDER_RATE = 10;

/** The images of a folder, with 2.png before 10.png. One that is damaged is named in the log, and passed over. */
export async function folderSource(
  folder: string,
  { grey }: CameraParams,
  log: Log,
): Promise<Source & { count: number }> {
  const entries = await Array.fromAsync(Deno.readDir(folder)).catch((error) => {
    throw error instanceof Deno.errors.NotADirectory
      ? new InputError(`"${folder}" is not a folder. For a video, set "file".`)
      : unreadable(folder, error);
  });
  const names = entries.filter(({ name, isDirectory }) => !isDirectory && IMAGE_NAME.test(name)).map(({ name }) => name)
    .sort(byNumbers);
  if (names.length === 0) throw new InputError(`The folder "${folder}" has no images, such as .png or .jpg files.`);
  const damaged = new Set<number>();
  return {
    name: `the folder "${folder}"`,
    count: names.length,
    async *frames(skip) {
      for (let index = skip; index < names.length; index++) {
        const pixels = await loadImage(join(folder, names[index]), grey ? { channels: 1 } : {}).catch((error) => {
          if (!damaged.has(index)) log.warn(`${fileProblem(error)} It is left out.`);
          damaged.add(index);
          return undefined;
        });
        yield { pixels, time: index / FOLDER_RATE };
      }
    },
  };
}
