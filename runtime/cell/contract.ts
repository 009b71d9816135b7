/**
 * The seam between an actor's code and the runtime. A dispatcher decides what happens next and tells a {@link Cell};
 * the cell runs the code and acts through an {@link Outlet}. In a worker these are plain calls, and for a child process
 * they are frames on a socket, so an actor behaves the same in both.
 *
 * @module
 */
import type { LogLevel } from "../actor/context.ts";
import type { Encoder } from "../codec/encoder.ts";
import type { Letter, WireType } from "../mailbox/letter.ts";
import type { CallFailure } from "../support/errors.ts";
import type { Fault } from "./fault.ts";

/** A serialised state. Only the actor's own code ever reads it. */
export type Snapshot = Uint8Array;

/** The state to start from. */
export interface Inheritance {
  /** Absent only if it is `damaged`. */
  snapshot?: Snapshot;
  /** Whether a later state than this was kept, and cannot be read. */
  damaged?: boolean;
  /** Whether other code made it, so that it goes through `migrate`. */
  migrate: boolean;
  /** Whether to start afresh if it no longer fits, rather than fail. */
  expendable: boolean;
}

/** What a cell tells its supervisor. */
export type Report =
  | { kind: "log"; level: LogLevel; text: string; time: number }
  | { kind: "print"; line: string }
  | { kind: "progress"; fraction: number; text: string }
  | { kind: "health"; status: "running" | "degraded"; reason: string }
  /** One with a ticket is durable, and is answered by `Cell.kept`. */
  | { kind: "checkpoint"; snapshot: Snapshot; ticket?: number }
  | { kind: "undelivered"; reason: string; from: string; type: string; message: string }
  /** A base renews these twenty times a second, and plain numbers cross a socket far more cheaply than a typed array. */
  | { kind: "lastWords"; port: string; bytes?: number[]; seconds: number }
  | { kind: "finish" }
  | { kind: "fault"; fault: Fault };

/** One run of an actor, from `start` to `stop`. */
export interface Cell {
  // Handlers. One runs at a time, and each ends with `Outlet.done` or a fault.
  start(inheritance?: Inheritance): void;
  handleMessage(port: number, letter: Letter): void;
  handleRequest(request: number, letter: Letter): void;
  handleTimer(ticket: number): void;
  end(): void;
  /** Abandons the handler that still runs, if one does. */
  stop(): void;

  // Signals. They arrive at any time, since a handler may be waiting for them.
  wake(ticket: number): void;
  answer(ticket: number, letter: Letter): void;
  fail(ticket: number, code: CallFailure, message: string): void;
  cancel(request: number): void;
  /** Says that a durable checkpoint is on the disk, or why it is not. */
  kept(ticket: number, problem?: string): void;
  /** Stops the timers and aborts the actor's signal. */
  halt(): void;

  /** Resolves once the code can go no further without the runtime. Only the virtual clock asks. */
  settle(): Promise<void>;
}

/** Everything that a cell can do. Ports, uses and methods are numbered as in the manifest, and tickets by the cell. */
export interface Outlet {
  now(): number;
  /** The time, when it is the actor's own code that asks. A replay must give it the same answer. */
  readClock(): number;
  /** Hears of such a reading in a child process, which was made after the event of the time `asOf`. */
  noteReading?(time: number, asOf: number): void;
  /** Returns a promise if the sender should wait. */
  send<T>(output: number, encoder: Encoder<T>, message: T): Promise<void> | undefined;
  call<T>(ticket: number, use: number, method: number, timeout: number, encoder: Encoder<T>, request: T): void;
  cancel(ticket: number): void;
  /** Refuses a call of a child's, in the place of its provider. */
  deny?(ticket: number, message: string): void;
  /** Answers a request with `Kind.Accepted`, `Kind.Feedback` or `Kind.Result`. */
  answer<T>(request: number, method: number, kind: Letter["kind"], encoder: Encoder<T>, value: T): void;
  refuse(request: number, code: CallFailure, message: string): void;
  /** A timer either runs a handler or only wakes a sleeper. */
  setTimer(ticket: number, at: number, runsHandler: boolean): void;
  clearTimer(ticket: number): void;
  /** Says whether the current handler awaits the runtime. */
  waiting(waiting: boolean): void;
  /** Ends the current handler. `start` and `stop` may hand over the state. */
  done(snapshot?: Snapshot): void;
  report(report: Report): void;
}

/** What a cell needs to know of the wiring. */
export interface Briefing {
  types: Map<number, WireType>;
  /** What the config wires to each input. */
  wired: Record<string, string[]>;
  /** For each output, whether a send may have to wait. */
  mayWait: boolean[];
  /** Whether its readings of the clock are being recorded. */
  taped: boolean;
}
