import { suggest } from "shinar";
import type { LogKind, LogRecord } from "./record.ts";

/** The most channels of one kind whose names are kept for messages. */
const MAX_NAMES = 100;

const ALL = "*";

type Channels = Partial<Record<LogKind, string>>;

/**
 * Picks the channels of each kind from a log: the one that is asked for, all for `*`, or else the one that belongs
 * `together` with the others, or the first to appear.
 */
export class ChannelChoice {
  readonly #seen = new Map<LogKind, Set<string>>();
  readonly #picked: Channels = {};

  constructor(private readonly asked: Channels, private readonly together: Channels = {}) {}

  accepts({ kind, channel }: Pick<LogRecord, "kind" | "channel">): boolean {
    if (!this.#seen.has(kind)) this.#seen.set(kind, new Set());
    const names = this.#seen.get(kind)!;
    const asked = this.asked[kind];
    if (names.size < MAX_NAMES || isNamed(channel, asked)) names.add(channel);
    if (asked !== undefined) return isNamed(channel, asked);
    return channel === (this.#picked[kind] ??= this.together[kind] ?? channel);
  }

  /** Says what the log lacked of the kinds that are `required` and the channels that were asked for. */
  lacking(required: LogKind[]): string | undefined {
    const askedFor = (Object.keys(this.asked) as LogKind[]).filter((kind) => this.asked[kind] !== undefined);
    for (const kind of new Set([...required, ...askedFor])) {
      const names = this.#seen.get(kind);
      const asked = this.asked[kind];
      if (!names) return `it holds no ${kind}.`;
      if (asked !== undefined && !names.values().some((name) => isNamed(name, asked))) {
        return `it has no ${kind} channel "${asked}".${suggest(asked, names)}`;
      }
    }
  }

  /** A sentence for each kind of which there were several channels and none was asked for. `how` names what picks one. */
  guesses(how = (kind: LogKind): string => `parameter channels.${kind}`): string[] {
    return [...this.#seen].flatMap(([kind, names]) => {
      const picked = this.#picked[kind], others = [...names].filter((name) => name !== picked).join('", "');
      if (picked === undefined || others === "") return [];
      const scan = kind === "odometry" && this.together.odometry === picked && this.together.scan;
      const played = `Played the ${kind} channel "${picked}"${scan ? `, which goes with "${scan}"` : ""}`;
      return `${played}, and not "${others}". The ${how(kind)} picks another.`;
    });
  }
}

/** A topic may be named without its leading slash. */
export function isNamed(channel: string, asked: string | undefined): boolean {
  return asked === ALL || channel === asked || channel === `/${asked}`;
}
