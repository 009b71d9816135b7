import { InputError, suggest } from "shinar";
import type { NavigationGoal } from "../interfaces/actions.ts";
import type { Anchor } from "../interfaces/anchors.ts";
import type { Point, Pose } from "../interfaces/geometry.ts";
import { placeOnMap } from "../lib/geometry/earth.ts";
import { distance, lengthOf } from "../lib/geometry/polyline.ts";
import { compose, transformPoints } from "../lib/geometry/pose.ts";
import { keepOutAt } from "../lib/places/zones.ts";
import type { Situation } from "./situation.ts";

/** Where a trip leads. */
export interface Target extends Point {
  theta?: number;
  /** How near counts as there. */
  tolerance: number;
  /** If so, it moves with that anchor. */
  anchor?: string;
  /** If so, its heading is that anchor's too. */
  facesAnchor?: boolean;
  /** If so, the robot keeps to the line through these points, and the tolerance counts along that. */
  via?: Point[];
  /** Whether that line is drawn to the walls beside it. */
  hug?: boolean;
}

/** The robot aims for a spot within this share of the tolerance, so that it does not stop just outside. */
export const AIM = 0.8;

/** The furthest that a target may be without a map, in metres. */
const MAX_UNMAPPED = 500;

/** The longest line, in metres. */
const MAX_LINE = 2000;

/** Turns a goal into a target in the navigator's frame, or refuses it. */
export function resolveTarget(goal: NavigationGoal, tolerance: number, situation: Situation, now: number): Target {
  const target = {
    ...place(goal, situation, now),
    via: lineOf(goal, situation, now),
    hug: goal.hug,
    tolerance: goal.max_dist ?? tolerance,
  };
  const objection = objectionTo(target, situation, now);
  if (objection) throw new InputError(objection);
  return target;
}

/** A sentence on why a target cannot be reached from anywhere, if that is so. */
export function objectionTo(target: Target, situation: Situation, now: number): string | undefined {
  const { plan, body } = situation;
  const zone = keepOutAt(situation.zones, target);
  if (zone) return `The target ${nameOf(target)} is in the keep-out zone "${zone.name}".`;
  const why = plan
    ? plan.objection(target, AIM * target.tolerance, target.via ? undefined : body)
    : tooFar(target, situation.locate(now));
  return why && `The target ${nameOf(target)} ${why}.`;
}

function tooFar(target: Target, robot: Pose | string): string | undefined {
  if (typeof robot === "string" || distance(robot, target) <= MAX_UNMAPPED) return undefined;
  return `is over ${MAX_UNMAPPED} m away, and there is no map`;
}

export function nameOf({ x, y, anchor }: Point & { anchor?: string }): string {
  return `${anchor === undefined ? "" : `"${anchor}" at `}(${Number(x.toFixed(2))}, ${Number(y.toFixed(2))})`;
}

function place(goal: NavigationGoal, situation: Situation, now: number): Omit<Target, "tolerance"> {
  const { target_x: x, target_y: y, target_theta: heading, anchor, relative } = goal;
  const theta = heading === undefined ? undefined : heading % (2 * Math.PI);
  if (goal.latitude !== undefined || goal.longitude !== undefined) return { ...onEarth(goal, situation), theta };
  if (anchor !== undefined) {
    if (x !== undefined || y !== undefined || relative) {
      throw new InputError('Give either "anchor", or "target_x" and "target_y". An anchor cannot be "relative".');
    }
    const { pose } = findAnchor(anchor, situation);
    return { x: pose.x, y: pose.y, theta: theta ?? pose.theta, anchor, facesAnchor: theta === undefined };
  }
  if (x === undefined || y === undefined) {
    throw new InputError(`The parameter "${x === undefined ? "target_x" : "target_y"}" is missing.`);
  }
  if (!relative) return { x, y, theta };
  const robot = situation.locate(now);
  if (typeof robot === "string") throw new InputError(`Cannot place a relative target. ${robot}`);
  const pose = compose(robot, { x, y, theta: theta ?? 0 });
  return { ...pose, theta: theta === undefined ? undefined : pose.theta };
}

function onEarth({ latitude, longitude, ...goal }: NavigationGoal, { frame, georeference }: Situation): Point {
  if (latitude === undefined || longitude === undefined) {
    throw new InputError(`The parameter "${latitude === undefined ? "latitude" : "longitude"}" is missing.`);
  }
  if ((goal.target_x ?? goal.target_y ?? goal.anchor) !== undefined || goal.relative) {
    throw new InputError('"latitude" and "longitude" do not go with "target_x", "target_y", "anchor" or "relative".');
  }
  if (frame !== "map") throw new InputError("A latitude is on the map, and this navigator drives by odometry.");
  if (georeference) return placeOnMap({ latitude, longitude }, georeference);
  throw new InputError(
    'It is not known where the map is on Earth. Wire "georeference" to BS_Fusion or MapServer, and wait for a fix.',
  );
}

function lineOf({ via, relative, anchor }: NavigationGoal, situation: Situation, now: number): Point[] | undefined {
  if (!via) return undefined;
  if (anchor !== undefined) throw new InputError('A line "via" ends at "target_x" and "target_y", not at an anchor.');
  const robot = situation.locate(now);
  if (typeof robot === "string") throw new InputError(`Cannot begin a line. ${robot}`);
  const line = relative ? transformPoints(robot, via) : via;
  if (!(lengthOf([robot, ...line]) <= MAX_LINE)) throw new InputError(`The line "via" is longer than ${MAX_LINE} m.`);
  return line;
}

function findAnchor(name: string, { frame, anchors }: Situation): Anchor {
  if (frame !== "map") throw new InputError("Anchors are in the map, and this navigator drives by odometry.");
  const anchor = anchors.find((anchor) => anchor.name === name);
  if (anchor) return anchor;
  const hint = suggest(name, anchors.map((anchor) => anchor.name)) || " None is known.";
  throw new InputError(`There is no anchor "${name.slice(0, 40)}".${hint}`);
}
