import type { OccupancyGrid, PoseEstimate } from "../../interfaces/maps.ts";
import { compose, inverse } from "../../lib/geometry/pose.ts";
import { flatten, placePoints } from "../../lib/geometry/rigid.ts";
import type { Gazetteer } from "../../lib/places/gazetteer.ts";
import type { Keyframe } from "../../lib/tracking/keyframe.ts";
import { CommonPublisher } from "../common/publisher.ts";
import { gazetteerOf } from "./anchors.ts";
import { cloudOf, type SpatialSurvey, trajectoryOf } from "./atlas.ts";
import type { SpatialEstimate } from "./engine.ts";
import { FloorPlan } from "./floor_plan.ts";
import { colorsByHeight, pathPicture } from "./pictures.ts";
import type { SpatialContext } from "./ports.ts";
import type { SpatialSettings } from "./settings.ts";

/** The spacing of the map's points in metres, and the most that are sent. */
const CLOUD_SPACING = 0.1, MAX_CLOUD = 200_000;

/** The map's points are gathered anew once the keyframes have grown by this share, which keeps the cost of a frame flat. */
const CLOUD_GROWTH = 0.1;

/** Sends the streams that are switched on, with whole poses and the map's points. */
export class SpatialPublisher extends CommonPublisher<SpatialContext, SpatialSettings> {
  readonly #plan = new FloorPlan();
  /** From how many keyframes the points were last gathered. */
  #gathered = 0;

  override reset(): void {
    super.reset();
    this.#gathered = 0;
  }

  /** It returns the pose in the map. When that stops being known, it is sent once more, as lost. */
  async estimate(
    { stamp, frame, pose: spatial, wheels }: SpatialEstimate,
    last?: PoseEstimate,
  ): Promise<PoseEstimate | undefined> {
    const { outputs, state } = this.context;
    if (frame?.isFresh) {
      state.epoch++;
      this.forgetMotion();
    }
    if (frame) await this.motion(stamp, flatten(frame.pose));
    if (!spatial) {
      if (last && this.isOn("pose")) await outputs.pose.send({ ...last, lost: true });
      return undefined;
    }
    const pose = flatten(spatial), odomInMap = wheels && compose(pose, inverse(wheels));
    const estimate = { stamp, pose, spatial, odomInMap, lost: false, epoch: state.epoch };
    if (this.isOn("pose")) await outputs.pose.send(estimate);
    if (this.isOn("localPoints")) {
      await outputs.localPoints.send({ stamp, points: placePoints(spatial, frame!.points) });
    }
    return estimate;
  }

  override async refreshMap(): Promise<void> {
    await this.#sendPoints((1 + CLOUD_GROWTH) * this.#gathered);
    await super.refreshMap();
  }

  override async finalMap(): Promise<OccupancyGrid | undefined> {
    await this.#sendPoints(0);
    return super.finalMap();
  }

  trajectory(survey: SpatialSurvey): Promise<void> {
    const poses = trajectoryOf(survey).map(({ stamp, pose }) => ({ stamp, pose: flatten(pose), spatial: pose }));
    return this.context.outputs.trajectory.send({ poses });
  }

  protected keyframes(): Keyframe[] {
    return this.#plan.keyframes(this.context.state.survey?.atlas.keyframes ?? [], this.settings.obstacle_height);
  }

  protected places(): Pick<Gazetteer, "anchors" | "zones"> {
    const { survey } = this.context.state;
    return survey ? gazetteerOf(survey.atlas) : { anchors: [], zones: [] };
  }

  /** Shows the path, and sends the points if the map has more than so many keyframes. */
  async #sendPoints(keyframesOver: number): Promise<void> {
    const { outputs, viz, state: { survey } } = this.context;
    if (!survey || !this.isOn("map") || survey.atlas.keyframes.length === 0) return;
    const { keyframes } = survey.atlas;
    viz.set("path", () => pathPicture(keyframes.filter(({ piece }) => piece === 0).map(({ pose }) => pose)));
    if (keyframes.length <= keyframesOver) return;
    this.#gathered = keyframes.length;
    const points = cloudOf(survey.atlas, CLOUD_SPACING, MAX_CLOUD);
    await outputs.mapPoints.send({ points, colors: colorsByHeight(points) });
  }
}
