import type { Pose } from "../interfaces/geometry.ts";
import type { OccupancyGrid } from "../interfaces/maps.ts";
import type { Zone } from "../interfaces/zones.ts";
import { distance } from "../lib/geometry/polyline.ts";
import { Gazetteer } from "../lib/places/gazetteer.ts";
import { attach, type Attachment, poseOf } from "../lib/session/atlas.ts";
import type { Fix } from "./follower.ts";
import { placedKeyframes, type Survey } from "./survey.ts";

/** Within so many metres of the robot, a pose is taken to be meant as the robot sees it now, drift and all. */
const AT_HAND = 2;

/** The places and zones of a survey. Each new one is fixed to the keyframe that it is nearest to. */
export function gazetteerOf(survey: Survey, masks: Zone[] = [], latest?: Fix, map?: OccupancyGrid): Gazetteer {
  const { atlas } = survey, place = latest?.tracking === "relocalizing" ? undefined : latest?.place;
  const robot = place && poseOf(atlas, place);

  function attachNearby(pose: Pose): Attachment {
    if (robot && place.keyframe >= 0 && distance(robot, pose) <= AT_HAND) return attach(atlas, place.keyframe, pose);
    const distances = atlas.keyframes.slice(0, placedKeyframes(survey)).map((keyframe) =>
      distance(keyframe.pose, pose)
    );
    return attach(
      atlas,
      distances.reduce((best, apart, at) => best < 0 || apart < distances[best] ? at : best, -1),
      pose,
    );
  }

  return new Gazetteer({
    marks: atlas.anchors,
    masks,
    robot,
    map,
    attach: attachNearby,
    poseOf: (at) => poseOf(atlas, at),
  });
}
