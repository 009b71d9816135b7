import type { Pose } from "../../interfaces/geometry.ts";
import type { PoseGuess } from "../../interfaces/localization.ts";
import type { OccupancyGrid } from "../../interfaces/maps.ts";
import { distance } from "../../lib/geometry/polyline.ts";
import { compose, inverse, wrapAngle } from "../../lib/geometry/pose.ts";
import { agreesWith } from "../../lib/locating/overruling.ts";
import { isSamePlace } from "../../lib/locating/search.ts";
import type { Keyframe } from "../../lib/tracking/keyframe.ts";
import type { RunJob } from "../offload.ts";
import { echoesOf } from "./chart.ts";
import { CANDIDATES, type View } from "./ranking.ts";

/**
 * The worst misfit at which a place is believed: if the robot is expected there, if it has looked from several spots, and
 * if it has only stood. From one spot, a room of another home can fit nearly as well as a crowded room of this one.
 */
const WORST = { expected: 0.4, anywhere: 0.22, standing: 0.16 };

/** So many views are several. */
const SEVERAL = 3;

/** A last pose speaks less for a place the further that is from it, by so much for each metre or radian. */
const FADING = 0.2;

/** The expected place may fit so much worse than the best. Any other must fit so much better than the next. */
const BENEFIT = 0.04, LEAD = 0.1;

/** What each metre from where the robot is expected adds to a misfit. It settles where in a bare corridor that is. */
const PULL = 0.03;

/** A place that nothing else speaks for must win so many searches in a row. */
const WINS = 3;

/** Seconds between two searches. They grow by this factor while the robot stands and none has a winner. */
const PAUSE = { least: 0.4, most: 3, growth: 1.3 };

/** So many views, so many metres apart, are judged together. */
const VIEWS = 6, VIEW_SPACING = 0.3;

/** The robot may be at any place that fits no more than so much worse than the best. */
const POSSIBLE = 0.2;

const MIN_ECHOES = 12;

/** Where a person says that the robot is, or where it last was. */
export type Guess = PoseGuess & { isLastPose?: boolean };

/** The robot's pose, and whether the guess was right. */
interface Finding {
  pose: Pose;
  wasExpected: boolean;
}

/** Finds the robot in a map, even while it stands still, and does not guess between places that look alike. */
export class Finder {
  /** Why the last search had no winner: no place fits, or several do, or one does but not well. */
  doubt: "unfamiliar" | "ambiguous" | undefined;
  /** Where the tracker's frame may be in the map, if the last search left only a few places. */
  frames: Pose[] | undefined;
  #searches = 0;
  readonly #views: View[] = [];
  #streak: { frame: Pose; wins: number } | undefined;
  #guessedFrame: Pose | undefined;
  #pause = PAUSE.least;
  #searchedAt = -Infinity;

  /** A `guess` is of the pose at the first scan that it is offered. */
  constructor(private readonly grid: OccupancyGrid, private readonly run: RunJob, private readonly guess?: Guess) {}

  /** Takes a scan in the tracker's frame, and returns where the robot is once it is sure. */
  async offer(scan: Keyframe): Promise<Finding | undefined> {
    this.#guessedFrame ??= this.guess && compose(this.guess, inverse(scan.pose));
    const hasMoved = this.#views.every(({ pose }) => distance(pose, scan.pose) >= VIEW_SPACING);
    if (hasMoved || this.#streak) this.#pause = PAUSE.least;
    if (Math.abs(scan.stamp - this.#searchedAt) < this.#pause) return undefined;
    const echoes = echoesOf(scan);
    if (echoes.points.length < MIN_ECHOES) return undefined;
    this.#searchedAt = scan.stamp;
    this.#pause = Math.min(PAUSE.most, this.#pause * PAUSE.growth);
    const found = await this.#search({ pose: scan.pose, echoes });
    if (hasMoved && this.#views.push({ pose: scan.pose, echoes }) > VIEWS) this.#views.shift();
    return found;
  }

  async #search(latest: View): Promise<Finding | undefined> {
    const tracked = latest.pose, guess = this.guess && { ...this.guess, ...compose(this.#guessedFrame!, tracked) };
    const views = [latest, ...this.#views.filter(({ pose }) => distance(pose, tracked) >= VIEW_SPACING)];
    const seed = this.#searches++, grid = seed === 0 ? this.grid : undefined;
    const ranked = await this.run("rankPlaces", { grid, views, near: guess, seed }), [best, next] = ranked;

    const [expected] = ranked.filter(({ pose }) => guess && agreesWith(guess, pose))
      .sort((a, b) => a.misfit - b.misfit + PULL * (distance(a.pose, guess!) - distance(b.pose, guess!)));
    if (expected && expected.misfit < Math.min(worstAt(expected.pose, guess!), best.misfit + BENEFIT)) {
      return { pose: expected.pose, wasExpected: true };
    }

    this.doubt = best.misfit > WORST.anywhere
      ? "unfamiliar"
      : next?.misfit < best.misfit + LEAD || (views.length < SEVERAL && best.misfit > WORST.standing)
      ? "ambiguous"
      : undefined;
    const possible = ranked.filter(({ misfit }) => misfit <= best.misfit + POSSIBLE);
    this.frames = this.doubt === "unfamiliar" || possible.length === CANDIDATES
      ? undefined
      : possible.map(({ pose }) => compose(pose, inverse(tracked)));
    const streak = this.#streak,
      wins = streak && isSamePlace(compose(streak.frame, tracked), best.pose) ? streak.wins + 1 : 1;
    this.#streak = this.doubt ? undefined : { frame: compose(best.pose, inverse(tracked)), wins };
    return !this.doubt && wins >= WINS ? { pose: best.pose, wasExpected: false } : undefined;
  }
}

function worstAt(pose: Pose, guess: Guess): number {
  const apart = guess.isLastPose ? distance(pose, guess) + Math.abs(wrapAngle(pose.theta - guess.theta)) : 0;
  return Math.max(WORST.standing, WORST.expected - FADING * apart);
}
