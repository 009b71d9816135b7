/** Answers a console's questions where the actor's code runs. It is loaded when the first one comes. @module */
import { z } from "zod";
import { TYPED_ARRAYS } from "../codec/layout.ts";
import { PATH_NAME } from "../support/confine.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { abridge, pack } from "../codec/pack.ts";
import { issuesOf, type KeyPath, mapLeaves, unknownKeys } from "../support/schema.ts";
import { choose, click, operate, setBackend } from "../viz/operate.ts";
import type { Backend, Click } from "../actor/viz.ts";
import type { ActorCell } from "./actor_cell.ts";
import type { LoadedActor } from "./loaded_actor.ts";

/** The most that one answer may take, in bytes. */
const MAX_ANSWER = 60 * 2 ** 20;

/** How a picture has changed. Each part that is new comes packed, or as the reason why it cannot. */
export interface Changes {
  version: number;
  keys: string[];
  items: [key: string, item: Uint8Array | string][];
}

/** An actor's schemas as JSON Schema, for forms. */
export interface Schemas {
  params?: unknown;
  inputs: Record<string, unknown>;
  methods: Record<string, unknown>;
}

export class Inspector {
  constructor(private readonly actor: LoadedActor, private readonly cell: ActorCell) {}

  /** With `brief`, long lists are cut short. */
  state(brief = false): unknown {
    return brief ? abridge(this.cell.state, 20, 20) : this.cell.state;
  }

  params(): unknown {
    return this.actor.params;
  }

  /** The bytes in its heap, and the thread of its offloaded functions. */
  footprint(): { heap: number; offloadThread: number } {
    const { heapUsed, external } = Deno.memoryUsage();
    return { heap: heapUsed + external, offloadThread: this.cell.offloader.threadId };
  }

  schemas(): Schemas {
    const { definition: { params }, inputs, served } = this.actor;
    const json = (schema: z.ZodType): unknown => z.toJSONSchema(schema, { io: "input", unrepresentable: "any" });
    return {
      params: params && json(params),
      inputs: Object.fromEntries(inputs.map(({ name, type }) => [name, json(type.schema)])),
      methods: Object.fromEntries([...served].map(([name, { method }]) => [name, json(method.request)])),
    };
  }

  /** Checks what a person typed against the real schema. Returns it ready to send, and where it names files. */
  prepare(kind: "input" | "method", name: string, typed: unknown, now: number): { value: unknown; paths: KeyPath[] } {
    const { inputs, served } = this.actor;
    const schema = kind === "input"
      ? inputs.find((input) => input.name === name)!.type.schema
      : served.get(name)!.method.request;
    const paths: KeyPath[] = [];
    const value = mapLeaves(schema, typed, (part, leaf, path) => {
      const isPath = z.globalRegistry.get(leaf)?.format === "path" || PATH_NAME.test(String(path.at(-1)));
      if (isPath && typeof part === "string") paths.push(path);
      if (part === "now" && leaf._zod.def.type === "number") return now;
      const array = Object.values(TYPED_ARRAYS).find((type) => type === leaf._zod.bag.Class);
      return array && Array.isArray(part) ? (array as typeof Float64Array).from(part) : part;
    });
    const { error } = schema.safeParse(value, { reportInput: true });
    const issues = [...unknownKeys(schema, value, "field"), ...issuesOf(error, "field")];
    if (issues.length > 0) throw new InputError(issues.slice(0, 20).map(({ message }) => message).join("\n"));
    return { value, paths };
  }

  /** Resolves once the picture is newer than `since`. */
  async changes(since: number): Promise<Changes> {
    const { picture } = this.cell.viz;
    await picture.changedSince(since);
    const changes: Changes = { version: picture.version, keys: [...picture.entries.keys()], items: [] };
    const fresh = [...picture.entries].filter(([, { version }]) => version > since);
    let bytes = 0;
    for (const [key, { version, make }] of fresh.sort(([, a], [, b]) => a.version - b.version)) {
      const item = attempt(make, MAX_ANSWER - 2 ** 20);
      bytes += item.length;
      if (bytes > MAX_ANSWER / 2 && changes.items.length > 0) return { ...changes, version: version - 1 };
      changes.items.push([key, item]);
    }
    return changes;
  }

  setBackend(backend: Backend): void {
    setBackend(this.cell.viz, backend);
  }

  operate(widget: string, value?: unknown): void {
    operate(this.cell.viz, widget, value);
  }

  click(tool: string, at: Click): void {
    click(this.cell.viz, tool, at);
  }

  choose(dialog: number, path?: string): void {
    choose(this.cell.viz, dialog, path);
  }
}

function attempt(make: () => unknown, limit: number): Uint8Array | string {
  try {
    const packed = pack(make());
    return packed.length <= limit ? packed : `it is over the limit of ${limit >> 20} MiB`;
  } catch (error) {
    return messageOf(error);
  }
}

/** Resolves to `{ value }` or `{ error }`, packed. */
export async function answer(inspector: Inspector, question: keyof Inspector, args: unknown[]): Promise<Uint8Array> {
  try {
    const value = await Reflect.apply(inspector[question], inspector, args);
    const packed = attempt(() => ({ value }), MAX_ANSWER);
    return typeof packed === "string" ? pack({ error: `Cannot show its ${question}: ${packed}.` }) : packed;
  } catch (error) {
    return pack({ error: messageOf(error) });
  }
}
