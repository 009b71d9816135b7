import { Buffer } from "node:buffer";
import { LogReader } from "../../actors/lib/logs/log_reader.ts";
import { Playhead } from "../../actors/lib/logs/playhead.ts";
import { LOG_KINDS } from "../../actors/lib/logs/record.ts";

/** Reads a whole log: its messages by channel, its counts by channel, and its warning. */
export async function readAll(path) {
  const reader = new LogReader(path), messages = {};
  for await (const { records } of reader.stretches()) {
    for (const record of records) {
      const message = await reader.open(record);
      if (message) (messages[record.channel] ??= []).push(message);
    }
  }
  const { channels } = reader.report;
  return {
    messages,
    channels,
    counts: Object.fromEntries(channels.map((it) => [it.name, it.count])),
    warning: reader.warning,
  };
}

/** The messages that a player would take from a log, as `[kind, message]` in their order. */
export async function played(selection) {
  const head = new Playhead({ channels: {}, skip: [], ...selection }), records = [];
  while (!head.atEnd) {
    await head.read();
    for (; head.next; head.advance()) records.push([head.next.record.kind, head.next.record.message]);
  }
  return records;
}

/** The same, by kind. */
export async function play(selection) {
  const messages = {};
  for (const [kind, message] of await played(selection)) (messages[kind] ??= []).push(message);
  return messages;
}

/** A JSON Lines log of `[kind, message]` pairs, with ranges to the millimetre. */
export function jsonLines(records) {
  const plain = (_, value) =>
    ArrayBuffer.isView(value) ? Array.from(value, (range) => isFinite(range) ? +range.toFixed(3) : `${range}`) : value;
  return records.map(([channel, message]) =>
    `${JSON.stringify({ channel, type: LOG_KINDS[channel].name, message }, plain)}\n`
  ).join("");
}

/** Joins texts, lists of bytes and typed arrays. */
export function bytesOf(...parts) {
  const buffers = parts.map((part) =>
    ArrayBuffer.isView(part) ? Buffer.from(part.buffer, part.byteOffset, part.byteLength) : Buffer.from(part)
  );
  return new Uint8Array(Buffer.concat(buffers));
}

export const u32 = (...values) => Uint32Array.from(values);
