/** What passes between the thread of a sandboxed actor and the thread that holds its ports. @module */
import type { PortSettings } from "./port.ts";

/** Each begins with its name and the port's number. `open` brings the buffer of the port's `ByteRing`. */
export type PortRequest =
  | ["open", number, PortSettings, SharedArrayBuffer]
  | ["write", number, ArrayBuffer]
  | ["setBaud", number, number]
  | ["setSignal", number, "dtr" | "rts", boolean]
  | ["flush", number]
  | ["close", number];

/** `done` answers an `open`, `write` or `close`, in their order. */
export type PortEvent =
  | ["done", number]
  | ["advice", number, string]
  | ["failed", number, string];
