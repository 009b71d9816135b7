import { CallError } from "shinar";
import type { Point } from "../interfaces/geometry.ts";
import { transformPoints } from "../lib/geometry/pose.ts";
import { Course } from "./course.ts";
import { FloorPlan } from "./floor_plan.ts";
import { LineCourse } from "./line_course.ts";
import { RoutePlanner } from "./route_planner.ts";
import type { Situation, View } from "./situation.ts";
import { surroundings } from "./surroundings.ts";
import { AIM, nameOf, type Target } from "./target.ts";

/** Seconds between two looks for a way: just under two steps of the navigator. */
const WAY_PERIOD = 0.19;

/** Seconds until a way that is blocked is given up. */
const BLOCKED_TIME = 1.5;

/** Seconds until a way that gets no shorter is given up. */
const FRUITLESS_TIME = 12;

/** Seconds between two tries for a route while there is none. */
const RETRY_PERIOD = 1;

/** The metres by which a course must have shrunk to count as a gain. */
const GAIN = 0.1;

/** The metres by which the robot must be nearer than ever for its setbacks to be forgotten. */
const RECORD_GAIN = 1;

/** How often the robot may be held up without getting nearer than it has ever been. */
const MAX_SETBACKS = 12;

/** Ends a trip as failed. */
export function giveUp(reason: string): never {
  throw new CallError("failed", reason);
}

/** Keeps a way ahead of the robot. When there is none for a while it plans another route, and at last it gives up. */
export class Wayfinder {
  course: Course | LineCourse | undefined;
  /** Metres to the target, as last known. */
  remaining = 0;
  readonly #router: RoutePlanner;
  #lookedAt = -Infinity;
  #hadWayAt = 0;
  #gainedAt = 0;
  /** The least that has remained of this course, and of any. */
  #least = Infinity;
  #record = Infinity;
  #setbacks = 0;
  #hasForgotten = false;

  /** `patience` is how many seconds it waits for a route to open. */
  constructor(
    private readonly target: Target,
    private readonly situation: Situation,
    private readonly patience: number,
    view: View,
    time: number,
  ) {
    this.#router = new RoutePlanner(situation.plan ?? FloorPlan.open(view.pose, target));
    if (target.via) {
      this.course = new LineCourse([view.pose, ...target.via, target], target.hug ?? false);
      this.remaining = this.course.remaining;
      this.#hadWayAt = this.#gainedAt = time;
    } else this.#reroute(view, time);
    if (!this.course) giveUp(`The map has no way to ${nameOf(target)} that is wide enough for the robot.`);
  }

  /** Whether the way is a line that the robot must keep to, or even one that hugs a wall. */
  get kind(): "route" | "line" | "hug" {
    const { course } = this;
    return !(course instanceof LineCourse) || course.isDetour ? "route" : course.hugs ? "hug" : "line";
  }

  /** The next few metres to drive, which are none while the way is blocked. */
  way(view: View, time: number): Point[] {
    if (time - this.#lookedAt >= WAY_PERIOD) {
      this.#lookedAt = time;
      if (this.course) this.#look(this.course, view, time);
      else this.#wait(view, time);
    }
    return this.course?.way ?? [];
  }

  /** Says that the robot may have been moved since the last look. */
  lookAgain(): void {
    this.#lookedAt = -Infinity;
  }

  /** Takes note of what holds the robot up, and plans another route. */
  setBack(view: View, time: number): void {
    if (++this.#setbacks > MAX_SETBACKS) {
      giveUp(`The robot is stuck at ${nameOf(view.pose)}, and has found no way to ${nameOf(this.target)}.`);
    }
    this.#hadWayAt = time;
    if (this.course instanceof LineCourse) {
      this.course.skip();
      [this.#gainedAt, this.#least] = [time, Infinity];
      return;
    }
    this.#router.learn(view);
    this.#reroute(view, time);
  }

  #look(course: Course | LineCourse, view: View, time: number): void {
    const { target } = this;
    const { pose, body } = view;
    const obstacles = transformPoints(pose, view.obstacles);
    const terrain = surroundings(pose, obstacles, this.#router.plan, body);
    if (course instanceof LineCourse) {
      if (course.isOutOfReach(pose)) giveUp(`The robot is too far from its line to ${nameOf(target)}.`);
      const shunned = transformPoints(pose, view.shunned);
      terrain.addObstacles(shunned);
      course.update(pose, terrain, obstacles, shunned, body);
      if (course.isSpent) giveUp(`Something blocks the end of the line to ${nameOf(target)}.`);
    } else course.update(pose, terrain, target, AIM * target.tolerance);
    const remaining = this.remaining = course.remaining;
    if (course.way.length > 0) this.#hadWayAt = time;
    if (remaining < this.#least - GAIN) {
      this.#least = remaining;
      this.#gainedAt = time;
    }
    if (remaining < this.#record - RECORD_GAIN) {
      this.#record = remaining;
      this.#setbacks = 0;
    }
    if (time - this.#hadWayAt > BLOCKED_TIME || time - this.#gainedAt > FRUITLESS_TIME) this.setBack(view, time);
  }

  #wait(view: View, time: number): void {
    const overdue = time - this.#hadWayAt > this.patience;
    if (!overdue && time - this.#gainedAt <= RETRY_PERIOD) return;
    // What held it up elsewhere may have gone by now, which is worth one more try.
    this.#router.reconsider(view, overdue && !this.#hasForgotten ? "anywhere" : "near");
    this.#hasForgotten ||= overdue;
    this.#reroute(view, time);
    if (overdue && !this.course) {
      giveUp(`There is no way to ${nameOf(this.target)}: something that the map lacks blocks it.`);
    }
  }

  #reroute(view: View, time: number): void {
    const router = this.#router;
    router.plan = this.situation.plan ?? router.plan;
    const route = router.route(view, this.target);
    this.course = route && new Course(route);
    this.#gainedAt = time;
    this.#least = Infinity;
    if (route) this.#hadWayAt = time;
  }
}
