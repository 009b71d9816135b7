/** From the bytes of OpenNI2's frames to pixels. @module */
import { DeviceError } from "shinar";
import type { Pixels } from "shinar/robot";
import {
  createImage,
  drawImage,
  flipHorizontal,
  formatOf,
  fromYuv,
  packRows,
  type Region,
  type Size,
} from "shinar/vision";
import { PixelFormat } from "./library.ts";

/** A picture of its own memory. `unit` is the metres in a step, if its samples are depths. */
export type Picture = { pixels: Pixels; unit: number };

/** How a frame's bytes lie. They are a region of the sensor's `whole` picture, and all of it unless they are cropped. */
interface Layout extends Region {
  whole: Size;
  format: number;
  stride: number;
  mirrored: boolean;
}

/** A sensor's infrared samples have 10 bits. */
const INFRARED_WHITE = 1023;

/** Metres past which a raw disparity is no reading. */
const FARTHEST = 10;

/** A cropped frame is filled up with zeros, so that the sensor's calibration still holds for it. */
export function decodePicture(bytes: Uint8Array, layout: Layout): Picture {
  const { whole, format, mirrored } = layout;
  let pixels = pixelsOf(bytes, layout);
  if (pixels.width !== whole.width || pixels.height !== whole.height) {
    const part = pixels;
    pixels = createImage(whole.width, whole.height, formatOf(part));
    drawImage(pixels, layout, part);
  }
  const unit = format === PixelFormat.TenthMillimetres ? 1e-4 : 1e-3;
  return { pixels: mirrored ? flipHorizontal(pixels) : pixels, unit };
}

function pixelsOf(bytes: Uint8Array, { width, height, format, stride: stated }: Layout): Pixels {
  const channels = format === PixelFormat.Rgb ? 3 : 1;
  const wide = channels === 1 && format !== PixelFormat.Grey8;
  const rowBytes = width * channels * (wide ? 2 : 1);
  // A driver may crop a frame and leave its stride as it was.
  const stride = stated * height <= bytes.length ? Math.max(stated, rowBytes) : rowBytes;
  if (width < 1 || height < 1 || bytes.length < stride * height) {
    throw new DeviceError(`a frame of ${width} × ${height} has only ${bytes.length} bytes`);
  }
  if (format === PixelFormat.Uyvy || format === PixelFormat.Yuyv) {
    const pairs = packRows(bytes, { width: width >> 1, height, channels: 4, stride });
    return fromYuv(pairs, format === PixelFormat.Uyvy ? "uyvy" : "yuyv", "full");
  }
  const pixels = packRows(bytes, { width, height, channels, stride, wide });
  const { samples } = pixels;
  if (format === PixelFormat.Grey16) {
    samples.forEach((level, at) => samples[at] = Math.min(level, INFRARED_WHITE) * 65_535 / INFRARED_WHITE);
  }
  if (format === PixelFormat.Shift) samples.forEach((shift, at) => samples[at] = millimetresOf(shift));
  return pixels;
}

/** The depth of a Kinect's raw disparity. */
function millimetresOf(shift: number): number {
  const metres = 0.1236 * Math.tan(shift / 2842.5 + 1.1863);
  return shift > 0 && metres > 0 && metres < FARTHEST ? Math.round(1000 * metres) : 0;
}
