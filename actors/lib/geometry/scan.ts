import type { Point } from "../../interfaces/geometry.ts";
import type { LaserScan } from "../../interfaces/sensors.ts";
import { axesOf } from "./axes.ts";

let last = { angleMin: NaN, angleStep: NaN, directions: new Float64Array() };

/** The cosine and sine of each beam in turn. A laser's beams seldom change, so those of the last scan are kept. */
export function directionsOf({ angleMin, angleStep, ranges: { length } }: LaserScan): Float64Array {
  if (angleMin !== last.angleMin || angleStep !== last.angleStep || 2 * length > last.directions.length) {
    const directions = new Float64Array(2 * length);
    for (let beam = 0; beam < length; beam++) {
      directions[2 * beam] = Math.cos(angleMin + beam * angleStep);
      directions[2 * beam + 1] = Math.sin(angleMin + beam * angleStep);
    }
    last = { angleMin, angleStep, directions };
  }
  return last.directions;
}

/** The echoes of a scan in the robot's frame, as seen from above. Beams with no echo or an invalid one are left out. */
export function scanPoints(scan: LaserScan, maxRange = Infinity): Point[] {
  const { x, y } = scan.sensorPose;
  const [ahead, left] = axesOf(scan.sensorPose);
  const points: Point[] = [];
  const directions = directionsOf(scan);
  const farthest = Math.min(maxRange, scan.rangeMax);
  for (let beam = 0; beam < scan.ranges.length; beam++) {
    const range = scan.ranges[beam];
    if (!(range > 0 && range >= scan.rangeMin && range < farthest)) continue;
    const along = range * directions[2 * beam], across = range * directions[2 * beam + 1];
    points.push({ x: x + along * ahead[0] + across * left[0], y: y + along * ahead[1] + across * left[1] });
  }
  return points;
}
