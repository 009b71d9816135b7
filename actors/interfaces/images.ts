/** What cameras see. Their poses are like any sensor's: x looks forward, y left and z up. @module */
import { message, type Received, z } from "shinar";
import { SensorPose } from "./geometry.ts";
import { source } from "./parts.ts";

const size = z.int().min(0);

const pixelFields = {
  width: size,
  height: size,
  /** Grey, RGB or RGBA. */
  channels: z.literal([1, 3, 4]),
  /** Row by row from the top, with the channels of a pixel side by side. White is 255, or 65,535. */
  samples: z.union([z.instanceof(Uint8Array), z.instanceof(Uint16Array)]),
};

const isFull = (image: { width: number; height: number; channels: number; samples: { length: number } }): boolean =>
  image.samples.length === image.width * image.height * image.channels;
const NOT_FULL = "expected width × height × channels samples";

/** A picture, with nothing on where or when it was taken. */
export const Pixels = z.object(pixelFields).refine(isFull, NOT_FULL);
export type Pixels = z.output<typeof Pixels>;

/** A pinhole camera, in pixels of an image of the given size. */
export const CameraCalibration = z.object({
  width: size,
  height: size,
  fx: z.number(),
  fy: z.number(),
  cx: z.number(),
  cy: z.number(),
  model: z.enum(["plumb_bob", "fisheye"]).default("plumb_bob"),
  /** In OpenCV's order: k1, k2, p1, p2, k3, k4, k5, k6, or k1 to k4 for a fisheye. Those left out are 0. */
  distortion: z.array(z.number()).default([]),
});
export type CameraCalibration = z.output<typeof CameraCalibration>;

/** One frame from a camera. */
export const Image = message(
  "robot/Image",
  z.object({ ...source, ...pixelFields, calibration: CameraCalibration.optional() }).refine(isFull, NOT_FULL),
);
export type Image = Received<typeof Image>;

/** One frame from a depth camera. A camera that gives only `points` has a `width` and `height` of 0. */
export const RangeImage = message(
  "robot/RangeImage",
  z.object({
    ...source,
    width: size,
    height: size,
    /** Row by row from the top, in steps of `rangeUnit`. 0 is no reading. */
    ranges: z.instanceof(Uint16Array),
    /** In metres. */
    rangeUnit: z.number().positive().default(0.001),
    /** Whether ranges are measured along the x axis, and not along each pixel's ray. */
    isDepth: z.boolean().default(true),
    rangeMax: z.number().optional(),
    /** The standard deviation of a range. */
    rangeError: z.number().optional(),
    calibration: CameraCalibration.optional(),
    /** In the sensor's frame, as x, y and z in turn. */
    points: z.instanceof(Float32Array).optional(),
    intensity: Pixels.optional(),
    intensityChannel: z.enum(["visible", "infrared"]).default("visible"),
    intensityCalibration: CameraCalibration.optional(),
    /** The pose of the intensity camera in the frame of the depth camera. */
    intensityPose: SensorPose.prefault({}),
    confidence: Pixels.optional(),
    /** Each mask has 1 for a pixel with that label, and 0 for the others. */
    labels: z.array(z.object({ name: z.string(), mask: z.instanceof(Uint8Array) })).default([]),
  }).refine(({ width, height, ranges }) => ranges.length === width * height, "expected width × height ranges"),
);
export type RangeImage = Received<typeof RangeImage>;

/** Points in the frame of their sensor. Those of a map have no sensor, and are in the `map` frame. */
export const PointCloud = message(
  "robot/PointCloud",
  z.object({
    ...source,
    stamp: z.number().default(0),
    /** x, y and z in turn. */
    points: z.instanceof(Float32Array),
    /** Red, green and blue in turn. */
    colors: z.instanceof(Uint8Array).optional(),
    intensities: z.instanceof(Float32Array).optional(),
    /** When each point was measured, in seconds from `stamp`. It is in the frame that the sensor had then. */
    times: z.instanceof(Float32Array).optional(),
  }).refine(
    ({ points: { length }, colors, intensities, times }) =>
      length % 3 === 0 && (colors?.length ?? length) === length &&
      [intensities, times].every((values) => !values || 3 * values.length === length),
    "expected three coordinates for each point, and a colour, an intensity or a time for all of them or none",
  ),
);
export type PointCloud = Received<typeof PointCloud>;
