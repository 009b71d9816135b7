/** Recordings that come as several files. @module */
import { basename, dirname, join } from "node:path";
import { Damage } from "../files/damage.ts";
import { byNumbers } from "../files/name_order.ts";

const ROS_1_PART = /(?<!\.orig)\.bag(\.active|\.gz|\.zstd?)?$/, ROS_2_PART = /\.(db3|mcap)(\.zstd)?$/;

/** The most names that a message lists. */
const LISTED = 4;

/** The files of a recording, in order. A path is a file, the folder of a ROS bag, or the `metadata.yaml` in that. */
export async function partsOf(paths: string[]): Promise<string[]> {
  const parts = (await Promise.all(paths.map(filesOf))).flat();
  // A shell puts part 10 before part 2.
  return areNumbered(parts) ? onceEach(parts).sort(byNumbers) : [...new Set(parts)];
}

async function filesOf(path: string): Promise<string[]> {
  const folder = basename(path) === "metadata.yaml" ? dirname(path) : path;
  if (!(await Deno.stat(folder)).isDirectory) return [path];
  const names = (await Array.fromAsync(Deno.readDir(folder))).map(({ name }) => name).sort(byNumbers)
    .filter((name) => !name.startsWith("."));
  const ros2 = names.filter((name) => ROS_2_PART.test(name));
  const parts = onceEach(ros2.length > 0 ? ros2 : names.filter((name) => ROS_1_PART.test(name)));
  if (parts.length === 0) {
    throw new Damage("it is a folder, and holds no ROS bag, no clouds, and no sequence of EuRoC or KITTI");
  }
  if (!(ros2.length > 0 && names.includes("metadata.yaml")) && !areNumbered(parts)) {
    const listed = `"${parts.slice(0, LISTED).join('", "')}"${parts.length > LISTED ? " and more" : ""}`;
    throw new Damage(`it is a folder of several recordings, ${listed}. Name one, or list the parts of one`);
  }
  return parts.map((name) => join(folder, name));
}

const unpacked = (name: string): string => name.replace(/\.(active|gz|zstd?)$/, "");

/** ROS 2 leaves the plain file beside a compressed one that it has played. */
function onceEach(names: string[]): string[] {
  const all = new Set(names);
  return [...all].filter((name) => name === unpacked(name) || !all.has(unpacked(name)));
}

/** Whether names differ only in their numbers and their format. */
function areNumbered(names: string[]): boolean {
  return new Set(names.map((name) => unpacked(name).replace(/\.\w+$/, "").replace(/\d+/g, "0"))).size === 1;
}
