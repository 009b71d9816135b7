import { join } from "node:path";
import { type CommandLine, printable, whereEarlier } from "shinar";
import { counted } from "../lib/support/counted.ts";
import type { TrackOptions } from "../slam/spatial/track_log.ts";

export function addTrackCommand({ program, progress }: CommandLine): void {
  program.command("track")
    .description("follow a stereo camera or a 3D lidar through a log, in six degrees of freedom")
    .argument("<log>", "a ROS bag or an MCAP log, or a folder laid out as EuRoC's or KITTI's")
    .requiredOption("--out <dir>", "where to write trajectory.tum, cloud.ply, track.png and track.scene")
    .option("--left <channel>", "the left camera; by default the one that is named so")
    .option("--right <channel>", "the right camera")
    .option("--cloud <channel>", "the lidar; by default the first point clouds")
    .option("--imu <channel>", "the IMU, or none")
    .option("--odometry <channel>", "the wheels, or none")
    .option("--calibration <dir>", "EuRoC's cam0.yaml, cam1.yaml and imu0.yaml, for a bag that lacks them")
    .option("--session <file>", "find the robot in a saved map, and extend that")
    .option("--save-session <file>", "also save the map as a session")
    .option("--preset <file>", "settings of GraphSLAM3D, as YAML")
    .option("--set <name=value>", "one such setting", (next: string, earlier: string[] = []) => [...earlier, next])
    .action(async (log: string, options: TrackOptions) => {
      const { trackLog } = await import("../slam/spatial/track_log.ts"), show = await progress("track");
      let count = "";
      const summary = await trackLog(
        log,
        options,
        (fraction, frames) => show(0.99 * fraction, count = counted(frames, "frame")),
      )
        .catch((error) => (Deno.stderr.isTerminal() && show(1, ""), Promise.reject(error)));
      show(1, count);
      const { sensor, hasGravity, frames, metres, closures, files, warnings, earlier } = summary;
      for (const line of [...warnings, ...earlier.map((folder) => whereEarlier(folder).trim())]) {
        console.error(printable(line));
      }
      const by = hasGravity ? `${sensor} and IMU` : sensor;
      console.log(
        `Tracked ${counted(frames, "frame")} over ${metres.toFixed(1)} m by ${by}, with ${
          counted(closures, "loop closure")
        }.`,
      );
      console.log(
        printable(`Wrote ${files.join(", ")}. To see it in 3D: shinar view ${join(options.out, "track.scene")}`),
      );
    });
}
