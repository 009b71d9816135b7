import { CallError, type Clock, InputError, suggest, type z } from "shinar";
import type { COVERAGE, Point, Zone } from "../../interfaces/mod.ts";
import type { Job } from "../../lib/actions/executor.ts";
import { advanceBy, distance, lengthOf, straight } from "../../lib/geometry/polyline.ts";
import { isKeepOut } from "../../lib/places/zones.ts";
import { Errand, type Navigator } from "../../lib/actions/errand.ts";
import type { Floor, Footing } from "../floor_work/floor.ts";
import { Agenda } from "./agenda.ts";
import { Field } from "./field.ts";
import { isOnFloor } from "./progress.ts";
import { planStrokes, type Stroke } from "./strokes.ts";

type Goal = z.output<typeof COVERAGE.methods.cover.request>;
type Progress = { message: string; share: number };
type Report = { area: number; share: number; driven: number; missed: (Point & { area: number })[] };

/** How often what is left is planned for. The later rounds take in what a person or a detour kept the robot from. */
const ROUNDS = 3;

/** After its first edge of so many metres, the robot plans afresh. It has then seen into every corner beside that. */
const SURVEY = 15;

/** In those, the way to a stroke is worth it if that covers this share of what the way would on fresh floor. */
const MOPPING_UP = { eager: 0.01, tired: 0.5 };

/** A stroke tires the robot if it would then have driven so many times as far as the floor would ideally take. */
const TIRING = 1.44;

/** A stroke that is up to so many metres away, in plain sight, is driven to as part of its own line. */
const NEXT_DOOR = 0.9;

/** How near counts as at the start of a stroke, and as at its end, in metres. */
const AT_START = 0.2, AT_END = 0.05;

/** The rest of a round leaves out all within so many metres of where the robot could not get to, or get on. */
const OUT_OF_REACH = 1, HELD_UP = 0.5;

/** The track has a point every so many metres. A gap of over `LEAP` metres between two was not driven. */
const GRAIN = 0.04, LEAP = 0.5;

/** Seconds between two reports, if nothing else has changed. */
const REPORT_PERIOD = 2;

/** Finds the zone that a goal names, or refuses the goal. */
export function zoneOf({ zone: name }: Goal, zones: Zone[]): Zone | undefined {
  if (name === undefined) return undefined;
  const zone = zones.find((zone) => zone.name === name);
  if (zone && isKeepOut(zone)) throw new InputError(`The robot must keep out of the zone "${name}".`);
  if (zone) return zone;
  const hint = suggest(name, zones.map((zone) => zone.name)) || (zones.length > 0 ? "" : " None is known.");
  throw new InputError(`There is no zone "${name.slice(0, 40)}".${hint}`);
}

/** One job of covering a floor: it has the navigator drive stroke after stroke, and keeps count of what is left. */
export class Sweep implements Job<Report, Progress> {
  isFinished = false;
  #round: { field: Field; agenda: Agenda } | undefined;
  #rounds = 0;
  /** The field of the first round. It is what counts, since a door that shuts would take its room out of a later one. */
  #whole: Field | undefined;
  /** The stroke that the robot is driving to, or along. */
  #task: { stroke: Stroke; errand: Errand; isBegun: boolean } | undefined;
  #failure: string | undefined;
  #hasDriven = false;
  #hasSurveyed = false;
  #reported = { message: "", at: -Infinity };

  /** `track` is where the robot has been for this job, and it grows. */
  constructor(
    private readonly goal: Goal,
    readonly track: Point[],
    private readonly floor: Floor,
    private readonly navigator: Navigator,
    private readonly clock: Clock,
  ) {
    floor.begin();
  }

  step(feedback: (progress: Progress) => void): Report | undefined {
    const footing = this.floor.footing(), now = this.clock.now();
    if (typeof footing !== "string") {
      this.#record(footing.pose);
      this.#checkOnStroke(footing);
      if (!this.#task && !this.#takeNextStroke(footing)) return this.#report();
    }
    const message = typeof footing === "string" ? footing : this.#task?.errand.message || "Covering the floor.";
    if (message === this.#reported.message && now - this.#reported.at < REPORT_PERIOD) return;
    this.#reported = { message, at: now };
    feedback({ message, share: this.#whole?.share ?? 0 });
  }

  stop(): void {
    this.#task?.errand.cancel();
  }

  #record({ x, y }: Point): void {
    const last = this.track.at(-1), point = { x, y };
    if (last && distance(last, point) < GRAIN) return;
    this.track.push(point);
    if (!last || distance(last, point) >= LEAP) return;
    for (const field of [this.#whole, this.#round?.field]) field?.cover(last, point);
  }

  #checkOnStroke(footing: Footing): void {
    const outcome = this.#task?.errand.outcome(), { pose } = footing;
    if (!outcome) return;
    const { stroke, stroke: { points: line }, errand, isBegun } = this.#task!, { agenda } = this.#round!;
    this.#task = undefined;
    this.#failure = outcome.failure ?? this.#failure;
    if (!outcome.failure) {
      this.#hasDriven ||= isBegun;
      if (!isBegun) this.#drive(stroke);
      else if (stroke.isEdge && lengthOf(line) >= SURVEY && !this.#hasSurveyed) {
        this.#hasSurveyed = true;
        this.#plan(footing);
      } else if (this.#rounds === 1) agenda.retry(stroke);
    } else if (isBegun && errand.remaining < Infinity) {
      agenda.putBack(stroke, advanceBy(line, 0, lengthOf(line) - errand.remaining + HELD_UP));
      agenda.avoid(pose, HELD_UP);
    } else {
      agenda.putBack(stroke);
      agenda.avoid(isBegun ? line.at(-1)! : line[0], isBegun ? HELD_UP : OUT_OF_REACH);
    }
  }

  /** Returns whether there was one. */
  #takeNextStroke(footing: Footing): boolean {
    let next = this.#round?.agenda.takeNext(footing.pose, this.#judge());
    if (!next && this.#rounds < ROUNDS) {
      this.#rounds++;
      next = this.#plan(footing).takeNext(footing.pose, this.#judge());
    }
    if (!next) return false;
    const { stroke, stroke: { points: [start] }, way } = next, { plan } = this.#round!.field;
    const isInSight = way <= NEXT_DOOR &&
      straight(footing.pose, start, GRAIN).every(({ x, y }) => plan.roomAt(x, y) >= footing.body.innerRadius);
    if (isInSight) this.#drive(stroke);
    else this.#task = { stroke, isBegun: false, errand: this.#send(start, { max_dist: AT_START }) };
    return true;
  }

  /** Tells whether a stroke is worth so many metres of way to it. */
  #judge(): (stroke: Stroke, way: number) => boolean {
    if (this.#rounds === 1) return () => true;
    const { idealLength, halfWidth } = this.#whole!,
      width = 2 * halfWidth,
      spare = TIRING * idealLength - this.#driven();
    return (stroke, way) =>
      stroke.area >= MOPPING_UP[way + lengthOf(stroke.points) > spare ? "tired" : "eager"] * width * way;
  }

  #driven(): number {
    return stepsOf(this.track).reduce((sum, [from, to]) => sum + distance(from, to), 0);
  }

  #drive(stroke: Stroke): void {
    const { points, isEdge: hug } = stroke;
    const errand = this.#send(points.at(-1)!, { via: points.slice(0, -1), hug, max_dist: AT_END });
    this.#task = { stroke, isBegun: true, errand };
  }

  #send({ x, y }: Point, how: { via?: Point[]; hug?: boolean; max_dist: number }): Errand {
    return new Errand(this.navigator, { target_x: x, target_y: y, max_speed: this.goal.max_speed, ...how });
  }

  /** Plans what is left, on the map as it is now. */
  #plan({ body, pose, map }: Footing): Agenda {
    const { floor, track, goal } = this, zone = floor.zones.find(({ name }) => name === goal.zone);
    if (goal.zone !== undefined && !zone) throw new CallError("failed", `The zone "${goal.zone}" has been removed.`);
    const field = new Field(floor.plan, body, pose, zone);
    if (field.isEmpty && !this.#round) {
      throw new CallError("failed", `The robot can reach no floor${zone ? ` in the zone "${zone.name}"` : ""}.`);
    }
    if (!this.#round && !isOnFloor(track, map)) track.length = 0;
    for (const [from, to] of stepsOf(track)) field.cover(from, to);
    this.#whole ??= field;
    this.#round = { field, agenda: new Agenda(planStrokes(field, this.#rounds > 1), field, pose) };
    return this.#round.agenda;
  }

  #report(): Report {
    if (this.#failure && !this.#hasDriven) throw new CallError("failed", `The robot could not begin. ${this.#failure}`);
    const field = this.#whole!;
    this.isFinished = true;
    return { area: field.area, share: field.share, driven: this.#driven(), missed: field.missed() };
  }
}

/** The steps of a track that were driven. */
export function stepsOf(track: Point[]): [from: Point, to: Point][] {
  return track.slice(1).map((to, index): [Point, Point] => [track[index], to])
    .filter(([from, to]) => distance(from, to) < LEAP);
}
