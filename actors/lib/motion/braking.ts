import type { Point, Pose, Twist } from "../../interfaces/geometry.ts";
import { arc, compose, ORIGIN } from "../geometry/pose.ts";
import { accelerate, isStill, speedOf, STILL } from "./command.ts";
import type { Body } from "./body.ts";

/** Seconds for which a command is followed before the robot could know better. */
const REACTION = 0.3;

/** The step of the simulation, in seconds. */
const STEP = 0.05;

/** The share of its margin that the robot may use up as it drives. */
const LEEWAY = 0.5;

/**
 * The share of its margin that the robot keeps from what it only passes, and how far off its way that lies. A noisy laser
 * shows the tip of a corner a centimetre further off than it is, so less would graze one.
 */
const PASSING = 0.4, ABEAM = Math.cos(Math.PI / 3);

/** How far a base may head off its commands: so many radians when a wheel slips, and this share of each turn. */
const VEER = { slip: 0.05, turn: 0.15 };

/** The most room that is left for veering, as a share of the way ahead. */
const WIDEST_BERTH = 0.3;

/** How far the robot may be from where its commands would take it, in radians and metres. */
interface Drift {
  heading: number;
  sideways: number;
}

/** How a check for braking departs from the plain one. */
export interface BrakingOptions {
  /** Lets the robot come nearer to what is beside it, so that one which has stopped along a wall can always leave. */
  lenient?: boolean;
  /** The robot's motion since it saw the obstacles. With it, the room that it needs grows as it may veer from there. */
  unseen?: Pose;
  /** Seconds for which the command is followed. */
  reaction?: number;
}

/**
 * Whether the robot could follow a command and then brake, within its limits, without coming too near any of the
 * obstacles, which are in its own frame. One that is too near already must only not get nearer.
 */
export function canStop(
  command: Twist,
  velocity: Twist,
  obstacles: Point[],
  body: Body,
  { lenient, unseen, reaction = REACTION }: BrakingOptions = {},
): boolean {
  const { limits, radius, margin } = body;
  const speed = Math.max(speedOf(command), speedOf(velocity));
  const way = speed * (REACTION + STEP + speed / (2 * limits.acceleration));
  const widest = unseen ? WIDEST_BERTH * way : 0, reach = radius + margin + way + widest;
  const near = obstacles.filter(({ x, y }) => x * x + y * y < reach * reach);
  if (near.length === 0) return true;
  const marginOf = ({ x, y }: Point): number => {
    const ahead = (x * command.linear + y * (command.lateral ?? 0)) / (speedOf(command) || 1);
    return (lenient && ahead < ABEAM * Math.sqrt(x * x + y * y) ? PASSING : 1 - LEEWAY) * margin;
  };
  let drift = driftAfter({ heading: VEER.slip, sideways: 0 }, unseen ?? ORIGIN);
  for (let pose = ORIGIN, time = 0; time < reaction || !isStill(velocity); time += STEP) {
    const next = accelerate(velocity, time < reaction ? command : STILL, limits, STEP);
    const mean = (from = 0, to = 0): number => (from + to) / 2 * STEP;
    const sideways = mean(velocity.lateral, next.lateral);
    const step = arc(mean(velocity.linear, next.linear), mean(velocity.angular, next.angular), sideways);
    pose = compose(pose, step);
    drift = driftAfter(drift, step);
    velocity = next;
    const cos = Math.cos(pose.theta), sin = Math.sin(pose.theta), berth = Math.min(widest, drift.sideways);
    const { x, y } = pose, clear = (radius + (1 - LEEWAY) * margin + berth) ** 2;
    for (const point of near) {
      const dx = point.x - x, dy = point.y - y;
      if (dx * dx + dy * dy >= clear) continue;
      const least = Math.min(marginOf(point) + berth, body.gap(point.x, point.y) - 1e-4);
      if (body.gap(cos * dx + sin * dy, cos * dy - sin * dx) < least) return false;
    }
  }
  return true;
}

function driftAfter({ heading, sideways }: Drift, { x, y, theta }: Pose): Drift {
  const more = VEER.turn * Math.abs(theta);
  return { heading: heading + more, sideways: sideways + (heading + more / 2) * Math.sqrt(x * x + y * y) };
}
