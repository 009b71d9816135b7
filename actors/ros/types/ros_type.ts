import { stringify } from "@foxglove/rosmsg";
import { MessageReader, MessageWriter } from "@foxglove/rosmsg2-serialization";
import { Damage } from "../../lib/files/damage.ts";
import { ddsNameOf, type Definition, type Field, type Fields } from "./definition.ts";
import { typeHash } from "./hash.ts";

/** A message of one field, which stands in for a value that Foxglove's library cannot take as it is. CDR is the same. */
interface Box {
  definition: Definition;
  wrap(value: never): unknown;
  unwrap(content: never): unknown;
}

function box(name: string, content: Omit<Field, "name">, ways: Partial<Box> = {}): Box {
  const definition = { name: `boxed ${name}`, definitions: [{ name: "content", ...content }] };
  return { definition, wrap: (value) => value, unwrap: (content) => content, ...ways };
}

const utf8 = new TextEncoder();

/** The writer cuts short a text that is not ASCII. */
const TEXT = box("text", { type: "uint8", isArray: true }, { wrap: (text: string) => utf8.encode(`${text}\0`) });

/** ROS gives each unit of UTF-16 four bytes, on Fast DDS and on Cyclone alike, though DDS's standard has two. */
const WIDE_TEXT = box("wstring", { type: "uint32", isArray: true }, {
  wrap: (text: string) => Uint32Array.from(text.split(""), (unit) => unit.charCodeAt(0)),
  unwrap: (units: Uint32Array) => new TextDecoder("utf-16", { ignoreBOM: true }).decode(Uint16Array.from(units)),
});

/** The reader allocates an array of these at whatever length a message claims. */
const ITEMS: Record<string, Box> = { string: box("string", { type: "string" }), bool: box("bool", { type: "bool" }) };

function boxToWrite({ type }: Field): Box | undefined {
  return type === "string" ? TEXT : type === "wstring" ? WIDE_TEXT : undefined;
}

function boxToRead({ type, isArray }: Field): Box | undefined {
  return type === "wstring" ? WIDE_TEXT : isArray ? ITEMS[type] : undefined;
}

/** One type of ROS message, and its encoding as CDR. */
export class RosType {
  readonly name: string;
  readonly ddsName: string;
  readonly #reader: MessageReader<Fields>;
  readonly #writer: MessageWriter;
  readonly #hasBoxes: boolean;
  /** By type, the fields that are strings or may hold some. */
  readonly #withText = new Map<string, Field[]>();
  #hash: string | undefined;

  /** Its own definition comes first, and then those of all that it holds. */
  constructor(readonly definitions: Definition[]) {
    this.name = definitions[0].name;
    this.ddsName = ddsNameOf(this.name);
    const plain = changed(definitions, (field) => field.type === "byte" ? { ...field, type: "uint8" } : field);
    this.#reader = new MessageReader(withBoxes(plain, boxToRead));
    this.#hasBoxes = definitions.some(({ definitions }) => definitions.some(boxToRead));
    this.#writer = new MessageWriter(withBoxes(plain, boxToWrite));
    for (const { name, definitions: fields } of definitions) {
      this.#withText.set(name, fields.filter((field) => field.isComplex || boxToWrite(field)));
    }
  }

  get hash(): string {
    return this.#hash ??= typeHash(this.definitions);
  }

  /** Its definition, as a bag stores it. */
  get text(): string {
    const short = (name: string): string => name.replace("/msg/", "/");
    const renamed = this.definitions.map((definition) => ({ ...definition, name: short(definition.name) }));
    return stringify(changed(renamed, (field) => ({ ...field, type: short(field.type) })));
  }

  /** A field that is left out has its default. */
  encode(message: Fields): Uint8Array {
    return this.#writer.writeMessage(this.#withBytes(this.name, message));
  }

  /** Throws `Damage` for bytes that are not of this type. With `whole`, none may be left over but padding. */
  decode(bytes: Uint8Array, whole = false): Fields {
    try {
      const message = this.#reader.readMessage(bytes), left = bytes.length - this.#reader.lastReadByteLength();
      if (left >= 0 && (!whole || left < 4)) return this.#hasBoxes ? this.#unboxed(this.name, message) : message;
    } catch {
      // The library's errors speak of offsets, which would mean nothing to the user.
    }
    throw new Damage(`it is not a valid ${this.name}`);
  }

  #unboxed(type: string, message: Fields): Fields {
    for (const field of this.definitions.find(({ name }) => name === type)!.definitions) {
      const value = message[field.name], box = boxToRead(field);
      const unwrap = ({ content }: Fields): unknown => box!.unwrap(content as never);
      if (box) message[field.name] = field.isArray ? value.map(unwrap) : unwrap(value);
      else if (field.isComplex) { for (const item of field.isArray ? value : [value]) this.#unboxed(field.type, item); }
    }
    return message;
  }

  #withBytes(type: string, message: Fields = {}): Fields {
    const fields = this.#withText.get(type)!, copy = fields.length > 0 ? { ...message } : message;
    for (const field of fields) {
      const { name, type, isArray, arrayLength = 0, defaultValue } = field, box = boxToWrite(field);
      const convert = (item?: Fields): Fields =>
        box ? { content: box.wrap(`${item ?? ""}` as never) } : this.#withBytes(type, item);
      const value = message[name] ?? defaultValue;
      copy[name] = isArray ? Array.from<Fields, Fields>(value ?? { length: arrayLength }, convert) : convert(value);
    }
    return copy;
  }
}

/** The definitions with each field that has a box as that box, and then those of the boxes. */
function withBoxes(definitions: Definition[], boxOf: (field: Field) => Box | undefined): Definition[] {
  const used = new Set<Definition>();
  const boxed = changed(definitions, (field) => {
    const box = boxOf(field)?.definition;
    if (box) used.add(box);
    return box ? { ...field, type: box.name, isComplex: true } : field;
  });
  return [...boxed, ...used];
}

function changed(definitions: Definition[], change: (field: Field) => Field): Definition[] {
  return definitions.map(({ name, definitions }) => ({ name, definitions: definitions.map(change) }));
}
