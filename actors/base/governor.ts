import type { CallError, Client, Clock } from "shinar";
import type { DRV_MOBILE_BASE } from "../interfaces/drivers.ts";
import type { Twist } from "../interfaces/geometry.ts";
import type { BaseProperties, MotionLimits, Velocity } from "../interfaces/motion.ts";
import { accelerate, COMMAND_LIFETIME, isStill, limitSpeed, STILL } from "../lib/motion/command.ts";

/** Seconds after which a command that the driver has not taken is void. */
const DRIVER_TIMEOUT = 0.25;

/** Seconds for which a step of braking holds, or two periods if that is longer. Then the driver brakes by itself. */
const BRAKING_STEP_LIFETIME = 0.04;

/** The time for each call that makes contact with the driver. */
const CONNECTING = { timeout: 1 };

export interface GovernorOptions {
  driver: Client<typeof DRV_MOBILE_BASE.methods>;
  clock: Clock;
  /** Seconds between calls of `follow`. */
  period: number;
  /** Limits that apply where they are tighter than the driver's own. */
  caps: Partial<MotionLimits>;
  /** Hears that the driver answers, with what it states under the limits that apply. */
  onContact(properties: BaseProperties): void;
  onLoss(problem: CallError): void;
}

/** Sends a driver only what is within the limits on speed and acceleration. It never makes its caller wait. */
export class Governor {
  /** Unknown until the driver has been reached and stopped, and again whenever it has failed. */
  #limits: MotionLimits | undefined;
  #velocity: Twist = STILL;
  #steppedAt = 0;
  #calling = false;

  constructor(private readonly options: GovernorOptions) {}

  /** What the driver was last told. */
  get velocity(): Twist {
    return this.#velocity;
  }

  tighten(limits: MotionLimits): MotionLimits {
    const { caps } = this.options;
    const cap = (key: Exclude<keyof MotionLimits, "sideways">): number => Math.min(limits[key], caps[key] ?? Infinity);
    return {
      ...limits,
      speed: cap("speed"),
      turnRate: cap("turnRate"),
      acceleration: cap("acceleration"),
      turnAcceleration: cap("turnAcceleration"),
    };
  }

  /** Takes one step towards a command, or towards standing still. */
  follow(command: Velocity | undefined): void {
    const { driver, clock, period } = this.options;
    if (this.#calling) return;
    if (!this.#limits) return this.#call(() => this.#connect());
    const target = command ? limitSpeed(command, this.#limits) : STILL;
    if (isStill(target) && isStill(this.#velocity)) return;
    // Steps that a busy machine left out are made up for when stopping, and never when speeding up.
    const now = clock.now(), seconds = isStill(target) ? Math.max(period, now - this.#steppedAt) : period;
    this.#velocity = accelerate(this.#velocity, target, this.#limits, seconds);
    this.#steppedAt = now;
    // The driver sees the commander's own time, so that the command expires even if this actor hangs.
    const issuedAt = command?.issuedAt ?? now - COMMAND_LIFETIME + Math.max(2 * period, BRAKING_STEP_LIFETIME);
    const seekDock = command?.seekDock || undefined;
    this.#call(() => driver.setVelocity({ ...this.#velocity, issuedAt, seekDock }, { timeout: DRIVER_TIMEOUT }));
  }

  /** Stops as hard as the driver can. If the driver does not confirm it, `follow` tries again. */
  halt(): void {
    this.#velocity = STILL;
    this.options.driver.stop({}, { timeout: DRIVER_TIMEOUT }).catch((error) => this.#lose(error));
  }

  async #connect(): Promise<void> {
    const { driver, onContact } = this.options;
    await driver.stop({}, CONNECTING);
    const properties = await driver.getProperties({}, CONNECTING);
    this.#limits = this.tighten(properties.limits);
    onContact({ ...properties, limits: this.#limits });
  }

  #call(call: () => Promise<unknown>): void {
    this.#calling = true;
    call().catch((error) => this.#lose(error)).finally(() => this.#calling = false);
  }

  #lose(error: CallError): void {
    this.#limits = undefined;
    this.#velocity = STILL;
    this.options.onLoss(error);
  }
}
