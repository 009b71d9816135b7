/**
 * The kit that drivers are made of, the built-in ones too. A driver gives its protocol, and the kit opens the port,
 * reconnects, reports its health, and offers the usual outputs and services.
 *
 * @example
 * ```ts
 * import { defineSensor, SensorParams, textLines } from "shinar/driver";
 * import { Imu } from "shinar/robot";
 *
 * export default defineSensor("A gyro that prints its rate of turn", SensorParams, () => ({
 *   kind: "my gyro",
 *   format: textLines,
 *   connect: () => ({ read: (line, stamp) => ({ stamp, angularVelocity: { x: 0, y: 0, z: Number(line) } }) }),
 * }), { output: { imu: Imu } });
 * ```
 *
 * @module
 */
export { DeviceError } from "shinar";
export { type BaseDriver, defineBase } from "./drivers/kit/base/define_base.ts";
export type { BaseDevice, BaseReading, BaseSession, WheelCommand } from "./drivers/kit/base/device.ts";
export type { WheelGeometry } from "./drivers/kit/base/kinematics.ts";
export { BaseParams } from "./drivers/kit/base/params.ts";
export { Wheels, type WheelsOptions } from "./drivers/kit/base/wheels.ts";
export { defineSensor, type SensorDriver, SensorParams } from "./drivers/kit/define_sensor.ts";
export type * from "./drivers/kit/emulation/emulator.ts";
export {
  BOARD_MESSAGES,
  type BoardMessage,
  encodeBoardMessage,
  GET_FIRMWARE,
} from "./drivers/kit/framing/board_messages.ts";
export { Deframer, type Finding, type FrameFormat, opensWith } from "./drivers/kit/framing/deframer.ts";
export { byteSum, fixedPackets, parsedLines, textLines } from "./drivers/kit/framing/formats.ts";
export * from "./drivers/kit/framing/ldrobot_packets.ts";
export * from "./drivers/kit/framing/ydlidar_packets.ts";
export { emulatorsOf } from "./drivers/kit/emulation/emulators_of.ts";
export { spin, type SpinningHead } from "./drivers/kit/emulation/spin.ts";
export { orientationOf, vectorOf } from "./drivers/kit/inertial.ts";
export { DEGREE, GRAVITY } from "./lib/support/units.ts";
export { describeHardware, type DriverHardware, type HardwareOptions } from "./drivers/kit/hardware.ts";
export type { Voice } from "./drivers/kit/voice.ts";
export { defineLaser, type LaserDriver } from "./drivers/kit/laser/define_laser.ts";
export { LaserParams } from "./drivers/kit/laser/params.ts";
export type { Sweep } from "./drivers/kit/laser/sweep.ts";
export { type TurnOptions, Turns, type TurnSample } from "./drivers/kit/laser/turns.ts";
export { WARNINGS } from "./drivers/kit/laser/warnings.ts";
export { type Conversation, type Request, Silence } from "./drivers/kit/link/conversation.ts";
export type { Device, Session } from "./drivers/kit/link/device.ts";
export { DeviceClock } from "./drivers/kit/link/device_clock.ts";
export { Devices, type DevicesOptions, placed } from "./drivers/kit/link/devices.ts";
export { Link } from "./drivers/kit/link/link.ts";
export {
  aliasOutputs,
  baudRate,
  LinkParams,
  linkTimeout,
  optionalBaud,
  usbPort,
  withAliases,
} from "./drivers/kit/link/params.ts";
export { ByteReader, bytesOf, f32be, textOf, tidy, u16be, u16le, u32be, u32le, xorOf } from "./lib/files/bytes.ts";
export { byNumbers } from "./lib/files/name_order.ts";
export { NO_DACS_OR_SERVOS } from "./lib/sensing/io_board.ts";
export { unlessLate } from "./drivers/kit/unless_late.ts";
