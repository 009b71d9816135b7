import type { GivenParams } from "../actor/params.ts";
import type { Overflow } from "../actor/overflow.ts";
import type { NetworkSpec } from "./network_spec.ts";
import type { Permissions } from "../support/permissions.ts";
import type { ActorType } from "./actor_types.ts";
import type { ConsoleSpec } from "./console.ts";
import type { Located, Place, Problem } from "../support/located.ts";
import type { RecordingSpec } from "./read_recording.ts";
import type { ConfigSecret } from "./read_secrets.ts";

/** A config whose shape has been checked. What depends on the actors' code has not been yet. */
export interface Config {
  name: string;
  clock: "real" | "virtual";
  /** Absent if the config turns the console off. */
  console?: ConsoleSpec;
  /** Absent if nothing is to outlast the run. It has a place if the config names it. */
  stateDir?: { path: string; place?: Place };
  root: GroupSpec;
  /** In the order of the file. */
  actors: Map<string, ActorSpec>;
  /** The names of actors that have problems of their own, and so are not in `actors`. */
  broken: Set<string>;
  problems: Problem[];
  warnings: Problem[];
  recording: RecordingSpec;
  network?: NetworkSpec;
  secrets: ConfigSecret[];
  /** Its values with includes, variables and `--set` applied, less the sections on the console and the network. */
  resolved: unknown;
  /** Differs between two configs if any of their values does. */
  version: string;
}

export interface GroupSpec {
  name: string;
  strategy: "one_for_one" | "one_for_all" | "rest_for_one";
  maxRestarts: number;
  /** In seconds. */
  within: number;
  critical: boolean;
  /** Actors by name, and groups. */
  children: (string | GroupSpec)[];
}

export interface ActorSpec {
  name: string;
  type: ActorType;
  params: GivenParams;
  inputs: Map<string, { place: Place; sources: SourceSpec[] }>;
  uses: Map<string, Located>;
  /** The names on other nodes that its `connect` may reach. Any part of one may be `*`. */
  connect: string[];
  restart: "permanent" | "transient" | "temporary";
  isolation: "worker" | "process";
  permissions: Permissions;
  /** In seconds. */
  hangAfter: number;
  /** In bytes. */
  maxMemory: number;
  critical: boolean;
  endsRun: boolean;
  node: Located;
}

/** The sources of each input, and under `uses.NAME` the provider of each use. */
export function wiredPorts({ inputs, uses }: ActorSpec): Record<string, string[]> {
  return Object.fromEntries([
    ...[...inputs].map(([name, { sources }]) => [name, sources.map(({ from }) => from)]),
    ...[...uses].map(([name, { value }]) => [`uses.${name}`, [String(value)]]),
  ]);
}

/** One thing that an input is wired to: `actor.output`, or `*`. */
export interface SourceSpec {
  from: string;
  place: Place;
  size?: number;
  overflow?: Overflow;
  rate?: number;
}
