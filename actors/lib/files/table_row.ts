/** What a spreadsheet shows in a cell that it cannot compute, such as #DIV/0!, is no comment. */
const COMMENT = /^%.*|#(?![A-Z/0]+[!?]|N\/A).*/;

/** A line of a table. */
export interface TableRow {
  /** None for a line that is empty, or only a comment. */
  cells: string[];
  separator: RegExp;
  /** The line with its comment, but without quotes and empty cells at its end. */
  text: string;
}

/** Splits a line of a table of numbers, as a person types it or a spreadsheet saves it. */
export function tableRow(written: string): TableRow {
  const line = written.replaceAll('"', "").replaceAll("−", "-").trim();
  const row = withoutEmptyEnd(line.replace(COMMENT, "")), separator = separatorOf(row);
  return { cells: row === "" ? [] : row.split(separator), separator, text: withoutEmptyEnd(line) };
}

/** The names in a line above a table, in lower case and without their units. That line may be a comment. */
export function columnNames(heading: string, separator: RegExp): string[] {
  return heading.toLowerCase().replace(/[#%]\s*|\s*[[(].*?[\])]/g, "").split(separator);
}

function withoutEmptyEnd(row: string): string {
  return row.replace(/(?<![\s,;])[\s,;]+$/, "");
}

/** A comma parts cells only where nothing else does, since it may also be meant as a decimal point. */
function separatorOf(row: string): RegExp {
  if (row.includes(";")) return /\s*;\s*/;
  const hasWordsOnly = row.split(",").length > 2 && !/\d\s+[-+.\d]/.test(row);
  return /[^\s,]\s+[^\s,]/.test(row) && !hasWordsOnly ? /\s+/ : /\s*,\s*/;
}
