import type { CameraCalibration, Image, Pixels, RangeImage } from "../../../interfaces/images.ts";
import type { Cursor } from "../../files/cursor.ts";
import { Damage } from "../../files/damage.ts";
import { anglesOf, fromOptical, IDENTITY } from "../../geometry/rigid.ts";
import type { LogReading } from "../record.ts";
import type { Circumstances, Decoder } from "./sensors.ts";

type Ranges = Pick<RangeImage, "width" | "height" | "ranges" | "rangeUnit">;

/** The types of the fields of a cloud, from the number 1 on. */
const FIELD_TYPES = ["Int8", "Uint8", "Int16", "Uint16", "Int32", "Uint32", "Float32", "Float64"] as const;

const pixelFormats = () => import("./pixel_formats.ts");

export const CAMERA_DECODERS: Record<string, Decoder> = {
  "sensor_msgs/Image": {
    kinds: ["image", "depth"],
    read(cursor, about) {
      const height = cursor.u32(), width = cursor.u32(), encoding = cursor.string(), bigEndian = cursor.bool();
      const raw = { width, height, encoding, bigEndian, stride: cursor.u32(), bytes: cursor.take(cursor.u32()) };
      return isDepth(encoding, about)
        ? depthFrame(about, async () => (await pixelFormats()).rawRanges(raw))
        : frame(about, async () => (await pixelFormats()).rawPixels(raw));
    },
  },
  "sensor_msgs/CompressedImage": {
    kinds: ["image", "depth"],
    read(cursor, about) {
      const format = cursor.string(), bytes = cursor.take(cursor.u32());
      return format.includes("compressedDepth") || isDepth(format.split(";")[0], about)
        ? depthFrame(about, async () => (await pixelFormats()).compressedRanges(format, bytes))
        : frame(about, async () => (await import("../../image/codecs.ts")).decodeImage(bytes));
    },
  },
  "sensor_msgs/PointCloud2": { kinds: ["cloud"], read: readCloud },
};

/** A `CameraInfo` from the end of its header: for the images as they were taken, and for rectified ones. */
export function readCameraInfo(cursor: Cursor): { raw: CameraCalibration; rectified: CameraCalibration } | undefined {
  const doubles = (count: number): number[] => cursor.list(count, () => cursor.f64());
  const height = cursor.u32(), width = cursor.u32(), fisheye = /equidistant|fisheye/.test(cursor.string());
  const distortion = doubles(cursor.u32()), k = doubles(9), _rotation = doubles(9), p = doubles(12);
  if (!(k[0] > 0)) return undefined;
  const raw = { width, height, fx: k[0], fy: k[4], cx: k[2], cy: k[5] };
  const rectified = p[0] > 0 ? { width, height, fx: p[0], fy: p[5], cx: p[2], cy: p[6] } : raw;
  return {
    raw: { ...raw, model: fisheye ? "fisheye" : "plumb_bob", distortion },
    rectified: { ...rectified, model: "plumb_bob", distortion: [] },
  };
}

function isDepth(encoding: string, { topic }: Circumstances): boolean {
  return encoding === "32FC1" ||
    (encoding === "16UC1" ? !/(^|\/)(ir|infra\w*)\//.test(topic) : encoding === "mono16" && /depth/.test(topic));
}

function camera(
  { stamp, frame, mount, calibration }: Circumstances,
): Pick<Image, "stamp" | "sensor" | "sensorPose" | "calibration"> {
  const pose = mount();
  // An image's frame should be an optical one, with y down, but simulators often give that of the camera's body.
  const optical = pose !== IDENTITY && (/optical/.test(frame) || 2 * (pose.qy * pose.qz + pose.qw * pose.qx) < -0.5);
  return { stamp, sensor: frame, sensorPose: anglesOf(optical ? fromOptical(pose) : pose), calibration: calibration() };
}

function frame(about: Circumstances, decode: () => Promise<Pixels>): LogReading {
  const source = camera(about);
  return { kind: "image", message: async () => ({ ...source, ...await decode() }) };
}

function depthFrame(about: Circumstances, decode: () => Promise<Ranges>): LogReading {
  const source = { ...camera(about), isDepth: true, intensityPose: anglesOf(IDENTITY), labels: [] };
  return { kind: "depth", message: async () => ({ ...source, intensityChannel: "visible", ...await decode() }) };
}

function readCloud(cursor: Cursor, { stamp, frame: sensor, mount }: Circumstances): LogReading {
  const height = cursor.u32(), width = cursor.u32();
  const fields = cursor.list(cursor.u32(), () => {
    const field = { name: cursor.string(), offset: cursor.u32(), type: FIELD_TYPES[cursor.u8() - 1] };
    cursor.u32();
    return field;
  });
  const bigEndian = cursor.bool(), stride = cursor.u32(), rowBytes = cursor.u32(), bytes = cursor.take(cursor.u32());
  const sensorPose = anglesOf(mount());
  return {
    kind: "cloud",
    async message() {
      if (height > 1 && rowBytes > width * stride) throw new Damage("the rows of its points are padded");
      const { readPointTable } = await import("../../formats/point_table.ts");
      const columns = fields.filter(({ type }) => type).map((field) => ({ ...field, stride }));
      return { ...readPointTable(bytes, width * height, columns, bigEndian, stamp), stamp, sensor, sensorPose };
    },
  };
}
