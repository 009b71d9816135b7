import type { Content } from "shinar";
import type { Format } from "../../lib/files/identify.ts";

/** What a folder can be made into, and the extension of a single file of that kind. */
export const FOLDER_KINDS = { csv: ".csv", jsonl: ".jsonl", rosbag: ".mcap" } as const;

export interface ConvertOptions {
  layer?: string;
  channel?: string;
  as?: keyof typeof FOLDER_KINDS;
  frame?: number;
  resolution: number;
  minZ?: number;
  maxZ?: number;
  raw?: boolean;
}

/** One conversion. `name` is that of the output, without its folder. */
export interface Job extends ConvertOptions {
  input: string;
  output: string;
  name: string;
  format: Format;
}

/** By extension, what gives the content of each file that is to be written. */
export type Writers = Record<string, (job: Job) => Promise<Record<string, Content>> | Record<string, Content>>;
