import type { Command } from "commander";
import type { Catalog } from "../config/actor_types.ts";
import type { Address } from "../config/console.ts";
import type { ConfigSource } from "../config/read_config.ts";
import type { ConsoleExtension } from "../console/extension.ts";
import type { LogLevels } from "../log/levels.ts";
import type { Outcome } from "../supervisor/events.ts";
import type { Template } from "./new.ts";

/** What makes the runtime into a product. */
export interface Extension {
  catalog: Catalog;
  commands: ((commandLine: CommandLine) => void)[];
  /** What `shinar new` can write besides a plugin, by the word that follows it. */
  templates: Record<string, Template>;
  /** What it adds to the console. Without it, a run has none. */
  console?: ConsoleExtension;
}

export interface RunOptions {
  set?: string[];
  clock?: "real" | "virtual";
  for?: number;
  seed?: number;
  watch?: boolean;
  record?: string;
  /** `false` turns the console off. */
  console?: boolean;
  listen?: Address;
  /** Makes it a batch job. A signal abandons it, with no `end()` and exit code 1, and only `listen` gives it a console. */
  wholeOrNothing?: boolean;
  logFormat?: "text" | "json";
  logLevel?: LogLevels;
}

/** What a subcommand from outside the runtime is handed. */
export interface CommandLine {
  program: Command;
  /** Adds the options that every command which runs a system shares, such as `--set`. */
  withRunOptions(command: Command): Command;
  /** Gives a way to show how far a command that runs no system has come, from 0 to 1. */
  progress(name: string): Promise<(fraction: number, text: string) => void>;
  /** Has Ctrl-C and other signals end a command that runs no system in good order, so that no half-written file is left. */
  exitAtSignals(): Promise<void>;
  /** Runs a config as `shinar run` does, and sets the exit code. */
  run(config: ConfigSource, options: RunOptions): Promise<Outcome>;
}
