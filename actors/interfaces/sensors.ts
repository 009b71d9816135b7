/** What sensors measure. `stamp` is when, in seconds. @module */
import { message, type Received, z } from "shinar";
import { Pose, SensorPose, SpatialPose, Twist } from "./geometry.ts";
import { covariance } from "./parts.ts";

const stamp = z.number();

/** Tells the devices of one driver apart. */
const sensor = z.string().default("");

/** The robot's pose in the `odom` frame, which is smooth and drifts. */
export const Odometry = message(
  "robot/Odometry",
  z.object({
    stamp,
    pose: Pose,
    velocity: Twist.optional(),
    /** Of x, y and theta. */
    covariance: covariance.optional(),
    /** The rest of the pose in space, where an IMU measures it. */
    spatial: z.object({ z: z.number(), pitch: z.number(), roll: z.number() }).optional(),
    /** Set if it is made of other odometry, whose place it then takes among the robot's frames. */
    fused: z.boolean().optional(),
    /** Changes whenever the pose is reset, so that the jump is not taken for motion. */
    epoch: z.number().default(0),
  }),
);
export type Odometry = Received<typeof Odometry>;

/** One sweep of a 2D laser. Beam i points at `angleMin + i * angleStep` in the sensor's frame. */
export const LaserScan = message(
  "robot/LaserScan",
  z.object({
    stamp,
    angleMin: z.number(),
    angleStep: z.number(),
    rangeMax: z.number(),
    /** `Infinity` where there was no echo, `-Infinity` where it was too close, and `NaN` where it is invalid. */
    ranges: z.instanceof(Float32Array),
    rangeMin: z.number().default(0),
    /** Seconds from the first beam to the last, negative if the last was measured first. `stamp` is half-way. */
    sweepTime: z.number().optional(),
    /** The stamp that a log or ROS gave it, if that is not `stamp`. Poses are reported for this moment. */
    sourceStamp: z.number().optional(),
    intensities: z.instanceof(Float32Array).optional(),
    sensor,
    sensorPose: SensorPose.prefault({}),
    /** The robot's odometry at the moment of the scan, if its source knows it. */
    odometry: Pose.optional(),
  }),
);
export type LaserScan = Received<typeof LaserScan>;

/** One reading from each sonar of a ring. */
export const SonarRanges = message(
  "robot/SonarRanges",
  z.object({
    stamp,
    rangeMax: z.number(),
    /** The full width of each cone. */
    aperture: z.number(),
    /** As in a laser scan, `Infinity` is no echo and `NaN` no reading. */
    ranges: z.instanceof(Float32Array),
    sensorPoses: z.array(SensorPose),
    sensor,
  }),
);
export type SonarRanges = Received<typeof SonarRanges>;

/** A position on WGS 84, in degrees and metres. It is sent only when there is one. */
export const GpsFix = message(
  "robot/GpsFix",
  z.object({
    stamp,
    latitude: z.number().min(-90).max(90),
    longitude: z.number().min(-180).max(180),
    /** Above the ellipsoid. */
    altitude: z.number().optional(),
    altitudeAboveSea: z.number().optional(),
    /** An `estimated` position comes from dead reckoning. */
    quality: z.enum(["single", "differential", "rtk_float", "rtk_fixed", "estimated", "manual", "simulated"])
      .optional(),
    satellites: z.number().optional(),
    /** The horizontal dilution of precision. */
    hdop: z.number().optional(),
    /** Of east, north and up, in m². */
    covariance: covariance.optional(),
    /** Over the ground: in m/s, and in degrees clockwise from true north. */
    speed: z.number().optional(),
    course: z.number().optional(),
    /** The receiver's own time for the fix, as Unix time. */
    utc: z.number().optional(),
    sensor,
    sensorPose: SensorPose.prefault({}),
  }),
);
export type GpsFix = Received<typeof GpsFix>;

/** Distances to radio beacons. */
export const BeaconRanges = message(
  "robot/BeaconRanges",
  z.object({
    stamp,
    ranges: z.array(z.object({ id: z.number(), range: z.number() })),
    sensor,
    sensorPose: SensorPose.prefault({}),
  }),
);
export type BeaconRanges = Received<typeof BeaconRanges>;

/** Which bumpers are pressed. They are evenly spaced counter-clockwise from the front, unless `bearings` says where. */
export const Bumpers = message(
  "robot/Bumpers",
  z.object({
    stamp,
    pressed: z.array(z.boolean()),
    bearings: z.array(z.number()).optional(),
    /** The bearing of each cliff sensor that sees no floor. */
    cliffs: z.array(z.number()).optional(),
    /** Whether a wheel hangs free, as when the robot is lifted. */
    wheelDropped: z.boolean().optional(),
  }),
);
export type Bumpers = Received<typeof Bumpers>;

/** One reading of a battery, in volts. */
export const BatteryState = message(
  "robot/BatteryState",
  z.object({
    stamp,
    voltage: z.number(),
    /** From 0 to 1, where it is known. */
    charge: z.number().optional(),
    /** Whether the robot is on a live charger, full or not, where that is known. */
    charging: z.boolean().optional(),
    sensor,
  }),
);
export type BatteryState = Received<typeof BatteryState>;

/** What only a simulator can know. */
export const GroundTruth = message(
  "robot/GroundTruth",
  z.object({
    stamp,
    pose: Pose,
    velocity: Twist,
    /** How many times the robot has run into something. */
    contacts: z.number(),
    spatial: SpatialPose.optional(),
  }),
);
export type GroundTruth = Received<typeof GroundTruth>;
