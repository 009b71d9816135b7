/** The tables of numbers in the folder of a data set. @module */
import { Damage, unreadable } from "../../files/damage.ts";
import { parseDecimal } from "../../files/decimals.ts";
import { readLines } from "../../files/lines.ts";
import { columnNames, tableRow } from "../../files/table_row.ts";
import { notANumber } from "../../files/wording.ts";
import { counted } from "../../support/counted.ts";

/** The most rows of a table. At 200 Hz they last for four hours. */
const MAX_ROWS = 3e6;

/** How many of the lines above the first row may name the columns. */
const MAX_HEADINGS = 5;

export interface TableOptions {
  /** Only the lines that it starts are rows. */
  label?: RegExp;
  /** What each column may be called. Under a heading that has them all, they may be in any order, and among others. */
  names?: RegExp[];
}

/** Reads `count` numbers from each row, under any heading. */
export async function readTable(file: string, count: number, { label, names }: TableOptions = {}): Promise<number[][]> {
  const rows: number[][] = [];
  let number = 0, headings: string[] = [], layout: Layout | undefined;
  try {
    for await (const { lines } of readLines(file)) {
      for (const line of lines) {
        const where = `on line ${++number}`;
        if (label && !label.test(line)) continue;
        const { cells, separator, text } = tableRow(label ? line.replace(label, "") : line);
        if (!layout && !cells.some((cell) => /^[-+]?[.\d]/.test(cell))) {
          if (text !== "") headings = [...headings, text].slice(-MAX_HEADINGS);
          continue;
        }
        if (cells.length === 0) continue;
        layout ??= namedLayout(headings, separator, names) ?? { columns: [...Array(count).keys()], width: count };
        if (cells.length !== layout.width) {
          throw new Damage(`it has ${counted(cells.length, "cell")} ${where}, and needs ${layout.width}`);
        }
        if (rows.length === MAX_ROWS) throw new Damage(`it has over ${MAX_ROWS} rows`);
        rows.push(layout.columns.map((column) => {
          const value = parseDecimal(cells[column]);
          if (value === undefined) throw notANumber(cells[column], where);
          return value;
        }));
      }
    }
  } catch (error) {
    throw unreadable(file, error);
  }
  return rows;
}

/** Which cells of a row are wanted, and how many it has. */
interface Layout {
  columns: number[];
  width: number;
}

function namedLayout(headings: string[], separator: RegExp, names: RegExp[] | undefined): Layout | undefined {
  return names && headings.map((heading) => {
    const found = columnNames(heading, separator);
    return { columns: names.map((name) => found.findIndex((cell) => name.test(cell))), width: found.length };
  }).findLast(({ columns }) => !columns.includes(-1));
}
