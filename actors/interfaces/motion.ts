import { message, type Received, service, serviceGroup, z } from "shinar";
import { Point, Twist } from "./geometry.ts";
import { nothing } from "./parts.ts";

/**
 * A command to move. `issuedAt` is the `clock.now()` of whoever decided it: a relay must pass it on unchanged. With
 * `creep`, a person's command passes the guard of the base at a crawl, and one on its input `docking` passes obstacles.
 * With `seekDock` on that input, a base that `docksItself` steers for its charger for as long as the command holds.
 */
export const Velocity = message(
  "robot/Velocity",
  Twist.extend({ issuedAt: z.number(), creep: z.boolean().optional(), seekDock: z.boolean().optional() }),
);
export type Velocity = Received<typeof Velocity>;

/** Engages the emergency stop. No message releases it: only the service `release` does. */
export const EmergencyStop = message("robot/EmergencyStop", z.object({ reason: z.string().default("") }));
export type EmergencyStop = Received<typeof EmergencyStop>;

/** The most that a base may do, forwards and backwards alike. */
export const MotionLimits = z.object({
  /** In m/s. */
  speed: z.number().positive(),
  /** In rad/s. */
  turnRate: z.number().positive(),
  /** In m/s², for braking too. */
  acceleration: z.number().positive(),
  /** In rad/s². */
  turnAcceleration: z.number().positive(),
  /** Whether it can move sideways. Any other base ignores `lateral`. */
  sideways: z.boolean().optional(),
});
export type MotionLimits = z.output<typeof MotionLimits>;

/** What a base driver states about the robot, for everyone else to ask. */
export const BaseProperties = z.object({
  /** Its outline, counter-clockwise. */
  footprint: z.array(Point),
  /** The radius of a circle that holds the outline. */
  radius: z.number(),
  limits: MotionLimits,
  /** Whether it can find its own way onto its charger. */
  docksItself: z.boolean().optional(),
});
export type BaseProperties = z.output<typeof BaseProperties>;

/** Who is driving. `held` means that a person was, and that the robot waits to be resumed. */
export const BaseStatus = message(
  "robot/BaseStatus",
  z.object({
    mode: z.enum(["idle", "autonomous", "manual", "held", "emergency_stop"]),
    reason: z.string().default(""),
    /** Present while the guard keeps the robot from following its command. `reason` then says more. */
    guard: z.enum(["obstacle", "bumper", "blind"]).optional(),
  }),
);
export type BaseStatus = Received<typeof BaseStatus>;

/** The safety controls of `BA_RoboticBase`. Each answers with the status after it. */
export const BASE_CONTROL = serviceGroup("robot/BASE_CONTROL", {
  emergencyStop: service(EmergencyStop, BaseStatus),
  release: service(nothing, BaseStatus),
  /** Hands the robot back to its autonomous sources after a person has driven it. */
  resume: service(nothing, BaseStatus),
  getStatus: service(nothing, BaseStatus),
});
