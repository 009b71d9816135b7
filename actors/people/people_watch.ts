import type { People, PersonDetections } from "../interfaces/detectors.ts";
import type { Point, Pose } from "../interfaces/geometry.ts";
import type { LaserScan } from "../interfaces/sensors.ts";
import { inverse, transformPoint, transformPoints } from "../lib/geometry/pose.ts";
import { isJump } from "../lib/sensing/odometry_jump.ts";

import { pickEvenly } from "../lib/support/pick_evenly.ts";
import { FreeSpace, type Past } from "./free_space.ts";
import { findLegs } from "./legs.ts";
import { PeopleTracker } from "./people_tracker.ts";
import { transformPerson } from "../lib/geometry/person.ts";

/** What is taken from one message of another detector: so many people, within so many metres. */
const MAX_DETECTIONS = 500, MAX_DETECTION_RANGE = 100;

/** How many echoes from walls are checked for having moved. */
const WITNESSES = 20;

/** Finds and follows the people around a robot that moves. */
export class PeopleWatch {
  #freeSpace = new FreeSpace();
  #tracker: PeopleTracker;
  #last: { stamp: number; pose: Pose } | undefined;

  constructor(private readonly ranges: [min: number, max: number], private readonly nextId: () => number) {
    this.#tracker = new PeopleTracker(nextId);
  }

  /**
   * `robot` is the pose at the reading's stamp, in any frame that is fixed to the ground. `isOpen` says where around the
   * robot a map has nothing but floor.
   */
  observe(
    reading: LaserScan | PersonDetections,
    robot: Pose,
    isOpen?: (point: Point) => boolean,
  ): Omit<People, "odometry"> {
    const { stamp } = reading, now = { stamp, pose: robot };
    if (this.#last && isJump(this.#last, now)) {
      this.#freeSpace = new FreeSpace();
      this.#tracker = new PeopleTracker(this.nextId);
    }
    this.#last = now;
    let legs: Point[] = [];
    if ("ranges" in reading) {
      legs = this.#addScan(reading, robot, isOpen);
    } else {
      const near = reading.positions.filter(({ x, y }) => Math.hypot(x, y) <= MAX_DETECTION_RANGE).slice(
        0,
        MAX_DETECTIONS,
      );
      this.#tracker.addDetections(
        stamp,
        transformPoints(robot, near),
        Math.min(reading.deviation, MAX_DETECTION_RANGE),
      );
    }
    return { stamp, legs, people: this.#tracker.people.map((person) => transformPerson(inverse(robot), person)) };
  }

  #addScan(scan: LaserScan, robot: Pose, isOpen?: (point: Point) => boolean): Point[] {
    const { legs, walls } = findLegs(scan, ...this.ranges);
    const pastOf = (point: Point): Past => this.#freeSpace.pastOf(transformPoint(robot, point), scan.stamp);
    // If walls seem to have moved, it is the robot's pose that is wrong, and no leg's motion can be believed.
    const witnesses = pickEvenly(walls, WITNESSES).map(pastOf);
    if (witnesses.filter((past) => past === "come").length > 1) this.#freeSpace = new FreeSpace();
    const sightings = legs.map((leg) => ({
      ...leg,
      ...transformPoint(robot, leg),
      past: pastOf(leg),
      unmapped: isOpen?.(leg),
    }));
    const isCarried = (index: number): boolean => this.#freeSpace.isCarried(legs[index], scan.sensor);
    this.#tracker.addLegs(scan.stamp, sightings.filter(({ past }, index) => past !== "come" || !isCarried(index)));
    this.#freeSpace.remember(scan, robot);
    return legs;
  }
}
