/** Foxglove's WebSocket protocol, for listening only. Each output is a topic, in JSON. @module */
import { z } from "zod";
import { fingerprint, type Layout } from "../../codec/layout.ts";
import { toFoxgloveJson } from "../../support/json.ts";
import { nanoseconds } from "../../support/units.ts";
import type { FoxgloveChannel } from "../../recording/foxglove.ts";
import type { Heard } from "../protocol.ts";
import type { Hub } from "./hub.ts";
import { MAX_REQUEST_BYTES, type Outbox } from "./outbox.ts";

/** The second is the same protocol, under the name that newer clients give it. */
export const FOXGLOVE_PROTOCOLS = ["foxglove.websocket.v1", "foxglove.sdk.v1"];

/** The web and desktop apps of Foxglove and Lichtblick. They need the token like anyone else. */
export const FOXGLOVE_ORIGINS = ["https://app.foxglove.dev", "https://lichtblick-suite.github.io", "file://"];

const MESSAGE_DATA = 1, TIME = 2, WARNING = 1;
const MAX_SUBSCRIPTIONS = 1000;

const id = z.int().min(0).max(2 ** 32 - 1);
const OPERATION = z.discriminatedUnion("op", [
  z.object({
    op: z.literal("subscribe"),
    subscriptions: z.array(z.object({ id, channelId: id })).max(MAX_SUBSCRIPTIONS),
  }),
  z.object({ op: z.literal("unsubscribe"), subscriptionIds: z.array(id) }),
]);

interface Topic extends FoxgloveChannel {
  id: number;
  output: string;
  layout: Layout;
}

export function serveFoxglove({ monitor, outputs, extension, now }: Hub, outbox: Outbox): void {
  const say = (operation: object): void => outbox.send(JSON.stringify(operation));
  const warn = (message: string): void => say({ op: "status", level: WARNING, message });
  const subscriptions = new Map<number, { topic: Topic; ended: AbortController }>();
  let topics = new Map<string, Topic>(), lastId = 0, version = -1;

  function unsubscribe(id: number): void {
    subscriptions.get(id)?.ended.abort();
    subscriptions.delete(id);
    outbox.withdraw(String(id));
  }

  function subscribe(id: number, channelId: number): void {
    const topic = topics.values().find((topic) => topic.id === channelId), ended = new AbortController();
    if (!topic) return warn(`There is no channel ${channelId}.`);
    if (subscriptions.has(id) || subscriptions.size >= MAX_SUBSCRIPTIONS) return warn(`Cannot subscribe as ${id}.`);
    subscriptions.set(id, { topic, ended });
    const hear = (heard: Heard): void => outbox.update(String(id), () => messageFrame(id, topic, heard));
    outputs.listen(topic.output, topic.layout, hear, ended.signal);
  }

  function advertise(): void {
    const before = topics;
    topics = new Map([...monitor.all("outputs")].flatMap(([output, { type, layout }]) => {
      const asItIs = { schema: { ...jsonSchemaOf(layout), title: type }, convert: (message: unknown) => message };
      return (extension.foxglove[type] ?? [asItIs]).map((channel: FoxgloveChannel): [string, Topic] => {
        const key = fingerprint([output, type, layout, channel.suffix]);
        return [key, before.get(key) ?? { ...channel, id: ++lastId, output, layout }];
      });
    }));
    const gone = [...before].filter(([key]) => !topics.has(key)).map(([, { id }]) => id);
    for (const [id, { topic }] of subscriptions) if (gone.includes(topic.id)) unsubscribe(id);
    if (gone.length > 0) say({ op: "unadvertise", channelIds: gone });
    const channels = [...topics].filter(([key]) => !before.has(key)).map(([, { id, output, suffix = "", schema }]) => ({
      id,
      topic: `/${output.replace(".", "/")}${suffix}`,
      encoding: "json",
      schemaName: schema.title,
      schemaEncoding: "jsonschema",
      schema: JSON.stringify(schema),
    }));
    if (channels.length > 0) say({ op: "advertise", channels });
  }

  const { name, clock } = monitor.outline;
  say({ op: "serverInfo", name, capabilities: clock === "virtual" ? ["time"] : [], sessionId: String(Deno.pid) });
  monitor.listen(() => {
    if (version !== (version = monitor.outline.version)) advertise();
    if (clock === "virtual") outbox.update("time", () => timeFrame(now()));
  }, outbox.closed);
  outbox.closed.addEventListener("abort", () => [...subscriptions.keys()].forEach(unsubscribe));
  outbox.socket.onmessage = ({ data }) => {
    if (outbox.closed.aborted) return;
    if ((data.length ?? data.byteLength) > MAX_REQUEST_BYTES) {
      return outbox.close(1009, "A frame may have 1 MiB at most");
    }
    let given;
    try {
      given = typeof data === "string" ? JSON.parse(data) : {};
    } catch {
      return outbox.close(1007, "That frame is not JSON");
    }
    const operation = OPERATION.safeParse(given).data;
    if (!operation) warn("This server only lets a client subscribe and unsubscribe.");
    else if (operation.op === "unsubscribe") operation.subscriptionIds.forEach(unsubscribe);
    else for (const { id, channelId } of operation.subscriptions) subscribe(id, channelId);
  };
}

function timeFrame(now: number): Uint8Array {
  const frame = new Uint8Array(9).fill(TIME);
  new DataView(frame.buffer).setBigUint64(1, nanoseconds(now), true);
  return frame;
}

function messageFrame(subscription: number, topic: Topic, { message, sentAt }: Heard): Uint8Array | undefined {
  const converted = topic.convert(message as never, sentAt, topic.output);
  if (converted === undefined) return undefined;
  const payload = new TextEncoder().encode(toFoxgloveJson(converted));
  const frame = new Uint8Array(13 + payload.length), view = new DataView(frame.buffer);
  view.setUint8(0, MESSAGE_DATA);
  view.setUint32(1, subscription, true);
  view.setBigUint64(5, nanoseconds(sentAt), true);
  frame.set(payload, 13);
  return frame;
}

function jsonSchemaOf(layout: Layout): object {
  switch (layout.kind) {
    case "object":
      return {
        type: "object",
        properties: Object.fromEntries(layout.fields.map((f) => [f.name, jsonSchemaOf(f.layout)])),
      };
    case "optional":
    case "default":
      return jsonSchemaOf(layout.inner);
    case "typedArray":
      return layout.name === "Uint8Array"
        ? { type: "string", contentEncoding: "base64" }
        : { type: "array", items: { type: "number" } };
    case "array":
      return { type: "array", items: jsonSchemaOf(layout.item) };
    case "tuple":
      return { type: "array", items: jsonSchemaOf(layout.items[0] ?? { kind: "number" }) };
    case "enum":
      return { type: layout.values[0] === null ? "string" : typeof layout.values[0] };
    case "union":
      return jsonSchemaOf(layout.options.at(-1)!);
    case "record":
      return { type: "object", properties: {} };
    default:
      return { type: layout.kind === "bigint" ? "number" : layout.kind };
  }
}
