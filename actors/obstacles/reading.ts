/** Turns what each kind of sensor measures into one form, in the robot's frame. @module */
import type { SensorPose } from "../interfaces/geometry.ts";
import type { LaserScan, SonarRanges } from "../interfaces/sensors.ts";
import { axesOf, type Vector } from "../lib/geometry/axes.ts";
import { wrapAngle } from "../lib/geometry/pose.ts";
import { directionsOf } from "../lib/geometry/scan.ts";
import { neighboursAt, steadyRanges } from "./steady_ranges.ts";

export interface ObstacleReading {
  /** A sonar sees glass, and misses thin things, so it neither clears what others saw nor is cleared by them. */
  kind: "level" | "tilted" | "sonar";
  /** Whether it measured anything, even if only that there was no echo. */
  valid: boolean;
  /** How high its sensor is. */
  height: number;
  /** Visits each echo. */
  echoes(visit: (...point: Vector) => void): void;
  /** Whether it saw past a point, by more than noise explains. With `byEcho`, a laser's beam that was lost did not. */
  seesThrough(x: number, y: number, z: number, byEcho?: boolean): boolean;
}

/** Metres that an echo must lie behind a point to clear it. */
const DEPTH_MARGIN = 0.05;

/** Metres that a point may lie off a laser's plane. */
const HALF_THICKNESS = 0.04;

/** A laser that is tilted by less than so many radians does not see the floor. */
const LEVEL = 0.02;

/** The side of a pixel of the picture that a cloud is seen as, in radians. */
const PIXEL = 0.02;
const AZIMUTHS = Math.ceil(2 * Math.PI / PIXEL) + 1, ELEVATIONS = Math.ceil(Math.PI / PIXEL) + 1;

/** The points that stand for a sonar's arc, as shares of its aperture. */
const ARC = [-0.5, -0.25, 0, 0.25, 0.5];

function dot(axis: Vector, x: number, y: number, z: number): number {
  return axis[0] * x + axis[1] * y + axis[2] * z;
}

export function laserReading(scan: LaserScan): ObstacleReading {
  const { ranges: measured, angleMin, angleStep, rangeMin, rangeMax, sensorPose: from } = scan;
  const ranges = steadyRanges(measured, angleStep);
  const [ahead, left, up] = axesOf(from);
  const middle = (ranges.length - 1) / 2;
  const axis = angleMin + middle * angleStep;
  return {
    kind: Math.hypot(up[0], up[1]) < LEVEL ? "level" : "tilted",
    valid: ranges.some((range) => range > 0 || range === -Infinity),
    height: from.z,
    echoes(visit) {
      const directions = directionsOf(scan);
      ranges.forEach((given, beam) => {
        // What is too close to measure is at most this far away.
        const range = given === -Infinity ? Math.max(rangeMin, DEPTH_MARGIN) : given;
        if (!(range > 0 && range >= rangeMin && range < rangeMax)) return;
        const x = range * directions[2 * beam], y = range * directions[2 * beam + 1];
        visit(
          from.x + x * ahead[0] + y * left[0],
          from.y + x * ahead[1] + y * left[1],
          from.z + x * ahead[2] + y * left[2],
        );
      });
    },
    seesThrough(x, y, z, byEcho) {
      x -= from.x;
      y -= from.y;
      z -= from.z;
      if (Math.abs(dot(up, x, y, z)) > HALF_THICKNESS) return false;
      const along = dot(ahead, x, y, z), across = dot(left, x, y, z);
      const range = Math.sqrt(along * along + across * across);
      const beam = Math.floor(middle + wrapAngle(Math.atan2(across, along) - axis) / angleStep);
      if (!(beam >= 0 && beam + 1 < ranges.length && range >= rangeMin)) return false;
      if (byEcho && Math.max(ranges[beam], ranges[beam + 1]) >= rangeMax) return false;
      // The beams on both sides must pass, or a wall that they graze would wear away.
      // Where they lie close, this scan shows a surface better than the earlier ones did from afar.
      const margin = neighboursAt(range, angleStep) > 1 ? 0 : DEPTH_MARGIN;
      return Math.min(ranges[beam], ranges[beam + 1], rangeMax) > range + margin;
    },
  };
}

/** Echoes from further than `reach` are too vague to mark. So are those that `isExplained` by something on their arc. */
export function sonarReading(
  { ranges, rangeMax, aperture, sensorPoses }: SonarRanges,
  reach: number,
  isExplained: (x: number, y: number) => boolean,
): ObstacleReading {
  return {
    kind: "sonar",
    valid: ranges.some((range) => range > 0),
    height: sensorPoses[0]?.z ?? 0,
    echoes(visit) {
      sensorPoses.forEach(({ x, y, z, yaw }, index) => {
        const range = ranges[index];
        if (!(range > 0 && range < Math.min(reach, rangeMax))) return;
        const arc = ARC.map((side) => yaw + side * aperture)
          .map((angle) => [x + range * Math.cos(angle), y + range * Math.sin(angle)]);
        if (arc.some(([x, y]) => isExplained(x, y))) return;
        for (const [x, y] of arc) visit(x, y, z);
      });
    },
    seesThrough: (x, y) =>
      sensorPoses.some((from, index) =>
        Math.hypot(x - from.x, y - from.y) + DEPTH_MARGIN < Math.min(ranges[index], rangeMax) &&
        Math.abs(wrapAngle(Math.atan2(y - from.y, x - from.x) - from.yaw)) <= aperture / 2
      ),
  };
}

/** `points` are x, y and z in turn, in the frame of a sensor at `from`. */
export function cloudReading(points: Float32Array, from: SensorPose): ObstacleReading {
  const [ahead, left, up] = axesOf(from);
  const pixelOf = (x: number, y: number, z: number): number =>
    Math.floor((Math.atan2(z, Math.sqrt(x * x + y * y)) + Math.PI / 2) / PIXEL) * AZIMUTHS +
    Math.floor((Math.atan2(y, x) + Math.PI) / PIXEL);
  // The range of the nearest point in each direction, or 0 where there is none.
  const depths = new Float32Array(AZIMUTHS * ELEVATIONS);
  let valid = false;
  for (let at = 0; at + 2 < points.length; at += 3) {
    const x = points[at], y = points[at + 1], z = points[at + 2];
    const range = Math.sqrt(x * x + y * y + z * z);
    if (!(range > 0 && range < Infinity)) continue;
    const pixel = pixelOf(x, y, z);
    if (depths[pixel] === 0 || range < depths[pixel]) depths[pixel] = range;
    valid = true;
  }
  return {
    kind: "tilted",
    valid,
    height: from.z,
    echoes(visit) {
      for (let at = 0; at + 2 < points.length; at += 3) {
        const x = points[at], y = points[at + 1], z = points[at + 2];
        if (x === 0 && y === 0 && z === 0) continue;
        visit(
          from.x + x * ahead[0] + y * left[0] + z * up[0],
          from.y + x * ahead[1] + y * left[1] + z * up[1],
          from.z + x * ahead[2] + y * left[2] + z * up[2],
        );
      }
    },
    seesThrough(x, y, z) {
      x -= from.x;
      y -= from.y;
      z -= from.z;
      const depth = depths[pixelOf(dot(ahead, x, y, z), dot(left, x, y, z), dot(up, x, y, z))];
      return depth > Math.sqrt(x * x + y * y + z * z) + 2 * DEPTH_MARGIN;
    },
  };
}
