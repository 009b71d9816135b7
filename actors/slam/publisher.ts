import type { Pose } from "../interfaces/geometry.ts";
import type { PoseEstimate } from "../interfaces/maps.ts";
import type { Zone } from "../interfaces/zones.ts";
import { compose, inverse } from "../lib/geometry/pose.ts";
import { place } from "../lib/matching/cloud.ts";
import type { Gazetteer } from "../lib/places/gazetteer.ts";
import type { Keyframe } from "../lib/tracking/keyframe.ts";
import { gazetteerOf } from "./anchors.ts";
import { CommonPublisher } from "./common/publisher.ts";
import type { Estimate } from "./engine.ts";
import type { Settings } from "./settings.ts";
import { placedKeyframes } from "./survey.ts";
import type { SlamContext } from "./ports.ts";

/** Sends the streams that are switched on. */
export class Publisher extends CommonPublisher<SlamContext, Settings> {
  /** The zones that come from the config. */
  masks: Zone[] = [];

  /** `odometry` is as the robot reported it at the scan. It returns the pose in the map, if that is known. */
  async estimate(
    { scan, pose, tracking, candidates }: Estimate,
    odometry: Pose | undefined,
  ): Promise<PoseEstimate | undefined> {
    const { outputs, state: { epoch } } = this.context, { stamp } = scan;
    await this.motion(stamp, scan.pose);
    if (candidates && this.isOn("pose")) await outputs.candidates.send({ stamp, poses: candidates });
    if (tracking === "relocalizing") return undefined;
    const odomInMap = odometry && compose(pose, inverse(odometry));
    const estimate = { stamp, pose, odomInMap, lost: tracking === "lost", epoch };
    if (this.isOn("pose")) await outputs.pose.send(estimate);
    if (this.isOn("localPoints")) {
      const placed = place({ pose, surfels: scan.surfels }), points = new Float32Array(placed.length / 2);
      for (let at = 0; at < points.length; at++) points[at] = placed[2 * at - at % 2];
      await outputs.localPoints.send({ stamp, points });
    }
    return estimate;
  }

  protected keyframes(): Keyframe[] {
    const { survey } = this.context.state;
    return survey?.atlas.keyframes.slice(0, placedKeyframes(survey)) ?? [];
  }

  protected places(): Pick<Gazetteer, "anchors" | "zones"> {
    const { survey } = this.context.state;
    return survey ? gazetteerOf(survey, this.masks) : { anchors: [], zones: this.masks };
  }
}
