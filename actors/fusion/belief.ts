import type { Point, Pose } from "../interfaces/geometry.ts";
import { arc, wrapAngle } from "../lib/geometry/pose.ts";
import type { Symmetric } from "../lib/math/uncertainty.ts";
import type { Velocities } from "./ground_speed.ts";
import { Kalman, type Terms } from "./kalman.ts";
import { type Wander, wander } from "./wander.ts";
import type { Motion, Turning } from "./motion.ts";

/**
 * The state starts with the position, and with the way that the robot goes on the map when odometry says one metre
 * ahead. That vector holds both the heading and odometry's scale, and fixes are linear in it, so the filter needs no
 * first guess of the heading. Each source adds variables of its own, from its `slot` on.
 */
const X = 0, Y = 1, COS = 2, SIN = 3;
export const FIRST_SLOT = 4;

/** The deviation of odometry's scale at first, and what it gains per √m. */
const SCALE_DOUBT = 0.04, SCALE_WALK = 3e-4;

/** The deviations that a position gains: in m per √m driven, ahead and sideways, and per √rad turned. */
const AHEAD_NOISE = 0.02, SIDE_NOISE = 0.01, PIVOT_NOISE = 0.01;

/** The share of the usual variance that the calibration of a good source has, besides its roughness. */
const CALIBRATED = 0.1;

/** The heading counts as found once its deviation is under so many radians. */
const FOUND = 0.25;

/** A source reads between so many times the true turn. */
const LEAST_GAIN = 0.4, MOST_GAIN = 4;

/** One good fix in 3,000 is more of a surprise than this. */
export const GATE = 16;

/** The degrees of freedom of the distribution by which a fix is evidence. */
const FREEDOM = 10;

/** What a belief takes for granted about noise. */
export interface Assumption {
  wander: Wander;
  /** The variance of motion, in units of the usual one. */
  roughness: number;
}

/** A fix on the map. */
export interface Sighting extends Point {
  slot: number;
  /** Where the antenna was, seen from the robot where the filter has it. */
  antenna: Point;
  /** In metres: the deviation that the receiver is expected to have, and that of its noise from fix to fix. */
  accuracy: number;
  jitter: number;
  /** Whether that accuracy is more than a guess. */
  isStated: boolean;
}

/** A pose, and the covariance of its error in the frame that it is in. */
export interface Located {
  pose: Pose;
  covariance: Symmetric;
}

/** An extended Kalman filter of the pose and of each source's errors, under one assumption about their noise. */
export class Belief {
  readonly filter = new Kalman();
  hasHeading = true;
  /** The logarithm of how likely the last fix was. */
  likelihood = 0;

  constructor(readonly assumed: Assumption) {
    this.place({ x: 0, y: 0 }, 0);
    this.face(0, 0);
  }

  /** The metres driven for each that odometry reports. */
  get scale(): number {
    return this.hasHeading ? Math.hypot(this.filter.mean[COS], this.filter.mean[SIN]) : 1;
  }

  place({ x, y }: Point, variance: number): void {
    this.filter.reset(X, x, variance);
    this.filter.reset(Y, y, variance);
  }

  face(theta: number, variance: number): void {
    const { filter } = this, cos = Math.cos(theta), sin = Math.sin(theta);
    filter.reset(COS, cos, 0);
    filter.reset(SIN, sin, 0);
    filter.disturb([COS, cos, SIN, sin], SCALE_DOUBT ** 2);
    filter.disturb([COS, -sin, SIN, cos], variance);
    this.hasHeading = true;
  }

  /** Leaves a trace of the heading, so that the pose still turns with the robot. */
  forgetHeading(): void {
    for (const index of [COS, SIN]) this.filter.reset(index, this.filter.mean[index] / this.scale * 1e-3, 0.5);
    this.hasHeading = false;
  }

  /** Allows for the robot to have been moved by about so many metres. */
  loosen(distance: number): void {
    for (const index of [X, Y]) this.filter.disturb([index, 1], distance ** 2);
  }

  /** Allows for the error of a receiver to have leapt, as far as this belief's wander can. The robot takes the rest. */
  excuse(fix: Sighting): void {
    const { x, y } = this.miss(fix), distance = Math.hypot(x, y);
    const leap = Math.min(distance, 3 * this.assumed.wander.size * fix.accuracy);
    for (const index of [fix.slot, fix.slot + 1]) this.filter.disturb([index, 1], leap ** 2);
    this.loosen(distance - leap);
  }

  /** A belief in smooth motion also believes in sources that are well calibrated. */
  assumeCalibrated({ slot, errors }: Turning["source"]): void {
    if (this.assumed.roughness >= 1) return;
    const share = CALIBRATED * this.assumed.roughness;
    this.filter.update([slot, 1], 0, share * errors.gain ** 2);
    this.filter.update([slot + 1, 1], 0, share * errors.drift ** 2);
  }

  /** A source reads `gain` times the true turn, plus `drift` times its exposure. */
  calibration(slot: number): { gain: number; drift: number } {
    const { mean } = this.filter;
    return { gain: Math.min(MOST_GAIN, Math.max(LEAST_GAIN, mean[slot])), drift: mean[slot + 1] };
  }

  corrected({ source, turn, exposure }: Turning): number {
    const { gain, drift } = this.calibration(source.slot);
    return (turn - drift * exposure) / gain;
  }

  /** The square of how many deviations a reading is from a reference, or without one from standing still. */
  surprise(reading: Turning, reference?: Turning): number {
    const { terms, innovation, noise } = this.#compare(reading, reference);
    return innovation ** 2 / (this.filter.covariance(terms) + noise);
  }

  turnOf({ turnings }: Motion): number {
    return turnings.reduce((sum, reading) => sum + reading.weight * this.corrected(reading), 0);
  }

  /**
   * The turn that is likeliest if, as often as not, a source has no drift at all: many IMUs remove their own bias. A
   * drift that is only suspected would do such a source harm. The odds are Savage and Dickey's ratio of densities.
   */
  soberTurnOf(motion: Motion): number {
    let turn = this.turnOf(motion);
    for (const { source: { slot, errors }, weight, exposure } of motion.turnings) {
      const { gain, drift } = this.calibration(slot), variance = this.filter.covariance([slot + 1, 1]);
      if (drift ** 2 / variance < Math.log(errors.drift ** 2 / variance)) turn += weight * drift * exposure / gain;
    }
    return turn;
  }

  /** Learns from how the sources differ, and moves on. */
  move(motion: Motion): void {
    const { filter } = this, { mean } = filter, { forward, left, turnings, checks, reference } = motion;
    this.#correct(() => {
      for (const reading of checks) {
        const { terms, innovation, noise } = this.#compare(reading, reference);
        filter.update(terms, innovation, noise);
      }
    });
    const calm = Math.min(1, this.assumed.roughness) ** 2;
    for (const { source, turn, exposure } of motion.readings) {
      filter.disturb([source.slot, 1], calm * source.errors.gainWalk ** 2 * Math.abs(turn));
      filter.disturb([source.slot + 1, 1], calm * source.errors.driftWalk ** 2 * Math.abs(exposure));
    }
    if (motion.isStanding) return;

    const turn = this.turnOf(motion), step = arc(forward, turn, left);
    const { x, y, ofX, ofY } = this.#point(step);
    filter.propagate(X, ofX, Y, ofY);
    mean[X] = x;
    mean[Y] = y;

    const cos = Math.cos(turn), sin = Math.sin(turn);
    const c = cos * mean[COS] - sin * mean[SIN], s = sin * mean[COS] + cos * mean[SIN];
    const ofCos = [COS, cos, SIN, -sin], ofSin = [COS, sin, SIN, cos];
    let noise = 0;
    for (const { source: { slot }, weight, exposure, variance } of turnings) {
      const share = weight / this.calibration(slot).gain;
      ofCos.push(slot, s * share * turn, slot + 1, s * share * exposure);
      ofSin.push(slot, -c * share * turn, slot + 1, -c * share * exposure);
      noise += share ** 2 * variance * this.assumed.roughness;
    }
    filter.propagate(COS, ofCos, SIN, ofSin);
    mean[COS] = c;
    mean[SIN] = s;

    const distance = Math.hypot(forward, left) * this.assumed.roughness;
    const pivoting = PIVOT_NOISE ** 2 * Math.abs(turn) * this.assumed.roughness;
    filter.disturb([COS, -s, SIN, c], noise);
    filter.disturb([COS, c, SIN, s], SCALE_WALK ** 2 * distance);
    filter.disturb([X, c, Y, s], AHEAD_NOISE ** 2 * distance + pivoting);
    filter.disturb([X, -s, Y, c], SIDE_NOISE ** 2 * distance + pivoting);
  }

  /** Lets the error of a receiver wander for a time. */
  age({ slot, accuracy }: Pick<Sighting, "slot" | "accuracy">, seconds: number): void {
    wander(this.filter, slot, this.assumed.wander, accuracy, seconds);
  }

  /** How far a fix is from where it was expected: in metres, and as the square of a number of deviations. */
  miss(fix: Sighting): Point & { surprise: number; spread: number } {
    const { filter } = this, { x, y, ofX, ofY } = this.#innovation(fix), noise = fix.jitter ** 2;
    const xx = filter.covariance(ofX) + noise, xy = filter.covariance(ofX, ofY), yy = filter.covariance(ofY) + noise;
    const determinant = xx * yy - xy * xy;
    return { x, y, surprise: (yy * x * x - 2 * xy * x * y + xx * y * y) / determinant, spread: Math.sqrt(determinant) };
  }

  /** Takes a fix. One that is a surprise counts for less. */
  see(fix: Sighting): void {
    const { x, y, surprise, spread } = this.miss(fix);
    const noise = fix.jitter ** 2 + Math.max(0, 1 - GATE / surprise) * (x * x + y * y) / GATE;
    this.#correct(() => {
      const east = this.#innovation(fix);
      this.filter.update(east.ofX, east.x, noise);
      const north = this.#innovation(fix);
      this.filter.update(north.ofY, north.y, noise);
    });
    if (!this.hasHeading) this.#seekHeading();
    // Student's distribution, since no receiver's errors are normal.
    this.likelihood = -Math.log(spread) - (FREEDOM / 2 + 1) * Math.log1p(surprise / FREEDOM);
  }

  /** Takes a receiver's velocity, unless it is a surprise. */
  track({ seen, driven, variance }: Velocities): void {
    const { filter } = this, { mean } = filter;
    const east = [COS, driven.x, SIN, -driven.y], north = [COS, driven.y, SIN, driven.x];
    const miss = (terms: Terms, value: number): number => value - terms[1] * mean[COS] - terms[3] * mean[SIN];
    const surprise = (terms: Terms, value: number): number =>
      miss(terms, value) ** 2 / (filter.covariance(terms) + variance);
    if (surprise(east, seen.x) + surprise(north, seen.y) > GATE) return;
    this.#correct(() => {
      filter.update(east, miss(east, seen.x), variance);
      filter.update(north, miss(north, seen.y), variance);
    });
    if (!this.hasHeading) this.#seekHeading();
  }

  /** Takes the heading from a compass, whose offset is the variable at `index`. */
  steer(index: number, heading: number, noise: number): void {
    const { theta, ofTheta } = this.#heading(), terms = [...ofTheta, index, 1];
    const innovation = wrapAngle(heading - theta - this.filter.mean[index]);
    if (!this.hasHeading || innovation ** 2 > 9 * (this.filter.covariance(terms) + noise)) return;
    this.#correct(() => this.filter.update(terms, innovation, noise));
  }

  /** Where the robot is after a further motion, which odometry measured. */
  locate(ahead: Pose): Located {
    const { filter } = this, { x, y, ofX, ofY } = this.#point(ahead), { theta, ofTheta } = this.#heading();
    const withHeading = (terms: Terms): number => this.hasHeading ? filter.covariance(terms, ofTheta) : 0;
    const pulled = (terms: Terms): number => this.hasHeading ? 0 : filter.covariance(terms, this.#pullToScale());
    return {
      pose: { x: x + pulled(ofX), y: y + pulled(ofY), theta: wrapAngle(theta + ahead.theta) },
      covariance: [
        filter.covariance(ofX),
        filter.covariance(ofX, ofY),
        withHeading(ofX),
        filter.covariance(ofY),
        withHeading(ofY),
        Math.min(filter.covariance(ofTheta), Math.PI ** 2 / 3),
      ],
    };
  }

  /** The reference's own gain is left out: two sources can only tell the ratio of theirs. */
  #compare(reading: Turning, reference: Turning | undefined): { terms: Terms; innovation: number; noise: number } {
    const { slot } = reading.source, { gain, drift } = this.calibration(slot);
    const turn = reference ? this.corrected(reference) : 0;
    // A turn that is mostly noise would teach that the gain is 0.
    const terms = [slot, turn ** 2 > GATE * (reference?.variance ?? 0) ? turn : 0, slot + 1, reading.exposure];
    if (reference) terms.push(reference.source.slot + 1, -gain * reference.exposure);
    const noise = reading.variance + gain ** 2 * (reference?.variance ?? 0);
    return { terms, innovation: reading.turn - gain * turn - drift * reading.exposure, noise };
  }

  /** A point that is given in the robot's frame, on the map. */
  #point({ x, y }: Point): Point & { ofX: Terms; ofY: Terms } {
    const { mean } = this.filter;
    return {
      x: mean[X] + mean[COS] * x - mean[SIN] * y,
      y: mean[Y] + mean[SIN] * x + mean[COS] * y,
      ofX: [X, 1, COS, x, SIN, -y],
      ofY: [Y, 1, COS, y, SIN, x],
    };
  }

  #heading(): { theta: number; ofTheta: Terms } {
    const cos = this.filter.mean[COS], sin = this.filter.mean[SIN], square = cos * cos + sin * sin || 1e-12;
    return { theta: Math.atan2(sin, cos), ofTheta: [COS, -sin / square, SIN, cos / square] };
  }

  #innovation(fix: Sighting): Point & { ofX: Terms; ofY: Terms } {
    const { mean } = this.filter, { x, y, ofX, ofY } = this.#point(fix.antenna);
    ofX.push(fix.slot, 1);
    ofY.push(fix.slot + 1, 1);
    return { x: fix.x - x - mean[fix.slot], y: fix.y - y - mean[fix.slot + 1], ofX, ofY };
  }

  /**
   * While the heading is in doubt, the filter does not know that a metre of odometry is about a metre, and makes too
   * little of the way so far. Given that, the heading has von Mises's distribution. This returns the shift to its mean
   * over the variance, so that the covariance with it is the shift of any other variable.
   */
  #pullToScale(): Terms {
    const { filter } = this, cos = filter.mean[COS], sin = filter.mean[SIN];
    const variance = (filter.covariance([COS, 1]) + filter.covariance([SIN, 1])) / 2;
    // Amos's bound for the mean's length, over that of the vector.
    const stretch = 1 / (variance / 2 + Math.hypot(cos, sin, 1.5 * variance));
    return [COS, (stretch - 1) * cos / variance, SIN, (stretch - 1) * sin / variance];
  }

  /** Once the heading is plain, the filter can be told that odometry's scale is near 1, unless it plainly is not. */
  #seekHeading(): void {
    const { filter } = this, { theta, ofTheta } = this.#heading();
    if (filter.covariance(ofTheta) > FOUND ** 2) return;
    const along = [COS, Math.cos(theta), SIN, Math.sin(theta)];
    const lack = 1 - Math.hypot(filter.mean[COS], filter.mean[SIN]);
    if (lack ** 2 < 25 * (filter.covariance(along) + SCALE_DOUBT ** 2)) filter.update(along, lack, SCALE_DOUBT ** 2);
    this.hasHeading = true;
  }

  /** Makes updates turn a known heading. Left alone they would push it along its tangent, and so stretch the scale. */
  #correct(update: () => void): void {
    const { mean } = this.filter, c = mean[COS], s = mean[SIN], square = c * c + s * s;
    update();
    if (!this.hasHeading || (mean[COS] === c && mean[SIN] === s)) return;
    const stretch = Math.exp((c * mean[COS] + s * mean[SIN]) / square - 1);
    const turn = (c * mean[SIN] - s * mean[COS]) / square;
    const cos = stretch * Math.cos(turn), sin = stretch * Math.sin(turn);
    this.filter.propagate(COS, [COS, cos, SIN, -sin], SIN, [COS, sin, SIN, cos]);
    mean[COS] = cos * c - sin * s;
    mean[SIN] = sin * c + cos * s;
  }
}
