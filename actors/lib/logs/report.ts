import { Damage } from "../files/damage.ts";
import { counted } from "../support/counted.ts";
import type { LogKind, LogRecord } from "./record.ts";

/** The most channels in a log. */
const MAX_CHANNELS = 10_000;

/** The messages of one type under one name, whether or not they can be played. */
export interface Channel {
  name: string;
  /** What the file calls their type. */
  storedAs: string;
  kind: LogKind | undefined;
  count: number;
}

/** A message of no known kind, as it is stored. Its bytes are valid only during the call that hands it over. */
export interface OtherMessage {
  channel: Channel;
  time?: number;
  /** As MCAP names it: `ros1`, `cdr`, `json` or another. */
  encoding: string;
  schema?: { encoding: string; data: Uint8Array };
  data: Uint8Array;
}

/** What a log has held so far, and what was wrong with it. */
export class LogReport {
  readonly channels: Channel[] = [];
  readonly skipped = { damaged: 0, unknown: 0, comment: 0, blank: 0 };
  /** What the log is made of, and so what `skipped` counts. */
  unit: "line" | "message" = "message";
  /** Where the first damaged one is, and what is wrong with it. */
  firstDamage: string | undefined;
  cutOff = false;
  /** The channels that belong to one robot, where the format can tell. */
  readonly together: Partial<Record<LogKind, string>> = {};
  readonly #notes = new Map<string, string>();
  readonly #byName = new Map<string, Channel[]>();
  readonly #lastStamps = new Map<LogKind, Map<string, number>>();
  #steppedBack = 0;

  /** Finds a channel or adds it. The caller counts its messages. */
  channel(name: string, storedAs: string, kind?: LogKind): Channel {
    const namesakes = this.#byName.get(name) ?? [];
    for (const channel of namesakes) if (channel.storedAs === storedAs) return channel;
    // It is no `Damage`, which would only have this one message skipped.
    if (this.channels.length >= MAX_CHANNELS) throw new RangeError(`it has more than ${MAX_CHANNELS} channels`);
    const channel = { name, storedAs, kind, count: 0 };
    this.#byName.set(name, [...namesakes, channel]);
    this.channels.push(channel);
    return channel;
  }

  /** Counts something that is skipped because of `error`. Anything but damage is thrown again. */
  damaged(place: string, error: unknown): void {
    if (!(error instanceof Damage)) throw error;
    this.skipped.damaged++;
    this.firstDamage ??= `${place}: ${error.message}`;
  }

  /** Adds a sentence to the warning, unless there is one on that subject. */
  note(subject: string, sentence: string): void {
    if (!this.#notes.has(subject)) this.#notes.set(subject, sentence);
  }

  checkOrder({ kind, channel, message }: LogRecord): void {
    if (typeof message === "function") return;
    const stamps = this.#lastStamps.get(kind) ?? this.#lastStamps.set(kind, new Map()).get(kind)!;
    if (message.stamp < (stamps.get(channel) ?? -Infinity)) this.#steppedBack++;
    stamps.set(channel, message.stamp);
  }

  /** What has been read, such as "12 messages (9 on /scan, 3 on /odom)". */
  get contents(): string {
    const channels = this.channels.filter(({ count }) => count > 0);
    const total = channels.reduce((sum, { count }) => sum + count, 0);
    const parts = channels.slice(0, 5).map(({ name, count }) => `${count} on "${name}"`);
    if (channels.length > parts.length) parts.push("...");
    return total === 0 ? "" : `${counted(total, "message")} (${parts.join(", ")})`;
  }

  /** What was skipped or is odd, in a few sentences. Comments and blank lines alone are not worth one. */
  get oddities(): string | undefined {
    const { damaged, unknown } = this.skipped;
    const steppedBack = this.#steppedBack;
    if (damaged + unknown + steppedBack + this.#notes.size === 0 && !this.cutOff) return undefined;
    const kinds = Object.entries(this.skipped).filter(([, count]) => count > 0);
    const total = kinds.reduce((sum, [, count]) => sum + count, 0);
    const parts = kinds.map(([kind, count]) => `${count} ${kind}`).join(", ");
    return [
      total > 0 && `skipped ${counted(total, this.unit)} (${parts}).`,
      this.firstDamage && `The first damaged one is ${this.firstDamage}.`,
      this.cutOff && "The file is cut off.",
      ...this.#notes.values(),
      steppedBack > 0 &&
      `Stamps step back ${steppedBack === 1 ? "once" : `${steppedBack} times`}; those messages keep their place.`,
    ].filter(Boolean).join(" ");
  }
}
