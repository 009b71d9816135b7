import { join } from "node:path";
import { InputError, readYaml, z } from "shinar";
import type { SensorPose } from "../../../interfaces/geometry.ts";
import { checkedLens } from "../../camera/lens_terms.ts";
import { Damage, unreadable } from "../../files/damage.ts";
import { quotable } from "../../files/decimals.ts";
import { anglesOf, fromOptical, IDENTITY, matrixOf, type Rigid, rigidFromMatrix } from "../../geometry/rigid.ts";
import { vectorAt } from "../../geometry/rotation.ts";
import type { LogRecord } from "../record.ts";
import { type Camera, firstOf, IMAGE_FILE, imageRecord, namesIn } from "./folders.ts";
import { readTable } from "./table.ts";

const numbers = (count: number) => z.array(quotable(z.number())).length(count);

/** How far from those of a rotation the entries of a matrix may be, as when they are rounded. */
const ROUNDING = 0.01;

const SensorFile = z.object({
  T_BS: z.object({
    data: numbers(16).refine(isPose, "expected a pose, row by row: a rotation beside a position, and then 0, 0, 0, 1"),
  }),
});

const CameraFile = SensorFile.extend({
  resolution: numbers(2),
  camera_model: z.literal("pinhole").optional(),
  intrinsics: numbers(4),
  distortion_model: z.string().default("none"),
  distortion_coefficients: z.array(quotable(z.number())).default([]),
});

const alongAxes = (quantity: string): RegExp[] => [..."xyz"].map((axis) => new RegExp(`^(${quantity})[_. ]?${axis}$`));

/** The columns of an IMU's table in their usual order, as EuRoC, Kalibr and people name them. */
const IMU_COLUMNS = [
  /^t$|time|stamp/,
  ...alongAxes("w|w_rs_s|omega|g|gyro?|gyroscope|ang_?vel|angular_?velocity"),
  ...alongAxes("a|a_rs_s|alpha|acc|accel|accelerometer|acceleration|lin_?acc|linear_?acceleration"),
];

/** The cameras and the IMU of a rig, as EuRoC's files describe them. */
export interface Rig {
  cameras: Camera[];
  imuPose: SensorPose;
}

/** Reads `cam0/sensor.yaml` or `cam0.yaml`, and the same of `cam1` and `imu0`. Without its file, the IMU is the body. */
export async function readRig(folder: string): Promise<Rig> {
  const root = firstOf(folder, "mav0") ?? folder, cameras: Camera[] = [];
  const fileOf = (sensor: string): string | undefined => firstOf(root, `${sensor}/sensor.yaml`, `${sensor}.yaml`);
  for (const sensor of ["cam0", "cam1"]) {
    const file = fileOf(sensor);
    if (!file) {
      throw new InputError(
        `The camera ${sensor} has no calibration: "${root}" has neither ${sensor}/sensor.yaml nor ${sensor}.yaml.`,
      );
    }
    cameras.push(await readCamera(file, sensor));
  }
  const imu = fileOf("imu0");
  return { cameras, imuPose: anglesOf(imu ? poseOf(await readYaml(imu, SensorFile)) : IDENTITY) };
}

/** Images are named by their stamps in nanoseconds, and the IMU's rows start with theirs, or with seconds. */
export async function readEuroc(folder: string): Promise<LogRecord[] | undefined> {
  const root = firstOf(folder, "mav0") ?? folder;
  if (!firstOf(root, "cam0")) return undefined;
  const { cameras, imuPose } = await readRig(root), records: LogRecord[] = [];
  for (const camera of cameras) {
    const images = firstOf(root, `${camera.sensor}/data`, camera.sensor);
    if (!images) throw new Damage(`it has no folder ${camera.sensor}`);
    for (const name of await namesIn(images, IMAGE_FILE)) {
      if (!/^\d+\.\w+$/.test(name)) {
        throw new Damage(`${camera.sensor}'s "${name}" is not named by its stamp in nanoseconds`);
      }
      records.push(imageRecord(join(images, name), parseFloat(name) / 1e9, camera));
    }
  }
  const table = firstOf(
    root,
    "imu0/data.csv",
    ...["imu0.csv", "imu.csv", "imu.txt"].flatMap((name) => [name, `${name}.gz`]),
  );
  const rows = table ? await readTable(table, 7, { names: IMU_COLUMNS }) : [];
  if (table && rows.length === 0) {
    throw new InputError(`Cannot read "${table}": it has no samples. Remove it to do without the IMU.`);
  }
  const areSeconds = rows.some(([stamp]) => !Number.isInteger(stamp));
  for (const row of rows) {
    const stamp = row[0] / (areSeconds ? 1 : 1e9),
      measured = { angularVelocity: vectorAt(row, 1), linearAcceleration: vectorAt(row, 4) };
    records.push({
      kind: "imu",
      channel: "imu0",
      time: stamp,
      message: { stamp, sensor: "imu0", sensorPose: imuPose, ...measured },
    });
  }
  return records;
}

async function readCamera(file: string, sensor: string): Promise<Camera> {
  const told = await readYaml(file, CameraFile), { resolution: [width, height], intrinsics: [fx, fy, cx, cy] } = told;
  try {
    const model = told.distortion_model.replace(/^(radial-tangential|radtan)$/, "plumb_bob");
    const calibration = checkedLens({ width, height, fx, fy, cx, cy, distortion: told.distortion_coefficients }, model);
    return { sensor, sensorPose: anglesOf(fromOptical(poseOf(told))), calibration };
  } catch (error) {
    throw unreadable(file, error);
  }
}

function isPose(data: number[]): boolean {
  const turn = matrixOf(rigidFromMatrix(0, 0, 0, data, 4));
  return turn.every((entry, at) => Math.abs(entry - data[at + Math.floor(at / 3)]) <= ROUNDING) &&
    data.slice(12).join() === "0,0,0,1";
}

function poseOf({ T_BS: { data } }: z.output<typeof SensorFile>): Rigid {
  return rigidFromMatrix(data[3], data[7], data[11], data, 4);
}
