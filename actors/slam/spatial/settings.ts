import { z } from "shinar";
import { positive } from "../../lib/support/params.ts";
import { checkChange, presetOf } from "../common/presets.ts";
import { LoopSettings, Settings } from "../settings.ts";

/** All that a preset may set. They are also the properties of a running system. */
export const SpatialSettings = z.object({
  sensor: z.enum(["auto", "lidar", "stereo"]).default("auto").describe("auto takes whichever gives a frame first"),
  voxel_size: z.number().min(0.1).max(5).optional().describe(
    "of a lidar's map, in m; by default 0.5 indoors and 1 outside",
  ),
  max_range: positive(100, "echoes from further are not used, in m"),
  max_features: z.int().min(50).max(2000).default(300).describe("in one image"),
  baseline: z.number().positive().optional().describe("in m, for parallel cameras whose images do not say their poses"),
  max_skew: positive(0.02, "how far apart the stamps of a left and a right image may be, in s"),
  imu_time_offset: z.number().default(0).describe("seconds that are added to the IMU's stamps"),
  gyro_noise: positive(0.001, "in rad/s/√Hz, with the robot's shaking"),
  accelerometer_noise: positive(0.02, "in m/s²/√Hz, with the robot's shaking"),
  loop_closure: z.boolean().default(true).describe("whether places that were seen before correct the drift"),
  eigenvalue_ratio: LoopSettings.shape.eigenvalue_ratio,
  resolution: Settings.shape.resolution,
  obstacle_height: positive(1, "what is higher over the floor is left out of the grid, in m"),
});
export type SpatialSettings = z.output<typeof SpatialSettings>;

/** Any of the settings, with no defaults. */
export const SpatialPreset = presetOf(SpatialSettings);

/** The settings that can change while it is open. A tracker takes the others as it starts. */
const LIVE_SETTINGS = ["imu_time_offset", "loop_closure", "eigenvalue_ratio", "resolution", "obstacle_height"];

/** Checks a new value for a setting. */
export function checkSetting(name: string, value: unknown, isOpen = false): Partial<SpatialSettings> {
  return checkChange(SpatialSettings, { name, value }, isOpen && !LIVE_SETTINGS.includes(name));
}
