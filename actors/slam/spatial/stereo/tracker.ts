import { InputError } from "shinar";
import type { Pose } from "../../../interfaces/geometry.ts";
import type { Image } from "../../../interfaces/images.ts";
import { between } from "../../../lib/geometry/pose.ts";
import {
  betweenRigid,
  composeRigid,
  IDENTITY,
  invertRigid,
  placePoints,
  type Rigid,
  rigidFromAngles,
} from "../../../lib/geometry/rigid.ts";
import { rotate, rotationOf, scaled, unrotate, ZERO } from "../../../lib/geometry/rotation.ts";
import { StereoRectifier } from "../../../lib/stereo/rectifier.ts";
import { type StereoFrame, StereoTracker } from "../../../lib/stereo/stereo_tracker.ts";
import type { TrackedFrame, View } from "../frames.ts";
import type { ImuBuffer } from "../imu_buffer.ts";
import { ImuCheck } from "./imu_check.ts";
import { type ImuNoise, type Motion, predict } from "./motion.ts";
import { Preintegration } from "./preintegration.ts";
import { describeCorners, StereoRecogniser } from "./recogniser.ts";
import { numbersOf, type State } from "./state.ts";
import { SlidingWindow } from "./window.ts";

/** Tracking starts on a frame with so many landmarks. */
const MIN_LANDMARKS = 20;

/** For how many seconds without sight the IMU carries the pose on, and the wheels. */
const IMU_PATIENCE = 2.5, WHEEL_PATIENCE = 10;

/** It takes so many seconds of sight to learn the velocity and gravity, without which an IMU can carry nothing. */
const IMU_SETTLING = 0.5;

/** A keyframe's cloud has about so many points across, and those of at least this disparity. */
const CLOUD_COLUMNS = 80, CLOUD_DISPARITY = 6;

/** After so many frames in a row whose corners are seldom found in the right image, the images are tried the other way round. */
const FRAMES_TO_DOUBT = 3;

export interface StereoInertialOptions extends ImuNoise {
  maxFeatures: number;
  /** Puts the right camera this far from the left one, whatever its own pose says. */
  baseline?: number;
  random(): number;
}

/** Follows a stereo camera, with the help of an IMU and of wheels where there are some. */
export class StereoInertialTracker {
  readonly recogniser: StereoRecogniser;
  readonly #rectifier: StereoRectifier;
  readonly #features: StereoTracker;
  readonly #check: ImuCheck;
  #window: SlidingWindow | undefined;
  /** The latest frames that were placed. */
  #recent: { stamp: number; pose: Rigid }[] = [];
  #keyframeWheels: Pose | undefined;
  #sightedAt = 0;
  /** For how many seconds the IMU and the cameras have worked together. */
  #settled = 0;
  #poorFrames = 0;

  /** It takes its calibration from the first pair of images. */
  constructor(
    left: Image,
    right: Image,
    private readonly imu: ImuBuffer,
    private readonly options: StereoInertialOptions,
  ) {
    const offset = options.baseline
      ? { ...IDENTITY, y: -options.baseline }
      : betweenRigid(rigidFromAngles(left.sensorPose), rigidFromAngles(right.sensorPose));
    this.#rectifier = new StereoRectifier(left, right, offset);
    this.#features = this.#featureTracker();
    this.#check = new ImuCheck(imu);
    this.recogniser = new StereoRecogniser(this.#rectifier.camera, options.random);
  }

  track(rawLeft: Image, rawRight: Image, wheels?: Pose): TrackedFrame | undefined {
    const [left, right] = this.#rectifier.rectify(rawLeft, rawRight), mount = rigidFromAngles(left.sensorPose);
    const seen = this.#features.track(left.stamp, left, right), { stamp, landmarks, motion } = seen;
    this.#checkSides(seen, rawLeft, rawRight);
    this.imu.checkUnits();
    if (motion) {
      const turn = unrotate(this.imu.mount, rotate(mount, rotationOf(motion.increment)));
      this.#check.add({ since: motion.since, stamp, rate: scaled(turn, 1 / (stamp - motion.since)) });
    }
    let state = this.#follow(seen, mount, wheels);
    const isFresh = !state && landmarks.length >= MIN_LANDMARKS && (!this.#window || motion !== undefined);
    if (isFresh) {
      const pose = this.#recent.at(-1)?.pose ?? IDENTITY;
      this.#window = new SlidingWindow(this.#rectifier.camera, mount, stamp, pose, landmarks);
      state = this.#window.keyframe.state;
      this.#recent = [];
      this.#settled = 0;
      this.#sightedAt = stamp;
    }
    if (!state) return undefined;
    const { pose } = state, { keyframe, gravity } = this.#window!;
    if (keyframe.stamp === stamp) this.#keyframeWheels = wheels;
    this.#recent = [...this.#recent.slice(-8), { stamp, pose }];
    const points = placePoints(mount, new Float32Array(numbersOf(...landmarks)));
    const view = (): View => {
      const { width, fx, baseline } = this.#rectifier.camera;
      const cloud = this.#features.cloud(Math.ceil(width / CLOUD_COLUMNS), fx * baseline / CLOUD_DISPARITY);
      return {
        sensor: mount,
        points: placePoints(mount, cloud),
        corners: points,
        descriptors: describeCorners(left, landmarks),
      };
    };
    const up = gravity && unrotate(pose, scaled(gravity, -1));
    return { stamp, pose, isFresh, isBlind: this.#sightedAt !== stamp, up, points, view };
  }

  /** The state at a frame, if anything ties it to those before. */
  #follow({ stamp, landmarks, motion: sight }: StereoFrame, mount: Rigid, wheels: Pose | undefined): State | undefined {
    const window = this.#window;
    if (!window) return undefined;
    const { stamp: since, state: from } = window.keyframe, steps = this.imu.between(since, stamp);
    const motion: Motion = {
      seconds: stamp - since,
      imu: steps && { sum: new Preintegration(steps, from), mount: this.imu.mount, noise: this.options },
      wheels: wheels && this.#keyframeWheels && between(this.#keyframeWheels, wheels),
    };
    const trusted = this.#settled >= IMU_SETTLING ? motion : { ...motion, imu: undefined };
    const guess = predict(from, trusted, window.gravity ?? ZERO);
    const earlier = sight && this.#recent.find(({ stamp }) => stamp === sight.since);
    if (earlier) {
      guess.pose = [earlier.pose, mount, sight.increment, invertRigid(mount)].reduce(composeRigid);
      if (steps) this.#settled += stamp - sight.since;
      this.#sightedAt = stamp;
    } else if (stamp - this.#sightedAt > (motion.wheels ? WHEEL_PATIENCE : trusted.imu ? IMU_PATIENCE : 0)) {
      return undefined;
    }
    return window.add(stamp, guess, motion, landmarks.length >= MIN_LANDMARKS || earlier ? landmarks : []);
  }

  #featureTracker(): StereoTracker {
    const { camera } = this.#rectifier, maxDisparity = Math.max(64, Math.ceil(camera.width / 8));
    let ids = 0;
    return new StereoTracker(camera, { ...this.options, maxDisparity, pixelError: 1, newId: () => ids++ });
  }

  /** Cameras whose cables are crossed have the right poses, and each the other's images. */
  #checkSides({ features, landmarks }: StereoFrame, left: Image, right: Image): void {
    if (features.length < 2 * MIN_LANDMARKS) return;
    this.#poorFrames = landmarks.length < features.length / 5 ? this.#poorFrames + 1 : -Infinity;
    if (this.#poorFrames !== FRAMES_TO_DOUBT || left.samples.length !== right.samples.length) return;
    const [first, second] = this.#rectifier.rectify({ ...left, samples: right.samples }, {
      ...right,
      samples: left.samples,
    });
    if (this.#featureTracker().track(0, first, second).landmarks.length < 2 * landmarks.length + MIN_LANDMARKS) return;
    throw new InputError(
      `The cameras are swapped: the images of "${left.sensor}" were taken to the right of those of "${right.sensor}".`,
    );
  }
}
