/** Sums an IMU's samples into one motion that does not depend on where it began, after Forster et al. (2017). @module */
import { betweenRigid, composeRigid, IDENTITY, type Rigid } from "../../../lib/geometry/rigid.ts";
import {
  plus,
  rotate,
  rotationOf,
  scaled,
  turnBy,
  type Vector,
  vectorAt,
  ZERO,
} from "../../../lib/geometry/rotation.ts";
import type { ImuStep } from "../imu_buffer.ts";

export interface Biases {
  gyroBias: Vector;
  accelerometerBias: Vector;
}

/** How an IMU that began at rest would have moved with no gravity, in the frame in which it began. */
export interface Delta {
  turn: Rigid;
  velocity: Vector;
  shift: Vector;
}

/** By how much each bias is changed to learn what it does. */
const PROBE = 1e-4;

export class Preintegration {
  readonly seconds: number;
  readonly #delta: Delta;
  /** How the turn, the velocity and the shift change with each of the six biases. */
  readonly #slopes: Vector[][];

  constructor(steps: ImuStep[], private readonly biases: Biases) {
    this.seconds = steps.reduce((sum, { seconds }) => sum + seconds, 0);
    const { gyroBias, accelerometerBias } = biases, delta = this.#delta = integrate(steps, gyroBias, accelerometerBias);
    this.#slopes = [0, 1, 2, 3, 4, 5].map((bias, _, all) => {
      const probe = all.map((at) => at === bias ? PROBE : 0);
      const other = integrate(steps, plus(gyroBias, vectorAt(probe, 0)), plus(accelerometerBias, vectorAt(probe, 3)));
      return [
        rotationOf(betweenRigid(delta.turn, other.turn)),
        plus(other.velocity, delta.velocity, -1),
        plus(other.shift, delta.shift, -1),
      ].map((change) => scaled(change, 1 / PROBE));
    });
  }

  /** The motion under other biases, to first order. */
  deltaAt({ gyroBias, accelerometerBias }: Biases): Delta {
    const gyro = plus(gyroBias, this.biases.gyroBias, -1);
    const accelerometer = plus(accelerometerBias, this.biases.accelerometerBias, -1);
    const changes = [gyro.x, gyro.y, gyro.z, accelerometer.x, accelerometer.y, accelerometer.z];
    const corrected = (start: Vector, part: number): Vector =>
      changes.reduce((sum, change, bias) => plus(sum, this.#slopes[bias][part], change), start);
    const { turn, velocity, shift } = this.#delta;
    return {
      turn: composeRigid(turn, turnBy(corrected(ZERO, 0))),
      velocity: corrected(velocity, 1),
      shift: corrected(shift, 2),
    };
  }
}

function integrate(steps: ImuStep[], gyroBias: Vector, accelerometerBias: Vector): Delta {
  let turn = IDENTITY, velocity = ZERO, shift = ZERO;
  for (const { seconds, rate, acceleration } of steps) {
    const half = turnBy(scaled(plus(rate, gyroBias, -1), seconds / 2)), midway = composeRigid(turn, half);
    const push = rotate(midway, plus(acceleration, accelerometerBias, -1));
    shift = plus(plus(shift, velocity, seconds), push, seconds ** 2 / 2);
    velocity = plus(velocity, push, seconds);
    turn = composeRigid(midway, half);
  }
  return { turn, velocity, shift };
}
