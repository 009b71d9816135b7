import type { Anchor } from "../interfaces/anchors.ts";
import type { Obstacles, People, Person } from "../interfaces/detectors.ts";
import type { Point, Pose, Twist } from "../interfaces/geometry.ts";
import type { Georeference } from "../interfaces/layered_map.ts";
import type { OccupancyGrid, PoseEstimate } from "../interfaces/maps.ts";
import type { BaseStatus } from "../interfaces/motion.ts";
import type { Odometry } from "../interfaces/sensors.ts";
import type { Zone } from "../interfaces/zones.ts";
import { between, compose, transformPoint } from "../lib/geometry/pose.ts";
import { transformPerson } from "../lib/geometry/person.ts";
import { speedOf } from "../lib/motion/command.ts";
import { fenceAround, keepOutAt, withKeepOuts } from "../lib/places/zones.ts";
import { isJump } from "../lib/sensing/odometry_jump.ts";
import type { Body } from "../lib/motion/body.ts";
import { Bystanders } from "./bystanders.ts";
import { FloorPlan } from "./floor_plan.ts";
import { Foresight } from "./foresight.ts";
import { strides } from "./people_rules.ts";

/** Under so many m/s, the robot has come to rest. */
const AT_REST = 0.02;

/**
 * All that the navigator knows, carried forward to the moment at which its next command will take effect. Obstacles
 * and people are in the robot's frame then.
 */
export interface View {
  body: Body;
  pose: Pose;
  velocity: Twist;
  /** As it was last measured. */
  odometry: Pose;
  /** Whether the robot stands, and will go on standing. */
  isAtRest: boolean;
  /** Seconds by which the base lags. */
  lag: number;
  obstacles: Point[];
  people: Person[];
  /** What a line keeps the whole margin from, even along a wall: keep-out zones, and where people may put a foot. */
  shunned: Point[];
}

/** The edges of keep-out zones count as obstacles within so many metres. */
const FENCE_REACH = 3;

/** A message, and when it was sent. */
type Heard<T> = T & { sentAt: number };

/** Keeps the navigator's latest inputs, and judges whether they are good enough to drive by. */
export class Situation {
  readonly foresight = new Foresight();
  body: Body | undefined;
  anchors: Anchor[] = [];
  georeference: Georeference | undefined;
  base: BaseStatus | undefined;
  obstacles: Heard<Obstacles> | undefined;
  people: Heard<People> | undefined;
  estimate: Heard<PoseEstimate> | undefined;
  #odometry: Heard<Odometry> | undefined;
  #odometryEpoch = 0;
  readonly #bystanders = new Bystanders();
  #map: OccupancyGrid | undefined;
  #plan: FloorPlan | undefined;
  #zones: Zone[] = [];

  /** An input is stale after `timeout` seconds. */
  constructor(readonly frame: "map" | "odom", private readonly timeout: number) {}

  set map(map: OccupancyGrid) {
    this.#map = map;
    this.#plan = undefined;
  }

  get zones(): Zone[] {
    return this.frame === "map" ? this.#zones : [];
  }

  set zones(zones: Zone[]) {
    this.#zones = zones;
    this.#plan = undefined;
  }

  /** It is made on demand, since a map that is being built changes more often than a route is planned. */
  get plan(): FloorPlan | undefined {
    if (this.frame === "odom" || !this.#map) return undefined;
    return this.#plan ??= new FloorPlan(withKeepOuts(this.#map, this.zones));
  }

  /** Changes when the frame that the robot drives in may have moved under it. */
  get epoch(): number | undefined {
    return this.frame === "map" ? this.estimate?.epoch : this.#odometryEpoch;
  }

  hearOdometry(reading: Heard<Odometry>): void {
    const last = this.#odometry;
    this.#odometry = reading;
    const obeys = !this.base || (!this.base.guard && ["idle", "autonomous"].includes(this.base.mode));
    if (this.body) this.foresight.hear(reading.pose, reading.sentAt, this.body.limits, obeys);
    if (!last || (last.epoch === reading.epoch && !isJump(last, reading))) return;
    // These were placed by the odometry as it was before.
    this.obstacles = this.people = this.estimate = undefined;
    this.#odometryEpoch++;
  }

  /** Where the robot is, or a sentence on why that is not known. */
  locate(now: number): Pose | string {
    const odometry = this.#odometry;
    const { estimate } = this;
    if (!this.#isFresh(odometry, now)) return "No odometry is coming in.";
    if (this.frame === "odom") return odometry.pose;
    if (!this.#isFresh(estimate, now)) return "No pose is coming in.";
    if (estimate.lost) return "The robot is lost.";
    return estimate.odomInMap ? compose(estimate.odomInMap, odometry.pose) : estimate.pose;
  }

  /** What there is to drive by, or a sentence on why the robot must halt. */
  view(now: number): View | string {
    const { body, obstacles, people } = this;
    let pose = this.locate(now);
    if (!body) return "The base has not stated its footprint.";
    if (!this.#isFresh(obstacles, now)) return "No obstacles are coming in from the sensors.";
    if (obstacles.silent.length > 0) return `No readings are coming in from ${obstacles.silent.join(", ")}.`;
    if (typeof pose === "string") return pose;
    const entered = keepOutAt(this.zones, pose);
    if (entered) return `The robot is in the keep-out zone "${entered.name}". Drive it out by hand.`;
    const { foresight } = this, measured = this.#odometry!;
    const { pose: odometry, velocity } = foresight.foresee(
      measured.pose,
      measured.velocity,
      measured.sentAt,
      now,
      body.limits,
    );
    pose = compose(pose, between(measured.pose, odometry));
    const seen = obstaclesFrom(odometry, obstacles), fence = fenceAround(this.zones, pose, FENCE_REACH);
    const others = this.#isFresh(people, now) ? peopleFrom(odometry, people) : [];
    return {
      body,
      pose,
      velocity,
      odometry: measured.pose,
      isAtRest: speedOf(measured.velocity ?? velocity) <= AT_REST && foresight.isSettled(now),
      lag: foresight.lag,
      obstacles: seen.concat(fence),
      people: others,
      shunned: strides(this.#bystanders.update(others, seen, odometry, now)).concat(fence),
    };
  }

  #isFresh<T>(message: Heard<T> | undefined, now: number): message is Heard<T> {
    return message !== undefined && now - message.sentAt <= this.timeout;
  }
}

function obstaclesFrom(odometry: Pose, { odometry: then, points }: Obstacles): Point[] {
  const shift = between(odometry, then);
  const obstacles: Point[] = [];
  for (let at = 0; at + 1 < points.length; at += 2) {
    obstacles.push(transformPoint(shift, { x: points[at], y: points[at + 1] }));
  }
  return obstacles;
}

function peopleFrom(odometry: Pose, { odometry: then, people }: People): Person[] {
  return people.map((person) => transformPerson(between(odometry, then), person));
}
