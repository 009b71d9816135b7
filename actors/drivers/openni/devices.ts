import { DeviceError } from "shinar";
import { DeviceProperty, listDevices, OK, type OpenNi, pointerIn } from "./library.ts";
import type { RingCamera } from "./params.ts";

/** A device that is open. */
export type Device = { handle: Deno.PointerObject; uri: string; serial: string };

/** A device that is attached. One that cannot be opened has no `serial`. */
export type DepthDevice = { index: number; uri: string; serial?: string };

/** Opens the devices of a ring one at a time, so that no two cameras take the same one. */
export class Devices {
  readonly #open = new Set<string>();
  /** An index shifts when another device is unplugged, so each camera keeps to the serial number that it first had. */
  readonly #serials = new Map<RingCamera, string>();
  #turn: Promise<unknown> = Promise.resolve();

  constructor(readonly oni: OpenNi, cameras: RingCamera[]) {
    for (const camera of cameras) if (camera.serial) this.#serials.set(camera, camera.serial);
  }

  open(camera: RingCamera): Promise<Device> {
    const opened = this.#turn.then(() => this.#find(camera));
    this.#turn = opened.catch(() => {});
    return opened;
  }

  async close({ handle, uri }: Device): Promise<void> {
    await this.oni.oniDeviceClose(handle);
    this.#open.delete(uri);
  }

  async list(): Promise<DepthDevice[]> {
    const attached: DepthDevice[] = [];
    for (const [index, uri] of listDevices(this.oni).entries()) {
      const device = await this.#openUri(uri).catch(() => undefined);
      attached.push({ index, uri, serial: device?.serial });
      if (device) await this.close(device);
    }
    return attached;
  }

  async #find(camera: RingCamera): Promise<Device> {
    const named = camera.file ?? camera.uri;
    const serial = this.#serials.get(camera);
    if (named) return await this.#openUri(named);
    const connected = listDevices(this.oni);
    if (serial) return await this.#findSerial(serial, connected);
    const { index = 0 } = camera;
    if (index >= connected.length) {
      throw new DeviceError(`there is no device ${index}: ${connected.length} are connected, counted from 0`);
    }
    const device = await this.#openUri(connected[index]);
    if ([...this.#serials.values()].includes(device.serial)) {
      await this.close(device);
      throw new DeviceError(`device ${index} is that of another camera`);
    }
    // Some devices all have a serial number of zeros.
    if (/[^0]/.test(device.serial)) this.#serials.set(camera, device.serial);
    return device;
  }

  async #findSerial(serial: string, connected: string[]): Promise<Device> {
    const others: string[] = [];
    for (const uri of connected.filter((uri) => !this.#open.has(uri))) {
      const device = await this.#openUri(uri).catch(() => undefined);
      // YAML reads 0042 as the number 42.
      if (device?.serial.replace(/^0+/, "") === serial.replace(/^0+/, "")) return device;
      others.push(device ? device.serial || "one without" : "one that cannot be opened");
      if (device) await this.close(device);
    }
    throw new DeviceError(
      `no free device has the serial number ${serial}${others.length > 0 ? `. There are: ${others.join(", ")}` : ""}`,
    );
  }

  async #openUri(uri: string): Promise<Device> {
    if (this.#open.has(uri)) throw new DeviceError(`"${uri}" is the device of another camera`);
    const out = new BigUint64Array(1), text = new Uint8Array(256);
    const size = Int32Array.of(text.length - 1);
    if (await this.oni.oniDeviceOpen(new TextEncoder().encode(`${uri}\0`), out) !== OK) {
      const hint = listDevices(this.oni).includes(uri)
        ? '. Another program may have it, or your user is not in the group "video"'
        : "";
      throw new DeviceError(`OpenNI2 cannot open "${uri}"${hint}`);
    }
    this.#open.add(uri);
    this.oni.oniDeviceGetProperty(pointerIn(out), DeviceProperty.SerialNumber, text, size);
    return { handle: pointerIn(out), uri, serial: new TextDecoder().decode(text.subarray(0, text.indexOf(0))) };
  }
}
