/** The robot's messages and service groups, and the functions that plugins share with the built-in actors. @module */
export * from "./interfaces/mod.ts";
export { between, compose, interpolate, inverse, ORIGIN, transformPoint, wrapAngle } from "./lib/geometry/pose.ts";
export { scanPoints } from "./lib/geometry/scan.ts";
export {
  anglesOf,
  betweenRigid,
  composeRigid,
  IDENTITY,
  invertRigid,
  type Rigid,
  rigidFromAngles,
  rigidFromMatrix,
} from "./lib/geometry/rigid.ts";
export { COMMAND_LIFETIME, isStill, limitsOf, STILL } from "./lib/motion/command.ts";
export { executor, ExecutorState, type Job, type JobMakers } from "./lib/actions/executor.ts";
export { readMap } from "./lib/formats/map_file.ts";
export { type MapOptions } from "./lib/formats/map_options.ts";
export { checkWritable, whereEarlier, writeTogether } from "shinar";
export { Damage, unreadable } from "./lib/files/damage.ts";
export { checkOutputs, type OutputKind } from "./lib/files/outputs.ts";
export { encodeMrptScene, plotPng, readScene, rosMapFiles } from "./lib/formats/on_demand.ts";
export { type TableRow, tableRow } from "./lib/files/table_row.ts";
export { determinant, invert as invertSymmetric, type Symmetric } from "./lib/math/uncertainty.ts";
export { isJump } from "./lib/sensing/odometry_jump.ts";
export { formatTrajectory } from "./lib/formats/trajectory.ts";
export { type Paired, PoseQueue, type PoseQueueState } from "./lib/sensing/pose_queue.ts";
export { DenseMap } from "./slam/pose_graph/dense_map.ts";
export { optimizePoseGraph } from "./slam/pose_graph/on_demand.ts";
export { createSlam, type SlamOptions, type SlamSystem } from "./slam/embedding/create_slam.ts";
