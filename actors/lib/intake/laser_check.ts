import type { Pose } from "../../interfaces/geometry.ts";
import type { LaserScan } from "../../interfaces/sensors.ts";
import { between, wrapAngle } from "../geometry/pose.ts";
import { type Calibration, odometryOver, TRUE_WHEELS } from "./agreement.ts";
import { Companions } from "./companions.ts";
import { LaserTrail, seen, type Step } from "./laser_trail.ts";
import { type Mount, mountOf } from "./mount.ts";
import { checkTravel, checkTurns, contradiction } from "./mounting_check.ts";
import { OwnBody } from "./own_body.ts";
import type { PoseHistory } from "./pose_history.ts";
import { SweepCheck } from "./sweep_check.ts";

/** A step counts if the laser or the odometry has moved by so many metres or radians. */
const MOTION = 0.012;

/** How many of the latest steps are judged. */
const MAX_STEPS = 300;

/** They are judged after every so many new ones, and later after this share of those so far. */
const JUDGED = { every: 8, share: 0.2 };

/** The mounting is final after so many steps and so many radians of turning, or in any case after the last number. */
const ENOUGH = { steps: 150, turns: 5, most: 5000 };

/** A mount that changes by more than so many metres or radians is on a joint, and is left alone. */
const FIXED = 0.02;

/** Odometry is said to contradict a laser if it does so in this share of at least so many steps. */
const CONTRADICTED = { share: 0.4, steps: 30 };

/** A laser that has stood for so many seconds teaches nothing, so it is left alone for so many, or until the wheels turn. */
const REST = { after: 3, lasts: 10 };

/** How many gaps between scans give the laser's period. */
const GAPS = 9;

/** What can be found out about a laser. */
export type Finding = "body" | "companion" | "sweep" | "mount" | "clock";

/** Holds what is said of one laser against what it sees. */
export class LaserCheck {
  readonly body = new OwnBody();
  readonly companions: Companions | undefined;
  sweep = new SweepCheck();
  /** Where it has turned out to be, if that is not where its scans say. */
  mount: Mount | undefined;
  /** Seconds to add to its stamps. */
  offset = 0;
  /** How it moved at each scan, per second, for a robot with no odometry. */
  readonly velocities = new WeakMap<LaserScan, Pose>();
  #stated: Mount | undefined;
  #isOnJoint = false;
  #trail = new LaserTrail();
  #steps: Step[] = [];
  #counted = { steps: 0, turns: 0, judged: 0 };
  readonly #stamps: number[] = [];
  /** Where and since when both the laser and the wheels have stood, and when its scans last showed that. */
  #standing: { odometry: Pose; since: number; shownAt: number } | undefined;

  constructor(private readonly history: PoseHistory, findsCompanions: boolean) {
    if (findsCompanions) this.companions = new Companions();
  }

  /** The usual seconds from one scan to the next, or 0 if that is not known yet. */
  get period(): number {
    const gaps = this.#stamps.slice(1).map((stamp, at) => stamp - this.#stamps[at]).sort((a, b) => a - b);
    return Math.max(0, gaps[gaps.length >> 1] ?? 0);
  }

  /** Whether odometry says otherwise than the scans, for no reason that has been found. */
  get isContradicted(): boolean {
    return this.#steps.length >= CONTRADICTED.steps && !this.#isOnJoint &&
      contradiction(this.#steps, this.history, this.#believed) > CONTRADICTED.share;
  }

  get #believed(): Calibration {
    return { ...(this.mount ?? this.#stated!), ...TRUE_WHEELS, offset: this.offset };
  }

  /** Hears of a scan as it arrives. */
  hear({ stamp }: LaserScan): void {
    if (this.#stamps.push(stamp) > GAPS + 1) this.#stamps.shift();
  }

  /** For when its clock has been set. What was learnt by the old one is of no use. */
  setOffset(offset: number): void {
    this.offset = offset;
    this.#startAfresh();
  }

  /** Learns from a scan, and returns what that has changed. */
  learn(scan: LaserScan, odometry: Pose | undefined): Finding[] {
    const stated = mountOf(scan.sensorPose), findings: Finding[] = [];
    if (!stated || scan.ranges.length < 2 || scan.angleStep === 0) return findings;
    this.#noteMount(stated);
    const mount = this.mount ?? stated;
    if (this.body.learn(scan, odometry, mount)) {
      findings.push("body");
      this.#startAfresh();
    }
    const unhidden = this.body.mask(scan);
    if (odometry && this.companions?.learn(scan, unhidden, odometry, mount)) findings.push("companion");

    const { steps, turns } = this.#counted, hasOdometry = odometry !== undefined;
    const isSettled = steps >= ENOUGH.most || (steps >= ENOUGH.steps && turns >= ENOUGH.turns);
    // Scans that come with their odometry and state no sweep are from logs whose stamps are too rough to find one.
    const checksSweep = !this.sweep.isFinal && (!scan.odometry || scan.sweepTime !== undefined) && steps < ENOUGH.most;
    if (!checksSweep && (hasOdometry ? isSettled : !this.sweep.isProven)) return findings;
    if (this.#isResting(scan.stamp, odometry)) return findings;

    const step = this.#trail.add({ ...scan, ranges: this.companions?.mask(scan, unhidden) ?? unhidden });
    const { velocity } = this.#trail.sightings.at(-1)!;
    if (velocity && !hasOdometry) this.velocities.set(scan, velocity);
    if (!step) return findings;
    this.#noteStanding(step, odometry);
    // A robot that is carried seems to move while its wheels stand, and its scans are not bent by that.
    const wheels = odometryOver(step, this.history, this.offset);
    const isDriving = !wheels || isMotion(wheels);
    if (checksSweep && isDriving && this.sweep.add(this.#trail.sightings, scan, this.period)) findings.push("sweep");
    if (hasOdometry && !isSettled && this.#keep(step)) findings.push(...this.judge());
    return findings;
  }

  /** Holds the steps so far against odometry. */
  judge(): Finding[] {
    if (this.#steps.length === 0 || this.#isOnJoint) return [];
    const before = this.#believed, stated = this.#stated!;
    const isGuess = { yaw: this.mount !== undefined, position: stated.x === 0 && stated.y === 0 };
    const after = checkTravel(this.#steps, this.history, checkTurns(this.#steps, this.history, before), isGuess);
    const { x, y, theta, upsideDown, offset } = after, findings: Finding[] = [];
    this.#counted.judged = this.#counted.steps;
    if (offset !== this.offset) findings.push("clock");
    this.offset = offset;
    if (!differ(before, after)) return findings;
    this.mount = differ(stated, after) ? { x, y, theta, upsideDown } : undefined;
    return [...findings, "mount"];
  }

  /** Returns whether it is time to judge. */
  #keep(step: Step): boolean {
    const counted = this.#counted, motion = seen({ pose: step.motion, measured: step.measured });
    if (!isMotion(motion) && !isMotion(odometryOver(step, this.history, this.offset) ?? motion)) return false;
    if (this.#steps.push(step) > MAX_STEPS) this.#steps.shift();
    counted.turns += Math.abs(motion.theta);
    return ++counted.steps - counted.judged >=
      Math.max(JUDGED.every, JUDGED.share * Math.min(counted.steps, MAX_STEPS));
  }

  #isResting(stamp: number, odometry: Pose | undefined): boolean {
    if (!odometry || (this.#standing && isMotion(between(this.#standing.odometry, odometry)))) {
      this.#standing = undefined;
    }
    if (!this.#standing) return false;
    const { since, shownAt } = this.#standing;
    return shownAt - since >= REST.after && Math.abs(stamp - shownAt) < REST.lasts;
  }

  #noteStanding({ motion: pose, measured, to: { stamp } }: Step, odometry: Pose | undefined): void {
    const stands = odometry && !isMotion(seen({ pose, measured }));
    this.#standing = stands ? { odometry, since: stamp, ...this.#standing, shownAt: stamp } : undefined;
  }

  #noteMount(stated: Mount): void {
    if (this.#stated && differ(this.#stated, stated)) {
      this.#isOnJoint = true;
      this.mount = undefined;
    }
    this.#stated ??= stated;
  }

  #startAfresh(): void {
    this.#trail = new LaserTrail();
    this.#steps = [];
    this.#counted = { steps: 0, turns: 0, judged: 0 };
  }
}

function isMotion({ x, y, theta }: Pose): boolean {
  return Math.hypot(x, y, theta) >= MOTION;
}

function differ(a: Mount, b: Mount): boolean {
  return a.upsideDown !== b.upsideDown || Math.hypot(a.x - b.x, a.y - b.y, wrapAngle(a.theta - b.theta)) > FIXED;
}
