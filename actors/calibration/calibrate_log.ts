/** Finds from a log how a laser and a robot's wheels relate. @module */
import { InputError } from "shinar";
import type { Pose } from "../interfaces/geometry.ts";
import type { LaserScan } from "../interfaces/sensors.ts";
import { between } from "../lib/geometry/pose.ts";
import {
  type Calibration,
  fitCalibration,
  laserMotion,
  odometryOver,
  TRUE_WHEELS,
  type Unknown,
} from "../lib/intake/agreement.ts";
import { sweepTimeOf } from "../lib/intake/correct_scan.ts";
import { Intake } from "../lib/intake/intake.ts";
import type { LaserCheck } from "../lib/intake/laser_check.ts";
import { scaled, type Step } from "../lib/intake/laser_trail.ts";
import { mountOf } from "../lib/intake/mount.ts";
import { contradiction } from "../lib/intake/mounting_check.ts";
import type { PoseHistory } from "../lib/intake/pose_history.ts";
import { View } from "../lib/intake/view.ts";
import { Playhead, type Selection } from "../lib/logs/playhead.ts";
import { LOG_KINDS, type LogKind } from "../lib/logs/record.ts";

/** How many scans in which the robot moves are used, from the start of a log. */
const MAX_SCANS = 3000;

/** Two scans are compared once the robot has moved by so many metres or radians, if that took under so many seconds. */
const BASELINE = { motion: 0.2, seconds: 4 };

/** In metres or radians from one scan to the next. */
const AT_REST = 1e-4;

/** A worse match is left out. */
const MAX_MISFIT = 0.4;

/** Each round matches the scans again, by what the last has found. These are their tolerances, in deviations. */
const ROUNDS = [2, 0.6, 0.3];

const UNKNOWNS: Unknown[] = ["x", "y", "theta", "offset", "distanceScale", "turnScale", "drift"];

const UNUSED = (Object.keys(LOG_KINDS) as LogKind[]).filter((kind) => kind !== "scan" && kind !== "odometry");

/** The fewest comparisons from which anything is said. */
const MIN_STEPS = 8;

/** Odometry that leaves more than this share of the scans unexplained is not of this laser, or slips too much. */
const MAX_UNEXPLAINED = 0.3;

/** What a log has shown. */
export interface LogCalibration {
  calibration: Calibration;
  /** The standard deviation of each value. */
  deviations: Record<Unknown, number>;
  /** The laser, as the log has it, and the sweep that its scans show. */
  scan: LaserScan;
  sweepTime: number;
  /** How far the robot drove and turned in the part that was used, in metres and radians. */
  distance: number;
  turns: number;
  /** What there is to say about the log. */
  remarks: string[];
}

type Drive = Pick<Selection, "file" | "parts" | "channels">;

/** It throws an `InputError` if the log tells nothing, or contradicts itself. */
export async function calibrateLog(selection: Drive): Promise<LogCalibration> {
  const { intake, scans, head } = await readDrive(selection), { history } = intake;
  const remarks = [head.reader.warning ?? [], head.channels.guesses((kind) => `option --${kind}`)].flat();
  // A log that is damaged, or of which the wrong channel was taken, can look like a plain drive.
  const refuse = (why: string): InputError =>
    new InputError([`Cannot calibrate by "${selection.file}": ${why}`, ...remarks].join("\n"));
  const lacking = head.channels.lacking([
    ...scans.length > 0 ? [] : ["scan"] as const,
    ...history.end === undefined ? ["odometry"] as const : [],
  ]);
  if (lacking || scans.length === 0) throw refuse(lacking ?? "none of its scans has odometry for its time.");
  const laser = intake.laser("")!, mount = laser.mount ?? mountOf(scans[0].sensorPose);
  if (!mount) throw refuse("its laser is not level.");

  let calibration: Calibration = { ...mount, ...TRUE_WHEELS, offset: laser.offset },
    steps: Step[] = [],
    spread: number[] = [];
  for (const tolerance of ROUNDS) {
    steps = stepsOf(scans, laser, history, calibration);
    if (steps.length < MIN_STEPS) {
      throw refuse("the drive was too plain to tell. Drive a few metres among walls, and turn both ways.");
    }
    ({ calibration, deviations: spread } = fitCalibration(steps, history, calibration, UNKNOWNS, tolerance));
  }
  if (contradiction(steps, history, calibration) > MAX_UNEXPLAINED) {
    throw refuse(
      "no mounting, offset or scale makes its odometry agree with its scans. " +
        "Check that they are of one robot; --scan and --odometry pick others.",
    );
  }
  const motions = steps.flatMap((step) => odometryOver(step, history, calibration.offset) ?? []);
  return {
    calibration,
    deviations: Object.fromEntries(UNKNOWNS.map((name, at) => [name, spread[at]])) as Record<Unknown, number>,
    scan: scans[0],
    sweepTime: sweepTimeOf(scans[0], laser),
    distance: motions.reduce((sum, { x, y }) => sum + Math.hypot(x, y), 0),
    turns: motions.reduce((sum, { theta }) => sum + Math.abs(theta), 0),
    remarks,
  };
}

/** Takes a log through an intake, which finds the gross faults, and keeps the scans from which the robot has moved on. */
async function readDrive(
  selection: Drive,
): Promise<{ intake: Intake<LaserScan>; scans: LaserScan[]; head: Playhead }> {
  const head = new Playhead({ ...selection, require: ["scan"], skip: UNUSED });
  const intake = new Intake<LaserScan>({ checks: true, forPoses: true }), scans: LaserScan[] = [];
  let before: Pose | undefined, wasAtRest = false;
  const keep = (last = false): void => {
    for (const { raw, odometry } of intake.take({ last })) {
      if (!odometry) continue;
      // Of a rest, only the last scan is needed.
      const isAtRest = before !== undefined && Math.hypot(...Object.values(between(before, odometry))) < AT_REST;
      if (isAtRest && wasAtRest) scans.pop();
      scans.push(raw);
      [before, wasAtRest] = [odometry, isAtRest];
    }
  };
  while (!head.atEnd && scans.length < MAX_SCANS && intake.history.hasRoom) {
    await head.read();
    for (; head.next; head.advance()) {
      const { record } = head.next;
      if (record.kind === "scan") intake.add(record.message, "");
      else if (record.kind === "odometry") intake.addPose(record.message);
      keep();
    }
  }
  await head.close();
  keep(true);
  intake.conclude();
  return { intake, scans, head };
}

/** Compares each scan with the first that the robot has moved well on from, both with their sweeps undone. */
function stepsOf(scans: LaserScan[], laser: LaserCheck, history: PoseHistory, calibration: Calibration): Step[] {
  const { offset, distanceScale, turnScale } = calibration, steps: Step[] = [];
  const motionOver = (odometry: Step["motion"]): Step["motion"] =>
    laserMotion({ ...scaled(odometry, distanceScale), theta: turnScale * odometry.theta }, calibration);
  const viewOf = (scan: LaserScan): View => {
    const unhidden = laser.body.mask(scan), view = View.of({ ...scan, ranges: laser.companions!.mask(scan, unhidden) });
    const sweepTime = sweepTimeOf(scan, laser), middle = scan.stamp + offset;
    const [robot, ...path] = [0, -0.5, -0.25, 0, 0.25, 0.5].map((share) => history.near(middle + share * sweepTime));
    return sweepTime && robot && path.every(Boolean)
      ? view.undone(path.map((pose) => motionOver(between(robot, pose!))))
      : view;
  };
  let from = scans[0], earlier: View | undefined;
  for (const to of scans) {
    const odometry = odometryOver({ from, to }, history, offset), isTimely = to.stamp - from.stamp < BASELINE.seconds;
    if (odometry && isTimely && Math.hypot(odometry.x, odometry.y, odometry.theta) < BASELINE.motion) continue;
    const view = odometry && isTimely ? viewOf(to) : undefined;
    const match = view && (earlier ?? viewOf(from)).align(view, motionOver(odometry!));
    if (match && match.misfit <= MAX_MISFIT) steps.push({ from, to, motion: match.pose, measured: match.measured });
    [from, earlier] = [to, view];
  }
  return steps;
}
