import type { SlamSensor } from "../../interfaces/slam.ts";
import { Mounts } from "../common/mounts.ts";
import type { Reading } from "./intake.ts";

const KINDS = { cloud: "lidar", left: "camera", right: "camera", imu: "imu", odometry: "odometry" } as const;

/** Knows the sensor at each input by what it sends, and corrects where it is. One that gives no name has its input's. */
export class SpatialSensors extends Mounts {
  protected readonly noun = "sensor";
  readonly #known = new Map<Reading["input"], SlamSensor>();

  /** Returns the reading with its sensor's true pose. */
  note(reading: Reading): Reading {
    const { input } = reading,
      sensor = { kind: KINDS[input], name: input, readings: (this.#known.get(input)?.readings ?? 0) + 1 };
    if (reading.input === "odometry") return this.#known.set(input, sensor), reading;
    const { message } = reading, name = message.sensor || input, factoryPose = message.sensorPose;
    const pose = this.poseOf(name) ?? factoryPose;
    const calibration = "calibration" in message ? message.calibration : undefined;
    this.#known.set(input, { ...sensor, name, mount: { factoryPose, pose }, calibration });
    return { input, message: { ...message, sensorPose: pose } } as Reading;
  }

  list(): SlamSensor[] {
    return [...this.#known.values()];
  }
}
