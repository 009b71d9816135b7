import { setTimeout } from "node:timers/promises";
import { type Context, DeviceError, InputError } from "shinar";
import { DeviceClock } from "shinar/driver";
import { Damage, type RangeImage, unreadable } from "shinar/robot";
import type { Devices } from "./devices.ts";
import type { Mounting } from "./mounting.ts";
import type { RingCamera, RingParams } from "./params.ts";
import { Session } from "./session.ts";

/** What a grabber tells of its camera. */
export interface GrabberEvents {
  frame(frame: RangeImage): void;
  lost(problem: string): void;
}

/** Seconds until a lost camera is tried again, and that its first frame may take beyond the timeout. */
const RETRY = 1, WARM_UP = 3;

/** Reads one camera, and opens it again whenever it is lost. */
export class Grabber {
  constructor(
    private readonly context: Context<RingParams>,
    private readonly devices: Devices,
    private readonly name: string,
    private readonly camera: RingCamera,
    private readonly mounting: Mounting,
  ) {}

  /** Resolves when `signal` aborts or a recording ends. It rejects with an `InputError` if trying again is no use. */
  async run(events: GrabberEvents, signal: AbortSignal): Promise<void> {
    const { context: { params, log }, camera, mounting } = this;
    let frames = 0;
    while (!signal.aborted) {
      try {
        await using session = await Session.open(this.devices, camera, params, mounting.register);
        try {
          for await (const frame of this.#frames(session, signal)) {
            frames++;
            events.frame(frame);
          }
          return;
        } catch (error) {
          // Closing takes a while, and the ring should not wait for that.
          if (error instanceof DeviceError && !camera.file) events.lost(error.message);
          throw error;
        }
      } catch (error) {
        if (!(error instanceof DeviceError)) throw error;
        if (camera.file && frames === 0) throw unreadable(camera.file, new Damage(`it is damaged (${error.message})`));
        if (camera.file) {
          return log.warn(`"${camera.file}" is damaged or cut off after ${frames} frames: ${error.message}.`);
        }
        events.lost(error.message);
      }
      await setTimeout(1000 * RETRY, undefined, { signal }).catch(() => {});
    }
  }

  async *#frames(session: Session, signal: AbortSignal): AsyncGenerator<RangeImage> {
    const { params, clock, log } = this.context;
    const geometry = this.mounting.geometry(session, log);
    const farthest = session.depth?.maxValue;
    const stamps = new DeviceClock(1e-6, 48);
    for (let last = -1;;) {
      const capture = await session.capture(params.timeout + (last < 0 ? WARM_UP : 0), signal);
      if (!capture) return;
      const { depth, image } = capture;
      const { index, micros } = (depth ?? image)!;
      // The library plays a recording round and round.
      if (this.camera.file && !params.loop && index <= last) return;
      last = index;
      yield {
        ...geometry,
        stamp: stamps.stamp(micros, clock.now()),
        sensor: this.name,
        width: depth?.pixels.width ?? 0,
        height: depth?.pixels.height ?? 0,
        ranges: depth?.pixels.samples as RangeImage["ranges"] ?? new Uint16Array(),
        rangeUnit: depth?.unit ?? 0.001,
        rangeMax: depth && farthest && farthest * depth.unit,
        isDepth: true,
        intensity: image?.pixels,
        intensityChannel: params.video_channel,
        labels: [],
      };
    }
  }
}

/** Refuses a file that OpenNI2 would only say it cannot open. */
export async function checkRecording(file: string): Promise<void> {
  if (new TextEncoder().encode(file).length > 255) {
    throw new InputError(`OpenNI2 cannot open "${file}": its path is over 255 bytes long.`);
  }
  try {
    if (!(await Deno.stat(file)).isFile) throw new Damage("it is not a file");
    using opened = await Deno.open(file);
    const magic = new Uint8Array(4);
    await opened.read(magic);
    if (new TextDecoder().decode(magic) !== "NI10") throw new Damage("it is not an .oni recording");
  } catch (error) {
    throw unreadable(file, error);
  }
}
