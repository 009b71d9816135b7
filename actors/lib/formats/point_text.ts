/** What PLY and PCD share: a header of text, and then points in text or in binary. @module */
import { detectEncoding } from "shinar";
import type { PointCloud } from "../../interfaces/images.ts";
import { type ByteSource, MAX_HELD_BYTES } from "../files/byte_source.ts";
import { Damage } from "../files/damage.ts";
import { linesOf } from "../files/lines.ts";
import { excerpt, notANumber } from "../files/wording.ts";
import { type Column, NUMBER_BYTES, type NumberType, readPointTable } from "./point_table.ts";

const MAX_HEADER_BYTES = 256 * 1024;

/** The most points in a file. */
const MAX_POINTS = Math.floor(MAX_HELD_BYTES / 12);

export interface Field {
  name: string;
  type: NumberType;
}

/** A file of points, of which the header has been read. */
export interface PointFile {
  source: ByteSource;
  /** The words of each line of the header. */
  header: string[][];
  /** The size of the header, if it is in ASCII. The source is still at its start. */
  headerBytes: number;
  warn?(message: string): void;
}

export async function readHeader(source: ByteSource, lastLine: RegExp): Promise<Omit<PointFile, "warn">> {
  await source.fill(MAX_HEADER_BYTES);
  const head = source.bytes.subarray(0, MAX_HEADER_BYTES);
  const encoding = detectEncoding(head);
  const text = new TextDecoder(encoding === "utf-8" ? "latin1" : encoding).decode(head);
  const end = lastLine.exec(text);
  if (!end) throw new Damage("its header does not end");
  const headerBytes = end.index + end[0].length;
  const lines = text.slice(0, headerBytes).replace(/(\r*\n|\r)$/, "");
  return { source, header: lines.split(/\r*\n|\r/).map((line) => line.trim().split(/\s+/)), headerBytes };
}

export function countOf(word: string | undefined, what: string): number {
  if (!/^\d+$/.test(word ?? "")) throw new Damage(`its ${what}, ${excerpt(word ?? "")}, is not a count`);
  if (Number(word) > MAX_POINTS) throw new Damage(`it claims ${word} as its ${what}, and the limit is ${MAX_POINTS}`);
  return Number(word);
}

/** Where fields lie when each point has all of its own together, and how many bytes that takes. */
export function packed(fields: Field[]): { columns: Column[]; stride: number } {
  const stride = fields.reduce((sum, { type }) => sum + NUMBER_BYTES[type], 0);
  let offset = 0;
  const columns = fields.map((field) => {
    const column = { ...field, stride, offset };
    offset += NUMBER_BYTES[field.type];
    return column;
  });
  return { columns, stride };
}

/** Reads points in binary, from `skip` bytes after the header. */
export async function readBinaryPoints(
  file: PointFile,
  fields: Field[],
  count: number,
  { skip = 0, bigEndian = false } = {},
): Promise<PointCloud> {
  const { source } = file;
  const { columns, stride } = packed(fields);
  const start = file.headerBytes + skip;
  if (skip + count * stride > MAX_HELD_BYTES) {
    throw new Damage(`its ${count} points take more than ${MAX_HELD_BYTES} bytes`);
  }
  await source.fill(start + count * stride);
  const bytes = source.bytes.subarray(start);
  const whole = Math.min(count, Math.floor(bytes.length / stride));
  return readPointTable(bytes, wholePoints(file, whole, count), columns, bigEndian);
}

/** Reads points in text, one to a line, from `skip` lines after the header. */
export async function readTextPoints(file: PointFile, fields: Field[], count: number, skip = 0): Promise<PointCloud> {
  // A packed colour is kept as its bits.
  const stored = fields.map(({ name, type }): Field => ({ name, type: /^rgba?$/i.test(name) ? "Uint32" : type }));
  const { columns, stride } = packed(stored);
  let view = new DataView(new ArrayBuffer(1024 * stride));
  let lineNumber = 0, read = 0;
  reading: for await (const { lines, cutOff } of linesOf(file.source)) {
    for (const line of lines) {
      if (read === count) break reading;
      if (++lineNumber <= file.header.length || /^\s*(#|$)/.test(line) || skip-- > 0) continue;
      const words = line.trim().split(/\s+/);
      if (words.length < fields.length && cutOff) break reading;
      if (words.length < fields.length) {
        throw new Damage(`line ${lineNumber} has ${words.length} of ${fields.length} values`);
      }
      if (read * stride > MAX_HELD_BYTES) throw new Damage(`its points take more than ${MAX_HELD_BYTES} bytes`);
      if (read * stride === view.byteLength) view = new DataView(view.buffer.transfer(2 * view.byteLength));
      columns.forEach(({ type, offset }, index) => {
        const value = numberOf(words[index], lineNumber);
        const asBits = type !== fields[index].type && !Number.isInteger(value);
        view[`set${asBits ? "Float32" : type}`](read * stride + offset, value, true);
      });
      read++;
    }
  }
  return readPointTable(new Uint8Array(view.buffer), wholePoints(file, read, count), columns);
}

function numberOf(word: string, lineNumber: number): number {
  const value = Number(word);
  if (!Number.isNaN(value) || /^[-+]?(nan|inf)/i.test(word)) return value;
  throw notANumber(word, `on line ${lineNumber}`);
}

function wholePoints({ source, warn }: PointFile, whole: number, count: number): number {
  if (whole === 0 && count > 0) throw new Damage(`it claims ${count} points, and holds none`);
  if (whole < count) warn?.(`In "${source.path}": The file is cut off, after ${whole} of its ${count} points.`);
  return whole;
}
