/** What a console and its server say to each other. `docs/protocol.md` describes it. The browser uses this too. @module */
import type { Manifest } from "../actor/manifest.ts";
import type { GroupSpec } from "../config/config.ts";
import type { Use } from "../mailbox/graph.ts";
import type { Lap } from "../mailbox/stopwatch.ts";
import type { ActorStatus, LinkStatus } from "../supervisor/events.ts";
import type { CallFailure } from "../support/errors.ts";
import type { Item } from "../viz/picture.ts";

/** The WebSocket subprotocol, which carries the version. */
export const PROTOCOL = "shinar.console.v1";

/** What a token allows. */
export type Access = "control" | "read";

/** What a system is made of. It changes only on a reload, which gives it a new `version`. */
export interface Outline {
  version: number;
  name: string;
  clock: "real" | "virtual";
  actors: (Manifest & { name: string; type: string; description?: string })[];
  uses: Use[];
  tree: GroupSpec;
  /** Where files may be named. */
  folders: string[];
}

/** How a system is doing. Rates are in a second of wall time. */
export interface SystemStatus {
  now: number;
  actors: (ActorStatus & { handled: number; rate: number })[];
  links: (LinkStatus & { rate: number; dropRate: number })[];
}

/** What one actor took during about a second. The runtime's own row has only `cpu` and `memory`. */
export interface ActorLoad {
  name: string;
  /** In cores, and in bytes. They are absent while it is stopped, and where the system does not tell. */
  cpu?: number;
  memory?: number;
  /** The share of the time that it spent in handlers, and how many began in a second. */
  busy?: number;
  rate?: number;
  /** Of all its `inputs` together. */
  waiting?: number;
  dropped?: number;
  inputs: LinkLoad[];
}

/** A link has times only on the real clock, and if a message was handled meanwhile. */
export type LinkLoad = LinkStatus & { rate: number } & Partial<Lap>;

/** A message that an output sent. */
export interface Heard<Message = unknown> {
  from: string;
  type: string;
  sentAt: number;
  message: Message;
  /** How many before it came too fast for the console to overhear. */
  missed?: number;
}

/** A command with its arguments, or as a line. With `text`, all that comes back is worded for a person. */
export type Request =
  | { id: number; command: string; args?: Record<string, unknown>; text?: boolean }
  | { id: number; line: string; text?: boolean }
  | { cancel: number };

/** A request gets any number of items and reports of progress, and then one result or error. */
export type Reply =
  & { id: number }
  & ({ item: unknown } | { progress: unknown } | { result: unknown } | { error: Failure });

export interface Failure {
  code: CallFailure | "forbidden";
  message: string;
}

/** News of which only the latest counts. A client that is slow skips what has been outdated. */
export type ServerEvent =
  | { event: "hello"; version: string; access: Access }
  | { event: "outline"; outline: Outline }
  | { event: "status"; status: SystemStatus }
  | { event: "message" } & Heard
  /** Without `item`, that part of the picture is gone. */
  | { event: "viz"; actor: string; key: string; item?: Item };
