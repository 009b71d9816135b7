import type { MotionLimits, Twist, Velocity } from "../../../interfaces/mod.ts";
import { accelerate, COMMAND_LIFETIME, isStill, limitSpeed, STILL } from "../../../lib/motion/command.ts";
import type { Conversation, Request } from "../link/conversation.ts";

/** Seconds between commands to the robot. At 9600 baud, more would queue up in front of a stop. */
const TICK = 0.05;

/** Seconds for which a driver may miss its ticks before the supervisor sends the stop. */
const LEASE = 0.3;

/** What `Wheels` needs to know of a base. */
export interface WheelsOptions {
  /** What makes the base take on a velocity. */
  encode(velocity: Twist, seekDock?: boolean): Request;
  /** What stops the base if the driver dies. The default is a velocity of zero. */
  halt?: Request;
  limits: MotionLimits;
  /** Set for a base that keeps to the limits on acceleration by itself. */
  ownRamps?: boolean;
  now(): number;
}

/**
 * Tells a base how to move, for one connection. It begins with a stop, and stops again when the command expires. While
 * the base moves, the supervisor holds a stop for the case that the driver dies or hangs, so the port must be `shared`.
 */
export class Wheels {
  #command: Velocity | undefined;
  #told: Twist = STILL;
  #toldAt: number;
  readonly #since: number;
  readonly #stop: Request;

  constructor(private readonly talk: Conversation<unknown>, private readonly options: WheelsOptions) {
    this.#since = this.#toldAt = options.now();
    this.#stop = options.halt ?? options.encode(STILL);
    this.#tick();
    talk.every(TICK, () => this.#tick());
  }

  /** Without a command it stops. One that was decided before this connection was decided blind, and is ignored. */
  follow(command?: Velocity): void {
    if (command && command.issuedAt < this.#since) return;
    const { limits, now } = this.options;
    this.#command = command &&
      { ...limitSpeed(command, limits), issuedAt: Math.min(command.issuedAt, now()), seekDock: command.seekDock };
    // Setting off and stopping do not wait for the next tick.
    if (isStill(this.#told) !== isStill(this.#target())) this.#tick();
  }

  /** It repeats even a stop, since a robot confirms nothing, and that feeds its watchdog too. */
  #tick(): void {
    const { encode, now } = this.options, wasMoving = !isStill(this.#told);
    this.#told = this.#ramped(this.#target(), Math.min(now() - this.#toldAt, 2 * TICK));
    this.#toldAt = now();
    if (!isStill(this.#told)) this.talk.lastWords(this.#stop, LEASE);
    const sent = this.talk.send(encode(this.#told, !isStill(this.#told) && this.#command?.seekDock));
    if (wasMoving && isStill(this.#told)) sent.then(() => isStill(this.#told) && this.talk.lastWords(undefined));
  }

  /** A stop is never ramped. */
  #ramped(target: Twist, seconds: number): Twist {
    const { limits, ownRamps } = this.options;
    return ownRamps || isStill(target) ? target : accelerate(this.#told, target, limits, seconds);
  }

  #target(): Twist {
    const command = this.#command;
    return command && this.options.now() + TICK / 2 < command.issuedAt + COMMAND_LIFETIME ? command : STILL;
  }
}
