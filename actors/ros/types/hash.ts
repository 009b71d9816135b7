import { createHash } from "node:crypto";
import type { Definition, Field } from "./definition.ts";

/** The numbers of type_description_interfaces/msg/FieldType. */
const TYPE_IDS: Record<string, number> = {
  int8: 2,
  uint8: 3,
  int16: 4,
  uint16: 5,
  int32: 6,
  uint32: 7,
  int64: 8,
  uint64: 9,
  float32: 10,
  float64: 11,
  bool: 15,
  byte: 16,
  string: 17,
  wstring: 18,
};
const BOUNDED_TYPE_IDS: Record<string, number> = { string: 21, wstring: 22 };
const NESTED = 1, FIXED = 48, BOUNDED = 96, UNBOUNDED = 144;

const PLACEHOLDER: Field = { name: "structure_needs_at_least_one_member", type: "uint8" };

/** The hash by which ROS tells the versions of a type apart, from Iron on. */
export function typeHash([root, ...used]: Definition[]): string {
  const description = JSON.stringify({
    type_description: describe(root),
    referenced_type_descriptions: used.toSorted((a, b) => a.name < b.name ? -1 : 1).map(describe),
  });
  return `RIHS01_${createHash("sha256").update(description.replace(/[,:]/g, "$& ")).digest("hex")}`;
}

function describe({ name, definitions }: Definition): object {
  const fields = (definitions.length > 0 ? definitions : [PLACEHOLDER]).map((field) => {
    const { isComplex, isArray, arrayLength, arrayUpperBound, upperBound } = field;
    const item = isComplex ? NESTED : (upperBound ? BOUNDED_TYPE_IDS : TYPE_IDS)[field.type];
    const type = {
      type_id: item + (!isArray ? 0 : arrayLength ? FIXED : arrayUpperBound ? BOUNDED : UNBOUNDED),
      capacity: arrayLength ?? arrayUpperBound ?? 0,
      string_capacity: upperBound ?? 0,
      nested_type_name: isComplex ? field.type : "",
    };
    return { name: field.name, type };
  });
  return { type_name: name, fields };
}
