import { z } from "shinar";
import { SensorPose } from "../interfaces/geometry.ts";
import { positiveDuration } from "../lib/support/params.ts";

export const SourceParams = z.strictObject({
  pose: SensorPose.optional().describe("where it is on the robot, instead of what its messages say"),
  gyro_scale: z.number().refine((scale) => scale !== 0, "expected a number other than 0").optional()
    .describe("what turns an IMU's rates into rad/s"),
  acceleration_scale: z.number().positive().optional().describe("what turns an IMU's accelerations into m/s²"),
  slips: z.boolean().optional().describe("whether an odometry comes from wheels; by default found from its data"),
});
export type SourceParams = z.output<typeof SourceParams>;

const Datum = z.object({
  latitude: z.number().min(-90).max(90),
  longitude: z.number().min(-180).max(180),
  altitude: z.number().default(0),
});

export const FusionParams = z.object({
  datum: Datum.optional().describe("the origin of the east-north map; by default the first fix"),
  sources: z.record(z.string(), SourceParams).default({})
    .describe("what is known of a source, by its ACTOR.OUTPUT or the name of its sensor"),
  hindsight: z.boolean().default(false).describe("whether to send the whole path at the end, smoothed by all fixes"),
  timeout: positiveDuration(3, "the silence that counts as a failure"),
});
