/** A console's questions on the picture of a Python actor. Python keeps it, and this side has the schemas. @module */
import type { Changes } from "../../cell/inspector.ts";
import { pack, unpack } from "../../codec/pack.ts";
import { messageOf } from "../../support/errors.ts";
import { PACKAGE_IMPORTS } from "../../support/package.ts";
import { issuesOf } from "../../support/schema.ts";
import { idOf } from "../../viz/actor_viz.ts";
import { operationOn } from "../../viz/operate.ts";
import type { Item } from "../../viz/picture.ts";
import { typeOf } from "./definition.ts";

/** Puts a question to the process, and rejects with its error. */
type Ask = <Value>(question: string, ...args: unknown[]) => Promise<Value>;

/** Has the methods of `Inspector` that concern the picture. They call those of `Operator` in `viz.py`. */
export class PythonViz {
  constructor(private readonly ask: Ask) {}

  async changes(since: number): Promise<Changes> {
    await this.ask("changed", since);
    const changes = await this.ask<Changes>("viz", "changes", since);
    for (const entry of changes.items) {
      const [key, item] = entry;
      if (key.startsWith("view/") && typeof item !== "string") entry[1] = await withDefaults(item).catch(messageOf);
    }
    return changes;
  }

  async operate(address: string, given?: unknown): Promise<void> {
    const { key, title, widget, value } = operationOn(
      await this.ask<[string, Item][]>("viz", "controls"),
      address,
      given,
    );
    await this.ask("viz", "operate", key, title, idOf(widget), value);
  }

  async click(tool: string, at: unknown): Promise<void> {
    await this.ask("viz", "click", tool, at);
  }

  async choose(dialog: number, path?: string): Promise<void> {
    await this.ask("viz", "choose", dialog, path);
  }

  async setBackend(backend: string): Promise<void> {
    await this.ask("viz", "set_backend", backend);
  }
}

/** The view for one of Shinar's types counts on a whole message. Any other is shown as its fields, whatever they are. */
async function withDefaults(packed: Uint8Array): Promise<Uint8Array | string> {
  const item = unpack(packed) as Extract<Item, { kind: "view" }>;
  if (!PACKAGE_IMPORTS[`shinar/${item.type.split("/")[0]}`]) return packed;
  const { data, error } = (await typeOf(item.type)).schema.safeParse(item.message, { reportInput: true });
  return error ? issuesOf(error, "field")[0].message : pack({ ...item, message: data });
}
