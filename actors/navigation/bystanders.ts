import type { Person } from "../interfaces/detectors.ts";
import type { Point, Pose } from "../interfaces/geometry.ts";
import { distance } from "../lib/geometry/polyline.ts";
import { inverse, ORIGIN, transformPoint } from "../lib/geometry/pose.ts";

/** Someone who is lost from view within so many metres is remembered, for at most so many seconds. */
const NEAR = 1, MEMORY = 15;

/** What is within so many metres of where they were is their leg, or themselves found again. */
const STANCE = 0.25;

/** Knows where people are, even those who stand too near the laser for the detector. */
export class Bystanders {
  /** In the odometry's frame. */
  #known: (Point & { seenAt: number })[] = [];

  /** Takes the people and the obstacles round a robot at `odometry`, and gives all who are there, in the same frame. */
  update(people: Person[], obstacles: Point[], odometry: Pose, now: number): Point[] {
    const seenFromRobot = (point: Point): Point => transformPoint(inverse(odometry), point);
    const unseen = this.#known.filter((known) => {
      const place = seenFromRobot(known), isThere = (point: Point): boolean => distance(point, place) < STANCE;
      return now - known.seenAt < MEMORY && distance(place, ORIGIN) < NEAR && !people.some(isThere) &&
        obstacles.some(isThere);
    });
    this.#known = [...people.map((person) => ({ ...transformPoint(odometry, person), seenAt: now })), ...unseen];
    return this.#known.map(seenFromRobot);
  }
}
