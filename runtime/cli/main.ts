import { existsSync } from "node:fs";
import { Command, CommanderError } from "commander";
import { STDERR } from "../log/spool.ts";
import { InputError, NotReadyError } from "../support/errors.ts";
import { checkDenoVersion, VERSION } from "../support/package.ts";
import { printable } from "../support/text.ts";
import { addCheckCommand } from "./check.ts";
import type { Extension } from "./command_line.ts";
import { addConsoleCommand } from "./console.ts";
import { linkProject } from "./project.ts";
import { addPythonPathCommand } from "./python.ts";
import { addRunCommand, run, withRunOptions } from "./run.ts";
import { addNewCommand } from "./new.ts";
import { pluginTemplate } from "./plugin_template.ts";
import { addReplayCommand } from "./replay.ts";
import { addServiceCommand } from "./service.ts";
import { addStateCommand } from "./state.ts";
import { addTypesCommand } from "./types.ts";

/** Seconds that the exit waits for a reader of standard error that takes nothing. */
const LAST_WORDS = 0.5;

export function createProgram(extension: Extension): Command {
  const { catalog, commands, templates } = extension;
  const program = new Command("shinar")
    .description("Runs a mobile robot from one YAML file.")
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: (text, write) => write(printable(text)) });
  addRunCommand(program, extension);
  addConsoleCommand(program);
  addCheckCommand(program, catalog);
  addStateCommand(program, catalog);
  addServiceCommand(program, catalog);
  addTypesCommand(program, catalog);
  addReplayCommand(program, catalog);
  addPythonPathCommand(program);
  addNewCommand(program, catalog, { plugin: pluginTemplate, ...templates });
  for (const add of commands) {
    add({
      program,
      withRunOptions,
      async progress(name) {
        const { progress } = (await import("../log/log_writer.ts")).createLogWriter();
        return (fraction, text) => progress?.(name, fraction, text);
      },
      async exitAtSignals() {
        const exit = (): never => Deno.exit(1);
        (await import("./signals.ts")).onSignals(exit, exit);
      },
      run: (config, options) => run(config, options, extension),
    });
  }

  return program;
}

/** Runs the command line, and resolves to the exit code. */
export async function main(args: string[], extension: Extension): Promise<number> {
  const program = createProgram(extension);
  try {
    checkDenoVersion();
    linkProject(".");
    await program.parseAsync(meansRun(args, program) ? ["run", ...args] : args, { from: "user" });
    return Deno.exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    if (!(error instanceof InputError)) throw error;
    STDERR.write(`${printable(error.message)}\n`);
    return error instanceof NotReadyError ? 1 : 2;
  } finally {
    await STDERR.flush(LAST_WORDS);
  }
}

/** `run` may be left out, but a misspelt command should be called that, and not a missing config. */
function meansRun([first]: string[], program: Command): boolean {
  if (first === undefined || ["-h", "--help", "-V", "--version", "help"].includes(first)) return false;
  if (program.commands.some((command) => command.name() === first)) return false;
  return /^-|[./\\]/.test(first) || existsSync(first);
}
