import {
  bytesOf,
  type Conversation,
  type Device,
  DeviceError,
  type Session,
  textOf,
  tidy,
  Wheels,
} from "shinar/driver";
import { between, limitsOf, ORIGIN, type Pose, STILL } from "shinar/robot";
import { ARCOS_PACKETS, Command, encodeCommand, encodePacket, type Packet } from "./arcos.ts";
import { type Model, MODELS, propertiesOf } from "./models.ts";
import type { PioneerParams } from "./params.ts";
import { decodeIo, decodeStatus, type Io, POSITION_SPAN, type Status } from "./reports.ts";
import { encodeLimits, encodeVelocity } from "./motion.ts";

/** What the robot is set to on every connection. */
export interface Switches {
  motors: boolean;
  sonars: boolean;
}

export interface PioneerReading {
  stamp: number;
  model: Model;
  status: Status;
  /** How it moved since the last reading. It is absent from the first of a connection, since that is unknown. */
  step?: Pose;
  io?: Io;
}

/** Asks for one packet of the IO. One in every cycle would nearly fill a line of 9600 baud, and delay the odometry. */
const REQUEST_IO = encodeCommand(Command.RequestIo, 1);

/** Seconds between two such requests. */
const IO_PERIOD = 0.5;

/** How many reports the motors may take to come on. */
const MOTOR_DELAY = 10;

export class Pioneer implements Device<Packet, PioneerReading> {
  readonly kind = "a Pioneer robot";
  /** Those of the latest connection. */
  wheels: Wheels | undefined;

  constructor(
    private readonly params: PioneerParams,
    private readonly switches: Switches,
    private readonly now: () => number,
  ) {}

  format(): typeof ARCOS_PACKETS {
    return ARCOS_PACKETS;
  }

  async connect(talk: Conversation<Packet>): Promise<Session<Packet, PioneerReading>> {
    const [name, type, subtype = ""] = await handshake(talk);
    const model = this.#modelOf(subtype);
    const unit = /^p3(dx|at)$/i.test(subtype) ? model.oldUnit : 0.001;
    const { limits } = propertiesOf(model, limitsOf(this.params));
    await talk.send(bytesOf(
      encodeCommand(Command.Open, 1),
      encodeVelocity(STILL),
      encodeLimits(limits),
      encodeCommand(Command.Sonar, Number(this.switches.sonars)),
      REQUEST_IO,
      encodeCommand(Command.Enable, Number(this.switches.motors)),
    ));
    const wheels = this.wheels = new Wheels(talk, { encode: encodeVelocity, limits, ownRamps: true, now: this.now });
    talk.every(IO_PERIOD, () => talk.send(REQUEST_IO));

    let last: Status | undefined;
    let io: Io | undefined;
    let motorsOffFor = 0;
    const session: Session<Packet, PioneerReading> = {
      identity: `${type} ${subtype} "${name}"`,
      read: (packet, now) => {
        io = decodeIo(packet) ?? io;
        const status = decodeStatus(packet);
        if (!status) return;
        const step = last && stepBetween(last, status, unit);
        last = status;
        motorsOffFor = this.switches.motors && !status.motors && !status.stopButton ? motorsOffFor + 1 : 0;
        session.warning = warningOf(status, motorsOffFor);
        const transfer = talk.line ? (packet.data.length + 6) * 10 / talk.line.baud : 0;
        return { stamp: now - transfer, model, status, step, io };
      },
      farewell(): Promise<void> {
        wheels.follow();
        return talk.send(bytesOf(encodeVelocity(STILL), encodePacket(Command.Close)));
      },
    };
    return session;
  }

  #modelOf(subtype: string): Model {
    const name = this.params.model ??
      (["p3dx", "p3at"] as const).find((each) => subtype.toLowerCase().startsWith(each));
    if (name) return MODELS[name];
    throw new DeviceError(
      `The robot is a "${tidy(subtype)}", not a Pioneer 3. Set "model" to the one that it is like.`,
    );
  }
}

/** Resolves to the robot's name, type and subtype. */
async function handshake(talk: Conversation<Packet>): Promise<string[]> {
  // A robot whose client vanished stands still only while it hears nothing: any packet would set it going again.
  await talk.send(bytesOf(encodeVelocity(STILL), encodePacket(Command.Close)));
  await talk.pause(0.15);
  talk.flush();
  const sync = (step: number): Promise<Uint8Array> =>
    talk.ask(encodePacket(step), ({ type, data }) => type === step && data, 0.5);
  await sync(0);
  await sync(1);
  return textOf(await sync(2)).split("\0");
}

/** `motorsOffFor` counts the reports in which the motors have been off although they are wanted. */
function warningOf({ stopButton }: Status, motorsOffFor: number): string | undefined {
  if (stopButton) return "The robot's emergency stop button is pressed.";
  if (motorsOffFor > MOTOR_DELAY) return "The robot's motors are off. Press its MOTORS button, or call enableMotors.";
}

function stepBetween(from: Status, to: Status, unit: number): Pose {
  const travel = (counts: number): number =>
    ((counts + 1.5 * POSITION_SPAN) % POSITION_SPAN - POSITION_SPAN / 2) * unit;
  const moved = { x: travel(to.x - from.x), y: travel(to.y - from.y), theta: to.heading };
  return between({ ...ORIGIN, theta: from.heading }, moved);
}
