import { z } from "shinar";
import type { LaserScan } from "../../interfaces/sensors.ts";
import { axesOf } from "../geometry/axes.ts";

type Pair = readonly [number, number];

/** A polygon in the robot's frame, at all heights or between two. */
export interface ExclusionZone {
  points: Pair[];
  z?: Pair;
}

const pair = z.tuple([z.number(), z.number()]);
const angle = z.number().refine((value) => Math.abs(value) <= 2 * Math.PI + 1e-3, "expected radians, from -2π to 2π");

/** The parameters that say what a laser is not to see. */
export const Exclusions = z.object({
  exclusion_zones: z.array(z.object({
    points: z.array(pair).min(3).max(1000),
    z: pair.refine(([low, high]) => low <= high, "expected the lower height first").optional(),
  })).max(100).default([]).describe("polygons in the robot's frame, whose echoes are invalid"),
  exclusion_angles: z.array(z.tuple([angle, angle])).max(100).default([])
    .describe("sectors of its own frame, counter-clockwise from and to, whose beams are invalid"),
});

/** Makes invalid each beam in a sector, which runs counter-clockwise from its first angle to its second. */
export function excludeAngles({ ranges, angleMin, angleStep }: LaserScan, sectors: Pair[]): void {
  const turned = (angle: number): number => angle - 2 * Math.PI * Math.floor(angle / (2 * Math.PI));
  const margin = 1e-9;
  for (const [from, to] of sectors) {
    const width = to >= from ? to - from : turned(to - from);
    for (let beam = 0; beam < ranges.length; beam++) {
      if (turned(angleMin + beam * angleStep - from + margin) <= width + 2 * margin) ranges[beam] = NaN;
    }
  }
}

/** Makes invalid each echo from inside a zone. */
export function excludeZones({ ranges, angleMin, angleStep, sensorPose }: LaserScan, zones: ExclusionZone[]): void {
  if (zones.length === 0) return;
  const [forward, left] = axesOf(sensorPose);
  for (let beam = 0; beam < ranges.length; beam++) {
    if (!Number.isFinite(ranges[beam])) continue;
    const angle = angleMin + beam * angleStep;
    const along = ranges[beam] * Math.cos(angle), across = ranges[beam] * Math.sin(angle);
    const x = sensorPose.x + along * forward[0] + across * left[0];
    const y = sensorPose.y + along * forward[1] + across * left[1];
    const height = sensorPose.z + along * forward[2] + across * left[2];
    for (const { points, z } of zones) {
      if ((!z || (height >= z[0] && height <= z[1])) && encloses(points, x, y)) ranges[beam] = NaN;
    }
  }
}

/** A ray from a point inside a polygon crosses its edges an odd number of times. */
function encloses(points: Pair[], x: number, y: number): boolean {
  let inside = false;
  let from = points[points.length - 1];
  for (const to of points) {
    if (from[1] > y !== to[1] > y && x < from[0] + (y - from[1]) / (to[1] - from[1]) * (to[0] - from[0])) {
      inside = !inside;
    }
    from = to;
  }
  return inside;
}
