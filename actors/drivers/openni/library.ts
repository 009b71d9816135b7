/** The part of OpenNI2's C API that the driver uses. The layouts are those of 64-bit Linux. @module */
import { InputError } from "shinar";

export const DEFAULT_LIBRARY = "libOpenNI2.so.0";

const API_VERSION = 2002;

const call = <const Parameters extends Deno.NativeType[]>(...parameters: Parameters) => ({
  parameters,
  result: "i32" as const,
});

/** What may wait for USB runs on another thread, so that the other cameras go on. */
const slow = <const Parameters extends Deno.NativeType[]>(...parameters: Parameters) => ({
  ...call(...parameters),
  nonblocking: true as const,
});

const SYMBOLS = {
  oniInitialize: slow("i32"),
  oniGetDeviceList: call("buffer", "buffer"),
  oniReleaseDeviceList: call("pointer"),
  oniDeviceOpen: slow("buffer", "buffer"),
  oniDeviceClose: slow("pointer"),
  oniDeviceGetProperty: call("pointer", "i32", "buffer", "buffer"),
  oniDeviceSetProperty: slow("pointer", "i32", "buffer", "i32"),
  oniDeviceEnableDepthColorSync: slow("pointer"),
  oniDeviceGetSensorInfo: { parameters: ["pointer", "i32"], result: "pointer" },
  oniDeviceCreateStream: slow("pointer", "i32", "buffer"),
  oniStreamGetProperty: call("pointer", "i32", "buffer", "buffer"),
  oniStreamSetProperty: slow("pointer", "i32", "buffer", "i32"),
  oniStreamStart: slow("pointer"),
  oniStreamStop: { ...slow("pointer"), result: "void" },
  oniStreamDestroy: { ...slow("pointer"), result: "void" },
  oniWaitForAnyStream: slow("buffer", "i32", "buffer", "i32"),
  oniStreamReadFrame: call("pointer", "buffer"),
  oniFrameRelease: { parameters: ["pointer"], result: "void" },
} as const;

export type OpenNi = Deno.DynamicLibrary<typeof SYMBOLS>["symbols"];

export const OK = 0;
export const SENSORS = { infrared: 1, colour: 2, depth: 3 } as const;
export const PixelFormat = {
  Millimetres: 100,
  TenthMillimetres: 101,
  Shift: 102,
  Rgb: 200,
  Uyvy: 201,
  Grey8: 202,
  Grey16: 203,
  Yuyv: 205,
} as const;
export const DeviceProperty = { SerialNumber: 3, Registration: 5 } as const;
export const StreamProperty = {
  Cropping: 0,
  HorizontalView: 1,
  VerticalView: 2,
  VideoMode: 3,
  MaxValue: 4,
  Mirroring: 7,
} as const;

/** Loads the library and its drivers. They stay until the process ends, since their threads outlive a shutdown. */
export async function loadOpenNi(library: string): Promise<OpenNi> {
  const advice = "Install it with: sudo apt install libopenni2-0";
  let oni: OpenNi;
  try {
    oni = Deno.dlopen(library, SYMBOLS).symbols;
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    throw new InputError(`Cannot load OpenNI2 from "${library}". ${advice}`);
  }
  if (await oni.oniInitialize(API_VERSION) !== OK) throw new InputError(`OpenNI2 finds none of its drivers. ${advice}`);
  return oni;
}

/** The pointer that a call wrote into its argument. */
export function pointerIn(out: BigUint64Array): Deno.PointerObject {
  return Deno.UnsafePointer.create(out[0])!;
}

/** The URIs of the devices on USB, in OpenNI2's order. Its list also has the recordings that have been opened. */
export function listDevices(oni: OpenNi): string[] {
  const INFO_BYTES = 772, USB_VENDOR = 768;
  const list = new BigUint64Array(1), count = new Int32Array(1);
  if (oni.oniGetDeviceList(list, count) !== OK || list[0] === 0n) return [];
  const view = new Deno.UnsafePointerView(pointerIn(list));
  const uris = Array.from({ length: count[0] }, (_, index) => index * INFO_BYTES)
    .map((at) => ({ uri: view.getCString(at), vendor: view.getUint16(at + USB_VENDOR) }))
    .filter(({ uri, vendor }) => vendor !== 0 && !isDummy(uri)).map(({ uri }) => uri);
  oni.oniReleaseDeviceList(pointerIn(list));
  return uris;
}

/** Whether a URI is one of those of the library's test device. */
function isDummy(uri: string): boolean {
  return ["Dummy", "Oz", "PingPong"].includes(uri);
}
