import { Matrix, solve } from "ml-matrix";
import type { Pose } from "../interfaces/geometry.ts";
import type { Trajectory } from "../interfaces/maps.ts";
import { between, compose, interpolate } from "../lib/geometry/pose.ts";
import { type Assumption, Belief } from "./belief.ts";
import type { Beliefs, Change } from "./beliefs.ts";
import type { Kalman } from "./kalman.ts";

/** The most changes and poses that are kept, which is some hours of them. */
const MAX_ENTRIES = 500_000;

/** Seconds between the poses that are smoothed. Dead reckoning fills in between them. */
const SPACING = 1;

/** A pose that was given out. */
export interface Moment {
  stamp: number;
  reckoned: Pose;
  /** The way to it from where the beliefs were, if they were on a map. */
  ahead?: Pose;
  /** Changes whenever the robot is placed afresh, and the beliefs before that count for nothing. */
  epoch: number;
  /** Whether dead reckoning knows nothing of the way to it. */
  isBlind: boolean;
}

interface Node {
  moment: Moment;
  mean: number[];
  /** This node's mean as the next one knows it, and how that depends on the next one's own. */
  link?: { mean: number[]; gain: Matrix };
}

/** Keeps all that the beliefs were told, to work out the path again with what came later: an RTS smoother. */
export class Hindsight {
  isFull = false;
  #entries: (Change | Moment)[] = [];

  constructor(private readonly beliefs: Beliefs) {
    beliefs.onChange = (change) => this.keep(change);
  }

  keep(entry: Change | Moment): void {
    this.isFull ||= this.#entries.length >= MAX_ENTRIES;
    if (this.isFull) this.#entries = [];
    else this.#entries.push(entry);
  }

  /** The whole path on the map, or nothing if there was no fix. */
  path(): Trajectory | undefined {
    const { best: { assumed }, size } = this.beliefs, moments = this.#entries.filter((it) => typeof it !== "function");
    if (!moments.at(-1)?.ahead) return undefined;
    const nodes = this.#forwards(assumed, size, moments.at(-1)!), poses = backwards(nodes, assumed);
    let next = 0;
    return {
      poses: moments.map((moment) => {
        const from = (at: number): Pose => compose(poses[at], between(nodes[at].moment.reckoned, moment.reckoned));
        if (moment === nodes[next].moment) return { stamp: moment.stamp, pose: poses[next++] };
        if (next === 0) return { stamp: moment.stamp, pose: from(0) };
        const start = nodes[next - 1].moment.stamp, share = (moment.stamp - start) / (nodes[next].moment.stamp - start);
        return {
          stamp: moment.stamp,
          pose: interpolate(from(next - 1), from(next), Math.min(1, Math.abs(share) || 0)),
        };
      }),
    };
  }

  /** Runs the filter again, with the assumption that proved best. */
  #forwards(assumed: Assumption, size: number, last: Moment): Node[] {
    const belief = new Belief(assumed), { filter } = belief, nodes: Node[] = [];
    for (const entry of this.#entries) {
      if (typeof entry === "function") {
        entry(belief);
        continue;
      }
      const before = nodes.at(-1), isDue = !before || Math.abs(entry.stamp - before.moment.stamp) >= SPACING;
      if (!entry.ahead || entry.epoch !== last.epoch || !(isDue || entry.isBlind || entry === last)) continue;
      if (before) before.link = { mean: filter.mean.slice(size), gain: gainOf(filter, size) };
      filter.duplicate(size);
      nodes.push({ moment: entry, mean: filter.mean.slice(0, size) });
    }
    return nodes;
  }
}

/** How the copy of the earlier state depends on the present one. */
function gainOf(filter: Kalman, size: number): Matrix {
  const present = filter.block(0, 0, size);
  // A source that has not yet been heard has variables with no variance.
  present.forEach((row, at) => row[at] += 1e-9 * row[at] + 1e-18);
  return solve(present, filter.block(0, size, size)).transpose();
}

function backwards(nodes: Node[], assumed: Assumption): Pose[] {
  const belief = new Belief(assumed);
  let correction = Matrix.zeros(0, 1);
  return nodes.toReversed().map(({ moment, mean, link }) => {
    const smoothed = link ? link.gain.mmul(correction).add(Matrix.columnVector(link.mean)).to1DArray() : mean;
    correction = Matrix.columnVector(smoothed).sub(Matrix.columnVector(mean));
    belief.filter.mean = smoothed;
    return belief.locate(moment.ahead!).pose;
  }).reverse();
}
