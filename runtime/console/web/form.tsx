/** Forms that are made from JSON Schema. @module */
import type { ComponentChild } from "preact";

export interface Schema {
  type?: string;
  properties?: Record<string, Schema>;
  required?: string[];
  enum?: unknown[];
  default?: unknown;
  description?: string;
}

/** What has been typed, by dotted key. */
export type Typed = Record<string, string>;

interface Field {
  key: string;
  schema: Schema;
  required: boolean;
}

/** The fields of a schema, with those of objects inside it laid flat. Anything else is one field, typed as JSON. */
export function fieldsOf(schema: Schema, key = "", required = true): Field[] {
  if (!schema.properties) return [{ key, schema, required }];
  return Object.entries(schema.properties).flatMap(([name, inner]) =>
    fieldsOf(inner, key ? `${key}.${name}` : name, required && (schema.required?.includes(name) ?? false))
  );
}

function textOf(value: unknown): string {
  return typeof value === "string" ? value : typeof value === "number" ? String(value) : JSON.stringify(value) ?? "";
}

/** What one would type to give this value. */
export function typedOf(schema: Schema, value: unknown): Typed {
  const at = (key: string): unknown => key.split(".").reduce((outer, name) => Object(outer)[name], value);
  return Object.fromEntries(fieldsOf(schema).map(({ key }) => [key, textOf(at(key))]));
}

/** The value that was typed. What is not JSON goes as text, for the actor's schema to judge. */
export function valueOf(schema: Schema, typed: Typed): unknown {
  const root: Record<string, unknown> = { value: {} };
  for (const { key, schema: { type }, required } of fieldsOf(schema)) {
    const text = type === "string" ? typed[key] ?? "" : typed[key]?.trim() ?? "",
      keys = ["value", ...key ? key.split(".") : []];
    if (text === "" && !(required && type === "string")) continue;
    const holder = keys.slice(0, -1).reduce((outer, name) => Object(outer[name] ??= {}), root);
    holder[keys.at(-1)!] = type === "string" ? text : parsed(text);
  }
  return root.value;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return Number.isFinite(Number(text)) ? Number(text) : text;
  }
}

export function Fields(
  { schema, typed, onChange }: { schema: Schema; typed: Typed; onChange(key: string, text: string): void },
): ComponentChild {
  return fieldsOf(schema).map(({ key, schema, required }) => {
    const choices = schema.type === "boolean" ? [true, false] : schema.enum;
    const onInput = ({ currentTarget }: Event): void => onChange(key, (currentTarget as HTMLInputElement).value);
    const otherwise = textOf(schema.default) || (required ? schema.type ?? "required" : "optional");
    return (
      <label key={key} class="field" title={schema.description}>
        <span>{key || "value"}{schema.description && <small>{schema.description}</small>}</span>
        {choices
          ? (
            <select value={typed[key] ?? ""} onInput={onInput}>
              <option value="">({otherwise})</option>
              {choices.map(textOf).map((choice) => <option key={choice}>{choice}</option>)}
            </select>
          )
          : (
            <input
              value={typed[key] ?? ""}
              placeholder={otherwise}
              spellcheck={false}
              autocapitalize="off"
              onInput={onInput}
            />
          )}
      </label>
    );
  });
}
