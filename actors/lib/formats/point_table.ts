import type { PointCloud } from "../../interfaces/images.ts";
import { Damage } from "../files/damage.ts";
import { cloudOf, colorsOf, interleave } from "./cloud.ts";
import { pointTimes, TIME_FIELD } from "./point_times.ts";

export const NUMBER_BYTES = { Int8: 1, Uint8: 1, Int16: 2, Uint16: 2, Int32: 4, Uint32: 4, Float32: 4, Float64: 8 };

export type NumberType = keyof typeof NUMBER_BYTES;

/** Where one field of all points lies in a block of bytes. */
export interface Column {
  name: string;
  type: NumberType;
  offset: number;
  stride: number;
}

/** Reads a cloud from bytes as PLY, PCD and ROS lay them out. It keeps position, colour, intensity, and time from `stamp`. */
export function readPointTable(
  bytes: Uint8Array,
  count: number,
  columns: Column[],
  bigEndian = false,
  stamp = 0,
): PointCloud {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const find = (name: RegExp): Column | undefined => columns.find((column) => name.test(column.name));
  const readAs = <Values extends Float32Array | Float64Array>(
    Kind: new (length: number) => Values,
    { name, type, offset, stride }: Column,
  ): Values => {
    const size = NUMBER_BYTES[type];
    if (count > 0 && (stride < size || offset + (count - 1) * stride + size > bytes.length)) {
      throw new Damage(`its ${bytes.length} bytes are too few for the ${name} of ${count} points`);
    }
    const values = new Kind(count);
    const get = view[`get${type}`].bind(view);
    for (let point = 0; point < count; point++) values[point] = get(offset + point * stride, !bigEndian);
    return values;
  };
  const read = (column: Column): Float32Array<ArrayBuffer> => readAs(Float32Array, column);

  const [x, y, z] = [/^x$/i, /^y$/i, /^z$/i].map(find);
  if (!x || !y) throw new Damage("its points have no x and y");
  const points = interleave([read(x), read(y), z ? read(z) : new Float32Array(count)]);
  // PCL and ROS pack blue, green and red into the bytes of one field, whatever type they give it.
  const packed = find(/^rgba?$/i);
  const places = bigEndian ? [1, 2, 3] : [2, 1, 0];
  const rgb = packed
    ? places.map((place): Column => ({ ...packed, type: "Uint8", offset: packed.offset + place }))
    : [/^(diffuse_)?r(ed)?$/i, /^(diffuse_)?g(reen)?$/i, /^(diffuse_)?b(lue)?$/i].flatMap((name) => find(name) ?? []);
  const white = rgb[0]?.type.startsWith("Float") ? 1 : rgb[0]?.type === "Uint16" ? 65_535 : 255;
  const intensity = find(/^(scalar_)?intensity$/i), time = find(TIME_FIELD);
  const colors = rgb.length === 3 ? colorsOf(rgb.map(read), white) : undefined;
  const times = time && pointTimes(readAs(Float64Array, time), points, stamp);
  return cloudOf(points, colors, intensity && read(intensity), times);
}

/** Lays the points of a cloud out one after another: x, y, z, then any colour, then any intensity. */
export function writePointTable({ points, colors, intensities }: PointCloud, colorAs: "rgb" | "bgra"): Uint8Array {
  const colorBytes = colors ? colorAs.length : 0;
  const stride = 12 + colorBytes + (intensities ? 4 : 0);
  const bytes = new Uint8Array(stride * points.length / 3).fill(255);
  const view = new DataView(bytes.buffer);
  for (let point = 0, at = 0; at < bytes.length; point++, at += stride) {
    for (let axis = 0; axis < 3; axis++) {
      view.setFloat32(at + 4 * axis, points[3 * point + axis], true);
      if (colors) bytes[at + 12 + axis] = colors[3 * point + (colorAs === "rgb" ? axis : 2 - axis)];
    }
    if (intensities) view.setFloat32(at + 12 + colorBytes, intensities[point], true);
  }
  return bytes;
}
