import { InputError } from "shinar";
import { lengthOf, plus, scaled, type Vector, ZERO } from "../../../lib/geometry/rotation.ts";
import type { ImuBuffer } from "../imu_buffer.ts";

/** How many frames are judged together. */
const FRAMES = 40;

/** Rates of turn that vary by less than this tell nothing. In rad/s. */
const LEAST_VARIATION = 0.05;

/** The gyro may miss this share of how the cameras' rates vary. */
const MAX_UNEXPLAINED = 0.5;

/** The offsets between clocks that are tried, in seconds: from 5 ms to 2 s, either way. */
const OFFSETS = Array.from({ length: 400 }, (_, at) => [(at + 1) / 200, -(at + 1) / 200]).flat();

/** How the cameras were seen to turn, in rad/s in the IMU's frame. */
interface Turn {
  since: number;
  stamp: number;
  rate: Vector;
}

/** Compares the gyro with the cameras, until they have been seen to agree. A wrong IMU is worse than none. */
export class ImuCheck {
  #turns: Turn[] | undefined = [];

  constructor(private readonly imu: ImuBuffer) {}

  /** It throws an `InputError` that says what is wrong with the IMU, if something is. */
  add(turn: Turn): void {
    const turns = this.#turns, { latest } = this.imu;
    if (!turns || latest === undefined || turns.push(turn) < FRAMES) return;
    this.#turns = [];
    const variation = variationOf(turns.map(({ rate }) => rate)), unexplained = this.#unexplained(turns, 0);
    if (unexplained === Infinity && Math.abs(latest - turn.stamp) > turn.stamp - turns[0].since) {
      throw otherClock(`the images are at ${turn.stamp.toFixed(3)} s, and its samples at ${latest.toFixed(3)} s`);
    }
    if (variation < LEAST_VARIATION || unexplained === Infinity) return;
    if (unexplained < MAX_UNEXPLAINED * variation) return this.#turns = undefined;
    const misses = OFFSETS.map((offset) => this.#unexplained(turns, offset)), least = Math.min(...misses);
    if (least < unexplained / 2) {
      const offset = OFFSETS[misses.indexOf(least)];
      throw otherClock(`its stamps are about ${Math.abs(offset)} s ${offset > 0 ? "later" : "earlier"} than theirs`);
    }
    throw new InputError(
      "The IMU does not turn as the cameras do. Check its pose on the robot, its clock, and that its rates are in rad/s.",
    );
  }

  /** How much the gyro differs from the cameras, bias aside, if its stamps are `offset` seconds late. */
  #unexplained(turns: Turn[], offset: number): number {
    const differences = turns.flatMap(({ since, stamp, rate }) => {
      const measured = this.imu.meanRate(since + offset, stamp + offset);
      return measured ? plus(measured, rate, -1) : [];
    });
    return differences.length < turns.length / 2 ? Infinity : variationOf(differences);
  }
}

export function otherClock(evidence: string): InputError {
  return new InputError(
    `The IMU is on another clock than the cameras: ${evidence}. Correct that with imu_time_offset.`,
  );
}

/** The root mean square of the distances from the mean. */
function variationOf(vectors: Vector[]): number {
  const mean = scaled(vectors.reduce((sum, vector) => plus(sum, vector), ZERO), 1 / vectors.length);
  return Math.sqrt(vectors.reduce((sum, vector) => sum + lengthOf(plus(vector, mean, -1)) ** 2, 0) / vectors.length);
}
