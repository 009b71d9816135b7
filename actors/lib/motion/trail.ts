import type { Pose } from "../../interfaces/geometry.ts";
import { interpolate } from "../geometry/pose.ts";

/** Where a robot has been in the last few seconds. */
export class Trail {
  #steps: { time: number; pose: Pose }[] = [];

  /** It reaches `span` seconds back. */
  constructor(private readonly span: number) {}

  get last(): { time: number; pose: Pose } | undefined {
    return this.#steps.at(-1);
  }

  add(time: number, pose: Pose): void {
    const steps = this.#steps;
    steps.push({ time, pose });
    while (steps.length > 1 && steps[1].time < time - this.span) steps.shift();
  }

  clear(): void {
    this.#steps = [];
  }

  /** The pose at a time, or at the nearer end for a time that it does not reach. */
  at(time: number): Pose | undefined {
    const steps = this.#steps;
    let index = steps.length - 1;
    while (index > 0 && steps[index].time > time) index--;
    const before = steps[index], after = steps[index + 1];
    if (!after || before.time > time) return before?.pose;
    return interpolate(before.pose, after.pose, (time - before.time) / (after.time - before.time));
  }
}
