import { setTimeout as delay } from "node:timers/promises";
import { DeviceError, InputError } from "shinar";
import type { Device, Devices } from "./devices.ts";
import { DeviceProperty, OK } from "./library.ts";
import type { RingCamera, RingParams } from "./params.ts";
import { Stream, type StreamFrame } from "./stream.ts";

/** What a camera's sensors took at one time. */
export type Capture = { depth?: StreamFrame; image?: StreamFrame };

/** Milliseconds in one wait for a frame, which nothing can interrupt. */
const WAIT = 100;

/** Milliseconds from stopping a stream to destroying it. The test device does not wait for its own thread to end. */
const SETTLING = 300;

/** Depth and colour are of the same moment if they are within this share of a period. */
const TOGETHER = 0.6;

/** A frame is dropped to bring them back in step at most once in so many, since their clocks may just differ. */
const REALIGN_EVERY = 30;

/** A device and its streams, from opening to closing. */
export class Session {
  depth?: Stream;
  image?: Stream;
  /** Whether the device moves its depths into the view of its colour camera. */
  registered = false;
  #sinceRealigned = Infinity;

  private constructor(private readonly devices: Devices, readonly device: Device) {}

  /** With `register`, it asks the device to register depth to colour. */
  static async open(devices: Devices, camera: RingCamera, params: RingParams, register: boolean): Promise<Session> {
    const session = new Session(devices, await devices.open(camera));
    try {
      await session.#start(camera, params, register);
      return session;
    } catch (error) {
      await session[Symbol.asyncDispose]();
      throw error;
    }
  }

  get #streams(): Stream[] {
    return [this.depth, this.image].filter((stream) => stream !== undefined);
  }

  /** Seconds between frames. */
  get period(): number {
    return 1 / Math.max(1, Math.min(...this.#streams.map(({ mode }) => mode.rate)));
  }

  /** The next frame of each stream. It gives nothing once `signal` aborts, and throws after `timeout` seconds without. */
  async capture(timeout: number, signal: AbortSignal): Promise<Capture | undefined> {
    const streams = this.#streams;
    const frames = new Map<Stream | undefined, StreamFrame>();
    const ready = new Int32Array(1);
    const handles = BigUint64Array.from(streams, ({ handle }) => Deno.UnsafePointer.value(handle));
    // It counts waits and frames, and not wall time, so that a process that was held up does not blame the camera.
    for (let waited = 0; !signal.aborted;) {
      if (waited > timeout + this.period) {
        throw new DeviceError(`no ${streams.find((one) => !frames.has(one))?.sensor} frame came for ${timeout} s`);
      }
      if (await this.devices.oni.oniWaitForAnyStream(handles, streams.length, ready, WAIT) !== OK) {
        waited += WAIT / 1000;
        continue;
      }
      const stream = streams[ready[0]];
      if (frames.has(stream)) waited += 1 / Math.max(1, stream.mode.rate);
      frames.set(stream, stream.read());
      if (frames.size < streams.length) continue;
      const depth = frames.get(this.depth), image = frames.get(this.image);
      const lead = depth && image ? (depth.micros - image.micros) / 1e6 : 0;
      if (Math.abs(lead) <= TOGETHER * this.period || this.#sinceRealigned++ < REALIGN_EVERY) return { depth, image };
      frames.delete(lead > 0 ? this.image : this.depth);
      this.#sinceRealigned = 0;
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    const { oni } = this.devices;
    for (const { handle } of this.#streams) await oni.oniStreamStop(handle);
    await delay(SETTLING);
    for (const { handle } of this.#streams) await oni.oniStreamDestroy(handle);
    await this.devices.close(this.device);
  }

  async #start({ file }: RingCamera, params: RingParams, register: boolean): Promise<void> {
    const { oni } = this.devices;
    const { device } = this;
    if (params.grab_depth || params.grab_points) this.depth = await Stream.create(oni, device, "depth");
    if (params.grab_image) {
      this.image = await Stream.create(oni, device, params.video_channel === "visible" ? "colour" : "infrared");
    }
    for (const stream of this.#streams) await stream.configure(device, params);
    if (file && !this.#streams.every((stream) => stream.isPlayable)) {
      throw new InputError(
        `OpenNI2 cannot play "${file}": the device that it was recorded from, such as Dummy, has no cropping property.`,
      );
    }
    if (!file) {
      await oni.oniDeviceSetProperty(device.handle, DeviceProperty.Registration, Int32Array.of(+register), 4);
      if (this.depth && this.image?.sensor === "colour") await oni.oniDeviceEnableDepthColorSync(device.handle);
    }
    const registration = new Int32Array(1);
    oni.oniDeviceGetProperty(device.handle, DeviceProperty.Registration, registration, Int32Array.of(4));
    this.registered = registration[0] === 1;
    for (const { handle, sensor } of this.#streams) {
      if (await oni.oniStreamStart(handle) !== OK) {
        throw new DeviceError(
          `its ${sensor} sensor does not start. Its USB controller may be full: try a lower width, height or rate`,
        );
      }
    }
  }
}
