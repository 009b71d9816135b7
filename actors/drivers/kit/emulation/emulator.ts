/** What an emulator is, and what it is given. @module */
import type { Pose, SensorPose, Twist } from "../../../interfaces/geometry.ts";
import type { GroundTruth } from "../../../interfaces/sensors.ts";
import type { DifferentialDrive } from "../../../lib/simulation/differential_drive.ts";
import type { WheelGeometry } from "../base/kinematics.ts";

/** Plays a device. It has no port or timer of its own. */
export interface Emulator {
  /** The rate of its serial line. At any other, each end hears only noise. A device on USB or Ethernet has none. */
  readonly baud?: number;
  receive?(bytes: Uint8Array): void;
  /** Works a control, on a device that a person holds. */
  move?(control: "axis" | "button", number: number, value: number): void;
}

/** Switches a device on. One that only talks need return nothing. */
export type PowerUp = (wire: Wire, mount: Mount) => Emulator | void;

/** One model of device that can be played. */
export interface EmulatedDevice {
  description: string;
  /** Whether it is on a TCP port unless the user says otherwise. */
  ethernet?: boolean;
  /** Whether it carries on when its cable is pulled. The others lose their power, and start afresh. */
  ownPower?: boolean;
  /** What its driver must be told besides the port, such as the `model`. */
  params?: Record<string, string | number>;
  /** For `new robot`: its port if that is no USB adapter, whether it gives `imu`, and where its lidar is sold. */
  usualPort?: string;
  hasImu?: boolean;
  lidarPose?: Partial<SensorPose>;
  powerUp: PowerUp;
}

/** The emulated device of a driver under `testActor`. From the origin, walls are 4 m ahead, 3 m left, 2 m behind and 1 m right. */
export interface TestDevice {
  /** Where the robot really is. */
  truth(): GroundTruth;
  unplug(): Promise<void>;
  plug(): void;
  /** Changes what the robot's sensors find. */
  set(conditions: Partial<Conditions>): void;
}

/** What is done to an emulated robot from outside. */
export interface Conditions {
  /** There is no floor in front of it. */
  cliff: boolean;
  lifted: boolean;
  /** It is on its charger. */
  docked: boolean;
}

/** The motors and encoders of an emulated base, in the order of `WheelGeometry`. */
export interface EmulatedWheels {
  /** Turns the wheels at so many counts a second, until `watchdog` seconds pass with no further call. */
  turn(countRates: number[], watchdog?: number): void;
  /** The whole counts since the power came on. They do not wrap. */
  counts(round?: (counts: number) => number): number[];
  /** How fast the wheels turn now, in counts a second. */
  countRates(): number[];
}

/** The way from a device to its driver. */
export interface Wire {
  send(data: Uint8Array | string): void;
  /** Measures once in each period, and sends each result `latency` seconds later. It replaces any earlier stream. */
  stream(period: number, latency: number, measure: () => Uint8Array | string | undefined): void;
  stopStream(): void;
}

/** A device's place on the simulated robot. */
export interface Mount {
  /** The robot, as it is at this moment. */
  readonly drive: DifferentialDrive;
  readonly conditions: Readonly<Conditions>;
  /** The middle of the dock's face, facing out into the room, if the world has one. */
  readonly charger?: Pose;
  /** Drives the robot for so many seconds, or half of one. `Infinity` is for a base with no watchdog. */
  steer(velocity: Twist, seconds?: number): void;
  /** Gives the robot this base's size and wheels. */
  wheels(geometry: WheelGeometry): EmulatedWheels;
  /** Lets the robot brake, if this device was steering it. The kit calls it when the power goes. */
  release(): void;
  /** Seconds since the world began. */
  uptime(): number;
  /** The device's pose in the world. */
  pose(): Pose;
  /** What a level inertial unit feels here: its heading, its rate of turn, and m/s² along its x, y and z. */
  inertia(): { yaw: number; turnRate: number; acceleration: number[] };
  /** The ranges along `count` beams in the device's frame. `Infinity` is no echo. */
  scan(angleMin: number, angleStep: number, count: number, rangeMax: number): number[];
  /** The ranges that sonars measure. Their poses are in the device's frame. */
  ping(poses: SensorPose[], aperture: number, rangeMax: number): number[];
}
