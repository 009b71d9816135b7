/** What the author of a base's driver writes. @module */
import type { Imu, MotionLimits, Twist } from "../../../interfaces/mod.ts";
import type { Conversation, Request } from "../link/conversation.ts";
import type { Device, Session } from "../link/device.ts";
import type { WheelGeometry } from "./kinematics.ts";

/** One velocity, in each form in which a base may want it. The wheels are in the order of `WheelGeometry`. */
export interface WheelCommand {
  /** Of each rim, in m/s. */
  speeds: number[];
  /** Of each encoder, in counts a second. */
  countRates: number[];
  twist: Twist;
  /** For a base that `docksItself`: it is to steer for its charger instead, until a command without this comes. */
  seekDock?: boolean;
}

/** What a frame says of a base. Whatever it leaves out stays as it was. */
export interface BaseReading {
  /** Of each encoder. They may wrap, and start again from 0. */
  counts?: number[];
  /** Whether each is pressed, in the order of the device's `bumperBearings`. */
  bumpers?: boolean[];
  /** Whether each sees no floor, in the order of the device's `cliffBearings`. */
  cliffs?: boolean[];
  wheelDropped?: boolean;
  /** In volts, from 0 to 1, and whether it is on its charger. */
  battery?: { voltage: number; charge?: number; charging?: boolean };
  /** Of an inertial unit in the base, in the robot's axes. */
  imu?: Omit<Imu, "stamp" | "sensor" | "sensorPose">;
}

/** A base that has been set going. */
export interface BaseSession<Frame> extends Session<Frame, BaseReading> {
  /** Returns what sets the wheels' speeds. The kit sends it 20 times a second, and for a stop. */
  drive(command: WheelCommand): Request;
  /** What asks for a reading, on a base that sends none unasked. The kit sends it 20 times a second. */
  poll?: Request;
  /** What stops the base if the driver dies, where `drive` with no speed would not in every case. */
  halt?: Request;
}

/** How to talk to one kind of base, and what it is like. */
export interface BaseDevice<Frame> extends Device<Frame, BaseReading> {
  /** The user's parameters override it. */
  geometry: WheelGeometry;
  /** The defaults are 0.5 m/s, 2 rad/s, 1 m/s² and 4 rad/s². The user's parameters override them. */
  limits?: Partial<MotionLimits>;
  /** The most that a rim can do, in m/s. A command that asks more of one is slowed on its curve. */
  topWheelSpeed?: number;
  /** The width of the encoders' counters, signed or not. The default is 32. */
  counterBits?: number;
  /** Where each bumper is, in radians from the front. Without it they are evenly spaced. */
  bumperBearings?: number[];
  /** Where each cliff sensor is. Without it they are in front. */
  cliffBearings?: number[];
  /** Whether it can find its own way onto its charger. */
  docksItself?: boolean;
  /** A handshake must not set the wheels going. The kit sends a stop as soon as it is over. */
  connect(talk: Conversation<Frame>): BaseSession<Frame> | Promise<BaseSession<Frame>>;
}
