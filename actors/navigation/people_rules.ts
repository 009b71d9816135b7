/** How the robot behaves near people. All positions are in its frame. @module */
import type { Person } from "../interfaces/detectors.ts";
import type { Point } from "../interfaces/geometry.ts";
import { roundFootprint } from "../lib/geometry/polyline.ts";

/** The speed beside someone, in m/s. */
const POLITE_SPEED = 0.25;

/** Someone within so many metres of the robot's outline is beside it. */
const CLOSE = 0.5;

/** How many m/s faster it may drive for each metre beyond that. */
const SPEED_PER_METRE = 0.4;

/** Seconds from now at which a walker's place is taken to be occupied. */
const FORECASTS = [0.3, 0.6, 0.9];

/** Someone who is faster than so many m/s is walking. */
const WALKING = 0.3;

/** Where someone may put a foot at any moment, from their middle. */
const STRIDE = roundFootprint(0.27, 16);

/** The most that a robot of this radius should do, by the nearest that anyone is or is about to be. */
export function politeSpeed(people: Person[], radius: number): number {
  const nearest = Math.min(...[...people, ...footsteps(people)].map(({ x, y }) => Math.hypot(x, y)));
  return POLITE_SPEED + SPEED_PER_METRE * Math.max(0, nearest - radius - CLOSE);
}

export function isWalking({ vx, vy }: Person): boolean {
  return Math.hypot(vx, vy) > WALKING;
}

/** A ring round each person, which a step of theirs could reach. */
export function strides(people: Point[]): Point[] {
  return people.flatMap((person) => STRIDE.map(({ x, y }) => ({ x: person.x + x, y: person.y + y })));
}

/** Where those who walk are about to be. */
export function footsteps(people: Person[]): Point[] {
  return people.filter(isWalking).flatMap(({ x, y, vx, vy }) =>
    FORECASTS.map((time) => ({ x: x + vx * time, y: y + vy * time }))
  );
}
