/** The robot's messages as ROS's standard ones. Each is the inverse of a decoder beside it. @module */
import type { SensorPose, Twist } from "../../../interfaces/geometry.ts";
import type { Image, PointCloud, RangeImage } from "../../../interfaces/images.ts";
import type { Imu } from "../../../interfaces/inertial.ts";
import type { Georeference, GridMetadata } from "../../../interfaces/layered_map.ts";
import type { OccupancyGrid, PoseEstimate } from "../../../interfaces/maps.ts";
import type { BatteryState, GpsFix, LaserScan, Odometry, SonarRanges } from "../../../interfaces/sensors.ts";
import { composeRigid, fromOptical, IDENTITY, invertRigid, lift, rigidFromAngles } from "../../geometry/rigid.ts";
import type { Framing } from "./framing.ts";
import { rosCovariance, type RosHeader, rosHeader, rosPose, rosTime } from "./parts.ts";

/** Where a message is going. */
export interface Destination {
  framing: Framing;
  /** Names the frame of a sensor that has no name. */
  channel: string;
  /** The name of the sensor's frame, if not the sensor's own. */
  frame?: string;
  /** The stamp of a message that has none. */
  now: number;
}

interface Sensed {
  stamp: number;
  sensor: string;
  sensorPose: SensorPose;
}

const TO_OPTICAL = invertRigid(fromOptical(IDENTITY));

/** A covariance that says that its quantity is not measured. */
const NOT_MEASURED = [-1, 0, 0, 0, 0, 0, 0, 0, 0];

const FIX_STATUS: Record<string, number> = { differential: 1, rtk_float: 2, rtk_fixed: 2 };

const FLOAT32 = 7, GPS = 1, COVARIANCE_KNOWN = 3, CHARGING = 1, DISCHARGING = 2;

function mounted({ stamp, sensor, sensorPose }: Sensed, to: Destination): RosHeader {
  return rosHeader(stamp, to.framing.mount(to.channel, to.frame ?? sensor, rigidFromAngles(sensorPose), stamp));
}

function optical({ stamp, sensor, sensorPose }: Sensed, { framing, channel, frame }: Destination): RosHeader {
  const name = frame ?? (/optical/.test(sensor) ? sensor : `${sensor || channel}_optical`);
  return rosHeader(stamp, framing.mount(channel, name, composeRigid(rigidFromAngles(sensorPose), TO_OPTICAL), stamp));
}

/** ROS stamps a scan with the time of its first beam. */
export function rosScan(scan: LaserScan, to: Destination): object {
  const { angleMin, angleStep, ranges, sweepTime = 0 } = scan, steps = Math.max(1, ranges.length - 1);
  return {
    header: mounted({ ...scan, stamp: scan.sourceStamp ?? scan.stamp - sweepTime / 2 }, to),
    angle_min: angleMin,
    angle_max: angleMin + (ranges.length - 1) * angleStep,
    angle_increment: angleStep,
    time_increment: sweepTime / steps,
    range_min: scan.rangeMin,
    range_max: scan.rangeMax,
    ranges,
    intensities: scan.intensities,
  };
}

export function rosTwist({ linear, angular, lateral }: Twist): object {
  return { linear: { x: linear, y: lateral }, angular: { z: angular } };
}

export function rosOdometry({ stamp, pose, velocity, covariance }: Odometry, { framing }: Destination): object {
  framing.move(stamp, pose);
  return {
    header: rosHeader(stamp, framing.names.odom),
    child_frame_id: framing.names.base,
    pose: { pose: rosPose(lift(pose)), covariance: rosCovariance(covariance) },
    twist: { twist: velocity && rosTwist(velocity) },
  };
}

export function rosEstimate(
  { stamp, pose, odomInMap, covariance }: PoseEstimate,
  { framing }: Destination,
): { header: RosHeader; pose: { pose: object; covariance: Float64Array } } {
  if (odomInMap) framing.correct(stamp, odomInMap);
  const header = rosHeader(stamp, framing.names.map);
  return { header, pose: { pose: rosPose(lift(pose)), covariance: rosCovariance(covariance) } };
}

export function rosImu(imu: Imu, to: Destination): object {
  const { orientation, angularVelocity, linearAcceleration, covariance } = imu;
  return {
    header: mounted(imu, to),
    orientation,
    orientation_covariance: orientation ? covariance?.orientation : NOT_MEASURED,
    angular_velocity: angularVelocity,
    angular_velocity_covariance: angularVelocity ? covariance?.angularVelocity : NOT_MEASURED,
    linear_acceleration: linearAcceleration,
    linear_acceleration_covariance: linearAcceleration ? covariance?.linearAcceleration : NOT_MEASURED,
  };
}

export function rosFix(fix: GpsFix, to: Destination): object {
  const { latitude, longitude, altitude = NaN, quality = "single", covariance } = fix;
  return {
    header: mounted(fix, to),
    status: { status: FIX_STATUS[quality] ?? 0, service: GPS },
    latitude,
    longitude,
    altitude,
    position_covariance: covariance,
    position_covariance_type: covariance && COVARIANCE_KNOWN,
  };
}

/** ROS has a message and a frame for each sonar. */
export function rosRanges(ring: SonarRanges, to: Destination): object[] {
  const name = to.frame ?? (ring.sensor || to.channel), several = ring.sensorPoses.length > 1;
  return ring.sensorPoses.map((sensorPose, index) => ({
    header: mounted({ ...ring, sensorPose }, { ...to, frame: several ? `${name}_${index}` : name }),
    field_of_view: ring.aperture,
    max_range: ring.rangeMax,
    range: ring.ranges[index] ?? NaN,
  }));
}

export function rosBattery({ stamp, voltage, charge = NaN, charging, sensor }: BatteryState): object {
  const unknown = { temperature: NaN, current: NaN, charge: NaN, capacity: NaN, design_capacity: NaN };
  const power_supply_status = charging === undefined ? 0 : charging ? CHARGING : DISCHARGING;
  return {
    header: rosHeader(stamp, sensor),
    voltage,
    ...unknown,
    percentage: charge,
    power_supply_status,
    present: true,
  };
}

export function rosImage(image: Image, to: Destination): object {
  const { width, height, channels, samples } = image, size = samples.BYTES_PER_ELEMENT;
  const encoding = `${{ 1: "mono", 3: "rgb", 4: "rgba" }[channels]}${8 * size}`;
  return { header: optical(image, to), width, height, encoding, step: width * channels * size, data: bytesOf(samples) };
}

/** ROS's depth is in millimetres along the axis, or else in metres as floats. */
export function rosDepth(frame: RangeImage, to: Destination): object {
  const { width, height, ranges, rangeUnit, isDepth, calibration: lens } = frame, header = optical(frame, to);
  if (rangeUnit === 0.001 && (isDepth || !lens)) {
    return { header, width, height, encoding: "16UC1", step: 2 * width, data: bytesOf(ranges) };
  }
  const metres = Float32Array.from(ranges, (range, pixel) => {
    if (isDepth || !lens) return range * rangeUnit || NaN;
    const column = pixel % width * lens.width / width, row = Math.floor(pixel / width) * lens.height / height;
    return range * rangeUnit / Math.hypot(1, (column - lens.cx) / lens.fx, (row - lens.cy) / lens.fy) || NaN;
  });
  return { header, width, height, encoding: "32FC1", step: 4 * width, data: bytesOf(metres) };
}

/** There is none for a camera that is not calibrated. */
export function rosCameraInfos(image: Image | RangeImage, to: Destination): object[] {
  if (!image.calibration) return [];
  const { width, height, fx, fy, cx, cy, model, distortion } = image.calibration;
  const [name, terms] = model === "fisheye"
    ? ["equidistant", 4]
    : distortion.length > 5
    ? ["rational_polynomial", 8]
    : ["plumb_bob", 5];
  return [{
    header: optical(image, to),
    width,
    height,
    distortion_model: name,
    d: Array.from({ length: terms }, (_, term) => distortion[term] ?? 0),
    k: [fx, 0, cx, 0, fy, cy, 0, 0, 1],
    r: [1, 0, 0, 0, 1, 0, 0, 0, 1],
    p: [fx, 0, cx, 0, 0, fy, cy, 0, 0, 0, 1, 0],
  }];
}

/** A cloud with neither a sensor nor a stamp is part of a map. */
export function rosCloud(cloud: PointCloud, to: Destination): object {
  const { points, colors, intensities, times } = cloud, width = points.length / 3;
  const names = [
    "x",
    "y",
    "z",
    ...intensities ? ["intensity"] : [],
    ...times ? ["time"] : [],
    ...colors ? ["rgb"] : [],
  ];
  const stride = names.length;
  const table = new Float32Array(stride * width), packed = new Uint32Array(table.buffer);
  for (let point = 0; point < width; point++) {
    const from = 3 * point, at = stride * point;
    for (let axis = 0; axis < 3; axis++) table[at + axis] = points[from + axis];
    if (intensities) table[at + 3] = intensities[point];
    if (times) table[at + (intensities ? 4 : 3)] = times[point];
    if (colors) packed[at + stride - 1] = colors[from] << 16 | colors[from + 1] << 8 | colors[from + 2];
  }
  return {
    header: cloud.sensor || cloud.stamp ? mounted(cloud, to) : rosHeader(to.now, to.frame ?? to.framing.names.map),
    height: 1,
    width,
    fields: names.map((name, index) => ({ name, offset: 4 * index, datatype: FLOAT32, count: 1 })),
    point_step: 4 * stride,
    row_step: table.byteLength,
    data: bytesOf(table),
    is_dense: points.every(Number.isFinite),
  };
}

export function rosGridMetadata({ resolution, width, height, origin }: GridMetadata, { now }: Destination): object {
  return { map_load_time: rosTime(now), resolution, width, height, origin: rosPose(lift(origin)) };
}

export function rosGrid(grid: OccupancyGrid, to: Destination): object {
  const header = rosHeader(grid.stamp || to.now, to.framing.names.map);
  return { header, info: rosGridMetadata(grid, to), data: grid.cells };
}

/** It also puts the frames `enu` and `utm` above the map's. Without a place, it says that the map has none. */
export function rosGeoreference(place: Georeference | undefined, { framing, now }: Destination): object {
  if (!place) return { valid: false };
  const { latitude, longitude, altitude, covariance, utm } = place, mapInEnu = rigidFromAngles(place.mapInEnu);
  const utmInEnu = { ...IDENTITY, ...utm?.utmInEnu }, axes = [0, 1, 2, 5, 4, 3];
  framing.fix("enu", framing.names.map, mapInEnu, now);
  if (utm) framing.fix("enu", "utm", utmInEnu, now);
  return {
    valid: true,
    t_enu_to_map: {
      pose: rosPose(mapInEnu),
      covariance: covariance && axes.flatMap((row) => axes.map((column) => covariance[6 * row + column])),
    },
    t_enu_to_utm: rosPose(utmInEnu),
    latitude,
    longitude,
    height: altitude,
    utm_zone: utm?.zone,
    utm_band: utm && "CDEFGHJKLMNPQRSTUVWXX"[Math.floor((latitude + 80) / 8)],
  };
}

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
