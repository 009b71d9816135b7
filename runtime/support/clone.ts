/** Any value that can be cloned, as bytes. @module */
import { deserialize, serialize } from "node:v8";

/** The first byte of V8's format, with which no JSON begins. */
const V8_MARK = 0xff;

/** The most parts that a value is searched through, and the longest text in it, for it to be written as JSON. */
const MAX_PLAIN_PARTS = 500, MAX_PLAIN_TEXT = 10_000;

const encoder = new TextEncoder(), decoder = new TextDecoder();

/**
 * Each use of V8's serializer holds 4 kB outside the heap until a full collection, which a small actor can go hours
 * without. So what is small and plain, as nearly all that is sent often is, goes as JSON.
 */
export function encodeClone(value: unknown): Uint8Array {
  const json = exactJson(value, { parts: MAX_PLAIN_PARTS });
  return json === undefined ? serialize(value) : encoder.encode(json);
}

/** The value may share memory with `bytes`. */
export function decodeClone(bytes: Uint8Array): unknown {
  return bytes[0] === V8_MARK ? deserialize(bytes) : JSON.parse(decoder.decode(bytes));
}

/**
 * JSON that gives the value back, or nothing if there is none within the budget. As when a schema parses it, a part that
 * is there twice becomes two.
 */
function exactJson(value: unknown, budget: { parts: number }): string | undefined {
  if (--budget.parts < 0) return undefined;
  if (typeof value === "number") return Number.isNaN(value) ? undefined : numberJson(value);
  if (typeof value === "string") return value.length <= MAX_PLAIN_TEXT ? JSON.stringify(value) : undefined;
  if (typeof value === "boolean" || value === null) return String(value);
  if (typeof value !== "object") return undefined;
  const isArray = Array.isArray(value);
  if (isArray ? value.length > budget.parts : Object.getPrototypeOf(value) !== Object.prototype) return undefined;
  const members: string[] = [];
  for (const [key, part] of Object.entries(value)) {
    if (part === undefined && !isArray) continue;
    const json = exactJson(part, budget);
    if (json === undefined || (isArray && key !== String(members.length))) return undefined;
    members.push(isArray ? json : `${JSON.stringify(key)}:${json}`);
  }
  if (!isArray) return `{${members}}`;
  return members.length === value.length ? `[${members}]` : undefined;
}

/** `JSON.stringify` loses minus zero and the infinities, but `JSON.parse` can give them. */
function numberJson(number: number): string {
  if (Object.is(number, -0)) return "-0";
  return Number.isFinite(number) ? String(number) : `${Math.sign(number)}e999`;
}
