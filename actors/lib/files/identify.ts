import { detectEncoding } from "shinar";
import { isText } from "./lines.ts";

/** The formats of files, each with what it holds. */
export const FORMATS = {
  "text log": "a log",
  "ROS 1 bag": "a log",
  "ROS 2 database": "a log",
  "ROS 2 bag": "a log",
  "MCAP": "a log",
  "data set": "a log",
  "MRPT rawlog": "a log",
  "MRPT simplemap": "a map",
  "MRPT map": "a map",
  "ROS map": "a map",
  "PLY": "a map",
  "PCD": "a map",
  "MRPT scene": "a scene",
  "Shinar scene": "a scene",
  "Shinar session": "a session",
  "trajectory": "a trajectory",
  "image": "an image",
} as const;

export type Format = keyof typeof FORMATS;

const MAGIC: [RegExp, Format][] = [
  [/^#ROS(BAG|RECORD|LOG) V\d/, "ROS 1 bag"],
  [/^\x89MCAP/, "MCAP"],
  [/^SQLite format 3/, "ROS 2 database"],
  [/^(\x89PNG|\xff\xd8\xff|P[1-6]\s|BM[^]{4}\0\0\0\0)/, "image"],
  [/^shinar-scene \d/, "Shinar scene"],
  [/^shinar-session \d/, "Shinar session"],
];

const MRPT_CLASSES: [RegExp, Format][] = [
  [/^C(SimpleMap|SensFrameProbSequence)$/, "MRPT simplemap"],
  [/^(COpenGL)?Scene$/, "MRPT scene"],
  [/^(?!CObservation).*(Map|^metric_map_t)/, "MRPT map"],
];

/** A pose of a trajectory, and the line by which the first must come. A title and headings may be above it. */
const ROW_OF_NUMBERS = /^([-−+.\deE"]+[ \t,;]+){3,15}[-−+.\deE"]+[ \t,;]*$/, FIRST_ROW = 8;

/** How a line of JSON Lines or CARMEN starts, and the heading of a table of sonar readings. */
const LOG_LINES = [/^(\{|(ODOM|PARAM|\w+LASER\d?)\s)/, /^(?=.*\btheta\b).*\brange\b/i];

/** Tells the format of a file from its first bytes, once it is decompressed. Any other text may be a log. */
export function identify(head: Uint8Array, path = ""): Format | undefined {
  const start = String.fromCharCode(...head.subarray(0, 4096));
  const known = MAGIC.find(([magic]) => magic.test(start));
  if (known) return known[1];
  const name = mrptClassOf(start);
  if (name) return MRPT_CLASSES.find(([pattern]) => pattern.test(name))?.[1] ?? "MRPT rawlog";
  const text = new TextDecoder(detectEncoding(head)).decode(head.subarray(0, 4096)).replace(/#.*/g, "").trim();
  if (/^ply\s/.test(text)) return "PLY";
  if (/^(VERSION\s+\S+\s+)?FIELDS\s/.test(text)) return "PCD";
  if (!isText(head)) return undefined;
  if (!/"message"\s*:/.test(text) && /(^|[{,])\s*["']?(image|resolution|occupied_thresh)["']?\s*:/m.test(text)) {
    return "ROS map";
  }
  const telling = text.split(/\s*[\r\n]\s*/, FIRST_ROW).find((line) =>
    ROW_OF_NUMBERS.test(line) || LOG_LINES.some((start) => start.test(line))
  );
  if (telling && ROW_OF_NUMBERS.test(telling)) return "trajectory";
  return /\.ya?ml$/i.test(path) ? "ROS map" : "text log";
}

function mrptClassOf(start: string): string | undefined {
  const first = start.charCodeAt(0);
  const length = first & 0x7f;
  // Old files give the length of the name in four bytes, and later ones in one, with its top bit set.
  if (first < 0x80 && !start.startsWith("\0\0\0", 1)) return undefined;
  const name = start.slice(first < 0x80 ? 4 : 1).slice(0, length);
  return name.length === length ? /^(?:\w+::)*([A-Za-z]\w{3,})$/.exec(name)?.[1] : undefined;
}
