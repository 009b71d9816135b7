import { type Command, InvalidArgumentError, Option } from "commander";
import { LOG_LEVELS } from "../actor/context.ts";
import { ADDRESS_RULE, parseAddress } from "../config/console.ts";
import type { ConfigSource } from "../config/read_config.ts";
import type { OpenConsole } from "../console/open.ts";
import { parseLogLevels } from "../log/levels.ts";
import { createLogWriter } from "../log/log_writer.ts";
import type { Outcome } from "../supervisor/events.ts";
import { returnFreedBlocks } from "../support/allocator.ts";
import { keepHeapSmall, keepProcessSmall } from "../support/keep_heap_small.ts";
import { suggest } from "../support/suggest.ts";
import { parseDuration } from "../support/units.ts";
import type { Extension, RunOptions } from "./command_line.ts";
import { onSignals } from "./signals.ts";

export function withSetOption(command: Command): Command {
  const collect = (setting: string, earlier: string[] = []): string[] => [...earlier, setting];
  return command.option("--set <actor.param=value>", "override a parameter; may be repeated", collect);
}

export function clockOption(): Option {
  return new Option("--clock <kind>", "override the config's clock").choices(["real", "virtual"]);
}

export function withRunOptions(command: Command): Command {
  return withSetOption(command)
    .option("--seed <n>", "seed every actor's random numbers (default: 0)", (text) => {
      if (/^-?\d{1,15}$/.test(text)) return Number(text);
      throw new InvalidArgumentError("It must be a whole number.");
    })
    .addOption(new Option("--log-format <format>", "how to write logs").choices(["text", "json"]).default("text"))
    .option(
      "--log-level <level>",
      "the least level to write, such as warn or warn,slam=debug (default: info)",
      (text) => {
        const levels = parseLogLevels(text);
        if (levels) return levels;
        throw new InvalidArgumentError(
          `Write a level or ACTOR=LEVEL, or several with commas. The levels are ${LOG_LEVELS.join(", ")}.`,
        );
      },
    )
    .addOption(
      new Option("--listen <host:port>", "where the console listens (default: 127.0.0.1:7420)").argParser((text) => {
        const address = parseAddress(text);
        if (address) return address;
        throw new InvalidArgumentError(`Write it as ${ADDRESS_RULE}.`);
      }),
    )
    .addOption(new Option("--no-console", "run without a console").conflicts("listen"));
}

export function addRunCommand(program: Command, extension: Extension): void {
  withRunOptions(program.command("run"))
    .description("run a system (the default command)")
    .argument("<config>", "a YAML file")
    .addOption(clockOption())
    .option("--for <duration>", "end the run after this long, such as 30s", (text) => {
      const seconds = parseDuration(text);
      if (seconds !== undefined) return seconds;
      throw new InvalidArgumentError("Write it as 500ms, 30s, 10min or 2h.");
    })
    .option("--record <file>", "record into an MCAP file, or into a new one in this folder")
    .option("--inspect <actor>", "wait for Chrome's or VS Code's debugger, and run this actor under it")
    .option("--inspect-port <port>", "where on loopback the debugger attaches (default: 9229)", (text) => {
      if (/^\d{1,5}$/.test(text) && Number(text) < 2 ** 16) return Number(text);
      throw new InvalidArgumentError("It must be a number from 0 to 65535.");
    })
    .option("--no-watch", "do not reload the config and plugins when they are saved")
    .action(async (config: string, options: RunOptions) => void await run(config, options, extension));
}

export async function run(config: ConfigSource, options: RunOptions, product: Extension): Promise<Outcome> {
  keepHeapSmall();
  keepProcessSmall();
  returnFreedBlocks();
  const { prepareSystem } = await import("../system/start_system.ts");
  const { openConsole, takeTokens } = await import("../console/open.ts");
  const { TypeWatch } = await import("../supervisor/type_watch.ts");
  const { catalog, console: extension } = product, tokens = takeTokens();
  const observer = createLogWriter({ format: options.logFormat, levels: options.logLevel });
  const { supervisor, start } = await prepareSystem(config, { ...options, catalog, observer });
  const { journal, plan } = supervisor;
  for (const name of options.logLevel?.actors.keys() ?? []) {
    const known = ["shinar", ...plan.config.actors.keys()];
    if (!known.includes(name)) journal.say("warn", `--log-level names no actor "${name}".${suggest(name, known)}`);
  }

  supervisor.recorder.extension = extension?.server.href;
  const listen = options.listen ?? plan.config.console?.listen;
  const wanted = options.listen || (plan.config.console && options.console !== false && !options.wholeOrNothing);
  let console: OpenConsole | undefined;
  try {
    const spec = { folders: [], hosts: [], origins: [], ...plan.config.console, listen };
    if (extension && wanted) console = await openConsole(supervisor, { spec, tokens, extension, observer });
  } catch (error) {
    await supervisor.launcher.close();
    throw error;
  }

  const deafen = onSignals(() => {
    if (options.wholeOrNothing) journal.say("error", "Interrupted before the job was done.");
    else journal.say("info", "Stopping. Press Ctrl-C again to skip what is left to do.");
    supervisor.end(options.wholeOrNothing ? "failure" : "stop");
  }, () => supervisor.abort());

  journal.say("info", `Running ${plan.config.name} on the ${plan.config.clock} clock: ${plan.order.join(", ")}.`);
  const types = new TypeWatch(supervisor);
  const outcome = await start().then((running) => {
    running.reloader.onNewCode = (actors) => types.check(actors);
    console?.serve(running);
    return running.system.ended;
  })
    .finally(() => console?.close());
  types.close();
  deafen();
  const failed = [...supervisor.members.values()].filter((member) => member.phase === "failed").map(({ name }) => name);
  if (outcome.code === 1 && failed.length > 0) journal.say("error", `The run ended with ${failed.join(", ")} failed.`);
  await observer.flush!(outcome.cause === "finished");
  Deno.exitCode = outcome.code;
  return outcome;
}
