import { InputError } from "shinar";
import type { Imu } from "../../interfaces/inertial.ts";
import { IDENTITY, type Rigid, rigidFromAngles } from "../../lib/geometry/rigid.ts";
import { lengthOf, plus, scaled, type Vector, ZERO } from "../../lib/geometry/rotation.ts";

/** How many samples are kept. At 1 kHz they last 20 s. */
const CAPACITY = 20_000;

/** The longest silence that is bridged, in seconds. */
const MAX_GAP = 0.1;

/** A stamp that steps back by so many seconds starts the data anew, as when a log is played again. */
export const STEP_BACK = 1;

/** Over so many samples, an accelerometer on a robot feels between these on average, in m/s². */
const SAMPLES_TO_JUDGE = 20, LEAST_FELT = 4, MOST_FELT = 30;

/** What an IMU measured on average, over `seconds`. */
export interface ImuStep {
  seconds: number;
  rate: Vector;
  acceleration: Vector;
}

interface Sample {
  stamp: number;
  rate: Vector;
  acceleration: Vector;
}

/** The recent samples of one IMU: the first that gives both rates and accelerations. */
export class ImuBuffer {
  mount: Rigid = IDENTITY;
  /** The stamp of the first sample. */
  first: number | undefined;
  readonly #samples: Sample[] = [];
  #sensor: string | undefined;
  #isJudged = false;

  /** The stamp of the latest sample, if there has been one. */
  get latest(): number | undefined {
    return this.#samples.at(-1)?.stamp;
  }

  add({ stamp, sensor, sensorPose, angularVelocity: rate, linearAcceleration: acceleration }: Imu): void {
    const samples = this.#samples;
    if (!rate || !acceleration || (this.#sensor ??= sensor) !== sensor) return;
    if (stamp <= (this.latest ?? -Infinity) - STEP_BACK) samples.length = 0;
    if (stamp <= (this.latest ?? -Infinity)) return;
    this.first ??= stamp;
    this.mount = rigidFromAngles(sensorPose);
    if (samples.push({ stamp, rate, acceleration }) >= 2 * CAPACITY) samples.splice(0, CAPACITY);
  }

  /** It throws an `InputError` if the accelerations cannot be in m/s². It judges once, when there are enough of them. */
  checkUnits(): void {
    const samples = this.#samples;
    if (this.#isJudged || samples.length < SAMPLES_TO_JUDGE) return;
    this.#isJudged = true;
    const felt = samples.reduce((sum, sample) => sum + lengthOf(sample.acceleration), 0) / samples.length;
    if (felt >= LEAST_FELT && felt <= MOST_FELT) return;
    throw new InputError(
      `The IMU "${this.#sensor}" feels ${
        felt.toPrecision(2)
      } on average. Its accelerations must be in m/s², and include gravity.`,
    );
  }

  /** What it measured from one time to another, unless it was silent for part of that. */
  between(start: number, end: number): ImuStep[] | undefined {
    const samples = this.#samples, steps: ImuStep[] = [];
    let at = samples.findLastIndex(({ stamp }) => stamp <= start);
    for (let time = start; time < end; at++) {
      // The first and the last sample also stand for the moments before and after them.
      const before = samples[at] ?? samples[0], after = samples[at + 1] ?? before;
      if (!before) return undefined;
      const until = after.stamp > time ? Math.min(end, after.stamp) : end, span = after.stamp - before.stamp;
      if (Math.max(after.stamp, until) - Math.min(before.stamp, time) > MAX_GAP) return undefined;
      const share = span > 0 ? ((time - before.stamp) + (until - before.stamp)) / 2 / span : 0;
      const mixed = (part: "rate" | "acceleration"): Vector =>
        plus(scaled(before[part], 1 - share), after[part], share);
      steps.push({ seconds: until - time, rate: mixed("rate"), acceleration: mixed("acceleration") });
      time = until;
    }
    return steps;
  }

  /** The mean rate of turn from one time to another. */
  meanRate(start: number, end: number): Vector | undefined {
    return this.between(start, end)?.reduce((sum, { seconds, rate }) => plus(sum, rate, seconds / (end - start)), ZERO);
  }
}
