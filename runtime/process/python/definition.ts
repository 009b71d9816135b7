/** Turns what a Python class declares into a definition, so that it is checked as any other actor's. @module */
import { pathToFileURL } from "node:url";
import { z } from "zod";
import type { AnyActor, InputPort, OutputPort } from "../../actor/define.ts";
import { AnyMessage, message, type MessageType } from "../../actor/message.ts";
import { path } from "../../actor/param_types.ts";
import { action, type Methods, service, type ServiceGroup, serviceGroup } from "../../actor/service.ts";
import { type Literal, TYPED_ARRAYS, type TypedArrayName } from "../../codec/layout.ts";
import { PACKAGE_IMPORTS } from "../../support/package.ts";
import { suggest } from "../../support/suggest.ts";

const SCALARS = { any: z.unknown, boolean: z.boolean, integer: z.int, number: z.number, string: z.string, path };

/** As `describe_shape` in `runtime/python/shinar/schema.py` gives it. */
type Shape =
  | { kind: keyof typeof SCALARS }
  | { kind: "enum"; values: Literal[] }
  | { kind: "typedArray"; name: TypedArrayName }
  | { kind: "array" | "record"; item: Shape }
  | { kind: "tuple"; items: Shape[] }
  | { kind: "object"; fields: [string, Shape][] }
  | { kind: "optional"; inner: Shape }
  | { kind: "default"; inner: Shape; value: unknown };

type DeclaredType = string | { name: string; shape: Shape };
type DeclaredPorts = Record<string, { type: DeclaredType }>;
/** A service has two parts, and an action three. */
type DeclaredMethods = Record<string, (string | Shape)[]>;
type DeclaredGroup = string | { name: string; methods: DeclaredMethods };

export interface Declaration {
  description: string | null;
  hardware: boolean;
  params: Shape;
  inputs: DeclaredPorts;
  outputs: DeclaredPorts;
  services: DeclaredMethods;
  offers: DeclaredGroup[];
  uses: Record<string, DeclaredGroup>;
}

/** Its `start` does nothing: the code runs in Python. */
export async function definitionOf(declared: Declaration): Promise<AnyActor> {
  const services = await methodsOf(declared.services), offers = await Promise.all(declared.offers.map(groupOf));
  const portsOf = (ports: DeclaredPorts): Promise<Record<string, InputPort & OutputPort>> =>
    mapAwaited(ports, async (port) => ({ ...port, type: await typeOf(port.type) }));
  return {
    description: declared.description ?? undefined,
    hardware: declared.hardware,
    params: schemaOf(declared.params),
    inputs: await portsOf(declared.inputs),
    outputs: await portsOf(declared.outputs),
    services,
    offers,
    uses: await mapAwaited(declared.uses, groupOf),
    start(): void {},
  };
}

function schemaOf(shape: Shape): z.ZodType {
  switch (shape.kind) {
    case "enum":
      return z.literal(shape.values);
    case "typedArray":
      return z.instanceof(TYPED_ARRAYS[shape.name]);
    case "array":
      return z.array(schemaOf(shape.item));
    case "record":
      return z.record(z.string(), schemaOf(shape.item));
    case "tuple":
      return z.tuple(shape.items.map(schemaOf) as [z.ZodType]);
    case "object":
      return z.object(Object.fromEntries(shape.fields.map(([name, field]) => [name, fieldSchemaOf(field)])));
    case "optional":
      return schemaOf(shape.inner).optional();
    case "default":
      return schemaOf(shape.inner).prefault(shape.value);
    default:
      return SCALARS[shape.kind]();
  }
}

/** A dict whose fields can all be left out can be left out itself. */
function fieldSchemaOf(shape: Shape): z.ZodType {
  const schema = schemaOf(shape);
  return shape.kind === "object" && schema.safeParse({}).success ? schema.prefault({}) : schema;
}

function methodsOf(declared: DeclaredMethods): Promise<Methods> {
  return mapAwaited(declared, async (parts) => {
    const [first, second, third] = await Promise.all(
      parts.map(async (part) => typeof part === "string" ? (await typeOf(part)).schema : schemaOf(part)),
    );
    return third ? action(first, second, third) : service(first, second);
  });
}

async function groupOf(group: DeclaredGroup): Promise<ServiceGroup> {
  if (typeof group !== "string") return serviceGroup(group.name, await methodsOf(group.methods));
  return await exported(group, "methods", "service group", "Group(name, methods)");
}

export async function typeOf(type: DeclaredType): Promise<MessageType> {
  if (typeof type !== "string") return message(type.name, schemaOf(type.shape));
  return type === "*" ? AnyMessage : await exported(type, "layout", "message type", "Message(name, fields)");
}

/** Finds "x/Name" among the exports of "shinar/x" that have a certain `key`. */
async function exported<T extends { name: string }>(
  name: string,
  key: string,
  noun: string,
  maker: string,
): Promise<T> {
  const file = PACKAGE_IMPORTS[`shinar/${name.split("/")[0]}`];
  const exports = file ? Object.values<T>(await import(pathToFileURL(file).href)) : [];
  const known = exports.filter((value) => typeof value === "object" && key in value && "name" in value);
  const found = known.find((value) => value.name === name);
  if (found) return found;
  const hint = suggest(name, known.map((value) => value.name)) || ` Write its whole name, or define it with ${maker}.`;
  throw new TypeError(`Shinar has no ${noun} "${name}".${hint}`);
}

async function mapAwaited<A, B>(
  record: Record<string, A>,
  change: (value: A) => Promise<B>,
): Promise<Record<string, B>> {
  const entries = Object.entries(record).map(async ([key, value]) => [key, await change(value)]);
  return Object.fromEntries(await Promise.all(entries));
}
