/** A measurement of the load in words, for the terminal and the page alike. @module */
import { formatSize } from "../support/units.ts";
import type { ActorLoad, LinkLoad } from "./protocol.ts";

/** By its heading, what each column means and what it shows. A figure that is not known is left out. */
export type Columns<Row> = Record<string, { hint: string; cell(row: Row): string | number | undefined }>;

export const ACTOR_COLUMNS: Columns<ActorLoad> = {
  Name: { hint: "(runtime) is all that is no actor's own", cell: ({ name }) => name },
  CPU: { hint: "Processor time, where 100% is one core", cell: ({ cpu }) => percent(cpu, 1) },
  Memory: {
    hint: "A worker's heap, or all that a process holds (Pss)",
    cell: ({ memory }) => memory ? formatSize(memory) : undefined,
  },
  Busy: { hint: "The share of the time that it spent in handlers", cell: ({ busy }) => percent(busy, 0) },
  "Handled/s": { hint: "Messages, calls and timers", cell: ({ rate }) => rate?.toFixed(1) },
};

export const LINK_COLUMNS: Columns<LinkLoad> = {
  Link: { hint: "An output, and the input that it is wired to", cell: ({ from, to }) => `${from} → ${to}` },
  Hz: { hint: "Messages sent in a second", cell: ({ rate }) => rate.toFixed(1) },
  Latency: { hint: "From the send until the handler begins, on average", cell: ({ latency }) => brief(latency) },
  Worst: { hint: "The longest latency", cell: ({ worstLatency }) => brief(worstLatency) },
  Handling: { hint: "How long the handler takes, on average", cell: ({ handling }) => brief(handling) },
  Waiting: { hint: "Messages in the mailbox now", cell: ({ waiting }) => waiting },
  Dropped: { hint: "Messages dropped since the start", cell: ({ dropped }) => dropped },
};

function percent(share: number | undefined, digits: number): string | undefined {
  return share === undefined ? undefined : `${(100 * share).toFixed(digits)}%`;
}

function brief(seconds: number | undefined): string | undefined {
  if (seconds === undefined) return undefined;
  return seconds >= 1 ? `${seconds.toFixed(1)} s` : `${(1000 * seconds).toFixed(seconds < 0.01 ? 2 : 0)} ms`;
}
