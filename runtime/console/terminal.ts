/** The console in a terminal. The server knows the commands, and this only carries lines to it and text back. @module */
import { join } from "node:path";
import process from "node:process";
import { clearLine, createInterface, cursorTo } from "node:readline";
import { cacheFolder } from "../support/cache_folder.ts";
import { InputError } from "../support/errors.ts";
import { plainJson } from "../codec/pack.ts";
import { printable } from "../support/text.ts";
import { ignore, within } from "../support/turns.ts";
import { Connection, RequestError } from "./connection.ts";
import { localRuns } from "./local_runs.ts";

const HISTORY_SIZE = 1000;

/** Seconds that the server gets to say hello. */
const CONNECT_DEADLINE = 20;

export interface TerminalOptions {
  command?: string[];
  json?: boolean;
}

/** Resolves to the exit code. */
export async function runTerminal(address: string | undefined, { command, json }: TerminalOptions): Promise<number> {
  const url = locate(address), connection = new Connection(url);
  try {
    const opened = Promise.race([connection.opened, connection.closed]);
    if (!await within(CONNECT_DEADLINE, opened) || !await opened) return await explainRefusal(url);
    if (!command && Deno.stdin.isTerminal()) return await converse(connection, url, json);
    const interrupted = new AbortController();
    Deno.addSignalListener("SIGINT", () => interrupted.signal.aborted ? Deno.exit(1) : interrupted.abort());
    for await (const line of command ?? createInterface({ input: process.stdin })) {
      const code = /^\s*(#|$)/.test(line) ? 0 : await perform(connection, line, json, interrupted.signal);
      if (code !== 0 || interrupted.signal.aborted) return code;
    }
    return 0;
  } finally {
    connection.close();
  }
}

/** The console's address with its token: from what was typed, the environment, or a run on this machine. */
function locate(address: string | undefined): URL {
  const runs = localRuns();
  if (address === undefined && runs.length !== 1) {
    const list = runs.map(({ name, url, pid }) => `\n  ${new URL(url).origin}  ${name}, process ${pid}`).join("");
    throw new InputError(
      runs.length === 0
        ? "No system runs on this machine. Start one with shinar run, or give the address of its console."
        : `Several systems run on this machine. Give the address of one:${list}`,
    );
  }
  const given = address?.trim().replace(/^ws/, "http") ?? runs[0].url;
  const url = URL.parse(/^\w+:\/\//.test(given) ? given : `http://${given}`);
  if (!url || !/^https?:$/.test(url.protocol)) throw new InputError(`"${address}" is not the address of a console.`);
  const place = ({ host }: URL): string => host.replace(/^localhost:/, "127.0.0.1:");
  const local = runs.map((run) => new URL(run.url)).find((known) => place(known) === place(url));
  const token = url.searchParams.get("token") || Deno.env.get("SHINAR_TOKEN")?.trim() ||
    local?.searchParams.get("token");
  if (!token) throw new InputError(`The console at ${url.origin} needs a token: add ?token=... or set SHINAR_TOKEN.`);
  url.search = `token=${encodeURIComponent(token)}`;
  return url;
}

/** A WebSocket does not say why it was refused, but a plain request does. */
async function explainRefusal(url: URL): Promise<number> {
  let cause, code = 1;
  try {
    const response = await fetch(new URL(`healthz${url.search}`, url), { signal: AbortSignal.timeout(5000) });
    const text = await response.text(), refused = [401, 403].includes(response.status);
    [cause, code] = refused ? [text.slice(0, 300), 2] : ["It does not answer as a console does.", 1];
  } catch (error) {
    cause = /certificate/i.test(Deno.inspect(error))
      ? "Its certificate is not trusted. Set DENO_CERT to the file of the authority that signed it."
      : "Nothing answers there.";
  }
  console.error(printable(`Cannot connect to ${url.origin}. ${cause}`));
  return code;
}

/** Runs one line. Results go to standard output, and progress and errors to standard error. Returns the exit code. */
async function perform(connection: Connection, line: string, json = false, signal?: AbortSignal): Promise<number> {
  const worded = (value: unknown): string =>
    json
      ? JSON.stringify(plainJson(value)).replace(
        /\p{Cc}/gu,
        (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, "0")}`,
      )
      : printable(String(value));
  const inPlace = !json && Deno.stderr.isTerminal();
  const erase = (): void => void (inPlace && process.stderr.write("\r\x1b[K"));
  let items = 0;
  try {
    const result = await connection.request({ line, text: !json }, {
      signal,
      onItem: (item) => {
        items++;
        console.log(worded(item));
      },
      onProgress(progress): void {
        erase();
        process.stderr.write(
          inPlace ? worded(progress).slice(0, (process.stderr.columns || 80) - 1) : `${worded(progress)}\n`,
        );
      },
    }).finally(erase);
    if (result !== null || (json && items === 0)) console.log(worded(result));
    return 0;
  } catch (error) {
    if (!(error instanceof RequestError)) throw error;
    console.error(printable(error.message));
    return ["refused", "forbidden"].includes(error.code) ? 2 : 1;
  }
}

async function converse(connection: Connection, url: URL, json?: boolean): Promise<number> {
  const historyFile = join(cacheFolder(), "history");
  const history = await Deno.readTextFile(historyFile).then((text) => text.split("\n").filter(Boolean), () => []);
  const editor = createInterface({
    input: process.stdin,
    output: process.stdout,
    prompt: "shinar> ",
    history,
    historySize: HISTORY_SIZE,
    removeHistoryDuplicates: true,
    completer(line: string, done: (error: null, result: [string[], string]) => void): void {
      connection.request<string[]>({ command: "complete", args: { line } }).catch(() => []).then((choices) => {
        const ended = choices.map((choice) =>
          printable(choice) + (choices.length > 1 || choice.endsWith(".") ? "" : " ")
        );
        done(null, [ended, line.split(/\s/).at(-1)!]);
      });
    },
  });
  let running: AbortController | undefined, closed = false, code = 0;
  editor.on("close", () => {
    closed = true;
    running?.abort();
  });
  editor.on("history", (lines: string[]) => {
    Deno.mkdir(cacheFolder(), { recursive: true })
      .then(() => Deno.writeTextFileSync(historyFile, lines.join("\n"), { mode: 0o600 })).catch(ignore);
  });
  editor.on("SIGINT", () => {
    if (running) return running.signal.aborted ? editor.close() : running.abort();
    editor.write(null, { ctrl: true, name: "e" });
    editor.write(null, { ctrl: true, name: "u" });
  });
  const interject = (text: string): void => {
    cursorTo(process.stdout, 0);
    clearLine(process.stdout, 1);
    console.log(printable(text));
    if (!running && !closed) editor.prompt(true);
  };
  connection.closed.then(() => {
    if (closed) return;
    editor.close();
    interject("The connection has closed.");
    code = 1;
  });
  const access = await connection.opened === "read" ? ", to watch only" : "";
  console.log(`Connected to ${url.origin}${access}. Type help for the commands, and exit to leave.`);
  connection.request({ command: "viz", args: { backend: "terminal" } }, { onItem: interject }).catch(ignore);

  editor.prompt();
  for await (const line of editor) {
    if (/^\s*(exit|quit)\s*$/.test(line)) break;
    running = new AbortController();
    if (line.trim() !== "") await perform(connection, line, json, running.signal);
    running = undefined;
    if (!closed) editor.prompt();
  }
  editor.close();
  return code;
}
