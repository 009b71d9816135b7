import type { VelocityEstimate } from "../../interfaces/slam.ts";
import { between, interpolate } from "../../lib/geometry/pose.ts";
import type { Keyframe } from "../../lib/tracking/keyframe.ts";

/** Over how many seconds a velocity is taken, so that the noise of one match counts for little. */
const BASELINE = 0.2;

/** The most poses that are kept, however fast they come. */
const MAX_POSES = 100;

/** Works out the robot's velocity from its smooth poses. */
export class Speedometer {
  #recent: Pick<Keyframe, "stamp" | "pose">[] = [];

  /** There is none at the first pose, nor at one whose stamp has stepped back past the baseline. */
  add({ stamp, pose }: Pick<Keyframe, "stamp" | "pose">): VelocityEstimate | undefined {
    const recent = this.#recent = this.#recent.filter((earlier) => earlier.stamp < stamp);
    while (recent.length > MAX_POSES || stamp - recent[1]?.stamp >= BASELINE) recent.shift();
    const from = recent[0];
    recent.push({ stamp, pose });
    if (!from) return undefined;
    const halfway = interpolate(from.pose, pose, 0.5),
      start = between(halfway, from.pose),
      end = between(halfway, pose);
    const rate = (part: "x" | "y" | "theta"): number => (end[part] - start[part]) / Math.max(1e-6, stamp - from.stamp);
    return { stamp, linear: rate("x"), lateral: rate("y"), angular: rate("theta") };
  }
}
