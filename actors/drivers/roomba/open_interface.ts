/** iRobot's Open Interface, of the Roomba 500 and 600 and the Create 2. Numbers are big-endian. @module */
import { type BaseReading, bytesOf, byteSum, DEGREE, type FrameFormat, u16be, type WheelGeometry } from "shinar/driver";

/** A command has no frame, no checksum and no answer. */
export const Opcode = {
  Start: 128,
  Safe: 131,
  Full: 132,
  Sensors: 142,
  SeekDock: 143,
  Wheels: 145,
  Stream: 148,
  Pause: 150,
  Leave: 173,
};

export const Mode = { Off: 0, Passive: 1, Safe: 2, Full: 3 };

/** The ids of values. The cliff sensors have four, from left to right, and the encoders two, left and right. */
export const Id = {
  Bumps: 7,
  Cliffs: 9,
  ChargingState: 21,
  Voltage: 22,
  Temperature: 24,
  Charge: 25,
  Capacity: 26,
  Chargers: 34,
  Mode: 35,
  Encoders: 43,
};

/** The bits of `Id.Bumps` and `Id.Chargers`. */
export const Bit = { RightBump: 1, LeftBump: 2, Drops: 4 | 8, Dock: 2 };

export const GEOMETRY: WheelGeometry = { wheelRadius: 0.036, track: 0.235, countsPerTurn: 508.8, radius: 0.175 };

/** In m/s. */
export const TOP_SPEED = 0.5;

export const BUMPER_BEARINGS = [45, -45].map((degrees) => degrees * DEGREE);
export const CLIFF_BEARINGS = [65, 20, -20, -65].map((degrees) => degrees * DEGREE);

const CLIFFS = [0, 1, 2, 3].map((index) => Id.Cliffs + index), ENCODERS = [Id.Encoders, Id.Encoders + 1];

/** What `decodeValues` needs. */
export const STREAMED = [Id.Bumps, ...CLIFFS, Id.Voltage, Id.Charge, Id.Capacity, Id.Chargers, Id.Mode, ...ENCODERS];

export const STREAM_HEAD = 19;

/** The bytes of a value, or 0 if there is none with that id. */
export function sizeOf(id: number): number {
  if (id < 7 || id > 58) return 0;
  return id < 19 || [21, 24, 32, 34, 35, 36, 37, 38, 45, 52, 53, 58].includes(id) ? 1 : 2;
}

/** Unsigned values by their ids. */
export type Values = Record<number, number>;

export const STREAM_FRAMES: FrameFormat<Values> = {
  maxLength: 258,
  find(bytes) {
    if (bytes[0] !== STREAM_HEAD || bytes[1] === 0) return "noise";
    const values: Values = {}, end = 2 + bytes[1];
    // The ids are checked as they come, since a 19 among the values would else hold up the frames behind it.
    let at = 2;
    for (; at < end && at < bytes.length; at += 1 + sizeOf(bytes[at])) {
      if (sizeOf(bytes[at]) === 0) return "noise";
      values[bytes[at]] = sizeOf(bytes[at]) === 1 ? bytes[at + 1] : bytes[at + 1] << 8 | bytes[at + 2];
    }
    if (!(bytes.length > end)) return "short";
    return at === end && byteSum(bytes.subarray(0, end + 1)) === 0 ? { frame: values, length: end + 1 } : "corrupt";
  },
};

export const encodeStream = (ids: number[]): Uint8Array => bytesOf(Opcode.Stream, ids.length, ids);

/** The speeds are in m/s. The right wheel comes first on the line. */
export function encodeWheels([left, right]: number[]): Uint8Array {
  return bytesOf(Opcode.Wheels, [right, left].flatMap((speed) => u16be(Math.round(1000 * speed))));
}

export function decodeValues(values: Values): BaseReading | undefined {
  if (!STREAMED.every((id) => id in values)) return;
  const bumps = values[Id.Bumps], capacity = values[Id.Capacity];
  return {
    counts: ENCODERS.map((id) => values[id]),
    bumpers: [Bit.LeftBump, Bit.RightBump].map((bit) => (bumps & bit) !== 0),
    cliffs: CLIFFS.map((id) => values[id] !== 0),
    wheelDropped: (bumps & Bit.Drops) !== 0,
    battery: {
      voltage: values[Id.Voltage] / 1000,
      charge: capacity > 0 ? Math.min(1, values[Id.Charge] / capacity) : undefined,
      charging: values[Id.Chargers] !== 0,
    },
  };
}
