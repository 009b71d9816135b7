import { keyframesOf, moveNode } from "../lib/session/atlas.ts";
import type { Revision } from "./loops/back_end.ts";
import { GROUP_NODES, type SearchCounts } from "./loops/workbench.ts";
import type { RunJob } from "./offload.ts";
import type { LoopSettings } from "./settings.ts";
import type { Survey } from "./survey.ts";
import type { TrackedScan } from "../lib/tracking/tracker.ts";

/** For so many seconds of stamps without a keyframe the robot counts as at rest, and the back end is caught up with. */
const REST = 2;

/**
 * Keeps the back end busy beside the tracker. Its answer to one group of nodes is taken when the next is complete, which
 * is long after it is ready. So the pose does not wait, and what is sent does not depend on how fast the machine is.
 */
export class LoopCloser {
  #pending: Promise<Revision> | undefined;
  /** How many nodes the back end has, and the first edge that it may lack. */
  #sent = 0;
  #firstEdge = 0;
  #busyAt = 0;

  constructor(private readonly survey: Survey, private readonly settings: LoopSettings, private readonly run: RunJob) {}

  async follow({ stamp, isKeyframe }: TrackedScan): Promise<void> {
    // The last node is still taking keyframes.
    const complete = this.survey.atlas.nodes.length - 1;
    const resting = !isKeyframe && Math.abs(stamp - this.#busyAt) >= REST;
    if (isKeyframe || resting) this.#busyAt = stamp;
    if (!resting && complete - this.#sent < GROUP_NODES) return;
    await this.#collect();
    this.#send(complete, { isLast: false });
  }

  /** Waits until the first so many nodes have been seen to. */
  async catchUp(nodes: number): Promise<void> {
    await this.#collect();
    this.#send(nodes, { isLast: true });
    await this.#collect();
  }

  /** For when the atlas has been changed by other hands. The back end is then told all of it again. */
  reset(): void {
    this.#sent = this.#firstEdge = 0;
  }

  #send(end: number, { isLast }: { isLast: boolean }): void {
    const { atlas, searched } = this.survey, { settings } = this, first = this.#sent;
    if (end <= first) return;
    const nodes = Array.from({ length: end - first }, (_, index) => keyframesOf(atlas, first + index));
    const tail = atlas.edges.slice(this.#firstEdge), lastNodes = tail.map(({ from, to }) => Math.max(from, to));
    const edges = tail.filter((_, at) => lastNodes[at] >= first && lastNodes[at] < end);
    const unsent = lastNodes.findIndex((node) => node >= end);
    this.#firstEdge += unsent < 0 ? tail.length : unsent;
    this.#sent = end;
    this.#pending = this.run("extendGraph", { first, nodes, edges, searchFrom: searched, isLast, settings });
  }

  async #collect(): Promise<void> {
    if (!this.#pending) return;
    const { first, poses, edges, partitions, counts } = await this.#pending, { survey } = this;
    this.#pending = undefined;
    // The nodes that the back end has not seen move with the last that it has.
    poses.forEach((pose, at) =>
      moveNode(survey.atlas, first + at, pose, at === poses.length - 1 ? Infinity : undefined)
    );
    for (const edge of edges) survey.atlas.edges.push(edge);
    for (const [node, partition] of partitions) survey.partitions.set(node, partition);
    for (const name of Object.keys(counts) as (keyof SearchCounts)[]) survey.counts[name] += counts[name];
    survey.searched = Math.max(survey.searched, this.#sent);
  }
}
