import { DeviceError, InputError } from "shinar";
import type { CameraCalibration } from "shinar/robot";
import { pinhole } from "shinar/vision";
import type { Device } from "./devices.ts";
import { OK, type OpenNi, PixelFormat, pointerIn, SENSORS, StreamProperty } from "./library.ts";
import { decodePicture, type Picture } from "./pictures.ts";
import type { RingParams } from "./params.ts";

type Mode = { format: number; width: number; height: number; rate: number };

/** The formats that can be read from each sensor, the best first. */
const FORMATS: Record<keyof typeof SENSORS, number[]> = {
  depth: [PixelFormat.Millimetres, PixelFormat.TenthMillimetres, PixelFormat.Shift],
  colour: [PixelFormat.Rgb, PixelFormat.Uyvy, PixelFormat.Yuyv, PixelFormat.Grey8],
  infrared: [PixelFormat.Grey16, PixelFormat.Grey8, PixelFormat.Rgb],
};

/** Where the fields of an `OniFrame` are. */
const FRAME = {
  size: 0,
  data: 8,
  micros: 24,
  index: 32,
  width: 36,
  height: 40,
  format: 44,
  isCropped: 60,
  x: 64,
  y: 68,
  stride: 72,
};

/** A picture with its number and the device's time, in microseconds. */
export type StreamFrame = Picture & { index: number; micros: number };

/** One sensor of a device. */
export class Stream {
  mode!: Mode;
  #mirrored = false;

  private constructor(
    private readonly oni: OpenNi,
    readonly handle: Deno.PointerObject,
    readonly sensor: keyof typeof SENSORS,
  ) {}

  static async create(oni: OpenNi, device: Device, sensor: keyof typeof SENSORS): Promise<Stream> {
    const out = new BigUint64Array(1);
    const advice = sensor === "depth"
      ? "Turn off grab_depth and grab_points"
      : "Turn off grab_image, or change video_channel";
    if (!oni.oniDeviceGetSensorInfo(device.handle, SENSORS[sensor])) {
      throw new InputError(`"${device.uri}" has no ${sensor} sensor. ${advice}.`);
    }
    if (await oni.oniDeviceCreateStream(device.handle, SENSORS[sensor], out) !== OK) {
      throw new DeviceError(`its ${sensor} sensor cannot be opened`);
    }
    return new Stream(oni, pointerIn(out), sensor);
  }

  /** Sets the ring's resolution and rate, and undoes mirroring, which PrimeSense's devices start with. */
  async configure(device: Device, asked: RingParams): Promise<void> {
    const [format, width, height, rate] = this.#get(StreamProperty.VideoMode, new Int32Array(4)) ?? [];
    const formats = FORMATS[this.sensor];
    this.mode = { format, width, height, rate };
    const suits = (mode: Mode): boolean =>
      formats.includes(mode.format) &&
      (["width", "height", "rate"] as const).every((key) => mode[key] === (asked[key] ?? mode[key]));
    if (!suits(this.mode)) {
      const modes = this.#modes(device).filter((mode) => formats.includes(mode.format));
      const badness = (mode: Mode): number =>
        1e6 * formats.indexOf(mode.format) + 1e3 * Math.abs(mode.rate - rate) + Math.abs(mode.width - width);
      const [best] = modes.filter(suits).sort((a, b) => badness(a) - badness(b));
      if (!best) {
        const names = new Set(modes.map(({ width, height, rate }) => `${width} × ${height} at ${rate}`));
        const offered = [...names].join(", ") || "no format that can be read";
        throw new InputError(
          `The ${this.sensor} sensor of "${device.uri}" cannot give this width, height and rate. It has: ${offered}.`,
        );
      }
      if (!await this.#set(StreamProperty.VideoMode, best.format, best.width, best.height, best.rate)) {
        throw new DeviceError(`its ${this.sensor} sensor refuses its own mode`);
      }
      this.mode = best;
    }
    // A recording refuses this, and then its pictures are flipped as they come.
    await this.#set(StreamProperty.Mirroring, 0);
    this.#mirrored = !!this.#get(StreamProperty.Mirroring, new Int32Array(1))?.[0];
  }

  /** What the device says of its lens, if it says anything. */
  get lens(): CameraCalibration | undefined {
    const [across, down] = [StreamProperty.HorizontalView, StreamProperty.VerticalView].map((view) =>
      this.#get(view, new Float32Array(1))?.[0] ?? 0
    );
    return [across, down].every((view) => view > 0.01 && view < 3)
      ? pinhole(this.mode.width, this.mode.height, across, down)
      : undefined;
  }

  /** OpenNI2's player silently drops all frames of a recording that does not say whether they are cropped. */
  get isPlayable(): boolean {
    return this.#get(StreamProperty.Cropping, new Int32Array(5)) !== undefined;
  }

  /** The greatest value of a pixel, if the device says. */
  get maxValue(): number | undefined {
    return this.#get(StreamProperty.MaxValue, new Int32Array(1))?.[0] || undefined;
  }

  /** Takes the frame that has come. It must not be called before one has. */
  read(): StreamFrame {
    const out = new BigUint64Array(1);
    if (this.oni.oniStreamReadFrame(this.handle, out) !== OK || out[0] === 0n) {
      throw new DeviceError(`its ${this.sensor} sensor cannot be read`);
    }
    try {
      return this.#copy(new Deno.UnsafePointerView(pointerIn(out)));
    } finally {
      this.oni.oniFrameRelease(pointerIn(out));
    }
  }

  #copy(frame: Deno.UnsafePointerView): StreamFrame {
    const field = (name: keyof typeof FRAME): number => frame.getInt32(FRAME[name]);
    const width = field("width"), height = field("height");
    if (!field("isCropped") && (width !== this.mode.width || height !== this.mode.height)) {
      throw new DeviceError(`its ${this.sensor} frames have changed their size to ${width} × ${height}`);
    }
    const data = frame.getPointer(FRAME.data);
    const buffer = data && field("size") > 0 ? Deno.UnsafePointerView.getArrayBuffer(data, field("size")) : undefined;
    const region = { x: field("x"), y: field("y"), width, height, whole: this.mode };
    const layout = { ...region, format: field("format"), stride: field("stride"), mirrored: this.#mirrored };
    const picture = decodePicture(new Uint8Array(buffer ?? new ArrayBuffer(0)), layout);
    return { ...picture, micros: Number(frame.getBigUint64(FRAME.micros)), index: field("index") };
  }

  #modes(device: Device): Mode[] {
    const info = new Deno.UnsafePointerView(this.oni.oniDeviceGetSensorInfo(device.handle, SENSORS[this.sensor])!);
    return Array.from({ length: info.getInt32(4) }, (_, index) => {
      const [format, width, height, rate] = new Int32Array(
        Deno.UnsafePointerView.getArrayBuffer(info.getPointer(8)!, 16, 16 * index),
      );
      return { format, width, height, rate };
    });
  }

  #get<Values extends Int32Array<ArrayBuffer> | Float32Array<ArrayBuffer>>(
    property: number,
    values: Values,
  ): Values | undefined {
    return this.oni.oniStreamGetProperty(this.handle, property, values, Int32Array.of(values.byteLength)) === OK
      ? values
      : undefined;
  }

  async #set(property: number, ...values: number[]): Promise<boolean> {
    const data = Int32Array.from(values);
    return await this.oni.oniStreamSetProperty(this.handle, property, data, data.byteLength) === OK;
  }
}
