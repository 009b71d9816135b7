import {
  bytesOf,
  byteSum,
  Deframer,
  type EmulatedWheels,
  type Emulator,
  type FrameFormat,
  type Mount,
  u16be,
  type Wire,
} from "shinar/driver";
import { between, wrapAngle } from "shinar/robot";
import { Bit, GEOMETRY, Id, Mode, Opcode, sizeOf, STREAM_HEAD, type Values } from "./open_interface.ts";

const DRIVE = 137, QUERY = 149, BUTTONS = 165;

/** Spot, Clean and Max. */
const CLEANING = [134, 135, 136];

/** The dock's beams reach so many metres, and so many radians to each side. */
const BEAMS = { range: 2, angle: 1 };

/** In those it drives at so many m/s, and aims at the dock's axis so many metres ahead. */
const HOMING = { speed: 0.12, ahead: 0.12 };

/** The bytes after each opcode that has a fixed number. */
const ARGUMENTS: Record<number, number> = {
  ...{
    129: 1,
    [DRIVE]: 4,
    138: 1,
    139: 3,
    141: 1,
    144: 3,
    146: 4,
    162: 2,
    163: 4,
    164: 4,
    [BUTTONS]: 1,
    167: 15,
    168: 3,
  },
  ...{ [Opcode.Sensors]: 1, [Opcode.Wheels]: 4, [Opcode.Pause]: 1 },
};

/** The first and last ids in each group of values. */
const GROUPS: Record<number, number[]> = {
  ...[[7, 26], [7, 16], [17, 20], [21, 26], [27, 34], [35, 42], [7, 42]],
  ...{ 100: [7, 58], 101: [43, 58], 106: [46, 51], 107: [54, 58] },
};

const COMMANDS: FrameFormat<Uint8Array> = {
  maxLength: 513,
  find(bytes) {
    const [opcode, count] = bytes, isList = opcode === Opcode.Stream || opcode === QUERY;
    const length = 1 + (isList ? 1 + count : opcode === 140 ? 2 + 2 * bytes[2] : ARGUMENTS[opcode] ?? 0);
    return bytes.length >= length ? { frame: bytes.slice(0, length), length } : "short";
  },
};

/** Seconds between frames. */
const CYCLE = 0.015;

const COUNTS_PER_MM = GEOMETRY.countsPerTurn / (2000 * Math.PI * GEOMETRY.wheelRadius);

/** In mAh. */
const CAPACITY = 2600;

/** A Create 2. It has no watchdog, and sets off at any byte that tells it to clean, as the real one does. */
export class RoombaEmulator implements Emulator {
  readonly baud = 115200;
  readonly #deframer = new Deframer(COMMANDS);
  readonly #wheels: EmulatedWheels;
  #mode = Mode.Off;
  #streamed: number[] = [];
  #paused = false;
  #forwards = false;
  #seeking = false;

  constructor(private readonly wire: Wire, private readonly mount: Mount) {
    this.#wheels = mount.wheels(GEOMETRY);
    wire.stream(CYCLE, 0, () => this.#cycle());
  }

  receive(bytes: Uint8Array): void {
    for (const command of this.#deframer.push(bytes)) {
      if (this.#mode !== Mode.Off || command[0] === Opcode.Start) this.#obey(command);
    }
  }

  #obey([opcode, ...data]: Uint8Array): void {
    const [first, second] = [0, 2].map((at) => (data[at] << 8 | data[at + 1]) << 16 >> 16);
    if (CLEANING.includes(opcode) || (opcode === BUTTONS && data[0] & 7)) {
      this.#mode = Mode.Passive;
      this.#turn(300, 300);
    }
    if (opcode === Opcode.SeekDock) {
      const wasSeeking = this.#seeking;
      this.#enter(Mode.Passive);
      this.#seeking = !wasSeeking;
    }
    if (opcode === Opcode.Start) this.#enter(Mode.Passive);
    if (opcode === Opcode.Safe) this.#enter(Mode.Safe);
    if (opcode === Opcode.Full) this.#enter(Mode.Full);
    if (opcode === Opcode.Leave) this.#enter(Mode.Off);
    if (opcode === Opcode.Stream) [this.#streamed, this.#paused] = [data.slice(1), false];
    if (opcode === Opcode.Pause) this.#paused = data[0] === 0;
    if (opcode === Opcode.Sensors) this.wire.send(bytesOf(...this.#report(data)));
    if (opcode === QUERY) this.wire.send(bytesOf(...this.#report(data.slice(1))));
    if (this.#mode < Mode.Safe) return;
    if (opcode === Opcode.Wheels) this.#turn(second, first);
    if (opcode === DRIVE) {
      const isSpin = Math.abs(second) === 1, swerve = first * 500 * GEOMETRY.track / second;
      if (isSpin) this.#turn(-first * second, first * second);
      else if (second === 0 || Math.abs(second) > 2000) this.#turn(first, first);
      else this.#turn(first - swerve, first + swerve);
    }
  }

  #enter(mode: number): void {
    if (mode < Mode.Safe || this.#seeking) this.#turn(0, 0);
    this.#seeking = false;
    if (mode === Mode.Off) this.#streamed = [];
    this.#mode = mode;
  }

  /** In mm/s. */
  #turn(...speeds: number[]): void {
    this.#forwards = speeds[0] + speeds[1] > 0;
    this.#wheels.turn(speeds.map((speed) => Math.max(-500, Math.min(500, speed)) * COUNTS_PER_MM));
  }

  /** Follows the dock's beams, or drives straight on in search of them. */
  #seek(): void {
    const { charger, drive } = this.mount, seen = charger && between(charger, drive.state.pose);
    if (!seen || Math.hypot(seen.x, seen.y) > BEAMS.range || Math.abs(Math.atan2(seen.y, seen.x)) > BEAMS.angle) {
      return this.#turn(300, 300);
    }
    const turn = wrapAngle(Math.PI + Math.atan(seen.y / HOMING.ahead) - seen.theta);
    const speed = 1000 * HOMING.speed * Math.max(0, 1 - 2 * Math.abs(turn)), swerve = 300 * Math.tanh(turn);
    this.#turn(speed - swerve, speed + swerve);
  }

  #cycle(): Uint8Array | undefined {
    const { cliff, lifted, docked } = this.mount.conditions;
    if (this.#seeking && (cliff || lifted || docked)) this.#enter(Mode.Passive);
    if (this.#seeking) this.#seek();
    if (this.#mode === Mode.Safe && (lifted || docked || (cliff && this.#forwards))) this.#enter(Mode.Passive);
    if (this.#paused || this.#streamed.length === 0) return;
    const body = this.#report(this.#streamed).flatMap((bytes, index) => [this.#streamed[index], ...bytes]);
    const frame = bytesOf(STREAM_HEAD, body.length, body);
    return bytesOf(frame, -byteSum(frame));
  }

  /** The bytes of each value, or group of values. */
  #report(ids: number[]): number[][] {
    const values = this.#values();
    return ids.map((id) => {
      const [from, to] = GROUPS[id] ?? [id, id];
      const members = Array.from({ length: to - from + 1 }, (_, index) => from + index);
      return members.flatMap((each) => u16be(values[each] ?? 0).slice(2 - sizeOf(each)));
    });
  }

  #values(): Values {
    const { drive, conditions: { cliff, lifted, docked } } = this.mount, charge = 1 - drive.state.drained;
    const touched = drive.bumpers(8).indexOf(true), [left, right] = this.#wheels.counts();
    const bumps = Bit.LeftBump * Number([0, 1, 2].includes(touched)) |
      Bit.RightBump * Number([0, 6, 7].includes(touched));
    return {
      [Id.Bumps]: bumps | (lifted ? Bit.Drops : 0),
      [Id.Cliffs + 1]: Number(cliff),
      [Id.Cliffs + 2]: Number(cliff),
      [Id.ChargingState]: docked && this.#mode <= Mode.Passive ? 2 : 0,
      [Id.Voltage]: Math.round(13000 + 3000 * charge),
      [Id.Temperature]: 20,
      [Id.Charge]: Math.round(CAPACITY * charge),
      [Id.Capacity]: CAPACITY,
      [Id.Chargers]: docked ? Bit.Dock : 0,
      [Id.Mode]: this.#mode,
      [Id.Encoders]: left,
      [Id.Encoders + 1]: right,
    };
  }
}
