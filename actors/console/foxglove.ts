/** The robot's messages in Foxglove's standard schemas. The frames are `map`, `odom` and `base_link`. @module */
import schemas from "@foxglove/schemas/jsonschema.js";
import type { FoxgloveChannel, MessageType, Received } from "shinar";
import {
  GpsFix,
  Image,
  LaserScan,
  OccupancyGrid,
  Odometry,
  PointCloud,
  type Pose,
  PoseEstimate,
  Route,
  type SensorPose,
  Trajectory,
} from "../interfaces/mod.ts";
import { rigidFromAngles } from "../lib/geometry/rigid.ts";
import { FrameOwner } from "../lib/sensing/frame_owner.ts";

// Foxglove's NumericType.
const INT8 = 2, FLOAT32 = 7, UINT8 = 1;

const COLOR_FIELDS = ["red", "green", "blue", "alpha"].map((name, at) => ({ name, offset: 12 + at, type: UINT8 }));

const OWNERS = { odom: new FrameOwner(), map: new FrameOwner() };

function timeOf(seconds: number): { sec: number; nsec: number } {
  const micros = Math.max(0, Math.round(seconds * 1e6));
  return { sec: Math.floor(micros / 1e6), nsec: micros % 1e6 * 1000 };
}

function poseOf(
  { x, y, z = 0, theta = 0, yaw = theta, pitch = 0, roll = 0 }: Partial<SensorPose & Pose>,
): Record<"position" | "orientation", object> {
  const { qx, qy, qz, qw } = rigidFromAngles({ x: 0, y: 0, z: 0, yaw, pitch, roll });
  return { position: { x, y, z }, orientation: { x: qx, y: qy, z: qz, w: qw } };
}

function transformOf(stamp: number, parent: string, child: string, pose: Pose): object {
  const { position: translation, orientation: rotation } = poseOf(pose);
  return { timestamp: timeOf(stamp), parent_frame_id: parent, child_frame_id: child, translation, rotation };
}

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

const header = (stamp: number, frame: string) => ({ timestamp: timeOf(stamp), frame_id: frame });

function channels<Type extends MessageType>(
  type: Type,
  ...channels: FoxgloveChannel<Received<Type>>[]
): [string, FoxgloveChannel[]] {
  return [type.name, channels];
}

function cloudOf({ stamp, sensor, sensorPose, points, colors }: PointCloud): object {
  const count = points.length / 3;
  const data = new Float32Array(4 * count);
  const bytes = bytesOf(data);
  for (let point = 0; point < count; point++) {
    for (let axis = 0; axis < 3; axis++) {
      data[4 * point + axis] = points[3 * point + axis];
      bytes[16 * point + 12 + axis] = colors?.[3 * point + axis] ?? 255;
    }
    bytes[16 * point + 15] = 255;
  }
  const fields = [
    ...["x", "y", "z"].map((name, index) => ({ name, offset: 4 * index, type: FLOAT32 })),
    ...colors ? COLOR_FIELDS : [],
  ];
  return {
    ...header(stamp, sensor ? "base_link" : "map"),
    pose: poseOf(sensorPose),
    point_stride: 16,
    fields,
    data: bytes,
  };
}

function imageOf({ stamp, width, height, channels, samples: given }: Image): object {
  // Foxglove has 16 bits only for grey.
  const samples = given instanceof Uint16Array && channels > 1 ? Uint8Array.from(given, (level) => level >> 8) : given;
  const encoding = { 1: `mono${8 * samples.BYTES_PER_ELEMENT}`, 3: "rgb8", 4: "rgba8" }[channels];
  const step = width * channels * samples.BYTES_PER_ELEMENT;
  return { ...header(stamp, "base_link"), width, height, encoding, step, data: bytesOf(samples) };
}

export const FOXGLOVE_CHANNELS: Record<string, FoxgloveChannel[]> = Object.fromEntries([
  channels(LaserScan, {
    schema: schemas.LaserScan,
    convert: ({ stamp, sensorPose, angleMin, angleStep, ranges, intensities }) => ({
      ...header(stamp, "base_link"),
      pose: poseOf(sensorPose),
      start_angle: angleMin,
      end_angle: angleMin + (ranges.length - 1) * angleStep,
      ranges: ranges.map((range) => Number.isNaN(range) ? Infinity : range),
      intensities: intensities ?? [],
    }),
  }),
  channels(
    Odometry,
    { schema: schemas.PoseInFrame, convert: ({ stamp, pose }) => ({ ...header(stamp, "odom"), pose: poseOf(pose) }) },
    {
      suffix: "/tf",
      schema: schemas.FrameTransform,
      convert: (odometry, sentAt, from) =>
        OWNERS.odom.admits(from, odometry, sentAt)
          ? transformOf(odometry.stamp, "odom", "base_link", odometry.pose)
          : undefined,
    },
  ),
  channels(
    PoseEstimate,
    { schema: schemas.PoseInFrame, convert: ({ stamp, pose }) => ({ ...header(stamp, "map"), pose: poseOf(pose) }) },
    {
      suffix: "/tf",
      schema: schemas.FrameTransform,
      convert: ({ stamp, pose, odomInMap }, sentAt, from) =>
        OWNERS.map.admits(from, { stamp }, sentAt)
          ? transformOf(stamp, "map", odomInMap ? "odom" : "base_link", odomInMap ?? pose)
          : undefined,
    },
  ),
  channels(OccupancyGrid, {
    schema: schemas.Grid,
    convert: ({ stamp, origin, width, resolution, cells }, sentAt) => ({
      ...header(stamp || sentAt, "map"),
      pose: poseOf(origin),
      column_count: width,
      cell_size: { x: resolution, y: resolution },
      row_stride: width,
      cell_stride: 1,
      fields: [{ name: "occupancy", offset: 0, type: INT8 }],
      data: bytesOf(cells),
    }),
  }),
  channels(Trajectory, {
    schema: schemas.PosesInFrame,
    convert: ({ poses }, sentAt) => ({ ...header(sentAt, "map"), poses: poses.map(({ pose }) => poseOf(pose)) }),
  }),
  channels(Route, {
    schema: schemas.PosesInFrame,
    convert: ({ points }, sentAt) => ({ ...header(sentAt, "map"), poses: points.map(poseOf) }),
  }),
  channels(GpsFix, {
    schema: schemas.LocationFix,
    convert: ({ stamp, latitude, longitude, altitude = 0 }) => ({
      ...header(stamp, "base_link"),
      latitude,
      longitude,
      altitude,
      position_covariance: Array(9).fill(0),
      position_covariance_type: 0,
    }),
  }),
  channels(PointCloud, { schema: schemas.PointCloud, convert: cloudOf }),
  channels(Image, { schema: schemas.RawImage, convert: imageOf }),
]);
