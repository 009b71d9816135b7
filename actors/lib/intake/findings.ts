/** Says what has been found out about a sensor, and how to make that its setting. @module */
import type { LaserScan } from "../../interfaces/sensors.ts";
import { counted } from "../support/counted.ts";
import type { Finding, LaserCheck } from "./laser_check.ts";
import { formatMount } from "./mount.ts";

/** The most sectors that a sentence lists. */
const MAX_SECTORS = 12;

/** Streams that begin more than so many seconds apart may be on two clocks. */
const APART = 10;

const degrees = (radians: number): string => `${Math.round(radians * 180 / Math.PI) + 0}°`;

export function nameOf(sensor: string, kind = "laser"): string {
  return sensor === "" ? `the ${kind}` : JSON.stringify(sensor.slice(0, 80));
}

/** `offset` is what is added to the sensor's stamps. */
export function describeClock(name: string, offset: number): string | undefined {
  if (offset === 0) return undefined;
  const amount = `${Math.abs(offset).toFixed(2)} s ${offset < 0 ? "ahead of" : "behind"}`;
  return `The clock of ${name} is ${amount} the odometry's. Its readings are paired by that offset.`;
}

/** `gap` is from the first reading to the first odometry, in seconds. */
export function describeUnpaired(count: number, gap: number): string {
  const hint = ` Their first stamps are ${Math.abs(gap).toFixed(1)} s apart. If a log has two clocks, ` +
    `give its player clock_offset: ${gap.toFixed(1)}`;
  return `There was no odometry for the time of ${counted(count, "reading")}.${Math.abs(gap) > APART ? hint : ""}`;
}

/** A sentence, unless the finding has been taken back. `scan` is one of the laser's, as it came. */
export function describe(finding: Finding, check: LaserCheck, scan: LaserScan): string | undefined {
  const name = nameOf(scan.sensor), { mount, body: { sectors }, sweep: { sweepTime } } = check;
  switch (finding) {
    case "clock":
      return describeClock(name, check.offset);
    case "mount":
      return mount &&
        `The scans of ${name} contradict the odometry unless its mounting is ${
            mount.upsideDown ? "upside down and " : ""
          }` +
          `turned by ${degrees(mount.theta)}, so that is used. To set it, give its driver or the log's player ` +
          `pose: ${formatMount(mount, scan.sensorPose.z)}`;
    case "body": {
      const listed = sectors.slice(0, MAX_SECTORS).map(([from, to]) => `${degrees(from)} to ${degrees(to)}`).join(", ");
      return listed && `Masked the robot's own body, which ${name} sees from ${listed}.` || undefined;
    }
    case "companion": {
      const { x, y } = check.companions!.first!,
        place = `${Math.hypot(x, y).toFixed(1)} m away at ${degrees(Math.atan2(y, x))}`;
      return `Masked something that travels with the robot, such as a person. It was first ${place} of ${name}.`;
    }
    case "sweep": {
      const stated = scan.sweepTime ? `, and not the ${scan.sweepTime.toFixed(3)} s that they state` : "";
      if (sweepTime === undefined) return undefined;
      if (sweepTime === 0) return `The scans of ${name} show no sweep${stated}. They are used as they are.`;
      const order = sweepTime < 0 ? "from the last beam to the first" : "from the first beam to the last";
      return `The scans of ${name} show a sweep of ${
        Math.abs(sweepTime).toFixed(3)
      } s ${order}${stated}. That is undone.`;
    }
  }
}
