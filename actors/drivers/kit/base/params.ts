import { z } from "shinar";
import type { BaseProperties } from "../../../interfaces/mod.ts";
import { LinkParams } from "../link/params.ts";
import type { BaseDevice } from "./device.ts";
import type { WheelGeometry } from "./kinematics.ts";

const override = (most: number, meaning: string): z.ZodOptional<z.ZodNumber> =>
  z.number().positive().max(most).optional().describe(`${meaning}, if not the driver's own`);

/** The parameters that all bases share. */
export const BaseParams = LinkParams.extend({
  wheel_radius: override(2, "m"),
  track: override(5, "m from the left wheels to the right ones"),
  wheelbase: override(5, "m between the axles of a skid-steered or mecanum base"),
  counts_per_turn: override(1e9, "of an encoder, for one turn of its wheel"),
  radius: override(5, "m, of a circle that holds the robot"),
  max_speed: override(10, "m/s"),
  max_turn_rate: override(30, "rad/s"),
  max_acceleration: override(30, "m/s², for braking too"),
  max_turn_acceleration: override(100, "rad/s²"),
});
/** The parameters that all bases share. */
export type BaseParams = z.output<typeof BaseParams>;

/** How many corners the outline of a round robot has. */
const CORNERS = 16;

export function geometryOf({ geometry }: BaseDevice<unknown>, params: BaseParams): WheelGeometry {
  return {
    drive: geometry?.drive,
    wheelRadius: params.wheel_radius ?? geometry?.wheelRadius,
    track: params.track ?? geometry?.track,
    wheelbase: params.wheelbase ?? geometry?.wheelbase,
    countsPerTurn: params.counts_per_turn ?? geometry?.countsPerTurn,
    radius: params.radius ?? geometry?.radius,
  };
}

export function propertiesOf(device: BaseDevice<unknown>, params: BaseParams): BaseProperties {
  const { radius, drive } = geometryOf(device, params), { limits = {} } = device;
  const bearings = Array.from({ length: CORNERS }, (_, corner) => 2 * Math.PI * corner / CORNERS);
  return {
    footprint: bearings.map((bearing) => ({ x: radius * Math.cos(bearing), y: radius * Math.sin(bearing) })),
    radius,
    ...device.docksItself && { docksItself: true },
    limits: {
      speed: params.max_speed ?? limits.speed ?? 0.5,
      turnRate: params.max_turn_rate ?? limits.turnRate ?? 2,
      acceleration: params.max_acceleration ?? limits.acceleration ?? 1,
      turnAcceleration: params.max_turn_acceleration ?? limits.turnAcceleration ?? 4,
      ...drive === "mecanum" && { sideways: true },
    },
  };
}
