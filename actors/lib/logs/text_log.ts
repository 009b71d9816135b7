import type { ByteSource } from "../files/byte_source.ts";
import { Damage } from "../files/damage.ts";
import { linesOf } from "../files/lines.ts";
import { CarmenParser, looksLikeCarmen } from "./carmen.ts";
import { JsonLinesParser, looksLikeJsonLines } from "./json_lines.ts";
import type { LogSession } from "./log_session.ts";
import type { LineParser, LogRecord } from "./record.ts";
import type { LogReport } from "./report.ts";
import { looksLikeSonarTable, SonarTableParser } from "./sonar_table.ts";

/** How many lines may pass before the first that shows the format. Comments and blank lines do not count. */
const MAX_PREAMBLE = 1000;

/** How many lines in a row may hold no message. It bounds the time that a file of padding can take. */
const MAX_BARREN_LINES = 5_000_000;

/** A row that begins with one of a spreadsheet's errors is damaged, and no comment. */
const COMMENT = /^(\/\/|#(?!(DIV\/0!|N\/A|NAME\?|NULL!|NUM!|REF!|VALUE!)))/;

export const NOT_A_LOG = "it is not a log. Shinar reads CARMEN, JSON Lines, MCAP, ROS bags and MRPT rawlogs";

/** Streams a CARMEN or JSON Lines log, or a table of sonar readings. */
export async function* readLog(source: ByteSource, { report, onOther }: LogSession): AsyncGenerator<LogRecord[]> {
  const { skipped } = report;
  let parser: LineParser | undefined, lineNumber = 0, lastFruitful = 0;
  report.unit = "line";

  function read(line: string): LogRecord[] {
    lineNumber++;
    if (line === "" || COMMENT.test(line)) {
      skipped[line === "" ? "blank" : "comment"]++;
      return [];
    }
    parser ??= parserFor(line, report, onOther);
    if (line.includes("\uFFFD")) {
      report.note("encoding", `Line ${lineNumber} is not valid UTF-8, so a name may be wrong. Save the file as UTF-8.`);
    }
    if (!parser && skipped.unknown >= MAX_PREAMBLE) throw new Damage(NOT_A_LOG);
    try {
      const records = parser?.parse(line);
      if (!records) skipped.unknown++;
      return records ?? [];
    } catch (error) {
      report.damaged(`line ${lineNumber}`, error);
      return [];
    }
  }

  for await (const { lines, cutOff } of linesOf(source)) {
    const before = skipped.damaged + skipped.unknown;
    const records = lines.flatMap((line) => read(line.trim()));
    report.cutOff = cutOff === "gzip" || (cutOff === "line" && skipped.damaged + skipped.unknown > before);
    if (records.length > 0 || (onOther && parser instanceof JsonLinesParser)) lastFruitful = lineNumber;
    if (lineNumber - lastFruitful > MAX_BARREN_LINES) {
      throw new Damage(`${MAX_BARREN_LINES} lines in a row hold no message`);
    }
    yield records;
  }
  if (!parser) throw new Damage(lineNumber === 0 ? "it is empty" : NOT_A_LOG);
}

/** The parser of the format that a line shows, if it shows one. */
function parserFor(line: string, report: LogReport, onOther: LogSession["onOther"]): LineParser | undefined {
  if (/^(\{$|\[\s*(\{|$))/.test(line)) {
    throw new Damage(
      "it is one JSON document, and JSON Lines has each message on a line of its own, as `jq -c` writes",
    );
  }
  if (looksLikeSonarTable(line)) return new SonarTableParser(line);
  if (looksLikeCarmen(line)) return new CarmenParser(report);
  return looksLikeJsonLines(line) ? new JsonLinesParser(report, onOther) : undefined;
}
