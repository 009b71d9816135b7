import { message, type Received, z } from "shinar";
import { Pose, SpatialPose } from "./geometry.ts";

/** The robot's pose in the `map` frame, which is corrected and may jump. */
export const PoseEstimate = message(
  "robot/PoseEstimate",
  z.object({
    stamp: z.number(),
    pose: Pose,
    /** The pose of the `odom` frame in `map`. Compose it with newer odometry for a pose that is up to date. */
    odomInMap: Pose.optional(),
    /** Of x, y and theta, row by row. */
    covariance: z.array(z.number()).optional(),
    /** If so, the pose is only a best guess, and nothing should drive by it. */
    lost: z.boolean().optional(),
    /** Changes whenever the estimate starts afresh: its source restarted, or was told where the robot is. */
    epoch: z.number().optional(),
    spatial: SpatialPose.optional(),
  }),
);
export type PoseEstimate = Received<typeof PoseEstimate>;

/** All the poses in the map that a robot may have, while it cannot tell between places that look alike. */
export const PoseCandidates = message("robot/PoseCandidates", z.object({ stamp: z.number(), poses: z.array(Pose) }));
export type PoseCandidates = Received<typeof PoseCandidates>;

/** A map of square cells that are free, occupied or unknown, laid out as in ROS. */
export const OccupancyGrid = message(
  "robot/OccupancyGrid",
  z.object({
    stamp: z.number().default(0),
    /** The side of a cell. */
    resolution: z.number().positive(),
    /** The pose of the outer corner of cell 0. */
    origin: Pose,
    width: z.int(),
    height: z.int(),
    /** Row by row from the origin: 0 is free, 100 occupied and -1 unknown. */
    cells: z.instanceof(Int8Array),
  }).refine(({ width, height, cells }) => cells.length === width * height, "expected width × height cells"),
);
export type OccupancyGrid = Received<typeof OccupancyGrid>;

/** A path in the `map` frame. */
export const Trajectory = message(
  "robot/Trajectory",
  z.object({ poses: z.array(z.object({ stamp: z.number(), pose: Pose, spatial: SpatialPose.optional() })) }),
);
export type Trajectory = Received<typeof Trajectory>;
