import { type BaseDevice, type BaseSession, bytesOf, type Conversation, DeviceError, Silence } from "shinar/driver";
import {
  Bit,
  BUMPER_BEARINGS,
  CLIFF_BEARINGS,
  decodeValues,
  encodeStream,
  encodeWheels,
  GEOMETRY,
  Id,
  Mode,
  Opcode,
  STREAM_FRAMES,
  STREAMED,
  TOP_SPEED,
  type Values,
} from "./open_interface.ts";

export const KIND = "a Roomba";

/** Zeros are no command. They complete one that was cut off, which would take the next bytes for a speed. */
export const START = bytesOf([0, 0, 0, 0], Opcode.Start);

/** In the passive mode it can charge and sleep. Once it has left the interface, no stray byte can start it cleaning. */
export const LEAVE = bytesOf(Opcode.Pause, 0, Opcode.Start, Opcode.Leave);

/** Seconds between two requests for a mode. */
const MODE_DELAY = 0.2;

const MODE_OPCODES = { [Mode.Passive]: Opcode.Start, [Mode.Safe]: Opcode.Safe, [Mode.Full]: Opcode.Full };

export function roomba(): BaseDevice<Values> {
  return {
    kind: KIND,
    geometry: GEOMETRY,
    limits: { speed: 0.4 },
    topWheelSpeed: TOP_SPEED,
    counterBits: 16,
    bumperBearings: BUMPER_BEARINGS,
    cliffBearings: CLIFF_BEARINGS,
    docksItself: true,
    format: () => STREAM_FRAMES,
    connect,
  };
}

async function connect(talk: Conversation<Values>): Promise<BaseSession<Values>> {
  await talk.send(bytesOf(START, encodeWheels([0, 0]), Opcode.Pause, 0));
  await talk.pause(0.05);
  talk.flush();
  const first = await talk.probe(encodeStream(STREAMED), (values) => decodeValues(values) && values, 1);
  if (!first && talk.heard.bytes.length > 0) throw new Silence();
  if (!first) {
    throw new DeviceError(
      'No Roomba answers. If it is asleep, press its Clean button once. Else check "port" and "baud".',
    );
  }
  // It is passive now. Some of the 600 series report each mode as one too high.
  const offset = Math.max(0, first[Id.Mode] - Mode.Passive);

  let backing = false, seeking = false, charging = false, askedAt = -Infinity;
  return {
    drive({ speeds, twist, seekDock = false }) {
      const wasSeeking = seeking;
      [backing, seeking] = [twist.linear < 0, seekDock];
      // It seeks in the passive mode, where it ignores speeds. Asking again would pause it, and the safe mode ends it.
      if (seeking) return wasSeeking ? encodeWheels([0, 0]) : bytesOf(Opcode.SeekDock);
      return bytesOf(wasSeeking && !charging ? Opcode.Safe : [], encodeWheels(speeds));
    },
    halt: bytesOf(Opcode.Safe, encodeWheels([0, 0])),
    read(values, now) {
      const reading = decodeValues(values), wanted = wantedMode(values, backing);
      charging = reading?.battery?.charging ?? charging;
      if (seeking) return reading;
      if (reading && values[Id.Mode] - offset !== wanted && now - askedAt >= MODE_DELAY) {
        askedAt = now;
        talk.send(bytesOf(MODE_OPCODES[wanted]));
      }
      return reading;
    },
    farewell: () => talk.send(LEAVE),
  };
}

/**
 * In the safe mode the robot stops by itself at a cliff, even if the cable is pulled, and falls to the passive mode.
 * It charges only in that mode, and backs off its dock only in the full one.
 */
function wantedMode(values: Values, backing: boolean): number {
  if (values[Id.Bumps] & Bit.Drops) return Mode.Passive;
  if (values[Id.Chargers] === 0) return Mode.Safe;
  return values[Id.Chargers] === Bit.Dock && backing ? Mode.Full : Mode.Passive;
}
