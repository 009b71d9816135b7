import type { PointCloud } from "../../interfaces/images.ts";
import { type ByteSource, concatenate } from "../files/byte_source.ts";
import { Damage } from "../files/damage.ts";
import { excerpt } from "../files/wording.ts";
import { type NumberType, writePointTable } from "./point_table.ts";
import { countOf, type Field, packed, readBinaryPoints, readHeader, readTextPoints } from "./point_text.ts";

const TYPES = new Map(
  Object.entries({
    Int8: "char",
    Uint8: "uchar",
    Int16: "short",
    Uint16: "ushort",
    Int32: "int",
    Uint32: "uint",
    Float32: "float",
    Float64: "double",
  }).flatMap(([type, name]) => [[name, type], [type.toLowerCase(), type]] as [string, NumberType][]),
);

interface Element {
  name: string;
  count: number;
  fields: Field[];
  hasLists: boolean;
}

/** Reads the vertices of a PLY file, in text or in binary of either byte order. */
export async function readPly(source: ByteSource, warn?: (message: string) => void): Promise<PointCloud> {
  const file = { ...await readHeader(source, /^[ \t]*end_header[ \t]*(\r*\n|\r|$)/m), warn };
  const elements: Element[] = [];
  for (const [keyword, first = "", second = ""] of file.header) {
    if (keyword === "element") {
      elements.push({ name: first, count: countOf(second, `number of ${first}`), fields: [], hasLists: false });
    }
    if (keyword !== "property" || elements.length === 0) continue;
    if (first === "list") elements.at(-1)!.hasLists = true;
    else if (!TYPES.has(first)) throw new Damage(`the type ${excerpt(first)} is unknown`);
    else elements.at(-1)!.fields.push({ name: second, type: TYPES.get(first)! });
  }
  const index = elements.findIndex(({ name }) => name === "vertex");
  const before = elements.slice(0, index);
  if (index < 0) throw new Damage("it has no vertices");
  const { fields, count, hasLists } = elements[index];
  const format = file.header.find(([word]) => word === "format")?.[1] ?? "";
  if (format === "ascii") {
    const linesBefore = before.reduce((sum, element) => sum + element.count, 0);
    return await readTextPoints(file, fields, count, linesBefore);
  }
  if (!/^binary_(little|big)_endian$/.test(format)) throw new Damage(`its format, "${format}", is unknown`);
  if (hasLists || before.some((element) => element.hasLists && element.count > 0)) {
    throw new Damage("it has lists among or before its vertices");
  }
  const skip = before.reduce((sum, element) => sum + element.count * packed(element.fields).stride, 0);
  return await readBinaryPoints(file, fields, count, { skip, bigEndian: format === "binary_big_endian" });
}

export function encodePly(cloud: PointCloud): Uint8Array {
  const properties = [
    ...["x", "y", "z"].map((name) => `float ${name}`),
    ...cloud.colors ? ["red", "green", "blue"].map((name) => `uchar ${name}`) : [],
    ...cloud.intensities ? ["float intensity"] : [],
  ];
  const header = [
    "ply",
    "format binary_little_endian 1.0",
    `element vertex ${cloud.points.length / 3}`,
    ...properties.map((property) => `property ${property}`),
    "end_header\n",
  ];
  return concatenate([new TextEncoder().encode(header.join("\n")), writePointTable(cloud, "rgb")]);
}
