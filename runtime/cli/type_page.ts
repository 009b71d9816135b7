import type { Method } from "../actor/manifest.ts";
import { formatLayout } from "../codec/layout.ts";
import { InputError } from "../support/errors.ts";
import { printable, shorten } from "../support/text.ts";
import type { DescribedType } from "./describe_types.ts";
import { formatSection } from "../support/table.ts";

/** The part of JSON Schema that describes parameters. */
interface ParamSchema {
  type?: string | string[];
  format?: string;
  description?: string;
  default?: unknown;
  const?: unknown;
  enum?: unknown[];
  anyOf?: ParamSchema[];
  oneOf?: ParamSchema[];
  items?: ParamSchema;
  prefixItems?: ParamSchema[];
  properties?: Record<string, ParamSchema>;
  additionalProperties?: ParamSchema | boolean;
  required?: string[];
}

/** A longer list of choices goes into the last column, so that it does not widen every row. */
const MAX_TYPE_WIDTH = 30;

/** All that a person needs to know of a type in order to put it into a config. */
export function formatType({ type, fault, description }: DescribedType): string {
  if (fault) throw new InputError([`Cannot load "${type.name}": ${fault.reason}`, ...fault.stack].join("\n    at "));
  const { inputs = [], outputs = [], methods = [], offers = [], uses = [] } = description.manifest ?? {};
  const signature = (
    { name, request, result }: Method,
  ): string[] => [name, `${formatLayout(request, 1)} -> ${formatLayout(result, 1)}`];
  return [
    printable([type.name, description.description].filter(Boolean).join(": ")),
    ...formatSection("Parameters", paramRows(Object(description.paramsSchema), "")),
    ...description.manifest || description.issues.length === 0 ? [] : ["Its ports depend on its parameters."],
    ...formatSection(
      "Inputs",
      inputs.map((
        { name, type, size, overflow, optional },
      ) => [name, type, `${size} ${overflow}${optional ? ", optional" : ""}`]),
    ),
    ...formatSection("Outputs", outputs.map(({ name, type, retain }) => [name, type, retain ? "retained" : ""])),
    ...formatSection("Services", methods.filter((method) => !method.feedback).map(signature)),
    ...formatSection("Actions", methods.filter((method) => method.feedback).map(signature)),
    ...formatSection("Offers", offers.map((group) => [group])),
    ...formatSection("Uses", uses.map(({ name, group }) => [name, group])),
  ].join("\n\n");
}

function paramRows({ properties = {}, required = [] }: ParamSchema, prefix: string): string[][] {
  const names = Object.keys(properties);
  const isZero = ({ default: fallback, description }: ParamSchema): boolean => fallback === 0 && !description;
  if (prefix && names.length > 1 && Object.values(properties).every(isZero)) {
    return [[`${prefix}{${names.join(",")}}`, "number", "= 0"]];
  }
  return Object.entries(properties).flatMap(([name, schema]) => {
    const fallback = schema.default === undefined
      ? required.includes(name) ? "required" : "optional"
      : `= ${shorten(JSON.stringify(schema.default), 24)}`;
    // Named entries that only repeat the parameters around them, as a driver's devices do, are not listed again.
    const entry: ParamSchema = Object(schema.additionalProperties);
    const hasOwnKeys = Object.keys(entry.properties ?? {}).some((key) => !names.includes(key));
    const nested = schema.items
      ? paramRows(schema.items, `${prefix}${name}[].`)
      : hasOwnKeys
      ? paramRows(entry, `${prefix}${name}.NAME.`)
      : paramRows(schema, `${prefix}${name}.`);
    const type = typeName(schema), note = schema.description ?? "";
    const cells = type.length > MAX_TYPE_WIDTH ? ["choice", fallback, `${type}  ${note}`] : [type, fallback, note];
    return [[prefix + name, ...cells], ...nested];
  });
}

function typeName(schema: ParamSchema): string {
  const options = schema.anyOf ?? schema.oneOf;
  if (schema.format) return schema.format;
  if (options) return [...new Set(options.map(typeName))].join(" | ");
  if (schema.enum || "const" in schema) return (schema.enum ?? [schema.const]).join(" | ");
  if (schema.prefixItems) return `[${schema.prefixItems.map(typeName).join(", ")}]`;
  return schema.type === "array" ? "list" : schema.type === "object" ? "mapping" : String(schema.type ?? "any");
}
