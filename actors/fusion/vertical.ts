import type { Imu } from "../interfaces/inertial.ts";
import { invertRigid, type Rigid, rigid } from "../lib/geometry/rigid.ts";
import { cross, dot, lengthOf, plus, rotate, scaled, UP, type Vector } from "../lib/geometry/rotation.ts";
import { GRAVITY } from "../lib/support/units.ts";
import { blend } from "./source.ts";

/** The seconds over which the accelerometer corrects the vertical. */
const LEVELLING = 2;

/** The robot's own acceleration, in m/s², at which the accelerometer counts half. */
const SHAKEN = 0.2;

/** A unit's own orientation is believed while its vertical is within so many radians of the one found here. */
const AGREEMENT = 0.3;

/** Which way is up, in an IMU's own frame: a complementary filter of its gyro and its accelerometer. */
export class Vertical {
  up: Vector | undefined;
  /** The length of the recent mean of the accelerations, in the unit's own units. */
  gravity = 0;
  #mean: Vector | undefined;
  #level: Vector | undefined;
  /** The gyro's bias about the level axes. */
  #bias: Vector = { x: 0, y: 0, z: 0 };
  #age = 0;

  /** `rate` is in rad/s, if the gyro can be relied on, and `shaking` is how hard the robot itself accelerates. */
  update(
    { linearAcceleration: force, orientation }: Imu,
    rate: Vector | undefined,
    shaking: number,
    seconds: number,
  ): void {
    const stated = orientation && rotate(invertRigid(rigidOf(orientation)), UP);
    this.#age += seconds;
    if (force) {
      this.#mean = mix(this.#mean ?? force, force, seconds / Math.min(LEVELLING, this.#age) || 0);
      this.gravity = lengthOf(this.#mean);
    }
    // Some units take gravity out of what they report.
    if (!force || !(isAbout(this.gravity, GRAVITY) || isAbout(this.gravity, 1))) {
      this.#level = undefined;
      this.up = stated;
      return;
    }
    let level = this.#level ?? unit(this.#mean!);
    const measured = scaled(force, 1 / this.gravity), trust = 1 / (1 + (shaking / SHAKEN) ** 2);
    const share = seconds * (this.#age < LEVELLING ? 1 / this.#age : trust / LEVELLING) || 0;
    if (rate) {
      level = plus(level, cross(level, plus(rate, this.#bias, -1)), seconds);
      this.#bias = plus(this.#bias, cross(level, measured), trust * seconds / (2 * LEVELLING) ** 2);
    }
    this.#level = unit(mix(level, measured, share));
    this.up = stated && dot(stated, this.#level) > Math.cos(AGREEMENT) ? stated : this.#level;
  }
}

export function isAbout(value: number, expected: number): boolean {
  return Math.abs(value / expected - 1) < 0.25;
}

export function rigidOf({ x, y, z, w }: Vector & { w: number }): Rigid {
  return rigid(0, 0, 0, x, y, z, w);
}

function mix(a: Vector, b: Vector, share: number): Vector {
  return { x: blend(a.x, b.x, share), y: blend(a.y, b.y, share), z: blend(a.z, b.z, share) };
}

function unit(a: Vector): Vector {
  return scaled(a, 1 / (lengthOf(a) || 1));
}
