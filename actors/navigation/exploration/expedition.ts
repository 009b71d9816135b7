import { CallError, type Clock, type z } from "shinar";
import type { EXPLORATION, OccupancyGrid, Point, Pose } from "../../interfaces/mod.ts";
import type { Job } from "../../lib/actions/executor.ts";
import { distance } from "../../lib/geometry/polyline.ts";
import { SOLID } from "../../lib/grid/cells.ts";
import { Errand, type Navigator } from "../../lib/actions/errand.ts";
import { BLUR } from "../floor_plan.ts";
import type { Floor, Footing } from "../floor_work/floor.ts";
import { Terrain } from "../terrain.ts";
import { type Frontier, isWorthALook, nearestFrontier } from "./frontiers.ts";

type Goal = z.output<typeof EXPLORATION.methods.explore.request>;
type Progress = { message: string; area: number };
type Findings = { area: number; givenUp: Point[] };

/** A frontier within so many metres of one that was looked at in vain, or could not be reached, is left alone. */
const LOOKED_AT = 0.5, OUT_OF_REACH = 1.2;

/** Seconds for which no frontier must be left. The map is drawn a while after the robot has seen something. */
const SETTLING = 3;

/** Seconds between two reports, if nothing else has changed. */
const REPORT_PERIOD = 2;

/** The robot comes back to within so many metres of where it set off, as near as there is room. */
const HOME_RADIUS = 1;

/** Unless it is given a range, the robot stays within so many metres of something that it can find its way by. */
const OPEN_GROUND = 5;

/** The metres of room, beyond the navigator's least, that a way to a frontier must have. */
const SPARE = 0.01;

/** One exploration: it sends the robot to the nearest frontier until none is left, and then back. */
export class Expedition implements Job<Findings, Progress> {
  /** Where the robot is going. */
  frontier: Frontier | undefined;
  #errand: Errand | undefined;
  #home: Pose | undefined;
  #phase: "exploring" | "returning" = "exploring";
  #hasRetried = false;
  #tried: (Point & { failure?: string })[] = [];
  #hasLeft = false;
  #busyAt = -Infinity;
  #reported = { message: "", at: -Infinity };

  constructor(
    private readonly goal: Goal,
    private readonly floor: Floor,
    private readonly navigator: Navigator,
    private readonly clock: Clock,
  ) {
    floor.begin();
  }

  step(feedback: (progress: Progress) => void): Findings | undefined {
    const footing = this.floor.footing(), now = this.clock.now();
    if (typeof footing === "string") return void feedback({ message: footing, area: 0 });
    this.#home ??= footing.pose;
    this.#hasLeft ||= distance(this.#home, footing.pose) > footing.body.radius;
    if (this.#phase !== "returning") this.#explore(footing, now);
    if (this.#phase === "returning" && this.#isBack()) {
      // From here more may be in reach, if a door had shut behind the robot for a while.
      this.#choose(footing);
      if (!this.frontier) return this.#findings(footing.map);
      this.#phase = "exploring";
    }
    const message = this.#errand?.message || (this.#phase === "returning" ? "Coming back." : "Exploring.");
    if (message === this.#reported.message && now - this.#reported.at < REPORT_PERIOD) return;
    this.#reported = { message, at: now };
    feedback({ message, area: floorArea(footing.map) });
  }

  stop(): void {
    this.#errand?.cancel();
  }

  #explore(footing: Footing, now: number): void {
    const outcome = this.#errand?.outcome();
    if (outcome) {
      if (this.frontier) this.#tried.push({ x: this.frontier.x, y: this.frontier.y, ...outcome });
      this.#errand = this.frontier = undefined;
    }
    if (!this.frontier || !isWorthALook(footing.map, this.frontier)) this.#choose(footing);
    if (this.frontier || this.#busyAt === -Infinity) this.#busyAt = now;
    if (now - this.#busyAt < SETTLING) return;

    const failure = this.#tried.findLast(({ failure }) => failure)?.failure;
    if (failure && !this.#hasRetried) {
      // What was in the way may have been a person, so each failure gets a second try.
      this.#tried = this.#tried.filter(({ failure }) => !failure);
      this.#hasRetried = true;
      this.#busyAt = now;
    } else if (failure && !this.#hasLeft) throw new CallError("failed", `The robot could not set off. ${failure}`);
    else this.#turnBack(footing);
  }

  #choose({ pose, body }: Footing): void {
    const { max_range: range, max_speed } = this.goal;
    const wanted = (point: Point): boolean =>
      (range ? distance(point, this.#home!) <= range : this.floor.plan.roomAt(point.x, point.y) <= OPEN_GROUND) &&
      this.#tried.every((tried) => distance(tried, point) > (tried.failure ? OUT_OF_REACH : LOOKED_AT));
    const nearest = (needs: number): Frontier | undefined => nearestFrontier(this.floor.plan, pose, needs, wanted);
    this.frontier = nearest(body.needs + SPARE) ?? nearest(body.needs + SPARE - BLUR);
    if (!this.frontier) return;
    const { x, y, theta } = this.frontier.lookout;
    this.#errand = new Errand(this.navigator, { target_x: x, target_y: y, target_theta: theta, max_speed });
  }

  #turnBack({ body }: Footing): void {
    this.#phase = "returning";
    this.#errand?.cancel();
    this.#errand = undefined;
    if (!this.goal.come_back) return;
    const home = this.#home!, { cells, room } = this.floor.plan;
    const { x, y } = new Terrain(cells, room, body).standingRoom(home, HOME_RADIUS) ?? home;
    const goal = { target_x: x, target_y: y, target_theta: home.theta, max_speed: this.goal.max_speed };
    this.#errand = new Errand(this.navigator, goal);
  }

  #isBack(): boolean {
    const outcome = this.#errand ? this.#errand.outcome() : {};
    if (!outcome?.failure) return outcome !== undefined;
    throw new CallError("failed", `The robot has explored all that it can, but cannot come back. ${outcome.failure}`);
  }

  #findings(map: OccupancyGrid): Findings {
    const givenUp = this.#tried.filter((point) => isWorthALook(map, point)).map(({ x, y }) => ({ x, y }));
    return { area: floorArea(map), givenUp };
  }
}

function floorArea({ cells, resolution }: OccupancyGrid): number {
  let free = 0;
  for (let cell = 0; cell < cells.length; cell++) if (cells[cell] >= 0 && cells[cell] < SOLID) free++;
  return free * resolution ** 2;
}
