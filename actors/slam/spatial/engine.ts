import { InputError } from "shinar";
import type { Pose } from "../../interfaces/geometry.ts";
import type { SlamMode, SlamStatus } from "../../interfaces/slam.ts";
import { counted } from "../../lib/support/counted.ts";
import type { Rigid } from "../../lib/geometry/rigid.ts";
import { modeFor } from "../opening.ts";
import { beginSurvey, type Place, poseOf, type SpatialSurvey } from "./atlas.ts";
import type { TrackedFrame } from "./frames.ts";
import { STEP_BACK } from "./imu_buffer.ts";
import { Intake, type Reading, type SensorFrame } from "./intake.ts";
import { LidarTracker } from "./lidar/tracker.ts";
import { MAX_VIEW_BYTES, SpatialMapper } from "./mapper.ts";
import { readSpatialSession } from "./session.ts";
import type { SpatialSettings } from "./settings.ts";
import { otherClock } from "./stereo/imu_check.ts";
import { StereoInertialTracker } from "./stereo/tracker.ts";

/** What has been made of a frame. One that is lost has neither a frame nor a place. */
export interface SpatialEstimate {
  stamp: number;
  tracking: Exclude<SlamStatus["tracking"], "idle">;
  frame?: TrackedFrame;
  /** These two are there only while it is `tracking`. */
  place?: Place;
  pose?: Rigid;
  /** As the robot reported them. */
  wheels?: Pose;
}

/** Begins a survey, from a session's file if there is one. */
export async function openSpatialSurvey(session?: string, mode?: SlamMode): Promise<SpatialSurvey> {
  return beginSurvey(modeFor(session, mode), session ? await readSpatialSession(session) : undefined);
}

/** SLAM in six degrees of freedom, from opening to closing. It works on the survey in place. */
export class SpatialEngine {
  readonly mapper: SpatialMapper;
  readonly intake: Intake;
  latest: SpatialEstimate | undefined;
  #lidar: LidarTracker | undefined;
  #stereo: StereoInertialTracker | undefined;
  #firstStamp: number | undefined;
  #firstLostAt: number | undefined;

  constructor(
    readonly survey: SpatialSurvey,
    private readonly settings: SpatialSettings,
    private readonly random: () => number,
  ) {
    const { atlas } = survey, { sensor } = settings;
    if (sensor !== "auto" && (atlas.sensor ??= sensor) !== sensor) {
      throw new InputError(`Cannot use the sensor ${sensor}: the map was made by ${atlas.sensor}.`);
    }
    this.mapper = new SpatialMapper(survey, settings);
    this.intake = new Intake(settings);
  }

  /** What is wrong with the sensors, if it does not keep it from running. */
  get problem(): string | undefined {
    return this.intake.pairs.problem ?? this.#lidar?.gyro.problem;
  }

  /** Whether an input is of use. Once there is a map, only the sensor that made it is. */
  wants(input: Reading["input"]): boolean {
    const { sensor } = this.survey.atlas;
    return input === "odometry" || input === "imu" || sensor === undefined ||
      (sensor === "lidar") === (input === "cloud");
  }

  /** Tracks the frames that a reading completes. Without one, it tracks all that still wait. */
  *feed(reading?: Reading): Generator<SpatialEstimate> {
    const { intake, survey: { atlas } } = this;
    if (reading && this.wants(reading.input)) intake.add(reading);
    for (let next; (next = intake.take(!reading));) {
      const { reading: frame, odometry } = next, since = frame.stamp - (this.latest?.stamp ?? -Infinity);
      if ((atlas.sensor ??= frame.kind) !== frame.kind || (since <= 0 && since > -STEP_BACK)) continue;
      if (since < 0) this.#lidar = this.#stereo = undefined;
      yield this.latest = this.#track(frame, odometry);
    }
  }

  /** For the end of the data: optimises the graph, and returns what a user should know of the result. */
  finish(): string[] {
    const { survey: { atlas, counts, path, inherited }, intake: { imu }, latest } = this;
    if (this.#stereo && imu.first !== undefined && (imu.first > latest!.stamp || imu.latest! < this.#firstStamp!)) {
      throw otherClock(
        `the images start at ${this.#firstStamp!.toFixed(3)} s, and its samples at ${imu.first.toFixed(3)} s`,
      );
    }
    this.mapper.optimize();
    const adrift = path.filter(({ keyframe }) => atlas.keyframes[keyframe].piece > 0);
    const never = inherited > 0 && adrift.length === path.length ? "in the session's map" : "again after it was lost";
    return [
      this.#lidar?.gyro.problem,
      counts.lost > 0 &&
      `Tracking was lost for ${counted(counts.lost, "frame")}, first at ${
        this.#firstLostAt?.toFixed(3)
      } s. They have no pose.`,
      adrift.length > 0 &&
      `The robot was not found ${never}, so the map lacks ${counted(adrift.length, "frame")} from ${
        adrift[0].stamp.toFixed(3)
      } s on.`,
      this.mapper.isFull && `The map reached ${MAX_VIEW_BYTES / 1e6} MB of points. After that it kept only poses.`,
    ].filter((warning) => typeof warning === "string");
  }

  #track(sensed: SensorFrame, odometry: Pose | undefined): SpatialEstimate {
    const { survey: { atlas, counts }, settings } = this, { stamp } = sensed;
    const options = {
      voxelSize: settings.voxel_size,
      maxRange: settings.max_range,
      maxFeatures: settings.max_features,
      baseline: settings.baseline,
      gyroNoise: settings.gyro_noise,
      accelerometerNoise: settings.accelerometer_noise,
      random: this.random,
    };
    const frame = sensed.kind === "lidar"
      ? (this.#lidar ??= new LidarTracker(this.intake.imu, options)).track(sensed.sweep, odometry)
      : (this.#stereo ??= new StereoInertialTracker(...sensed.images, this.intake.imu, options)).track(
        ...sensed.images,
        odometry,
      );
    this.#firstStamp ??= stamp;
    counts.frames++;
    if (!frame) {
      counts.lost++;
      this.#firstLostAt ??= stamp;
      return { stamp, tracking: "lost" };
    }
    const place = this.mapper.follow(frame, (this.#lidar ?? this.#stereo)!.recogniser!);
    if (atlas.keyframes[place.keyframe].piece > 0) return { stamp, tracking: "relocalizing", frame };
    const wheels = odometry && this.intake.asReported(odometry);
    return { stamp, tracking: "tracking", frame, place, pose: poseOf(atlas, place), wheels };
  }
}
