/** ROS's types as Shinar's schemas. They are made as source code, so that a plugin can be given the very same. @module */
import { action, message, type MessageType, service, z } from "shinar";
import type { Action, Service } from "shinar";
import type { Definition, Field } from "./definition.ts";
import type { TypeLibrary } from "./library.ts";

/** The name of the group of all services and actions that cross with their own fields. */
export const CALLS = "ros/CALLS";

const MAKERS = {
  msg: ["message", [""]],
  srv: ["service", ["_Request", "_Response"]],
  action: ["action", ["_Goal", "_Feedback", "_Result"]],
} as const;

/** The message type, service or action of that name. */
export function shinarTypeOf<T extends MessageType | Service | Action>(name: string, library: TypeLibrary): T {
  const { declarations, expression } = sourceOf(name, library);
  const body = `${[...declarations.values()].join("\n")}\nreturn ${expression};`;
  return new Function("z", "message", "service", "action", body)(z, message, service, action);
}

/** A module that exports each of the named types, for a plugin to import. */
export function moduleOf(names: string[], library: TypeLibrary): string {
  const sources = names.map((name) => sourceOf(name, library)), shorts = names.map((name) => name.split("/")[2]);
  const declarations = new Map(sources.flatMap(({ declarations }) => [...declarations]));
  const exports = sources.map(({ expression }, index) => {
    const isUnique = shorts.indexOf(shorts[index]) === shorts.lastIndexOf(shorts[index]);
    return `export const ${isUnique ? shorts[index] : identifierOf(names[index]).toUpperCase()} = ${expression};`;
  });
  const makers = [...new Set(sources.map(({ maker }) => maker))].sort();
  const imports = `import { ${makers.join(", ")}, z } from "shinar";`;
  return `${[imports, ...declarations.values(), ...exports].join("\n\n")}\n`;
}

function sourceOf(
  name: string,
  library: TypeLibrary,
): { declarations: Map<string, string>; maker: string; expression: string } {
  const [maker, parts] = MAKERS[name.split("/")[1] as keyof typeof MAKERS], declarations = new Map<string, string>();
  function declare(type: string, all: Definition[]): void {
    if (declarations.has(type)) return;
    const { definitions } = all.find(({ name }) => name === type)!;
    for (const field of definitions) if (field.isComplex) declare(field.type, all);
    const lines = definitions.map((field) => `\n  ${field.name}: ${fieldSource(field)},`).join("");
    declarations.set(type, `const ${identifierOf(type)} = z.object({${lines}${lines && "\n"}});`);
  }
  for (const part of parts) declare(name + part, library.get(name, part).definitions);
  const operands = [...maker === "message" ? [`"${name}"`] : [], ...parts.map((part) => identifierOf(name + part))];
  return { declarations, maker, expression: `${maker}(${operands.join(", ")})` };
}

function identifierOf(name: string): string {
  return name.replaceAll("/", "_");
}

/** As in ROS, every field has a default. An array of numbers is a typed array. */
function fieldSource(field: Field): string {
  const { type, isArray, arrayLength, arrayUpperBound, defaultValue } = field, [item, zero] = itemSource(field);
  if (!isArray) return field.isComplex ? `${item}.prefault({})` : `${item}.default(${literal(defaultValue) ?? zero})`;
  const [check, count] = arrayLength ? ["===", arrayLength] : ["<=", arrayUpperBound];
  const rule = `"expected ${arrayLength ? "" : "at most "}${count} items"`;
  const bound = count ? `.refine(({ length }) => length ${check} ${count}, ${rule})` : "";
  const typed = typedArrayOf(type), given = literal(defaultValue);
  if (typed) return `z.instanceof(${typed}).default(() => new ${typed}(${given ?? arrayLength ?? 0}))${bound}`;
  return `z.array(${item})${bound}.prefault(${given ?? (arrayLength ? `Array(${arrayLength}).fill(${zero})` : "[]")})`;
}

function itemSource({ type, isComplex, upperBound }: Field): [schema: string, zero: string] {
  if (isComplex) return [identifierOf(type), "{}"];
  if (type.endsWith("string")) return [`z.string()${upperBound ? `.max(${upperBound})` : ""}`, '""'];
  if (type === "bool") return ["z.boolean()", "false"];
  if (type.startsWith("float")) return ["z.number()", "0"];
  if (type.endsWith("64")) return [`z.${type}()`, "0n"];
  const values = 2 ** Number(/\d+/.exec(type)?.[0] ?? 8), least = type.startsWith("int") ? -values / 2 : 0;
  return [`z.int().min(${least}).max(${least + values - 1})`, "0"];
}

function typedArrayOf(type: string): string | undefined {
  const [, kind, bits] = /^(u?int|float)(\d+)$/.exec(type === "byte" ? "uint8" : type) ?? [];
  return kind &&
    `${bits === "64" && kind !== "float" ? "Big" : ""}${kind[0].toUpperCase()}${kind.slice(1)}${bits}Array`;
}

function literal(value: Field["defaultValue"]): string | undefined {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  return typeof value === "bigint" ? `${value}n` : JSON.stringify(value);
}
