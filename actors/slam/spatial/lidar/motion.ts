/** How the robot moves between a lidar's clouds, and during one. @module */
import { betweenRigid, composeRigid, IDENTITY, type Rigid } from "../../../lib/geometry/rigid.ts";
import {
  lengthOf,
  movedTo,
  plus,
  rotate,
  rotationOf,
  scaled,
  turnBy,
  unrotate,
  type Vector,
  ZERO,
} from "../../../lib/geometry/rotation.ts";
import type { ImuBuffer } from "../imu_buffer.ts";

/** A turn that no sensor sees is not taken to go on for more radians than this. */
const MAX_UNSEEN_TURN = 0.7;

/** How much of its evidence about a gyro each new cloud replaces. */
const FORGETTING = 0.1;

/** A gyro may be off by this bias in rad/s, and besides by this share of the rate. */
const MAX_BIAS = 0.1, MAX_ERROR = 0.5;

/** A gyro that has been wrong for so many clouds is worth a warning. */
const COMPLAINTS = 10;

/** In m/s and rad/s, in the robot's frame. */
export interface Speed {
  linear: Vector;
  angular: Vector;
}

export const STANDING: Speed = { linear: ZERO, angular: ZERO };

/** The steady speed that leads from one pose to another in so many seconds. */
export function speedBetween(from: Rigid, to: Rigid, seconds: number): Speed {
  if (!(seconds > 0)) return STANDING;
  const step = betweenRigid(from, to), turn = rotationOf(step);
  return {
    linear: scaled(unrotate(turnBy(scaled(turn, 1 / 2)), step), 1 / seconds),
    angular: scaled(turn, 1 / seconds),
  };
}

/** The speed that is expected of so many seconds more. */
export function keptUp({ linear, angular }: Speed, seconds: number): Speed {
  return { linear, angular: scaled(angular, Math.min(1, MAX_UNSEEN_TURN / (lengthOf(angular) * seconds + 1e-9))) };
}

/** Where a steady speed leads in so many seconds, along an arc: half the turn, the chord, and the other half. */
export function travel({ linear, angular }: Speed, seconds: number): Rigid {
  const halfTurn = turnBy(scaled(angular, seconds / 2));
  return composeRigid(composeRigid(halfTurn, movedTo(IDENTITY, scaled(linear, seconds))), halfTurn);
}

/** An IMU's rates of turn, for as long as they agree with what the lidar finds. A wrong gyro is worse than none. */
export class Gyro {
  /** Mean squares of recent rates, in (rad/s)²: the lidar's, and by how much the gyro missed those. */
  #turning = 0;
  #missing = 0;
  #complaints = 0;
  #wasHeard = false;
  #wasFarOff = false;

  constructor(private readonly imu: ImuBuffer) {}

  /** What a user should know of it. */
  get problem(): string | undefined {
    if (this.#complaints >= COMPLAINTS) {
      return "The IMU does not turn as the lidar does, and is left out while that lasts. " +
        "Check its pose on the robot, its clock, and that its rates are in rad/s.";
    }
    if (this.#wasHeard || !this.#wasFarOff) return undefined;
    return "The IMU is on another clock than the lidar, and is left out. Correct that with imu_time_offset.";
  }

  /** Where the robot is at one time as seen from another, at a speed whose turn the gyro replaces if it can. */
  move(speed: Speed, from: number, to: number): Rigid {
    const angular = this.#isTrusted() && this.#rate(from, to);
    return travel(angular ? { linear: speed.linear, angular } : speed, to - from);
  }

  /** Tells it how fast the robot turned out to turn. */
  judge(angular: Vector, from: number, to: number): void {
    const rate = this.#rate(from, to), { latest } = this.imu;
    if (!rate) {
      if (latest !== undefined && Math.abs(latest - to) > 1) this.#wasFarOff = true;
      return;
    }
    this.#wasHeard = true;
    this.#turning += FORGETTING * (lengthOf(angular) ** 2 - this.#turning);
    this.#missing += FORGETTING * (lengthOf(plus(rate, angular, -1)) ** 2 - this.#missing);
    if (!this.#isTrusted()) this.#complaints++;
  }

  #isTrusted(): boolean {
    return this.#missing <= MAX_BIAS ** 2 + MAX_ERROR ** 2 * this.#turning;
  }

  #rate(from: number, to: number): Vector | undefined {
    const rate = from === to ? undefined : this.imu.meanRate(Math.min(from, to), Math.max(from, to));
    return rate && rotate(this.imu.mount, rate);
  }
}
