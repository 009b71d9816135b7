import { randomBytes } from "node:crypto";
import { Worker } from "node:worker_threads";
import { entryFor } from "../bundle/twins.ts";
import type { ConsoleSpec } from "../config/console.ts";
import type { Runner } from "../host/runner.ts";
import type { Observer } from "../supervisor/events.ts";
import type { Supervisor } from "../supervisor/supervisor.ts";
import { InputError, messageOf, NotReadyError } from "../support/errors.ts";
import { heapLimits } from "../support/heap_limits.ts";
import { connect, type Remote } from "../support/rpc.ts";
import { readText } from "../support/text.ts";
import { ignore, within } from "../support/turns.ts";
import { Control, type Running } from "./control.ts";
import type { ConsoleExtension } from "./extension.ts";
import { announceRun } from "./local_runs.ts";
import type { Access } from "./protocol.ts";
import type { ServerApi } from "./server/main.ts";

/** The most that the server's heap may take, in bytes. */
const MAX_MEMORY = 1e9;

const TOKEN_VARIABLES: Record<Access, string> = { control: "SHINAR_TOKEN", read: "SHINAR_READ_TOKEN" };

/** The tokens that the environment sets. They are taken out of it, so that no process inherits them. */
export function takeTokens(): Partial<Record<Access, string>> {
  const take = (variable: string): string | undefined => {
    const token = Deno.env.get(variable)?.trim() || undefined;
    Deno.env.delete(variable);
    return token;
  };
  return { control: take(TOKEN_VARIABLES.control), read: take(TOKEN_VARIABLES.read) };
}

export interface ConsoleOptions {
  spec: ConsoleSpec;
  tokens: Partial<Record<Access, string>>;
  extension: ConsoleExtension;
  /** Hears the address. It does not go through the journal, which those with the read-only token can read. */
  observer: Observer;
}

/** A console that listens. It answers once it is told to `serve`. */
export interface OpenConsole {
  serve(running: Running): void;
  close(): Promise<void>;
}

/** Starts the console's server on a thread of its own. It throws an `InputError` if that cannot listen. */
export async function openConsole(supervisor: Supervisor, options: ConsoleOptions): Promise<OpenConsole> {
  const { spec, tokens: given, extension, observer } = options;
  const { journal, clock } = supervisor;
  const random = (): string => randomBytes(24).toString("base64url");
  const tokens = { control: given.control ?? random(), read: given.read ?? random() };
  if (tokens.control === tokens.read) throw new InputError("SHINAR_READ_TOKEN must differ from SHINAR_TOKEN.");
  const tls = spec.tls && { cert: await readText(spec.tls.cert, 1e6), key: await readText(spec.tls.key, 1e6) };

  const worker = new Worker(entryFor(extension.server, new URL("./server/main.ts", import.meta.url)), {
    resourceLimits: heapLimits(MAX_MEMORY),
  });
  let dead = false;
  const runner = new Proxy({} as Remote<Runner>, {
    // The system goes on, and can end, without its console.
    get: (_, method: keyof Runner) => (...args: unknown[]) => server.remote.run(method, args).catch(ignore),
  });
  const control = new Control(supervisor, runner);
  const server = connect<ServerApi>(worker, control);
  worker.on("error", (error) => {
    if (!dead) journal.say("error", `The console has failed, and the run goes on without it: ${messageOf(error)}`);
    server.close(error);
    control.abandon();
  });
  let withdraw = ignore;
  async function close(): Promise<void> {
    dead = true;
    withdraw();
    await within(1, server.remote.close().catch(ignore));
    await worker.terminate();
  }

  const modules = { server: extension.server.href, page: extension.page.href, style: extension.style.href };
  const { commons } = supervisor.post.router;
  const listening = await server.remote.listen({ ...spec, tls, tokens, modules, commons, skew: clock.skew })
    .catch((error) => ({ problem: messageOf(error), passing: true }));
  if ("problem" in listening) {
    await close();
    throw new (listening.passing ? NotReadyError : InputError)(listening.problem);
  }
  const { origin, exposed } = listening;

  function serve(running: Running): void {
    control.running = running;
    server.notify.begin();
    const url = (access: Access): string => `${origin}/?token=${encodeURIComponent(tokens[access])}`;
    const tell = (words: string, access: Access): void => {
      const address = given[access] ? `${origin}/ with the token in ${TOKEN_VARIABLES[access]}` : url(access);
      observer.log({ time: clock.now(), level: "info", actor: "shinar", message: `${words} ${address}` });
    };
    tell("The console is at", "control");
    tell("To watch only:", "read");
    if (exposed && !tls) {
      const risk = "whoever can see the traffic can read the token and drive the robot";
      journal.say("warn", `The console listens beyond this machine without TLS: ${risk}. Set "tls" under "console".`);
    }
    withdraw = announceRun(supervisor.plan.config.name, url("control"));
  }
  return { serve, close };
}
