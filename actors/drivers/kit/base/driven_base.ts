import type { MotionLimits, Twist } from "../../../interfaces/mod.ts";
import { slowed } from "../../../lib/motion/command.ts";
import type { FrameFormat } from "../framing/deframer.ts";
import type { Conversation } from "../link/conversation.ts";
import type { Device, Session } from "../link/device.ts";
import type { BaseDevice, BaseReading, WheelCommand } from "./device.ts";
import type { Kinematics } from "./kinematics.ts";
import { Wheels } from "./wheels.ts";

/** Seconds between requests for a reading. */
const POLL = 0.05;

/** Puts `Wheels` on each connection of a base, and lets through only the readings that make sense. */
export class DrivenBase<Frame> implements Device<Frame, BaseReading> {
  readonly kind: string;
  readonly cautious?: boolean;
  /** Those of the latest connection. */
  wheels: Wheels | undefined;

  constructor(
    private readonly device: BaseDevice<Frame>,
    private readonly kinematics: Kinematics,
    private readonly limits: MotionLimits,
    private readonly now: () => number,
  ) {
    this.kind = device.kind;
    this.cautious = device.cautious;
  }

  format(): FrameFormat<Frame> {
    return this.device.format();
  }

  async connect(talk: Conversation<Frame>): Promise<Session<Frame, BaseReading>> {
    const session = await this.device.connect(talk), { poll, halt } = session;
    const encode = (twist: Twist, seekDock?: boolean): ReturnType<typeof session.drive> =>
      session.drive({ ...this.#commandFor(twist), seekDock });
    const wheels = this.wheels = new Wheels(talk, { encode, halt, limits: this.limits, now: this.now });
    if (poll) {
      talk.send(poll);
      talk.every(POLL, () => talk.send(poll));
    }
    return Object.create(session, {
      read: { value: (frame: Frame, now: number) => this.#checked(session.read(frame, now)) },
      farewell: { value: () => (wheels.follow(), session.farewell ? session.farewell() : talk.pause(0.01)) },
    });
  }

  #commandFor(wanted: Twist): WheelCommand {
    const { kinematics, device: { topWheelSpeed = Infinity } } = this;
    const twist = slowed(
      wanted,
      Math.max(1, ...kinematics.wheelsOf(wanted).map((rim) => Math.abs(rim) / topWheelSpeed)),
    );
    const speeds = kinematics.wheelsOf(twist);
    return { speeds, countRates: speeds.map((speed) => speed * kinematics.countsPerMetre), twist };
  }

  /** A line of text that is no reading, such as "OK", parses to counts that are missing or not numbers. */
  #checked(reading: BaseReading | null | undefined): BaseReading | null | undefined {
    const counts = reading?.counts;
    return !counts || (counts.length === this.kinematics.wheelCount && counts.every(Number.isFinite))
      ? reading
      : undefined;
  }
}
