/** The page of the manual that lists what the public modules export. @module */
import { type MessageType, type ServiceGroup, z } from "shinar";
import { layoutOf } from "../runtime/codec/from_schema.ts";
import { formatLayout, type Layout, mayBeAbsent } from "../runtime/codec/layout.ts";
import { formatTable } from "../runtime/support/table.ts";
import { type Declaration, type Export, type Location, membersOf } from "./public_api.ts";

const MODULES: Record<string, string> = {
  "shinar": "Define an actor, draw in the console, or run a system inside your own program",
  "shinar/robot": "The robot's messages and service groups, and functions on poses, scans and maps",
  "shinar/testing": "Test an actor",
  "shinar/driver": "Write a driver",
  "shinar/vision": "Work on images and depth frames",
  "shinar/recording": "Read a recording",
  "shinar/serial": "Open a port without the driver kit",
};

const SECTIONS = [
  "Messages",
  "Service groups",
  "Parts of messages",
  "Functions, classes and constants",
  "Types",
] as const;

interface Entry {
  section: typeof SECTIONS[number];
  /** What is shown under its doc comment. */
  code: string;
}

export async function apiPage(exports: Export[]): Promise<string> {
  const modules = [...new Set([...Object.keys(MODULES), ...exports.map(({ module }) => module)])];
  const index = modules.map((module) => `| [\`"${module}"\`](#${module.replace("/", "")}) | ${MODULES[module]} |`);
  const parts = modules.map((module) => modulePart(module, exports.filter((each) => each.module === module)));
  return [
    "<!-- deno-fmt-ignore-file -->\n# Modules",
    "All that a plugin or a program can import. `deno task generate` writes this page from the code's doc comments, " +
    "which your editor shows too. A `?` marks a field that its sender may leave out.",
    ["| Import from | To |", "| --- | --- |", ...index].join("\n"),
    ...(await Promise.all(parts)).flat(),
  ].join("\n\n") + "\n";
}

async function modulePart(module: string, exports: Export[]): Promise<string[]> {
  const values = await import(module);
  const entries = exports.filter(({ declarations }) => declarations.length > 0)
    .sort((a, b) => a.name.localeCompare(b.name, "en"))
    .map(({ name, declarations }) => {
      const declaration = declarations.find(({ jsDoc }) => jsDoc?.doc) ?? declarations[0];
      const { section, code } = entryOf(declaration, values[name], module);
      const text = [`#### \`${name}\``, declaration.jsDoc?.doc?.trim(), code && `\`\`\`ts\n${code}\n\`\`\``];
      return { section, text: text.filter(Boolean).join("\n\n") };
    });
  return [
    `## \`"${module}"\``,
    ...SECTIONS.flatMap((title) => {
      const texts = entries.filter(({ section }) => section === title).map(({ text }) => text);
      return texts.length > 0 ? [`### ${title}`, ...texts] : [];
    }),
  ];
}

function entryOf(declaration: Declaration, value: unknown, module: string): Entry {
  const source = statementAt(declaration.location);
  const { layout, schema, methods } = Object(value) as Partial<MessageType & ServiceGroup>;
  if (layout && schema) return { section: "Messages", code: fieldsOf(layout, schema, source) };
  if (methods) return { section: "Service groups", code: methodsOf(methods, source) };
  if (value instanceof z.ZodType && module === "shinar/robot") {
    return { section: "Parts of messages", code: fieldsOf(layoutOf(value, module), value, source) };
  }
  if (["interface", "typeAlias"].includes(declaration.kind)) return { section: "Types", code: source };
  const code = { function: signatureOf(source), class: classOf(declaration) }[declaration.kind];
  return { section: "Functions, classes and constants", code: code ?? (source.includes("\n") ? "" : source) };
}

function fieldsOf(layout: Layout, schema: z.ZodType, source: string): string {
  if (layout.kind !== "object") return formatLayout(layout, 1);
  return layout.fields.map(({ name, layout }) => {
    const note = commentOn(name, source) ?? Object(schema).shape?.[name]?.description;
    return `${name}${mayBeAbsent(layout) ? "?" : ""}: ${formatLayout(layout, 1)}${note ? ` // ${note}` : ""}`;
  }).join("\n");
}

function methodsOf(methods: ServiceGroup["methods"], source: string): string {
  return Object.entries(methods).flatMap(([name, { kind, layouts }]) => {
    const note = commentOn(name, source);
    const rows = Object.entries(layouts).map(([part, layout]) => [part, formatLayout(layout, 1)]);
    return [`${kind} ${name}${note ? ` // ${note}` : ""}`, formatTable(rows.filter(([, type]) => type !== "{}"), "  ")];
  }).filter(Boolean).join("\n");
}

function classOf(declaration: Declaration): string {
  return membersOf(declaration).map(({ location, jsDoc }) => {
    const signature = signatureOf(linesFrom(location).replace(/^ {2}/gm, ""));
    return `${jsDoc?.doc ? `${jsDoc.doc.trim().replace(/^/gm, "// ")}\n` : ""}${signature}`;
  }).filter((member) => !/^protected |^override /m.test(member)).join("\n");
}

function linesFrom({ filename, line }: Location): string {
  return Deno.readTextFileSync(new URL(filename)).split("\n").slice(line).join("\n");
}

/** In formatted code, a statement goes on for as long as its lines are indented or close a bracket. */
function statementAt(location: Location): string {
  return /^.*(\n+[ })\]>].*)*/.exec(linesFrom(location))![0].replace(/^export /, "");
}

/** A function or a property, up to its body or its end. */
function signatureOf(source: string): string {
  return /^[^]*?(?=(?<=\)(?:: .*)?) \{\}?$|;$)/m.exec(source)?.[0] ?? "";
}

/** The doc comment of a key, which zod's schemas do not keep. */
function commentOn(key: string, source: string): string | undefined {
  const comments = source.matchAll(/\/\*\*((?:(?!\*\/)[^])*)\*\/\s*(\w+)/g);
  return [...comments].find((match) => match[2] === key)?.[1].replace(/\s+(\* )?/g, " ").trim();
}
