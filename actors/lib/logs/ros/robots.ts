import { isNamed } from "../channel_choice.ts";
import type { LogKind } from "../record.ts";
import { FrameTree } from "./frames.ts";

/** The most sources of one kind, and the most trees of frames, that are told apart. */
const MAX_SOURCES = 100;

/** A channel, and the frame that it measures in or moves. */
export interface Source {
  channel: string;
  frame: string;
}

/** What belongs to one robot. `mover` is the transform out of its `odom`. */
export interface Robot {
  scan?: Source;
  odometry?: Source;
  mover?: Source;
}

/** All of a name but its last part: `/r1/` of `/r1/scan`, or `r1.` of `r1.scan`. */
function namespaceOf(name: string): string {
  return name.replace(/[^/.]*$/, "");
}

/** Tells the robots of a log apart, by their transforms and their names. */
export class Robots {
  readonly #sources: Record<keyof Robot, Source[]> = { scan: [], odometry: [], mover: [] };
  /** Robots that use the same names for their frames keep them apart by the namespace of `tf`. */
  readonly #trees = new Map<string, FrameTree>();

  constructor(private readonly asked: Partial<Record<LogKind, string>>) {}

  get trees(): FrameTree[] {
    return [...this.#trees.values()];
  }

  /** Whether more of the log might show an odometry that belongs to the scans better. */
  get isInDoubt(): boolean {
    const { scan, odometry } = this.choose();
    return scan ? odometry !== undefined && this.#kinship(scan, odometry) < 2 : this.#sources.odometry.length > 1;
  }

  add(role: keyof Robot, source: Source): void {
    if (this.#sources[role].length < MAX_SOURCES) this.#sources[role].push(source);
  }

  /** The tree that a channel of transforms adds to. */
  treeFor(channel: string): FrameTree {
    const namespace = namespaceOf(channel);
    if (!this.#trees.has(namespace) && this.#trees.size < MAX_SOURCES) this.#trees.set(namespace, new FrameTree());
    return this.#trees.get(namespace) ?? this.trees[0];
  }

  /** The tree in which the frames of a channel are: that of the nearest namespace around it, or else the first. */
  treeOf(channel: string): FrameTree | undefined {
    let nearest: string | undefined;
    for (const namespace of this.#trees.keys()) {
      if (channel.startsWith(namespace) && namespace.length > (nearest?.length ?? -1)) nearest = namespace;
    }
    return nearest === undefined ? this.#trees.values().next().value : this.#trees.get(nearest);
  }

  /** The sources that were asked for, and those that belong to them best. With no wish, the first scan decides. */
  choose(): Robot {
    const { scan: scans, odometry: topics, mover: movers } = this.#sources;
    const named = (kind: LogKind, sources: Source[]): Source[] =>
      this.asked[kind] === "*" ? [] : sources.filter(({ channel }) => isNamed(channel, this.asked[kind]));
    const [askedScan] = named("scan", scans), askedOdometry = named("odometry", [...topics, ...movers]);
    const scan = askedScan ?? this.#closest(askedOdometry[0], scans);
    const topic = this.#closest(scan, topics), mover = this.#closest(scan ?? askedOdometry[0] ?? topic, movers);
    if (askedOdometry.length > 0) return { scan, odometry: this.#closest(scan, askedOdometry), mover };
    const isForeign = scan && topic && mover && this.#kinship(scan, topic) === 0 && this.#kinship(scan, mover) > 0;
    return { scan, odometry: isForeign ? mover : topic ?? mover, mover };
  }

  /** Of equals, the first. */
  #closest(to: Source | undefined, sources: Source[]): Source | undefined {
    if (!to || sources.length < 2) return sources[0];
    return sources.reduce((best, next) => this.#kinship(to, next) > this.#kinship(to, best) ? next : best);
  }

  #kinship(a: Source, b: Source): number {
    const tree = this.treeOf(a.channel), isSameTree = tree === this.treeOf(b.channel);
    const isJoined = isSameTree && tree?.areOnOneRobot(a.frame, b.frame);
    const isAlike = isSameTree && namespaceOf(a.frame) === namespaceOf(b.frame);
    return (isJoined ? 4 : 0) + (namespaceOf(a.channel) === namespaceOf(b.channel) ? 2 : 0) + (isAlike ? 1 : 0);
  }
}
