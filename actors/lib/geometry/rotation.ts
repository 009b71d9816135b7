/** Vectors in space, and rotations as vectors: along their axis, and as long as their angle. @module */
import { composeRigid, IDENTITY, type Rigid, rigid } from "./rigid.ts";

export interface Vector {
  x: number;
  y: number;
  z: number;
}

export const ZERO: Readonly<Vector> = { x: 0, y: 0, z: 0 }, UP: Readonly<Vector> = { x: 0, y: 0, z: 1 };

/** a + scale · b */
export function plus(a: Vector, b: Vector, scale = 1): Vector {
  return { x: a.x + scale * b.x, y: a.y + scale * b.y, z: a.z + scale * b.z };
}

export function scaled(vector: Vector, scale: number): Vector {
  return plus(ZERO, vector, scale);
}

export function dot(a: Vector, b: Vector): number {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

export function cross(a: Vector, b: Vector): Vector {
  return { x: a.y * b.z - a.z * b.y, y: a.z * b.x - a.x * b.z, z: a.x * b.y - a.y * b.x };
}

export function lengthOf({ x, y, z }: Vector): number {
  return Math.sqrt(x * x + y * y + z * z);
}

export function vectorAt(values: ArrayLike<number>, at: number): Vector {
  return { x: values[at], y: values[at + 1], z: values[at + 2] };
}

/** A pose with another position. */
export function movedTo({ qx, qy, qz, qw }: Rigid, { x, y, z }: Vector): Rigid {
  return { x, y, z, qx, qy, qz, qw };
}

/** Takes a direction from the frame of `pose` into the frame that `pose` is in. */
export function rotate(pose: Rigid, vector: Vector): Vector {
  const { x, y, z } = composeRigid(movedTo(pose, ZERO), movedTo(IDENTITY, vector));
  return { x, y, z };
}

/** The inverse of `rotate`. */
export function unrotate({ qx, qy, qz, qw }: Rigid, vector: Vector): Vector {
  return rotate({ x: 0, y: 0, z: 0, qx, qy, qz, qw: -qw }, vector);
}

/** The pose that only turns, by a rotation vector. */
export function turnBy(vector: Vector): Rigid {
  const angle = lengthOf(vector), scale = angle < 1e-9 ? 0.5 : Math.sin(angle / 2) / angle;
  return {
    x: 0,
    y: 0,
    z: 0,
    qx: scale * vector.x,
    qy: scale * vector.y,
    qz: scale * vector.z,
    qw: Math.cos(angle / 2),
  };
}

/** The rotation vector of a pose, the short way round. */
export function rotationOf({ qx, qy, qz, qw }: Rigid): Vector {
  const axis = { x: qx, y: qy, z: qz }, sine = lengthOf(axis);
  return scaled(axis, (qw < 0 ? -2 : 2) * (sine < 1e-9 ? 1 : Math.atan2(sine, Math.abs(qw)) / sine));
}

/** By how many radians a pose turns. */
export function angleOf(pose: Rigid): number {
  return lengthOf(rotationOf(pose));
}

/** Shifts a pose and turns it about its own position, by six numbers along the axes of the frame that it is in. */
export function nudge(pose: Rigid, step: ArrayLike<number>, at = 0): Rigid {
  const { qx, qy, qz, qw } = composeRigid(turnBy(vectorAt(step, at + 3)), pose);
  return rigid(pose.x + step[at], pose.y + step[at + 1], pose.z + step[at + 2], qx, qy, qz, qw);
}

/** The least turn that points a direction straight up. */
export function levelling(up: Vector): Rigid {
  const length = lengthOf(up);
  return up.z + length < 1e-9 * length ? rigid(0, 0, 0, 1, 0, 0, 0) : rigid(0, 0, 0, up.y, -up.x, 0, up.z + length);
}
