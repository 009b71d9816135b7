import { type CommandLine, InputError } from "shinar";
import { type ConvertOptions, FOLDER_KINDS } from "./files/convert_job.ts";

export function addFileCommands({ program, exitAtSignals }: CommandLine): void {
  program.command("inspect")
    .description("say what a log, map, scene or image holds")
    .argument("<file>", "any file that Shinar reads, or the folder of a ROS 2 bag")
    .option("--json", "print it as JSON")
    .action(async (file: string, { json }: { json?: boolean }) => {
      await (await import("./files/inspect.ts")).inspect(file, json ?? false);
    });

  program.command("convert")
    .description("write a map, scene, log or trajectory in another format")
    .argument("<in>", "a file that is known by its content")
    .argument(
      "<out>",
      ".yaml, .mm, .gridmap, .metricmap, .ply, .pcd, .png, .3Dscene, .scene, .tum, .txt, .jsonl or .csv; or with --as, a folder",
    )
    .option("--layer <name>", "the layer of a map to write; by default the first that suits, or all that fit")
    .option("--channel <name>", "the channel of a log to write; for a trajectory, by default poses or else odometry")
    .option(
      "--as <kind>",
      "make a log into a folder: csv or jsonl for a table of each channel, or rosbag for a ROS 2 bag",
      folderKind,
    )
    .option(
      "--resolution <metres>",
      "of a grid that is drawn from points or scans",
      number("--resolution", 0.005),
      0.05,
    )
    .option("--min-z <metres>", "leave lower points out of a grid", number("--min-z"))
    .option("--max-z <metres>", "leave higher points out of a grid", number("--max-z"))
    .option("--frame <n>", "the depth frame of a log to write as .ply or .pcd, counted from 0", frameNumber)
    .option("--raw", "write a ROS map in the mode raw, which keeps probabilities")
    .action(async (input: string, output: string, options: ConvertOptions) => {
      await exitAtSignals();
      await (await import("./files/convert.ts")).convert(input, output, options);
    });
}

function folderKind(text: string): string {
  if (Object.hasOwn(FOLDER_KINDS, text)) return text;
  throw new InputError(`--as needs csv, jsonl or rosbag, and not "${text}".`);
}

function frameNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InputError(`--frame needs a whole number from 0, and not "${text}".`);
}

function number(flag: string, least = -Infinity): (text: string) => number {
  return (text) => {
    if (text.trim() !== "" && Number.isFinite(Number(text)) && Number(text) >= least) return Number(text);
    const rule = least > -Infinity ? ` of at least ${least}` : "";
    throw new InputError(`${flag} needs a number${rule}, and not "${text}".`);
  };
}
