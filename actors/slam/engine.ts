import { InputError } from "shinar";
import type { Pose } from "../interfaces/geometry.ts";
import type { PoseGuess } from "../interfaces/localization.ts";
import type { Trajectory } from "../interfaces/maps.ts";
import type { LaserScan } from "../interfaces/sensors.ts";
import { ORIGIN } from "../lib/geometry/pose.ts";
import type { Surfels } from "../lib/matching/surface_scan.ts";
import { attach, poseOf } from "../lib/session/atlas.ts";
import type { Fix, Follower } from "./follower.ts";
import { KeyframeFollower } from "./keyframe_follower.ts";
import { Mapper } from "./mapper.ts";
import { Resident } from "./memory/resident.ts";
import type { RunJob } from "./offload.ts";
import { addPlace, MAX_SCANS, placeAt, setPlace } from "./scan_path.ts";
import { MAX_MOUNT_DISTANCE } from "./common/mounts.ts";
import type { Settings } from "./settings.ts";
import { placedAtlas, placedKeyframes, type Survey } from "./survey.ts";
import { type TrackedScan, Tracker } from "../lib/tracking/tracker.ts";
import { Trust } from "./trust.ts";

/** The most bytes of scans that are kept for the last pass. Later scans only move with their keyframes. */
const MAX_KEPT_BYTES = 200e6;

/** A robot that resides keeps its path only for so many scans of a new map, in which that may have to be made again. */
const FIRST_SCANS = 4000;

/** What has been made of a scan. */
export interface Estimate extends Fix {
  scan: TrackedScan;
  pose: Pose;
}

/** SLAM in one mode, from opening to closing. It works on the survey in place. */
export class Engine {
  latest: Estimate | undefined;
  readonly trust = new Trust();
  #tracker: Tracker;
  readonly #follower: Follower;
  /** The scans that are not keyframes, by their place in the path. */
  readonly #kept = new Map<number, Surfels>();
  #keptBytes = 0;
  readonly #polishes: boolean;
  #keepsPath: boolean;

  /** Changes to `settings` take effect at once, but for `loop_closure`. One that `resides` keeps only the end of its path. */
  constructor(
    readonly survey: Survey,
    private readonly settings: Settings,
    private readonly run: RunJob,
    private readonly resides = false,
  ) {
    const { mode, atlas, path, adriftFrom } = survey, maps = mode === "slam" || mode === "multi_session";
    this.#keepsPath = !resides || atlas.keyframes.length === 0;
    this.#polishes = maps && settings.loop_closure && !resides;
    if (maps && resides) this.#follower = new Resident(survey, settings, run);
    else if (maps) this.#follower = new Mapper(survey, settings, run);
    else if (mode === "localization") this.#follower = new KeyframeFollower(atlas.keyframes, run);
    else this.#follower = { follow: ({ pose }) => ({ place: { keyframe: -1, offset: pose }, tracking: "tracking" }) };
    this.#tracker = new Tracker(
      {
        get maxRange() {
          return settings.max_range;
        },
        get keyframeDistance() {
          return settings.keyframe_distance;
        },
        get keyframeAngle() {
          return settings.keyframe_angle;
        },
        get correctsBias() {
          return settings.bias_correction;
        },
        // With no back end, matching against all of the map is what keeps a second visit on the first.
        memory: maps && !settings.loop_closure ? Infinity : undefined,
      },
      maps && !resides ? atlas.keyframes.slice(adriftFrom === undefined ? 0 : placedKeyframes(survey)) : [],
      path.length > 0 ? poseOf(atlas, placeAt(path, path.length - 1)) : ORIGIN,
    );
    if (survey.odometry) this.#tracker.motion.resume(survey.odometry);
  }

  async track(laserScan: LaserScan, odometry: Pose | undefined): Promise<Estimate> {
    const { stamp, sensorPose } = laserScan, { atlas, path, mode } = this.survey;
    const refuse = (why: string): InputError => new InputError(`Cannot map the scan at ${stamp}: ${why}.`);
    if (Math.hypot(sensorPose.x, sensorPose.y) > MAX_MOUNT_DISTANCE) {
      throw refuse(`its sensorPose is over ${MAX_MOUNT_DISTANCE} m from the robot`);
    }
    const scan = this.#tracker.measure(laserScan, odometry);
    if (Math.hypot(scan.pose.x, scan.pose.y) > this.settings.max_extent) {
      throw refuse(`it is further from the start than max_extent, ${this.settings.max_extent} m`);
    }
    let { place, tracking, isFinal, isAfresh, remark, candidates } = await this.#follower.follow(scan);
    if (isAfresh) this.#tracker = new Tracker(this.#tracker.options, [], scan.pose);
    if (tracking !== "relocalizing" && this.trust.add(scan)) tracking = "lost";

    // A mapper's scans are placed afterwards, once the robot is found. Others from before then have no place.
    if (tracking !== "relocalizing" || (mode === "multi_session" && place.keyframe >= 0)) {
      this.#keepsPath &&= !this.resides || path.length < FIRST_SCANS;
      if (!this.#keepsPath) path.length = 0;
      addPlace(path, { stamp, ...place });
      const hasRoom = this.#keptBytes < MAX_KEPT_BYTES && path.length < MAX_SCANS;
      if (this.#polishes && !scan.isKeyframe && !isFinal && hasRoom) {
        this.#kept.set(path.length - 1, scan.surfels);
        this.#keptBytes += scan.surfels.byteLength;
      }
    }
    return this.latest = { scan, place, tracking, remark, candidates, pose: poseOf(atlas, place) };
  }

  async relocalize(guess?: PoseGuess): Promise<void> {
    const { mode } = this.survey;
    if (mode !== "localization" && mode !== "multi_session" && !(this.#follower instanceof Resident)) {
      throw new InputError(`Cannot relocalise in the mode ${mode}: open a session first.`);
    }
    await this.#follower.relocalize!(guess);
    this.latest &&= { ...this.latest, tracking: "relocalizing" };
  }

  /** Closes the loops that are still being looked for. */
  async settle(): Promise<void> {
    await this.#follower.settle?.();
  }

  /** The last pass: optimises the graph, and refines every scan against the finished map. */
  async finish(): Promise<void> {
    const { survey } = this, { atlas, path } = survey, placed = placedKeyframes(survey);
    await this.settle();
    if (!this.#polishes || placed === 0) return;
    const before = placedAtlas(survey);
    const scans = [...this.#kept].map(([at, surfels]) => ({ at, place: placeAt(path, at), surfels }))
      .filter(({ place }) => place.keyframe < placed);
    const { keyframes, edges, poses } = await this.run("polish", { atlas: before, scans });
    keyframes.forEach((pose, at) => atlas.keyframes[at] = { ...atlas.keyframes[at], pose });
    atlas.edges = [...edges, ...atlas.edges.filter(({ to }) => to >= before.nodes.length)];
    scans.forEach(({ at, place: { stamp, keyframe } }, index) =>
      setPlace(path, at, { stamp, ...attach(atlas, keyframe, poses[index]) })
    );
  }

  /** What a user should know of the result. */
  warnings(): string[] {
    const { mode, atlas, path } = this.survey, { wildReadings } = this.#tracker.motion;
    return [
      mode === "slam" && atlas.keyframes.every(({ points }) => points.length === 0) &&
      `None of the ${path.length} scans has an echo within ${this.settings.max_range} m.`,
      path.length === MAX_SCANS && `The trajectory has only the first ${MAX_SCANS} scans, and the last.`,
      wildReadings > 0 && `Ignored ${wildReadings} jumps in the odometry.`,
      ...atlas.keyframes.length > 0 ? this.trust.warnings : [],
      this.latest?.tracking === "relocalizing" &&
      "The robot was not found in the session's map, so the scans since it was looked for are left out.",
    ].filter((warning) => warning !== false);
  }

  /** The pose of every scan that has a place in the map. */
  trajectory(): Trajectory {
    const { atlas, path } = this.survey, placed = placedKeyframes(this.survey);
    const poses = [];
    for (let at = 0; at < path.length; at++) {
      const place = placeAt(path, at);
      if (place.keyframe < placed) poses.push({ stamp: place.stamp, pose: poseOf(atlas, place) });
    }
    return { poses };
  }
}
