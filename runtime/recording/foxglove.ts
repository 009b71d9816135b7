import { compileDecoder } from "../codec/decoder.ts";
import { memoryOf } from "../codec/memory.ts";
import { HEADING_BYTES, type WireType } from "../mailbox/letter.ts";
import { toFoxgloveJson } from "../support/json.ts";
import type { McapWriter } from "./mcap_writer.ts";

/** By message type: the forms of it that Foxglove draws. */
export type FoxgloveChannels = Record<string, FoxgloveChannel[]>;

/** Opens those channels for an output, and returns what writes a whole letter to them. */
export function openFoxglove(
  writer: McapWriter,
  type: WireType,
  all: FoxgloveChannels,
): (letter: Uint8Array, time: number) => void {
  if (!Object.hasOwn(all, type.name)) return () => {};
  const decode = compileDecoder(type.layout), encoder = new TextEncoder();
  const channels = all[type.name].map(({ suffix = "", schema, convert }) => ({
    convert,
    id: writer.addChannel({
      topic: `/${type.from.replace(".", "/")}${suffix}`,
      encoding: "json",
      schema: { name: schema.title, encoding: "jsonschema", data: encoder.encode(JSON.stringify(schema)) },
    }),
  }));
  return (letter, time) => {
    const message = decode({ memory: memoryOf(letter.buffer), start: HEADING_BYTES, end: letter.length });
    for (const { id, convert } of channels) {
      let converted;
      try {
        converted = convert(message as never, time, type.from);
      } catch {
        // A plugin's type of the same name may lack fields. Its own channel still has it.
      }
      if (converted !== undefined) writer.addMessage(id, time, encoder.encode(toFoxgloveJson(converted)));
    }
  };
}

/** One way in which Foxglove can hear a message type. */
export interface FoxgloveChannel<Message = never> {
  /** Added to the topic, for a type that has several channels. */
  suffix?: string;
  /** A JSON Schema whose title is its name. */
  schema: { title: string };
  /** Returns nothing to skip a message. `from` is the output that sent it. */
  convert(message: Message, sentAt: number, from: string): unknown;
}
