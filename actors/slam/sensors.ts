import type { LaserScan } from "../interfaces/sensors.ts";
import type { SlamSensor } from "../interfaces/slam.ts";
import { Mounts } from "./common/mounts.ts";

/** The most lasers that are listed. Any number are used. */
const MAX_LASERS = 64;

/** Knows the sensors by what they send, and corrects where the lasers are. */
export class Sensors extends Mounts {
  protected readonly noun = "laser";
  readonly #lasers = new Map<string, { last: LaserScan; readings: number }>();
  #odometryReadings = 0;

  /** Returns the scan with its laser's true pose. */
  noteScan(scan: LaserScan): LaserScan {
    const known = this.#lasers.get(scan.sensor), sensorPose = this.poseOf(scan.sensor);
    if (known || this.#lasers.size < MAX_LASERS) {
      this.#lasers.set(scan.sensor, { last: scan, readings: (known?.readings ?? 0) + 1 });
    }
    return sensorPose ? { ...scan, sensorPose } : scan;
  }

  noteOdometry(): void {
    this.#odometryReadings++;
  }

  list(): SlamSensor[] {
    const lasers = [...this.#lasers].map(([name, { last, readings }]): SlamSensor => {
      const { ranges, angleMin, angleStep, rangeMax, sensorPose: factoryPose } = last;
      const pose = this.poseOf(name) ?? factoryPose;
      return {
        kind: "laser",
        name,
        readings,
        laser: { beams: ranges.length, angleMin, angleStep, rangeMax, factoryPose, pose },
      };
    });
    const readings = this.#odometryReadings;
    return readings === 0 ? lasers : [...lasers, { kind: "odometry", name: "odometry", readings }];
  }
}
