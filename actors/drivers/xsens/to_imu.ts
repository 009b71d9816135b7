import { DEGREE, vectorOf } from "shinar/driver";
import {
  composeRigid,
  IDENTITY,
  type Imu,
  invertRigid,
  type Rigid,
  rigidFromAngles,
  rigidFromMatrix,
} from "shinar/robot";
import type { Measurement, WorldFrame } from "./measurements.ts";

export type Sample = Omit<Imu, "sensor" | "sensorPose">;

/** What turns each frame of the world into east, north and up. */
const TO_ENU: Record<WorldFrame, Rigid> = {
  enu: IDENTITY,
  nwu: { ...IDENTITY, qz: Math.SQRT1_2, qw: Math.SQRT1_2 },
  ned: { ...IDENTITY, qx: Math.SQRT1_2, qy: Math.SQRT1_2, qw: 0 },
};

/** Puts a measurement into SI units, or gives nothing if it holds nothing inertial. `fieldStrength` is in tesla. */
export function toImu(measurement: Measurement, stamp: number, fieldStrength: number): Sample | undefined {
  const { acceleration, turnRate, field, frame } = measurement;
  const own = turnOf(measurement);
  if (!own && !acceleration && !turnRate && !field) return;
  const turn = own && composeRigid(TO_ENU[frame], own);
  return {
    stamp,
    orientation: turn && { x: turn.qx, y: turn.qy, z: turn.qz, w: turn.qw },
    angularVelocity: turnRate && vectorOf(turnRate),
    linearAcceleration: acceleration && vectorOf(acceleration),
    magneticField: field && vectorOf(field, fieldStrength),
  };
}

function turnOf({ quaternion, euler, matrix }: Measurement): Rigid | undefined {
  if (quaternion) {
    const [qw, qx, qy, qz] = quaternion;
    return { ...IDENTITY, qx, qy, qz, qw };
  }
  if (euler) {
    const [roll, pitch, yaw] = euler.map((degrees) => degrees * DEGREE);
    return rigidFromAngles({ x: 0, y: 0, z: 0, yaw, pitch, roll });
  }
  // The unit sends the matrix column by column, and read by rows that is its inverse.
  return matrix && invertRigid(rigidFromMatrix(0, 0, 0, matrix));
}
