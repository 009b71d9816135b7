import type { Pose } from "../../interfaces/geometry.ts";
import type { Image, PointCloud } from "../../interfaces/images.ts";
import type { Imu } from "../../interfaces/inertial.ts";
import type { Odometry } from "../../interfaces/sensors.ts";
import { type Paired, PoseQueue } from "../../lib/sensing/pose_queue.ts";
import { StereoPairs } from "../../lib/stereo/stereo_pairs.ts";
import type { SpatialSettings } from "./settings.ts";
import { ImuBuffer } from "./imu_buffer.ts";
import { Sweep } from "./lidar/sweep.ts";

/** How many frames wait for an IMU that is late, and how many seconds late it may be. */
const MAX_WAITING = 5, MAX_LATENESS = 1;

/** A message, and the input that it belongs to. */
export type Reading =
  | { input: "left" | "right"; message: Image }
  | { input: "cloud"; message: PointCloud }
  | { input: "imu"; message: Imu }
  | { input: "odometry"; message: Odometry };

/** What a tracker takes in one step. */
export type SensorFrame =
  & { stamp: number }
  & ({ kind: "lidar"; sweep: Sweep } | { kind: "stereo"; images: [left: Image, right: Image] });

/** Holds each frame back until the IMU and the wheels have caught up with it, in whatever order the messages come. */
export class Intake {
  readonly imu = new ImuBuffer();
  readonly pairs: StereoPairs<Image>;
  readonly #wheels = new PoseQueue<SensorFrame>();
  readonly #waiting: Paired<SensorFrame>[] = [];

  constructor(private readonly settings: SpatialSettings) {
    this.pairs = new StereoPairs(settings.max_skew);
  }

  add({ input, message }: Reading): void {
    if (input === "imu") this.imu.add({ ...message, stamp: message.stamp + this.settings.imu_time_offset });
    else if (input === "odometry") this.#wheels.addPose(message);
    else if (input === "cloud") {
      this.#wheels.addReading({ kind: "lidar", stamp: message.stamp, sweep: new Sweep(message) });
    } else {
      const images = this.pairs.add(input, message);
      if (images) this.#wheels.addReading({ kind: "stereo", stamp: images[0].stamp, images });
    }
  }

  /** The next frame that is ready, with the wheels' pose at it. With `last`, none waits any longer. */
  take(last: boolean): Paired<SensorFrame> | undefined {
    const waiting = this.#waiting;
    waiting.push(...this.#wheels.takeInOrder({ last }));
    const next = waiting[0]?.reading, end = next?.kind === "lidar" ? next.sweep.end : next?.stamp;
    const lateness = end - (this.imu.latest ?? Infinity), isEarly = lateness > 0 && lateness < MAX_LATENESS;
    return isEarly && !last && waiting.length <= MAX_WAITING ? undefined : waiting.shift();
  }

  /** A pose of the wheels in the frame in which the robot reports them now. */
  asReported(wheels: Pose): Pose {
    return this.#wheels.asReported(wheels);
  }
}
