import { InputError, suggest } from "shinar";
import type { SensorPose } from "../../interfaces/geometry.ts";
import type { SlamSensor } from "../../interfaces/slam.ts";

/** The furthest from the robot's centre that a sensor can be, in metres. */
export const MAX_MOUNT_DISTANCE = 50;

/** Knows where sensors truly are, where that is not what they say. */
export abstract class Mounts {
  /** What a message calls one of them. */
  protected abstract readonly noun: string;

  /** Both hold true poses by name. It changes `calibration` in place, which outranks `configured`. */
  constructor(
    private readonly calibration: Map<string, SensorPose>,
    private readonly configured: Record<string, SensorPose>,
  ) {}

  /** The sensors that have sent something. */
  abstract list(): SlamSensor[];

  calibrate(name: string, pose?: SensorPose): void {
    const { noun } = this, names = this.list().filter(({ kind }) => kind !== "odometry").map((sensor) => sensor.name);
    if (names.length > 0 && !names.includes(name)) {
      const advice = suggest(name, names) || ` There is: "${names.join('", "')}".`;
      throw new InputError(`There is no ${noun} "${name}".${advice}`);
    }
    if (pose && Math.hypot(pose.x, pose.y) > MAX_MOUNT_DISTANCE) {
      throw new InputError(`Cannot put the ${noun} "${name}" over ${MAX_MOUNT_DISTANCE} m from the robot.`);
    }
    if (pose) this.calibration.set(name, pose);
    else this.calibration.delete(name);
  }

  protected poseOf(name: string): SensorPose | undefined {
    return this.calibration.get(name) ?? (Object.hasOwn(this.configured, name) ? this.configured[name] : undefined);
  }
}
