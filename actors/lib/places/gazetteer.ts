import { InputError, type ServiceHandlers, suggest, z } from "shinar";
import type { Anchor, PLACES } from "../../interfaces/anchors.ts";
import { type Point, Pose } from "../../interfaces/geometry.ts";
import type { OccupancyGrid } from "../../interfaces/maps.ts";
import { Zone, type ZONES } from "../../interfaces/zones.ts";
import { between, transformPoints } from "../geometry/pose.ts";
import { objectionToPlace, objectionToZone } from "./objections.ts";
import { SLOW } from "./zones.ts";

const MAX_MARKS = 10_000;

/** A pose that moves with a keyframe. If that is -1, the offset is the pose in the map. */
export const Attachment = z.object({ keyframe: z.int().min(-1), offset: Pose });
export type Attachment = z.output<typeof Attachment>;

/** A place, or with `zone` a zone, whose corners are in the mark's frame. A mark that changes is replaced. */
export const Mark = Attachment.extend({ name: z.string(), zone: Zone.omit({ name: true, holes: true }).optional() });
export type Mark = z.output<typeof Mark>;

/** What marks are fixed to. */
export interface Ground {
  marks: Mark[];
  /** Zones that come from the config. */
  masks: Zone[];
  /** Each is absent while it is not known. */
  robot?: Pose;
  map?: OccupancyGrid;
  attach(pose: Pose): Attachment;
  poseOf(attachment: Attachment): Pose;
  /** Its whole pose, in a map of three dimensions. */
  spatialOf?(attachment: Attachment): Anchor["spatial"];
}

type Kind = "anchor" | "zone";

const kindOf = ({ zone }: Mark): Kind => zone ? "zone" : "anchor";

/** A name as it is kept, however it was typed. */
const tidy = (name: string): string => name.normalize().trim().replace(/\s+/g, " ");

/** The places and the zones of a map. It changes the ground's marks in place. */
export class Gazetteer {
  constructor(private readonly ground: Ground) {}

  get anchors(): Anchor[] {
    return this.ground.marks.filter(({ zone }) => !zone).map((mark) => this.#anchorOf(mark));
  }

  get zones(): Zone[] {
    const drawn = this.ground.marks.flatMap(({ name, zone, ...attachment }) => {
      const pose = this.ground.poseOf(attachment);
      return zone ? { ...zone, name, points: transformPoints(pose, zone.points) } : [];
    });
    return [...drawn, ...this.ground.masks];
  }

  anchorNamed(name: string): Anchor {
    return this.#anchorOf(this.ground.marks[this.#indexOf("anchor", name)]);
  }

  /** Without a pose, the anchor is where the robot is. */
  addAnchor(name: string, pose?: Pose): Anchor {
    return this.#put(this.ground.marks.length, this.#newName("anchor", name), pose);
  }

  moveAnchor(name: string, pose?: Pose): Anchor {
    const index = this.#indexOf("anchor", name);
    return this.#put(index, this.ground.marks[index].name, pose);
  }

  renameAnchor(name: string, to: string): Anchor {
    const { marks } = this.ground, index = this.#indexOf("anchor", name);
    if (tidy(to) !== marks[index].name) marks[index] = { ...marks[index], name: this.#newName("anchor", to) };
    return this.#anchorOf(marks[index]);
  }

  addZone({ name: typed, kind, points: corners, speed }: Zone): Zone {
    const { marks, robot, map, attach } = this.ground, name = this.#newName("zone", typed);
    const zone = { name, kind, points: corners, ...kind === "slow" && { speed: speed ?? SLOW } };
    const objection = objectionToZone(zone, { zones: this.zones, anchors: this.anchors, robot, map });
    if (objection) throw new InputError(`Cannot add the zone "${name}": ${objection}.`);
    const mean = (axis: keyof Point): number => corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length;
    const middle = { x: mean("x"), y: mean("y"), theta: 0 };
    const points = corners.map((corner) => between(middle, { ...corner, theta: 0 })).map(({ x, y }) => ({ x, y }));
    marks.push({ name, ...attach(middle), zone: { kind, points, ...zone.speed && { speed: zone.speed } } });
    return zone;
  }

  remove(kind: Kind, name: string): void {
    if (kind === "zone" && this.ground.masks.some((mask) => mask.name === name)) {
      throw new InputError(`Cannot remove the zone "${name}": it comes from a mask. Change that file, or the config.`);
    }
    this.ground.marks.splice(this.#indexOf(kind, name), 1);
  }

  #anchorOf(mark: Mark): Anchor {
    const spatial = this.ground.spatialOf?.(mark);
    return { name: mark.name, pose: this.ground.poseOf(mark), ...spatial && { spatial } };
  }

  #put(index: number, name: string, wanted?: Pose): Anchor {
    const { marks, robot, map, attach } = this.ground, pose = wanted ?? robot;
    if (!pose) throw new InputError(`Cannot put the anchor "${name}" at the robot: its pose is not known yet.`);
    // Where the robot stands is no wall, whatever the map says.
    const objection = objectionToPlace(pose, this.zones, wanted && map);
    if (objection) throw new InputError(`Cannot put the anchor "${name}" ${objection}.`);
    marks[index] = { name, ...attach(pose) };
    return { ...this.#anchorOf(marks[index]), pose };
  }

  #newName(kind: Kind, typed: string): string {
    const name = tidy(typed), { marks } = this.ground;
    if (name === "") throw new InputError(`Give the ${kind} a name.`);
    if (marks.some((mark) => kindOf(mark) === kind && mark.name === name)) {
      const advice = kind === "anchor" ? "Move it or remove it" : "Remove it first";
      throw new InputError(`Cannot add the ${kind} "${name}": there is one already. ${advice}.`);
    }
    if (marks.length >= MAX_MARKS) throw new InputError(`Cannot add the ${kind} "${name}": the limit is ${MAX_MARKS}.`);
    return name;
  }

  #indexOf(kind: Kind, name: string): number {
    const names = this.ground.marks.map((mark) => kindOf(mark) === kind ? mark.name : undefined);
    const index = names.indexOf(names.includes(name) ? name : tidy(name));
    if (index >= 0) return index;
    throw new InputError(
      `There is no ${kind} "${name}".${suggest(name, names.filter((other) => other !== undefined))}`,
    );
  }
}

/** The handlers of `PLACES` and `ZONES`. Each change goes through `kept`, which announces it and puts it on the disk. */
export function gazetteerServices(
  current: () => Gazetteer,
  kept: <Result>(result: Result) => Promise<Result>,
): ServiceHandlers<typeof PLACES.methods & typeof ZONES.methods> {
  return {
    addAnchor: ({ name, pose }) => kept(current().addAnchor(name, pose)),
    moveAnchor: ({ name, pose }) => kept(current().moveAnchor(name, pose)),
    renameAnchor: ({ name, to }) => kept(current().renameAnchor(name, to)),
    removeAnchor: ({ name }) => kept(current().remove("anchor", name)),
    getAnchor: ({ name }) => current().anchorNamed(name),
    getAnchors: () => ({ anchors: current().anchors }),
    addZone: (zone) => kept(current().addZone(zone)),
    removeZone: ({ name }) => kept(current().remove("zone", name)),
    getZones: () => ({ zones: current().zones }),
  };
}
