import { type CommandLine, printable } from "shinar";

interface CalibrateOptions {
  json?: boolean;
  scan?: string;
  odometry?: string;
}

export function addCalibrateCommand({ program }: CommandLine): void {
  program.command("calibrate")
    .description("find the laser's mounting, the clocks' offset and the wheels' scale from a log")
    .argument("<log...>", "a log with scans and odometry; or its parts, or their folder")
    .option("--scan <channel>", "the laser, if the log has several")
    .option("--odometry <channel>", "the odometry, if the log has several")
    .option("--json", "print the result as JSON")
    .action(async ([file, ...parts]: string[], { json, ...channels }: CalibrateOptions) => {
      const { calibrateLog } = await import("../calibration/calibrate_log.ts");
      const { formatCalibration, paramsOf } = await import("../calibration/report.ts");
      const result = await calibrateLog({ file, parts, channels });
      for (const remark of result.remarks) console.error(printable(remark));
      console.log(json ? JSON.stringify(paramsOf(result)) : printable(formatCalibration(result)));
    });
}
