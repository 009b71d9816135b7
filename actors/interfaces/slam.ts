/** The interface of a SLAM system. @module */
import { action, message, path, type Received, service, serviceGroup, z } from "shinar";
import { PLACES } from "./anchors.ts";
import { Pose, SensorPose, SpatialPose } from "./geometry.ts";
import { CameraCalibration } from "./images.ts";
import { nothing } from "./parts.ts";

/**
 * What is done with the sensors. `odometry_only` follows the robot and keeps no map. `slam` builds a new map.
 * `localization` finds the robot in a session's map, and `multi_session` then extends it. `passthrough` only hands on.
 */
export const SlamMode = z.enum(["odometry_only", "slam", "localization", "multi_session", "passthrough"]);
export type SlamMode = z.output<typeof SlamMode>;

/** The outputs that can be switched off. */
export const SlamStream = z.enum(["pose", "smoothPose", "velocity", "status", "localPoints", "map"]);
export type SlamStream = z.output<typeof SlamStream>;

/** How a SLAM system stands. It is sent when it changes. */
export const SlamStatus = message(
  "robot/SlamStatus",
  z.object({
    phase: z.enum(["closed", "stopped", "running"]),
    mode: SlamMode,
    /** `relocalizing` has not yet found the robot in a session's map. `lost` has scans that fit nothing. */
    tracking: z.enum(["idle", "relocalizing", "tracking", "lost"]),
    /** What a person should know, such as why the robot has not been found. */
    message: z.string().optional(),
    /** Why a search has not found it: no place in the map fits, or several do. */
    doubt: z.enum(["unfamiliar", "ambiguous"]).optional(),
    /** With a doubt: whether the robot is no longer where it was, although nobody has set or reset its pose. */
    carried: z.boolean().optional(),
  }),
);
export type SlamStatus = Received<typeof SlamStatus>;

/** How the robot was seen to move, in its own frame: m/s forward and to the left, and rad/s. */
export const VelocityEstimate = message(
  "robot/VelocityEstimate",
  z.object({ stamp: z.number(), linear: z.number(), lateral: z.number(), angular: z.number() }),
);
export type VelocityEstimate = Received<typeof VelocityEstimate>;

/** The points of the latest scan that lie on surfaces, as x and y in turn, in the frame of the estimated pose. */
export const LocalPoints = message(
  "robot/LocalPoints",
  z.object({ stamp: z.number(), points: z.instanceof(Float32Array) }),
);
export type LocalPoints = Received<typeof LocalPoints>;

/** What has come from one sensor. */
export const SlamSensor = z.object({
  kind: z.enum(["laser", "odometry", "lidar", "camera", "imu"]),
  /** Of a 3D lidar, a camera or an IMU: where its messages say that it is, and where it is taken to be. */
  mount: z.object({ factoryPose: SensorPose, pose: SensorPose }).optional(),
  calibration: CameraCalibration.optional(),
  name: z.string(),
  readings: z.number(),
  laser: z.object({
    beams: z.number(),
    angleMin: z.number(),
    angleStep: z.number(),
    rangeMax: z.number(),
    /** Where its scans say that it is. */
    factoryPose: SensorPose,
    /** Where it is taken to be. */
    pose: SensorPose,
  }).optional(),
});
export type SlamSensor = z.output<typeof SlamSensor>;

const count = z.number(), spatial = SpatialPose.optional();

/** The size of the pose graph, and what the search for its edges has done. */
export const SlamStatistics = z.object({
  scans: count,
  keyframes: count,
  nodes: count,
  partitions: count,
  edges: z.object({ tracking: count, matching: count, loop: count }),
  chi2: z.number(),
  search: z.object({
    /** Matches with recent nodes, and how many of them failed the goodness gate and the Mahalanobis gate. */
    matches: count,
    poorMatches: count,
    farMatches: count,
    wideSearches: count,
    /** Pools of loop hypotheses, how many hypotheses they held, and how many pools failed the eigenvalue ratio. */
    pools: count,
    hypotheses: count,
    ambiguousPools: count,
    closures: count,
    /** Of the whole graph. */
    optimizations: count,
  }),
});
export type SlamStatistics = z.output<typeof SlamStatistics>;

/** A mapper's pose graph. An edge gives the pose of the node `to` in the frame of the node `from`. */
export const SlamGraph = z.object({
  /** A `partition` is named by its lowest node. A `covariance` is xx, xy, xθ, yy, yθ and θθ in the map frame. */
  nodes: z.array(
    z.object({ stamp: z.number(), pose: Pose, spatial, partition: count, covariance: z.array(z.number()) }),
  ),
  edges: z.array(
    z.object({ kind: z.enum(["tracking", "matching", "loop"]), from: count, to: count, pose: Pose, spatial }),
  ),
});
export type SlamGraph = z.output<typeof SlamGraph>;

/** How far the saving of a session has come, from 0 to 1. */
export const SaveProgress = z.object({ fraction: z.number(), step: z.string() });
export type SaveProgress = z.output<typeof SaveProgress>;

/** A session that is safely on the disk. `earlier` is the folder that holds the one which it replaced. */
export const SavedSession = z.object({
  file: z.string(),
  bytes: count,
  keyframes: count,
  anchors: count,
  earlier: z.string().optional(),
});
export type SavedSession = z.output<typeof SavedSession>;

const name = z.string().min(1).max(200);
const { addAnchor, moveAnchor, removeAnchor, getAnchor, getAnchors } = PLACES.methods;
const value = z.union([z.number(), z.boolean(), z.string()]);

/** Runs a SLAM system as one runs a camera: open, start, stop, close. */
export const SLAM = serviceGroup("robot/SLAM", {
  /** Begins anew, from a session if one is named. If that fails, what was open is untouched. */
  open: service(z.object({ mode: SlamMode.optional(), session: path("read").optional() }), SlamStatus),
  start: service(nothing, SlamStatus),
  /** Ignores the sensors until `start`, and keeps the map. */
  stop: service(nothing, SlamStatus),
  /** For the end of the data: stops, refines every scan against the whole map, and sends the map and the trajectory. */
  finish: service(nothing, SlamStatus),
  /** Lets go of the map. */
  close: service(nothing, SlamStatus),
  getStatus: service(nothing, SlamStatus),
  setStream: service(
    z.object({ stream: SlamStream, enabled: z.boolean() }),
    z.object({ streams: z.array(SlamStream) }),
  ),
  getProperties: service(nothing, z.object({ properties: z.record(z.string(), value) })),
  setProperty: service(z.object({ name, value }), nothing),
  getSensors: service(nothing, z.object({ sensors: z.array(SlamSensor) })),
  /** Says where a laser really is, for the scans to come. With no pose, that is taken back. */
  calibrate: service(z.object({ sensor: z.string().default(""), pose: SensorPose.optional() }), nothing),
  ...{ addAnchor, moveAnchor, removeAnchor, getAnchor, getAnchors },
  getStatistics: service(nothing, SlamStatistics),
  /** The settings and the statistics, for people. */
  getReport: service(nothing, z.object({ report: z.string() })),
  getGraph: service(nothing, SlamGraph),
  /** Optimises and cleans a copy of the map, and writes it as one file. Mapping goes on meanwhile. */
  saveSession: action(z.object({ file: path("write") }), SaveProgress, SavedSession),
});
