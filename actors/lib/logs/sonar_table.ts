/** A table of sonar readings: a row for each, with the sensor's pose in the map. @module */
import { Damage } from "../files/damage.ts";
import { parseDecimal } from "../files/decimals.ts";
import { tableRow } from "../files/table_row.ts";
import { excerpt, notANumber } from "../files/wording.ts";
import { counted } from "../support/counted.ts";
import { anglesOf, IDENTITY } from "../geometry/rigid.ts";
import { type LineParser, type LogRecord, recordOf } from "./record.ts";

/** What a table says unless it has these columns: a common sonar's cone in radians, and its reach in metres. */
const DEFAULTS = { aperture: 0.44, range_max: 5 };

const NEEDED = ["x", "y", "theta", "range"];

/** Seconds from one row to the next. */
const PERIOD = 0.01;

/** In brackets after a name. */
const UNIT = /\s*[[(](.*?)[\])]/g;

const namesOf = (heading: string): string[] => tableRow(heading.toLowerCase().replace(UNIT, "")).cells;

export function looksLikeSonarTable(line: string): boolean {
  return NEEDED.every((name) => namesOf(line).includes(name));
}

export class SonarTableParser implements LineParser {
  readonly #names: string[];
  #rows = 0;

  constructor(private readonly heading: string) {
    const other = heading.matchAll(UNIT).find(([, unit]) => !/^(m|rad|s)$/i.test(unit));
    if (other) throw new Damage(`its heading has the unit ${excerpt(other[1])}. Convert to metres and radians`);
    this.#names = namesOf(heading);
  }

  parse(line: string): LogRecord[] {
    const names = this.#names, { cells } = tableRow(line);
    if (line === this.heading || cells.length === 0) return [];
    if (cells.length !== names.length) {
      throw new Damage(`it has ${counted(cells.length, "cell")}, and its heading ${names.length}`);
    }
    const [x, y, theta, range, aperture, rangeMax] = [...NEEDED, ...Object.keys(DEFAULTS)].map((name) => {
      const cell = cells[names.indexOf(name)] ?? String(DEFAULTS[name as keyof typeof DEFAULTS]);
      const value = name === "range" && /^inf(inity)?$/i.test(cell) ? Infinity : parseDecimal(cell);
      if (value === undefined) throw notANumber(cell, `in the column ${name}`);
      return value;
    });
    const stamp = PERIOD * this.#rows++, ranges = Float32Array.of(range < rangeMax ? range : Infinity);
    return [
      recordOf("odometry", "odometry", { stamp, pose: { x, y, theta }, epoch: 0 }),
      recordOf("sonar", "sonar", {
        stamp,
        rangeMax,
        aperture,
        ranges,
        sensorPoses: [anglesOf(IDENTITY)],
        sensor: "sonar",
      }),
    ];
  }
}
