import type { PointCloud } from "../../interfaces/images.ts";
import { anglesOf, IDENTITY } from "../geometry/rigid.ts";

type Floats = PointCloud["points"];

/** A cloud of a map, without the points that are not finite: organised clouds have those where nothing was seen. */
export function cloudOf(
  points: Floats,
  colors?: PointCloud["colors"],
  intensities?: Floats,
  times?: Floats,
): PointCloud {
  let kept = 0;
  for (let point = 0; 3 * point < points.length; point++) {
    if (!Number.isFinite(points[3 * point] + points[3 * point + 1] + points[3 * point + 2])) continue;
    if (kept < point) {
      points.copyWithin(3 * kept, 3 * point, 3 * point + 3);
      colors?.copyWithin(3 * kept, 3 * point, 3 * point + 3);
      if (intensities) intensities[kept] = intensities[point];
      if (times) times[kept] = times[point];
    }
    kept++;
  }
  return {
    stamp: 0,
    sensor: "",
    sensorPose: anglesOf(IDENTITY),
    points: points.subarray(0, 3 * kept),
    colors: colors?.subarray(0, 3 * kept),
    intensities: intensities?.subarray(0, kept),
    ...times && { times: times.subarray(0, kept) },
  };
}

/** Three columns as one array, in which each item has its three values in turn. */
export function interleave([first, second, third]: ArrayLike<number>[]): Floats {
  const items = new Float32Array(3 * first.length);
  for (let item = 0; item < first.length; item++) {
    items[3 * item] = first[item];
    items[3 * item + 1] = second[item];
    items[3 * item + 2] = third[item];
  }
  return items;
}

/** One of the three columns of an interleaved array. */
export function columnOf(items: ArrayLike<number>, column: number): Float32Array {
  return new Float32Array(items.length / 3).map((_, item) => items[3 * item + column]);
}

/** Colours as bytes, from three columns in which `white` is full. */
export function colorsOf(columns: ArrayLike<number>[], white: number): Uint8Array<ArrayBuffer> {
  return new Uint8Array(new Uint8ClampedArray(interleave(columns).map((value) => value * 255 / white)).buffer);
}
