import type { Pose } from "../interfaces/geometry.ts";
import type { PoseGuess } from "../interfaces/localization.ts";
import { compose, inverse } from "../lib/geometry/pose.ts";
import { reachOf } from "../lib/locating/overruling.ts";
import type { Surfels } from "../lib/matching/surface_scan.ts";
import type { Keyframe } from "../lib/tracking/keyframe.ts";
import { Finder } from "./memory/finder.ts";
import type { RunJob } from "./offload.ts";
import type { TrackedScan } from "../lib/tracking/tracker.ts";

/** How many of the latest keyframes are looked for, and how many pass from one attempt to the next. */
const TRAIL = 60, PAUSE = 5;

/** An attempt's answer is taken so many seconds of stamps after it began. */
const PATIENCE = 1;

/** Looks for the robot in a map, beside the tracker, with more to go on at each attempt. */
export class Relocalizer {
  readonly #trail: Keyframe[] = [];
  #surfaces: Surfels | undefined;
  /** For as long as the robot has not moved. */
  #finder: Finder | undefined;
  #sinceAttempt = Infinity;
  #attempt: { of: Keyframe; answer: Promise<Pose | undefined> } | undefined;
  /** Where the tracker's frame is in the map, by the guess. */
  #guessedFrame: Pose | undefined;

  /** A `guess` is of the pose at the first scan that it is offered. */
  constructor(private readonly map: Keyframe[], private readonly run: RunJob, private readonly guess?: PoseGuess) {}

  /** Once the robot is found, it returns the pose of the tracker's frame in the map. */
  async offer({ stamp, pose, sensor, points, isKeyframe }: TrackedScan): Promise<Pose | undefined> {
    this.#guessedFrame ??= this.guess && compose(this.guess, inverse(pose));
    if (isKeyframe || (this.#trail.length === 0 && points.length > 0)) {
      if (this.#trail.push({ stamp, pose, sensor, points }) > TRAIL) this.#trail.shift();
      this.#sinceAttempt++;
    }
    if (this.#trail.length === 1 && !this.#attempt && this.#surfaces?.length) {
      this.#finder ??= new Finder(await this.run("gridOf", this.map), this.run, this.guess);
      const standing = await this.#finder.offer({ stamp, pose, sensor, points });
      if (standing) return compose(standing.pose, inverse(pose));
    }
    if (this.#attempt) {
      const { of, answer } = this.#attempt;
      if (Math.abs(stamp - of.stamp) < PATIENCE && this.#sinceAttempt < 2 * PAUSE) return undefined;
      this.#attempt = undefined;
      const found = await answer;
      if (found) return compose(found, inverse(of.pose));
    }
    if (this.#trail.length > 0 && this.#sinceAttempt >= PAUSE) await this.#begin();
  }

  async #begin(): Promise<void> {
    const surfaces = this.#surfaces ??= await this.run("surfacesOf", this.map);
    const { guess } = this, of = this.#trail.at(-1)!;
    const window = guess && { pose: compose(this.#guessedFrame!, of.pose), ...reachOf(guess) };
    this.#sinceAttempt = 0;
    this.#attempt = { of, answer: this.run("locate", { surfaces, trail: this.#trail, window }) };
  }
}
