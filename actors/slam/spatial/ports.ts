import { Image, PointCloud } from "../../interfaces/images.ts";
import { Imu } from "../../interfaces/inertial.ts";
import { Odometry } from "../../interfaces/sensors.ts";
import { COMMON_OUTPUTS, CommonParams, CommonState, type MapperContext } from "../common/ports.ts";
import { SpatialSurvey } from "./atlas.ts";
import { SpatialPreset, SpatialSettings } from "./settings.ts";

export const Params = SpatialSettings.extend(CommonParams.shape);

export const State = CommonState.extend({
  /** Absent while it is closed. */
  survey: SpatialSurvey.optional(),
  /** What services have changed. It outranks the parameters. */
  properties: SpatialPreset.default({}),
});

/** Short mailboxes for frames: when it falls behind, it is better to skip some than to be late. */
export const INPUTS = {
  cloud: { type: PointCloud, size: 4, optional: true },
  left: { type: Image, size: 4, optional: true },
  right: { type: Image, size: 4, optional: true },
  imu: { type: Imu, size: 2048, optional: true },
  odometry: { type: Odometry, size: 512, optional: true },
} as const;

export const OUTPUTS = {
  ...COMMON_OUTPUTS,
  localPoints: PointCloud,
  mapPoints: { type: PointCloud, retain: true },
  cloud: PointCloud,
  left: Image,
  right: Image,
  imu: Imu,
} as const;

export type SpatialContext = MapperContext<typeof Params, typeof State, typeof OUTPUTS>;
