import { basename, dirname } from "node:path";
import { InputError, printable, suggest, whereEarlier, writeTogether } from "shinar";
import { checkOutputs } from "../../lib/files/outputs.ts";
import { filesOfRosMap } from "../../lib/formats/ros_map.ts";
import { type Format, FORMATS } from "../../lib/files/identify.ts";
import { identifyFile } from "../../lib/files/identify_file.ts";
import { DEPTH_WRITERS } from "./convert_depth.ts";
import { type ConvertOptions, FOLDER_KINDS, type Writers } from "./convert_job.ts";
import { LOG_WRITERS, TRAJECTORY_WRITERS } from "./convert_log.ts";
import { MAP_WRITERS, SCENE_WRITERS } from "./convert_map.ts";
import { exportFolder, outputOf } from "./export_log.ts";

export async function convert(input: string, output: string, options: ConvertOptions): Promise<void> {
  const format = await identifyFile(input);
  const writers = writersOf(format);
  const name = /(^|\/)\.{0,2}$/.test(output) ? "" : basename(output), { as, channel } = options;
  // MRPT's files are gzipped whatever they are called.
  const extension = /(\.[^.]*)$/.exec(name.replace(/(?<=\.(gridmap|metricmap|mm|3dscene))\.gz$/i, ""))?.[1] ?? "";
  const match = Object.keys(writers).find((known) => known.toLowerCase() === extension.toLowerCase());
  const refusal = (reason: string): InputError => new InputError(`Cannot convert "${input}" to "${output}": ${reason}`);
  const isLog = ".csv" in writers, isBagFile = isLog && extension.toLowerCase() === FOLDER_KINDS.rosbag;
  if (as && !isLog) throw refusal(`--as is for logs, and this is ${FORMATS[format]}.`);
  if (as && (match || isBagFile) && extension.toLowerCase() !== FOLDER_KINDS[as]) {
    throw refusal(`its extension asks for one format, and --as ${as} for another.`);
  }
  if (as === "rosbag" || isBagFile) {
    return (await import("./convert_bag.ts")).convertToBag(input, output, format, channel);
  }
  if (as && !match) return await exportFolder(input, output, as, channel);
  if (!match) throw refusal(choiceOf(format, extension));
  const image = /^\.ya?ml$/.test(match) ? [output.replace(/\.\w+$/, ".pgm")] : [];
  await checkOutputs([outputOf(output), ...image], format === "ROS map" ? await filesOfRosMap(input) : [input]);
  const files = await writers[match]({ ...options, input, output, name, format });
  const kept = await writeTogether(dirname(output), files), others = Object.keys(files).filter((file) => file !== name);
  console.error(printable(`Wrote ${[output, ...others].join(" and ")}.${whereEarlier(kept)}`));
}

/** Says what a format can be written as, to someone who asked for another `extension`. */
function choiceOf(format: Format, extension: string): string {
  const known = Object.keys(writersOf(format));
  if (known.length === 0) return `${FORMATS[format]} is not converted.`;
  if (known.includes(".csv") && extension === "") {
    return "say what the folder should hold. Add --as csv or --as jsonl for a table of each channel, " +
      "or --as rosbag for a ROS 2 bag.";
  }
  const choice = `${FORMATS[format]} can be written as ${known.join(", ")}.`;
  if (FORMATS[format] === "a log" && extension in MAP_WRITERS) {
    return `${choice} \`shinar map\` makes a map from a log.`;
  }
  return choice + (extension && suggest(extension, known));
}

function writersOf(format: Format): Writers {
  if (format === "MRPT simplemap") return { ...MAP_WRITERS, ...LOG_WRITERS };
  return {
    "a map": MAP_WRITERS,
    "a session": MAP_WRITERS,
    "a scene": SCENE_WRITERS,
    "a log": { ...LOG_WRITERS, ...DEPTH_WRITERS },
    "a trajectory": TRAJECTORY_WRITERS,
    "an image": {},
  }[FORMATS[format]];
}
