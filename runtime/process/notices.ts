/** What a child may say besides messages and calls. It is foreign code, so all of it is checked. @module */
import { z } from "zod";
import { LOG_LEVELS } from "../actor/context.ts";
import { NAME } from "../actor/manifest.ts";
import { TYPE_NAME } from "../actor/message.ts";
import { MAX_LOG_LENGTH } from "../cell/actor_log.ts";
import type { Report } from "../cell/contract.ts";
import { type Fault, FAULT_NAMES, type FaultKind } from "../cell/fault.ts";
import { type Layout, MAX_DEPTH, TYPED_ARRAYS, type TypedArrayName } from "../codec/layout.ts";
import { MAX_LAST_WORDS } from "../serial/port.ts";
import type { Description } from "../stage/stage.ts";
import { MAX_MAILBOX_SIZE, OVERFLOWS } from "../actor/overflow.ts";
import { CALL_FAILURES } from "../support/errors.ts";

/** The most parts that all the layouts of one actor may have together. */
const MAX_LAYOUT_PARTS = 200_000;

const text = z.string().max(MAX_LOG_LENGTH);
const name = z.string().regex(NAME);
const ticket = z.int().positive();
const list = <T extends z.ZodType>(item: T): z.ZodArray<T> => z.array(item).max(1000);

const layout: z.ZodType<Layout> = z.lazy(() =>
  z.discriminatedUnion("kind", [
    z.object({ kind: z.enum(["number", "boolean", "bigint"]), integer: z.literal(true).optional() }),
    z.object({
      kind: z.literal("string"),
      path: z.literal(true).optional(),
      use: z.enum(["read", "write"]).optional(),
    }),
    z.object({
      kind: z.literal("enum"),
      values: z.array(z.union([text, z.number(), z.literal([Infinity, -Infinity]), z.boolean(), z.null()])).max(65_535),
    }),
    z.object({ kind: z.literal("typedArray"), name: z.enum(Object.keys(TYPED_ARRAYS) as TypedArrayName[]) }),
    z.object({ kind: z.literal("array"), item: layout }),
    z.object({ kind: z.literal("record"), item: layout }),
    z.object({ kind: z.literal("tuple"), items: list(layout) }),
    z.object({
      kind: z.literal("object"),
      fields: list(z.object({ name: text.refine((name) => name !== "__proto__"), layout })),
    }),
    z.object({ kind: z.literal("optional"), inner: layout }),
    z.object({ kind: z.literal("default"), inner: layout, value: z.unknown() }),
    z.object({ kind: z.literal("union"), options: list(layout), key: text.optional() }),
  ])
);

/** Checks a layout from outside. Call {@link isModest} first. */
export const layoutSchema: z.ZodType<Layout> = layout;

const port = { name, type: z.string().regex(TYPE_NAME).or(z.literal("*")), layout };
const methods = list(z.object({ name: text, request: layout, result: layout, feedback: layout.optional() }));

const fault: z.ZodType<Fault> = z.object({
  kind: z.enum(Object.keys(FAULT_NAMES) as FaultKind[]),
  reason: text,
  stack: z.array(text).max(50),
  passing: z.boolean().optional(),
  state: text.optional(),
});

const description: z.ZodType<Description> = z.object({
  description: text.optional(),
  followsRename: z.boolean().optional(),
  urgent: z.boolean().optional(),
  manifest: z.object({
    hardware: z.boolean(),
    inputs: list(z.object({
      ...port,
      size: z.int().min(1).max(MAX_MAILBOX_SIZE),
      overflow: z.enum(OVERFLOWS),
      optional: z.boolean(),
    })),
    outputs: list(z.object({ ...port, retain: z.boolean() })),
    methods,
    offers: list(text),
    uses: list(z.object({ name: text, group: text, methods })),
  }).optional(),
  issues: list(z.object({ path: list(z.union([text, z.number()])), message: text, atKey: z.boolean().optional() })),
  paths: z.record(text, text).optional(),
  writes: z.record(text, list(text)).optional(),
  reaches: z.record(text, z.object({ reach: z.enum(["read", "write", "device", "link", "program"]), value: text }))
    .optional(),
  choices: z.array(text).optional(),
  fault: fault.optional(),
  paramsSchema: z.json().optional(),
});

const report: z.ZodType<Report> = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("log"), level: z.enum(LOG_LEVELS), text, time: z.number().min(0).max(1e11) }),
  z.object({ kind: z.literal("progress"), fraction: z.number().min(0).max(1), text }),
  z.object({ kind: z.literal("health"), status: z.enum(["running", "degraded"]), reason: text }),
  z.object({ kind: z.literal("undelivered"), reason: text, from: text, type: text, message: text }),
  z.object({
    kind: z.literal("lastWords"),
    port: text,
    bytes: z.array(z.number()).max(MAX_LAST_WORDS).optional(),
    seconds: z.number().min(0).max(1e6),
  }),
  z.object({ kind: z.literal("finish") }),
  z.object({ kind: z.literal("fault"), fault }),
]);

const notice = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("loaded"), description }),
  z.object({ kind: z.literal("probed"), state: text.optional() }),
  z.object({ kind: z.literal("settled") }),
  z.object({ kind: z.literal("cancel"), ticket }),
  z.object({ kind: z.literal("refuse"), request: ticket, code: z.enum(CALL_FAILURES), message: text }),
  z.object({ kind: z.literal("setTimer"), ticket, at: z.number().or(z.literal(Infinity)), runsHandler: z.boolean() }),
  z.object({ kind: z.literal("clearTimer"), ticket }),
  z.object({ kind: z.literal("waiting"), waiting: z.boolean() }),
  z.object({ kind: z.literal("report"), report }),
]);

export type Notice = z.infer<typeof notice>;

/** Returns the notice, or nothing if the value is not one. */
export function parseNotice(value: unknown): Notice | undefined {
  return isModest(value) ? notice.safeParse(value).data : undefined;
}

/** A cloned value can refer to itself, or to one part a billion times, so it is measured before it is walked. */
export function isModest(value: unknown): boolean {
  let parts = 0;
  const visit = (part: unknown, depth: number): boolean => {
    if (++parts > MAX_LAYOUT_PARTS || depth > 4 * MAX_DEPTH) return false;
    if (typeof part !== "object" || part === null || ArrayBuffer.isView(part)) return true;
    if (part instanceof Map || (Array.isArray(part) && part.length > MAX_LAYOUT_PARTS)) return false;
    return Object.values(part).every((inner) => visit(inner, depth + 1));
  };
  return visit(value, 0);
}
