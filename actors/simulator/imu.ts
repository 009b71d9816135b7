import { type Random, z } from "shinar";
import { SensorPose, type Twist } from "../interfaces/geometry.ts";
import type { Imu } from "../interfaces/inertial.ts";
import { axesOf, type Vector } from "../lib/geometry/axes.ts";
import { composeRigid, lift, rigidFromAngles } from "../lib/geometry/rigid.ts";
import { deviation, positive } from "../lib/support/params.ts";
import { GRAVITY } from "../lib/support/units.ts";

export const ImuModel = z.object({
  pose: SensorPose.prefault({}),
  rate: z.number().positive().max(1000).default(50).describe("samples a second"),
  gyro_noise: deviation(0.003, "rad/s, in each sample"),
  gyro_bias: z.number().default(0.01).describe("rad/s about each axis, at first"),
  gyro_drift: deviation(1e-4, "rad/s per √s, by which the bias wanders"),
  gyro_scale: positive(1, "a reading over the true rate"),
  acceleration_noise: deviation(0.05, "m/s², in each sample"),
  acceleration_bias: z.number().default(0.05).describe("m/s² along each axis"),
  heading: z.enum(["none", "gyro", "compass"]).default("none")
    .describe("what its orientation goes by; the gyro's starts at 0 and drifts"),
  compass_offset: z.number().default(0).describe("rad"),
  compass_distortion: z.number().default(0).describe("rad, the most by which iron on the robot bends the heading"),
});

/** How the robot truly moves at one moment. `turned` counts all its turning, in radians. */
export interface Motion {
  time: number;
  heading: number;
  turned: number;
  velocity: Twist;
}

/** In m/s². */

/** An inertial unit on a level floor. A sample is the mean since the one before, so that samples add up to the motion. */
export class ImuSimulator {
  readonly #bias: Vector;
  #gyroHeading = 0;

  constructor(
    private readonly model: z.output<typeof ImuModel>,
    private last: Motion,
    private readonly random: Random,
  ) {
    this.#bias = [model.gyro_bias, model.gyro_bias, model.gyro_bias];
  }

  sample(now: Motion): Imu {
    const { model, last, random } = this, { pose: sensorPose } = model;
    const seconds = Math.max(1e-9, now.time - last.time), turnRate = (now.turned - last.turned) / seconds;
    const axes = axesOf(sensorPose), force = specificForce(last, now, seconds, sensorPose);
    this.last = now;
    const rates = axes.map(([, , up], axis) => {
      this.#bias[axis] += random.gaussian(model.gyro_drift * Math.sqrt(seconds));
      return model.gyro_scale * turnRate * up + this.#bias[axis] + random.gaussian(model.gyro_noise);
    });
    const forces = axes.map(([x, y, up]) =>
      force[0] * x + force[1] * y + force[2] * up + model.acceleration_bias + random.gaussian(model.acceleration_noise)
    );
    this.#gyroHeading += seconds * axes.reduce((sum, [, , up], axis) => sum + rates[axis] * up, 0);
    return {
      stamp: now.time,
      orientation: this.#orientation(now.heading),
      angularVelocity: { x: rates[0], y: rates[1], z: rates[2] },
      linearAcceleration: { x: forces[0], y: forces[1], z: forces[2] },
      sensor: "",
      sensorPose,
    };
  }

  #orientation(truth: number): Imu["orientation"] {
    const { heading, pose, compass_offset: offset, compass_distortion: distortion } = this.model;
    if (heading === "none") return undefined;
    const theta = heading === "gyro" ? this.#gyroHeading : truth + offset + distortion * Math.sin(truth);
    const { qx, qy, qz, qw } = composeRigid(lift({ x: 0, y: 0, theta }), rigidFromAngles(pose));
    return { x: qx, y: qy, z: qz, w: qw };
  }
}

/** What an accelerometer feels at a point of the robot, along the robot's axes. */
function specificForce(from: Motion, to: Motion, seconds: number, { x, y }: SensorPose): Vector {
  const [before, after] = [from, to].map(({ velocity: { linear, angular, lateral = 0 } }) => ({
    ahead: linear - angular * y,
    left: lateral + angular * x,
  }));
  const turnRate = (to.turned - from.turned) / seconds;
  return [
    (after.ahead - before.ahead) / seconds - turnRate * (before.left + after.left) / 2,
    (after.left - before.left) / seconds + turnRate * (before.ahead + after.ahead) / 2,
    GRAVITY,
  ];
}
