import { COPY, type Encoder, NOTHING } from "../codec/encoder.ts";
import { MAX_MESSAGE_BYTES } from "../codec/layout.ts";
import { align, type Memory, memoryOf, type Payload } from "../codec/memory.ts";
import { decodeClone, encodeClone } from "../support/clone.ts";
import { ignore } from "../support/turns.ts";
import type { Tray, Trays } from "./trays.ts";

/** What a frame between the gateway and a child is. Those that carry bytes or come with each message have a code. */
export const Op = {
  /** Anything else, in either direction, as a value in the child's {@link ValueFormat}. */
  Value: 0,
  // To the child. The payload is a whole letter, and `b` the parent's time.
  /** `a` is the input. */
  Message: 1,
  /** `a` numbers the request. */
  Request: 2,
  /** `a` is the ticket. */
  Answer: 3,
  // From the child.
  /** `a` is the output, and `b` a ticket if the child wants to hear when the message was taken. */
  Send: 4,
  /** `a` is the ticket, `b` the use, `c` the method and `d` the timeout. */
  Call: 5,
  /** `a` is the request, `b` the method and `c` the kind of answer. */
  Reply: 6,
  /** `a` counts the handlers so far. The payload may be a snapshot. */
  Done: 7,
  /** `a` is what the actor read from the clock, and `b` the time in the last frame that the child had been sent. */
  Reading: 8,
  /** The payload is a snapshot, and `a` its ticket if it is durable. */
  Checkpoint: 9,
  /** `a` is the ticket of the question that the payload answers. */
  Inspected: 10,
} as const;

export type Op = typeof Op[keyof typeof Op];

/** A frame where it lies in the reader's buffer. It is valid until the callback returns. */
export interface SocketFrame extends Payload {
  op: number;
  a: number;
  b: number;
  c: number;
  d: number;
  /** Whether the payload lies on a tray, where the other side can still change it. */
  shared: boolean;
}

/** The other end sent something that it must not. */
export class ProtocolError extends Error {
  override name = "ProtocolError";
}

/** A header is the payload's length, this mark, the op, and four floats. The payload is padded to a multiple of 8. */
const MARK = 0x5348;
const HEADER_BYTES = 40;
const MAX_PAYLOAD_BYTES = MAX_MESSAGE_BYTES + 4096;
const BUFFER_BYTES = 64 * 1024;

/** This bit of the op says that the payload is on the tray, which pays from so many bytes. */
const ON_TRAY = 0x8000, TRAY_FROM = 32 * 1024;

/** How the values of `Op.Value` are written. */
export interface ValueFormat {
  encode(value: unknown): Uint8Array;
  decode(bytes: Uint8Array): unknown;
}

export const CLONES: ValueFormat = { encode: encodeClone, decode: decodeClone };

/** Gathers frames, and writes them before any promise callback that was queued after them can run. */
export class FrameWriter {
  #filling = memoryOf(new ArrayBuffer(BUFFER_BYTES));
  #spare = memoryOf(new ArrayBuffer(BUFFER_BYTES));
  #length = 0;
  #scheduled = false;
  /** Set while the socket has not taken all that was flushed. */
  #writing: Promise<void> | undefined;

  constructor(
    private readonly socket: Pick<Deno.Conn, "write">,
    private readonly trays: Trays,
    private readonly values = CLONES,
  ) {}

  /** How many bytes wait for the socket. */
  get backlog(): number {
    return this.#length;
  }

  add<T>(op: Op, numbers: number[], encoder: Encoder<T> = NOTHING, value?: T): void {
    const at = this.#length, bytes = encoder.measure(value!), { outgoing } = this.trays;
    const tray = bytes >= TRAY_FROM && outgoing?.empty && bytes <= outgoing.capacity ? outgoing : undefined;
    const { view } = this.#reserve(at + HEADER_BYTES + (tray ? 0 : align(bytes)));
    const start = tray?.start ?? at + HEADER_BYTES;
    const length = encoder.write(value!, tray?.memory ?? this.#filling, start) - start;
    if (tray) tray.empty = false;
    view.setUint32(at, length, true);
    view.setUint16(at + 4, MARK, true);
    view.setUint16(at + 6, tray ? op | ON_TRAY : op, true);
    for (let index = 0; index < 4; index++) view.setFloat64(at + 8 + 8 * index, numbers[index] ?? 0, true);
    this.#length = at + HEADER_BYTES + (tray ? 0 : align(length));
    if (this.#scheduled) return;
    this.#scheduled = true;
    Promise.resolve().then(this.flush);
  }

  addBytes(op: Op, numbers: number[], bytes: Uint8Array): void {
    this.add(op, numbers, COPY, { memory: { bytes } as Memory, start: 0, end: bytes.length });
  }

  addValue(value: unknown, numbers: number[] = []): void {
    this.addBytes(Op.Value, numbers, this.values.encode(value));
  }

  /** Starts writing now. A small write is in the kernel when this returns, even if the thread then hangs. */
  readonly flush = (): void => {
    this.#scheduled = false;
    if (this.#length > 0) this.#writing ??= this.#write();
  };

  /** Resolves when the socket has taken everything so far. */
  async drained(): Promise<void> {
    this.flush();
    await this.#writing;
  }

  async #write(): Promise<void> {
    while (this.#length > 0) {
      const { bytes } = this.#filling, length = this.#length;
      [this.#filling, this.#spare, this.#length] = [this.#spare, this.#filling, 0];
      // A broken socket means that the other end is gone, which its reader reports.
      for (let at = 0; at < length;) at += await this.socket.write(bytes.subarray(at, length)).catch(ignore) ?? length;
    }
    this.#writing = undefined;
  }

  #reserve(bytes: number): Memory {
    if (bytes <= this.#filling.bytes.length) return this.#filling;
    return this.#filling = grown(this.#filling, this.#length, Math.max(bytes, 2 * this.#length));
  }
}

/**
 * Reads frames until the socket closes, and throws a {@link ProtocolError} at bytes that are no frame. If `onFrame`
 * returns a promise, reading waits for it.
 */
export async function readFrames(
  socket: Pick<Deno.Conn, "read">,
  trays: Trays,
  onFrame: (frame: SocketFrame) => Promise<void> | void,
): Promise<void> {
  let memory = memoryOf(new ArrayBuffer(BUFFER_BYTES));
  for (let filled = 0, read; (read = await socket.read(memory.bytes.subarray(filled)).catch(ignore));) {
    filled += read;
    let at = 0, needed = 0;
    while (filled - at >= HEADER_BYTES) {
      const frame = frameAt(memory, at, trays.incoming);
      needed = frame.shared ? HEADER_BYTES : align(frame.end) - at;
      if (at + needed > filled) break;
      const pause = onFrame(frame);
      if (frame.shared) trays.incoming!.empty = true;
      if (pause) await pause;
      at += needed;
    }
    if (at > 0) memory.bytes.copyWithin(0, at, filled);
    filled -= at;
    if (needed > memory.bytes.length) memory = grown(memory, filled, needed + BUFFER_BYTES);
  }
}

/** A copy of the payload, which outlasts the frame. */
export function bytesOf({ memory, start, end }: SocketFrame): Uint8Array {
  return memory.bytes.slice(start, end);
}

export function valueOf(frame: SocketFrame, values = CLONES): unknown {
  return values.decode(bytesOf(frame));
}

function frameAt(memory: Memory, at: number, tray: Tray | undefined): SocketFrame {
  const { view } = memory;
  const length = view.getUint32(at, true);
  if (view.getUint16(at + 4, true) !== MARK) throw new ProtocolError("It sent bytes that are not a frame.");
  if (length > MAX_PAYLOAD_BYTES) {
    throw new ProtocolError(`It sent a frame of ${length} bytes, which is over the limit.`);
  }
  const op = view.getUint16(at + 6, true), shared = op >= ON_TRAY;
  if (shared && !(tray && length <= tray.capacity)) {
    throw new ProtocolError("It spoke of shared memory that it does not have.");
  }
  const start = shared ? tray!.start : at + HEADER_BYTES;
  return {
    op: op & ~ON_TRAY,
    a: view.getFloat64(at + 8, true),
    b: view.getFloat64(at + 16, true),
    c: view.getFloat64(at + 24, true),
    d: view.getFloat64(at + 32, true),
    shared,
    memory: shared ? tray!.memory : memory,
    start,
    end: start + length,
  };
}

function grown(memory: Memory, used: number, size: number): Memory {
  const larger = memoryOf(new ArrayBuffer(size));
  larger.bytes.set(memory.bytes.subarray(0, used));
  return larger;
}
