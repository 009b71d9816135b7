/** What a person does to an actor's picture. Each function throws an `InputError` if that cannot be done. @module */
import { z } from "zod";
import { InputError } from "../support/errors.ts";
import { issuesOf } from "../support/schema.ts";
import { suggest } from "../support/suggest.ts";
import { type ActorViz, idOf, widgetsOf } from "./actor_viz.ts";
import type { Backend, Click, Widget } from "../actor/viz.ts";
import type { Item } from "./picture.ts";

/** A widget, with the key of its part of the picture and the title of its window or menu. A button gets no `value`. */
export interface Operation {
  key: string;
  title: string;
  widget: Exclude<Widget, { kind: "label" }>;
  value?: unknown;
}

/** Presses or sets a widget or a menu's item. */
export function operate({ picture, clock }: ActorViz, address: string, given?: unknown): void {
  const { key, widget, value } = operationOn([...picture.items("window"), ...picture.items("menus")], address, given);
  if (widget.kind === "button") return void clock.after(0, () => widget.onPress?.());
  widget.value = value as never;
  picture.put(key, picture.entries.get(key)!.make);
  clock.after(0, () => widget.onChange?.(value as never));
}

/** Finds a widget, and checks a value for it. `address` is its id, or `title/id` if several windows have that id. */
export function operationOn(items: [key: string, item: Item][], address: string, given?: unknown): Operation {
  const owners = items.flatMap(([key, item]) => {
    if (item.kind === "window") return [{ key, title: item.title, widgets: widgetsOf(item) }];
    return item.kind === "menus" ? item.menus.map(({ title, items }) => ({ key, title, widgets: items })) : [];
  });
  const all = owners.flatMap(({ key, title, widgets }) =>
    widgets.map((widget) => ({ key, title, widget, names: [idOf(widget), `${title}/${idOf(widget)}`] }))
  );
  const found = all.filter(({ names }) => names.includes(address));
  if (found.length === 0) {
    throw new InputError(`There is no widget "${address}".${suggest(address, all.map(({ names }) => names[0]))}`);
  }
  if (found.length > 1) throw new InputError(`Say which: ${found.map(({ names }) => `"${names[1]}"`).join(" or ")}.`);
  const [{ key, title, widget }] = found;
  if (widget.kind === "label") throw new InputError(`"${address}" is a label, which only shows a value.`);
  if (widget.enabled === false) throw new InputError(`"${address}" is disabled.`);
  if (widget.kind === "button") return { key, title, widget };

  const { data, error } = z.object({ [address]: valuesOf(widget) })
    .safeParse({ [address]: typeof given === "string" ? fromText(widget, given) : given }, { reportInput: true });
  if (!data) throw new InputError(issuesOf(error, widget.kind)[0].message);
  return { key, title, widget, value: data[address] };
}

/** A terminal has only text to give. */
function fromText({ kind }: Widget, text: string): unknown {
  if (kind === "slider") return text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
  return kind === "checkbox" ? z.stringbool().safeParse(text).data ?? text : text;
}

function valuesOf(widget: Widget): z.ZodType {
  if (widget.kind === "slider") return z.number().min(widget.min).max(widget.max);
  if (widget.kind === "list") return z.enum(widget.options);
  return widget.kind === "checkbox" ? z.boolean() : z.string().max(10_000);
}

export function click({ tools, clock }: ActorViz, tool: string, at: Click): void {
  const handler = tools.get(tool);
  if (!handler) throw new InputError(`There is no tool "${tool}".${suggest(tool, tools.keys())}`);
  clock.after(0, () => handler(at));
}

/** Answers a dialog, or without a path cancels it. */
export function choose({ dialogs }: ActorViz, id: number, path?: string): void {
  if (!dialogs.has(id)) throw new InputError("That dialog is no longer open.");
  dialogs.get(id)!(path);
}

/** Says who is looking. When nobody is, the dialogs are cancelled. */
export function setBackend({ picture, dialogs }: ActorViz, backend: Backend): void {
  picture.backend = backend;
  if (backend === "none") { for (const answer of dialogs.values()) answer(undefined); }
}
