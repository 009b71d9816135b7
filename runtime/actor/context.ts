import type { z } from "zod";
import type { Layout } from "../codec/layout.ts";
import type { ActorPort, PortSettings } from "../serial/port.ts";
import type { Viz } from "./viz.ts";
import type { MessageType, Sent } from "./message.ts";
import type { Action, Methods, Service, ServiceGroup } from "./service.ts";

/** A timer that was set. */
export interface TimerHandle {
  cancel(): void;
}

/** The only source of time for an actor, real or virtual. All times are in seconds. */
export interface Clock {
  readonly kind: "real" | "virtual";
  now(): number;
  /** When the actor is told to stop, a sleep in a timer or an action rejects, and the runtime absorbs the rejection. */
  sleep(seconds: number): Promise<void>;
  /** Runs `handler` once in each period, without drift. Periods that were missed are skipped. */
  every(seconds: number, handler: () => unknown): TimerHandle;
  after(seconds: number, handler: () => unknown): TimerHandle;
  /** Keeps the virtual clock still until `work` settles. Handlers need no such thing, but an action that reads does. */
  hold<T>(work: Promise<T>): Promise<T>;
}

/** From the least to the most severe. */
export const LOG_LEVELS = ["debug", "info", "warn", "error"] as const;
/** How severe an entry of the log is. */
export type LogLevel = typeof LOG_LEVELS[number];

/** Writes lines that carry their level, the time and the actor's name. */
export type Log = Record<LogLevel, (...parts: unknown[]) => void>;

/** Returns a number from 0 up to 1. The sequence depends only on the run's seed and the actor's name. */
export interface Random {
  (): number;
  /** Draws from a normal distribution around 0. */
  gaussian(deviation?: number): number;
}

/** Where a message came from. */
export interface Envelope {
  /** The output that sent it, as `actor.output`. */
  from: string;
  /** The system's clock when it was sent. */
  sentAt: number;
  /** The name of its message type. */
  type: string;
  /** The schema that it was sent with, as plain data. */
  layout: Layout;
}

/** An actor's end of one of its outputs. */
export interface Output<Message> {
  /** Copies the message out at once, and resolves when every mailbox has taken it. */
  send(message: Message): Promise<void>;
}

/** The second argument of a call to a service. */
export interface CallOptions {
  /** Seconds until the call fails, or for an action until it must have been accepted. The default is 5. */
  timeout?: number;
}

/** The second argument of a call that starts an action. */
export interface ActionOptions<Feedback> extends CallOptions {
  onFeedback?: (feedback: Feedback) => void;
}

/** An action that its provider has accepted. */
export interface RunningAction<Result> {
  id: number;
  cancel(): void;
  /** Rejects with a `CallError` if the action fails or is cancelled, or its provider dies. */
  result: Promise<Result>;
}

/** What the provider of an action is handed besides the goal. */
export interface ActionContext<Feedback> {
  signal: AbortSignal;
  feedback(feedback: Feedback): void;
}

type Call<Request, Options, Result> = Record<never, never> extends Request
  ? (request?: Request, options?: Options) => Promise<Result>
  : (request: Request, options?: Options) => Promise<Result>;

/** The services and actions of a provider, as functions. */
export type Client<M extends Methods> = {
  [Name in keyof M]: M[Name] extends Action<infer Goal, infer Feedback, infer Result>
    ? Call<z.input<Goal>, ActionOptions<z.output<Feedback>>, RunningAction<z.output<Result>>>
    : M[Name] extends Service<infer Request, infer Result> ? Call<z.input<Request>, CallOptions, z.output<Result>>
    : never;
};

/** What `start` is handed. */
export interface Context<Params = unknown, State = unknown, Outputs = unknown, Uses = unknown> {
  /** The actor's name in the config. */
  name: string;
  params: Params;
  /** Change it in place. It is carried through a reload, and through a restart as of the last `checkpoint()`. */
  state: State;
  outputs: Outputs;
  uses: Uses;
  clock: Clock;
  log: Log;
  random: Random;
  /** Shows 3D objects and windows in the console. */
  viz: Viz;
  /** Aborts when the actor is told to stop, or the run ends. */
  signal: AbortSignal;
  /** Finds a provider on another node, as `node/actor`. The config must list the name under `connect`. */
  connect<M extends Methods>(name: string, group: ServiceGroup<M>): Promise<Client<M>>;
  /** Finds an exported input on another node, as `node/actor.input`, to send messages to it alone. */
  connect<Type extends MessageType>(name: string, type: Type): Promise<Output<Sent<Type>>>;
  /** What the config wires to an input, each as `actor.output`. That tells a silent source from none. */
  sourcesOf(input: string): string[];
  /** The actor that the config names for one of this actor's `uses`. */
  providerOf(use: string): string | undefined;
  /** Opens a serial port or a connection that the permission `serial` grants. `"shinar/driver"` calls it for a driver. */
  openPort(settings: PortSettings): Promise<ActorPort>;
  /** Ends the actor normally once the current handler returns. */
  finish(): void;
  /**
   * Keeps the state as it is now, to start from after a crash. A `durable` one is also where the next run starts from:
   * it resolves once it is on the disk, and rejects if it cannot be written.
   */
  checkpoint(): void;
  checkpoint(options: { durable?: boolean }): Promise<void>;
  /** A folder of the actor's own, for what is too large for a state. A plugin needs no permission for it. */
  readonly stateDir: string;
  /** Whether `stateDir` and durable checkpoints outlast this run. If not, they only last through its restarts. */
  stateLasts: boolean;
  /** Whether the last durable checkpoint could not be read, so that `state` is an earlier one or the defaults. */
  stateDamaged: boolean;
  /** Says that the actor cannot do all of its job for now, or that it can again. */
  health(status: "running" | "degraded", reason?: string): void;
  /** Shows how far long work has come, from 0 to 1. */
  progress(fraction: number, text?: string): void;
  /** Runs an exported pure function on a spare thread. The argument and the result are cloned. */
  offload<Result = unknown>(moduleUrl: string | URL, functionName: string, argument?: unknown): Promise<Result>;
}
