/** Other participants, and what the endpoints of this one share. @module */
import type { EndpointInfo, ParticipantInfo } from "./announcements.ts";
import type { Guid } from "./ids.ts";
import type { Drops } from "./limits.ts";
import type { Outbox, Route } from "./outbox.ts";

export interface Peer extends ParticipantInfo {
  vendor: number;
  metaRoute: Route;
  dataRoute: Route;
  heardAt: number;
  endpoints: Map<Guid, Remote>;
}

/** An endpoint of a peer. */
export interface Remote extends EndpointInfo {
  peer: Peer;
  route: Route;
}

export interface Surroundings {
  readonly outbox: Outbox;
  readonly drops: Drops;
  /** Of samples that are half-built, or wait for an earlier one. */
  heldBytes: number;
  /** Seconds on a clock that never steps. */
  now(): number;
  /** Asks for a tick within so many seconds, by default `BUSY_TICK`. */
  wake(within?: number): void;
}

/** The fewest seconds between two ticks, which is their pace while something is unconfirmed or missing. */
export const BUSY_TICK = 0.025;

/** The first multiple of `period` after `time`. Chores that are due at such moments share one wake-up. */
export function nextMultiple(period: number, time: number): number {
  return period * (Math.floor(time / period) + 1);
}
