import { isAbsolute, relative } from "node:path";
import { InputError } from "./errors.ts";
import type { Issue, KeyPath } from "./schema.ts";
import { printable } from "./text.ts";

/** Where something was written: in a file, or in an argument on the command line. */
export type Place =
  | { file: string; line: number; column: number; length: number; source: string }
  | { argument: string };

/** A YAML value that remembers where each of its parts came from. */
export interface Located {
  place: Place;
  /** The place of its key, if it is in a mapping. */
  keyPlace?: Place;
  /** The folder that it is relative to, if it is a path. */
  folder: string;
  value: string | number | boolean | null | Located[] | Map<string, Located>;
  /** The text of a scalar that came from a variable or `--set`, and so had no quotes to give it a type. */
  text?: string;
  /** What the environment put into it. */
  variables?: { name: string; value: string }[];
}

export interface Problem {
  place: Place;
  message: string;
}

/** The most problems that are shown at once. */
const MAX_PROBLEMS = 50;

/** The widest excerpt of a line that is shown. */
const EXCERPT = 120;

/** Everything that is wrong with a file. */
export class ConfigError extends InputError {
  constructor(readonly problems: Problem[]) {
    const line = ({ place }: Problem): number => "line" in place ? place.line : 0;
    const shown = [...new Set(problems.toSorted((a, b) => line(a) - line(b)).map(formatProblem))];
    const more = shown.length > MAX_PROBLEMS ? [`... and ${shown.length - MAX_PROBLEMS} more.`] : [];
    super([...shown.slice(0, MAX_PROBLEMS), ...more].join("\n"));
  }
}

/** Stops the reading at a problem after which nothing more can be checked. */
export function refuse(place: Place, message: string): never {
  throw new ConfigError([{ place, message }]);
}

export function formatProblem({ place, message }: Problem): string {
  if ("argument" in place) return `${place.argument}: ${message}`;
  const skipped = place.column > EXCERPT - 20 ? place.column - 20 : 0;
  const source = withoutSecrets(place.source).slice(skipped, skipped + EXCERPT).replaceAll("\t", " ");
  const indent = place.column - 1 - skipped;
  const marks = " ".repeat(indent) + "^".repeat(Math.max(1, Math.min(place.length, source.length - indent)));
  const number = String(place.line).padStart(5);
  const heading = `${shortPath(place.file)}:${place.line}:${place.column}: ${message}`;
  return printable(`${heading}\n${number} | ${source}\n${" ".repeat(number.length)} | ${marks}`);
}

/** Hides tokens and passwords, and keeps every column where it is. */
function withoutSecrets(line: string): string {
  const secret = /(?<=(?:token|password)["']?\s*:\s*)(?:"[^"]*"|'[^']*'|[^\s,}]+)|(?<=:\/\/)[^\s/@]+(?=@)/g;
  return line.replace(secret, (text) => "*".repeat(text.length));
}

/** A path as short as it can be from the working directory without leaving it. */
function shortPath(path: string): string {
  const near = isAbsolute(path) ? relative(Deno.cwd(), path) : path;
  return near === "" || near.startsWith("..") ? path : near;
}

/** The value without its places. */
export function plain({ value }: Located): unknown {
  if (value instanceof Map) return Object.fromEntries([...value].map(([key, node]) => [key, plain(node)]));
  return Array.isArray(value) ? value.map(plain) : value;
}

/** The value, with each item of a list or mapping changed. A scalar stays as it is. */
export function mapChildren({ value }: Located, change: (item: Located) => Located): Located["value"] {
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, change(item)]));
  return Array.isArray(value) ? value.map((item) => change(item)) : value;
}

export function child(node: Located | undefined, key: string | number): Located | undefined {
  const value = node?.value;
  return value instanceof Map ? value.get(String(key)) : Array.isArray(value) ? value[Number(key)] : undefined;
}

export function entriesOf(node: Located | undefined): [string, Located][] {
  return node?.value instanceof Map ? [...node.value] : [];
}

/** The items of a list. One value on its own counts as a list of one. */
export function itemsOf(node: Located | undefined): Located[] {
  return !node || node.value === null ? [] : Array.isArray(node.value) ? node.value : [node];
}

export function keyPlaceOf(node: Located): Place {
  return node.keyPlace ?? node.place;
}

/** Points an issue at its value, or at the nearest key above if the value is missing. */
export function locate(node: Located, { path, message, atKey }: Issue, prefix: KeyPath = []): Problem {
  for (const key of [...prefix, ...path]) {
    const next = child(node, key);
    if (!next) return { place: keyPlaceOf(node), message };
    node = next;
  }
  const place = atKey || node.value === null ? keyPlaceOf(node) : node.place;
  // An issue with a value that is only such a number has its own advice.
  return { place, message: /^-?\d+,\d+$/.test(String(node.value)) ? message : message + adviceOnCommas(place) };
}

/** Inside [ ] or { }, YAML takes 0,5 for two things, and then finds fault with something else. */
function adviceOnCommas(place: Place): string {
  if (!("source" in place) || place.source.length > EXCERPT) return "";
  const start = place.column - 1;
  const [written] = place.source.matchAll(/(?<![\w,.])-?\d+,\d+(?![\d.]|,\d)/g)
    .find(({ index, 0: { length } }) => index < start + place.length && index + length > start) ?? [];
  return written ? ` If ${written} is one number, write ${written.replace(",", ".")}.` : "";
}
