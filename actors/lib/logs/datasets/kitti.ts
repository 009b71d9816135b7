import { join } from "node:path";
import { InputError } from "shinar";
import type { PointCloud } from "../../../interfaces/images.ts";
import { ByteSource } from "../../files/byte_source.ts";
import { Damage } from "../../files/damage.ts";
import { cloudOf } from "../../formats/cloud.ts";
import { readPcd } from "../../formats/pcd.ts";
import { readPly } from "../../formats/ply.ts";
import { anglesOf, IDENTITY } from "../../geometry/rigid.ts";
import type { LogRecord } from "../record.ts";
import { firstOf, IMAGE_FILE, imageRecord, namesIn } from "./folders.ts";
import { readTable } from "./table.ts";

/** Seconds from one frame to the next, where there is no `times.txt`. */
const PERIOD = 0.1;

/** The folders of each pair of cameras, and the first of its two rows in `calib.txt`. */
const PAIRS = [["image_0", "image_1", 0], ["left", "right", 0], ["image_l", "image_r", 0], [
  "image_2",
  "image_3",
  2,
]] as const;

const CLOUD_FILE = /\.(bin|(pcd|ply)(\.gz)?)$/i;

/** A name that is a time since 1970: in seconds with a point, or in µs or ns. */
const STAMPED = /^(\d{10})\.?(\d{3,9})\.[a-z]/i;

type StampOf = (name: string, index: number) => number;

/** Rectified images with their projections in `calib.txt`, or clouds, or both. Files are named by their frames' numbers, or their stamps. */
export async function readKitti(folder: string): Promise<LogRecord[] | undefined> {
  const pair = PAIRS.find(([left]) => firstOf(folder, left));
  const scans = firstOf(folder, "velodyne", "velodyne_points/data", "scans") ??
    (!pair && await holdsOnlyClouds(folder) ? folder : undefined);
  if (!pair && !scans) return undefined;
  const timesFile = firstOf(folder, "times.txt"), times = timesFile && (await readTable(timesFile, 1)).flat();
  const stampOf: StampOf = (name, index) => {
    const [, seconds, fraction] = !times && STAMPED.exec(name) || [];
    if (seconds) return Number(`${seconds}.${fraction}`);
    const frame = /^\d{1,10}\.[a-z]/i.test(name) ? parseInt(name) : index,
      stamp = times ? times[frame] : PERIOD * frame;
    if (stamp === undefined) throw new Damage(`its times.txt has no row for "${name}"`);
    return stamp;
  };
  const clouds = (scans ? await namesIn(scans, CLOUD_FILE) : []).map((name, index): LogRecord => {
    const time = stampOf(name, index);
    const message = async (): Promise<PointCloud> => ({
      ...await readCloud(join(scans!, name)),
      stamp: time,
      sensor: "lidar",
    });
    return { kind: "cloud", channel: "lidar", time, message };
  });
  return pair ? clouds.concat(await readImages(folder, pair, stampOf)) : clouds;
}

/** Such a folder is what a bag's clouds are exported to. */
async function holdsOnlyClouds(folder: string): Promise<boolean> {
  return (await namesIn(folder, CLOUD_FILE)).length > 1 && (await namesIn(folder, /\.(bag|db3|mcap)\b/i)).length === 0;
}

async function readImages(
  folder: string,
  [left, right, first]: typeof PAIRS[number],
  stampOf: StampOf,
): Promise<LogRecord[]> {
  const file = firstOf(folder, "calib.txt"), records: LogRecord[] = [];
  if (!file) throw new InputError(`The cameras have no calibration: "${folder}" has no calib.txt.`);
  const projections = (await readTable(file, 12, { label: /^\s*(P\d:|(?=[-+.\d]))/ })).slice(first, first + 2);
  if (projections.length < 2 || !projections.every((p) => p[0] > 0 && p[5] > 0)) {
    throw new InputError(`Cannot read "${file}": it lacks the projections P${first} and P${first + 1}.`);
  }
  for (const [side, name] of [left, right].entries()) {
    const images = firstOf(folder, name), p = projections[side];
    if (!images) throw new Damage(`it has the folder ${left}, and no folder ${right}`);
    const sensorPose = anglesOf({ ...IDENTITY, y: (p[3] - projections[0][3]) / p[0] });
    const camera = { sensor: side === 0 ? "left" : "right", sensorPose };
    const lens = { fx: p[0], fy: p[5], cx: p[2], cy: p[6], model: "plumb_bob" as const, distortion: [] };
    (await namesIn(images, IMAGE_FILE)).forEach((name, index) =>
      records.push(
        imageRecord(
          join(images, name),
          stampOf(name, index),
          camera,
          ({ width, height }) => ({ ...lens, width, height }),
        ),
      )
    );
  }
  return records;
}

/** A `.bin` has x, y, z and the intensity of each point, as 32-bit floats. */
async function readCloud(file: string): Promise<PointCloud> {
  if (!/\.bin$/i.test(file)) {
    await using source = await ByteSource.open(file);
    return await (/\.ply(\.gz)?$/i.test(file) ? readPly : readPcd)(source, () => {
      throw new Damage(`"${file}" is cut off`);
    });
  }
  const bytes = await Deno.readFile(file);
  if (bytes.length % 16 !== 0) throw new Damage(`"${file}" ends in the middle of a point`);
  const floats = new Float32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4), count = floats.length / 4;
  const points = new Float32Array(3 * count).map((_, at) => floats[at + Math.floor(at / 3)]);
  return cloudOf(points, undefined, new Float32Array(count).map((_, at) => floats[4 * at + 3]));
}
