/** Words a calibration as parameters to paste, and leaves out what the drive could not tell. @module */
import type { SensorPose } from "../interfaces/geometry.ts";
import { nameOf } from "../lib/intake/findings.ts";
import { formatMount, mountOf, sensorPoseOf } from "../lib/intake/mount.ts";
import type { LogCalibration } from "./calibrate_log.ts";

/** A value is told if its standard deviation is under this: in metres, radians, seconds, and as a share. */
const SURE = { position: 0.015, yaw: 0.01, offset: 0.015, scale: 0.005 };

/** The parameters of a log's player. Those that the drive could not tell are absent, and named in `untold`. */
export interface CalibrationParams {
  pose?: SensorPose;
  clock_offset?: number;
  wheel_scale?: number;
  track_scale?: number;
  untold: string[];
}

const rounded = (value: number, digits: number): number => Number(value.toFixed(digits)) + 0;

export function paramsOf({ calibration, deviations, scan }: LogCalibration): CalibrationParams {
  const { offset, distanceScale, turnScale } = calibration, stated = mountOf(scan.sensorPose)!;
  const told = {
    position: Math.max(deviations.x, deviations.y) < SURE.position,
    yaw: deviations.theta < SURE.yaw,
    // An offset of many seconds is worth knowing however rough it is.
    clock_offset: deviations.offset < SURE.offset || Math.abs(offset) > 1,
    wheel_scale: deviations.distanceScale < SURE.scale,
    track_scale: Math.max(deviations.distanceScale, deviations.turnScale) < SURE.scale,
  };
  const { x, y } = told.position ? calibration : stated;
  return {
    pose: told.yaw ? sensorPoseOf({ ...calibration, x, y }, scan.sensorPose.z) : undefined,
    clock_offset: told.clock_offset ? rounded(offset, 3) : undefined,
    wheel_scale: told.wheel_scale ? rounded(distanceScale, 4) : undefined,
    track_scale: told.track_scale ? rounded(distanceScale / turnScale, 4) : undefined,
    untold: Object.keys(told).filter((name) => !told[name as keyof typeof told]),
  };
}

const ADVICE: Record<string, string> = {
  position: "where the laser is: turn on the spot both ways, and drive straight",
  yaw: "which way the laser faces: drive straight towards a wall",
  clock_offset: "the clocks' offset: start and stop turning several times",
  wheel_scale: "the wheels' scale: drive a few metres towards a wall",
  track_scale: "the track: drive straight, and turn a few times all the way round",
};

export function formatCalibration(result: LogCalibration): string {
  const { deviations, distance, turns, scan, sweepTime } = result, { pose, untold, ...params } = paramsOf(result);
  const within = (value: number, digits: number): string => `± ${Math.max(value, 10 ** -digits).toFixed(digits)}`;
  const position = untold.includes("position")
    ? "x and y are the log's own"
    : `${within(Math.max(deviations.x, deviations.y), 3)} m`;
  const entries: [string | false | undefined, string][] = [
    [
      pose && `pose: ${formatMount(mountOf(pose)!, pose.z)}`,
      `Where the laser is, also for its driver (${position}, ${within(deviations.theta, 3)} rad)`,
    ],
    [
      params.clock_offset !== undefined && `clock_offset: ${params.clock_offset}`,
      `Seconds to add to its stamps (${within(deviations.offset, 3)})`,
    ],
    [
      params.wheel_scale !== undefined && `wheel_scale: ${params.wheel_scale}`,
      `On the robot, multiply the wheels' radius by this (${within(deviations.distanceScale, 4)})`,
    ],
    [
      params.track_scale !== undefined && `track_scale: ${params.track_scale}`,
      `On the robot, multiply the track by this (${
        within(Math.hypot(deviations.distanceScale, deviations.turnScale), 4)
      })`,
    ],
  ];
  return [
    `# Parameters of HAD_Log_Player for ${nameOf(scan.sensor)}, from ${distance.toFixed(1)} m of driving and ${
      Math.round(turns * 180 / Math.PI)
    }° of turning.`,
    ...entries.flatMap(([line, comment]) => line ? [`# ${comment}`, line] : []),
    ...sweepTime === (scan.sweepTime ?? 0)
      ? []
      : [`# Its scans show a sweepTime of ${sweepTime.toFixed(3)} s, which they do not state.`],
    ...untold.map((name) => `# The drive was too plain to tell ${ADVICE[name]}.`),
  ].join("\n");
}
