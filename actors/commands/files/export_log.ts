/** Writes the channels of a log as CSV or JSON Lines, for pandas and spreadsheets. @module */
import { existsSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { type Content, fileProblem, InputError, printable, whereEarlier, writeTogether } from "shinar";
import { MAX_LINE_LENGTH } from "../../lib/files/lines.ts";
import { checkOutputs, type Output } from "../../lib/files/outputs.ts";
import { counted } from "../../lib/support/counted.ts";
import { KIND_OF_TYPE } from "../../lib/logs/record.ts";
import type { Job } from "./convert_job.ts";
import { entriesOf } from "./log_entries.ts";
import { Spool } from "./spool.ts";
import { formatJsonLine, Table } from "./table.ts";
import { warn } from "./terminal.ts";

/** The messages of one type on one channel. */
interface Sheaf {
  channel: string;
  type: string;
  content: Content;
}

/** A whole log has only lines that Shinar can read again. */
export async function* jsonLines({ input, channel }: Job): AsyncGenerator<string> {
  let text = "", tooLong = 0, written = 0;
  for await (const entry of entriesOf(input, channel)) {
    const line = formatJsonLine(entry);
    if (channel === undefined && line.length > MAX_LINE_LENGTH) tooLong++;
    else [text, written] = [text + line, written + 1];
    if (text.length < 100_000) continue;
    yield text;
    text = "";
  }
  yield text;
  const advice = "too large for a line of a log. --channel writes them";
  if (written === 0) throw new InputError(`Cannot convert "${input}": its messages are ${advice}.`);
  if (tooLong > 0) warn(`Left out ${tooLong} of its images or clouds, which are ${advice}.`);
}

export async function* table({ input, output, channel }: Job): AsyncGenerator<string> {
  using spool = new Spool(dirname(output));
  const sheaves = await sort(input, channel, "csv", spool), names = new Set(sheaves.map(({ channel }) => channel));
  if (names.size > 1) {
    throw new InputError(
      `Cannot convert "${input}": a table holds one channel. Pass --channel with one of ${[...names].join(", ")}, ` +
        "or name a folder and add --as csv to get them all.",
    );
  }
  if (sheaves.length > 1) warn(`Took its ${sheaves[0].type}. A folder gets the other types of that channel too.`);
  yield* sheaves[0].content as AsyncIterable<string>;
}

/** Writes a file for each channel. */
export async function exportFolder(
  input: string,
  folder: string,
  format: "csv" | "jsonl",
  channel?: string,
): Promise<void> {
  let beside = resolve(folder);
  while (!existsSync(beside)) beside = dirname(beside);
  await checkOutputs([join(folder, ".csv")]);
  using spool = new Spool(beside);
  const files = new Map<string, Content>(), taken = new Set<string>();
  const sheaves = await sort(input, channel, format, spool).catch((error) => {
    throw error instanceof InputError ? error : new InputError(`Cannot write into "${folder}": ${fileProblem(error)}.`);
  });
  for (const { channel, type, content } of sheaves) {
    const stem = fileNameOf(channel), typed = `${stem}.${fileNameOf(basename(type))}`;
    let name = taken.has(stem.toLowerCase()) ? typed : stem;
    for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${typed}.${number}`;
    taken.add(name.toLowerCase());
    files.set(`${name}.${format}`, content);
  }
  await checkOutputs([...files.keys()].map((name) => outputOf(join(folder, name))), [input]);
  const kept = await writeTogether(folder, Object.fromEntries(files));
  console.error(
    printable(
      `Wrote ${counted(files.size, "file")} into ${folder}: ${[...files.keys()].join(", ")}.${whereEarlier(kept)}`,
    ),
  );
}

/** A table replaces only another that was exported. */
export function outputOf(path: string): Output {
  return /\.csv$/i.test(path) ? [path, /^log_time\b/] : path;
}

/** Reads the log once. The type that a channel has in the log goes before any that is derived from it. */
async function sort(input: string, asked: string | undefined, format: "csv" | "jsonl", spool: Spool): Promise<Sheaf[]> {
  const found = new Map<string, Sheaf & { number: number; table: Table }>();
  async function* rowsOf(number: number): AsyncGenerator<string[]> {
    for await (const line of spool.lines(number)) yield JSON.parse(line);
  }
  async function* textOf(number: number): AsyncGenerator<string> {
    yield* spool.text(number);
  }
  for await (const entry of entriesOf(input, asked)) {
    const { channel, type } = entry, key = `${channel}\n${type}`;
    if (!found.has(key)) {
      const number = found.size, table = new Table(channel);
      found.set(key, {
        channel,
        type,
        number,
        table,
        content: format === "csv" ? table.format(rowsOf(number)) : textOf(number),
      });
    }
    const { number, table } = found.get(key)!;
    spool.add(number, format === "csv" ? `${JSON.stringify(table.rowOf(entry))}\n` : formatJsonLine(entry));
  }
  const rank = ({ type }: Sheaf): number => KIND_OF_TYPE.get(type) === "odometry" ? 1 : 0;
  return [...found.values()].sort((a, b) => rank(a) - rank(b));
}

/** A channel may be called anything, and its file must stay in the folder. */
function fileNameOf(channel: string): string {
  return channel.replace(/[^\p{L}\p{N}._-]+/gu, "_").replace(/^[._-]+/, "").slice(0, 50) || "channel";
}
