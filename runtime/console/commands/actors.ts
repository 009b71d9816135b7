/** Commands that show the actors. @module */
import { z } from "zod";
import { formatSection, formatTable } from "../../support/table.ts";
import { formatLayout } from "../../codec/layout.ts";
import type { GroupSpec } from "../../config/config.ts";
import { InputError } from "../../support/errors.ts";
import { suggest } from "../../support/suggest.ts";
import { formatDuration } from "../../support/units.ts";
import { splitField } from "../field_path.ts";
import { ACTOR_COLUMNS, type Columns, LINK_COLUMNS } from "../load_tables.ts";
import { lazyFrame } from "../server/outbox.ts";
import { command, formatRows, until } from "./command.ts";

const actor = z.object({ actor: z.string() });
const nothing = z.object({});

interface Branch {
  name: string;
  detail: string;
  children?: Branch[];
}

export const ACTOR_COMMANDS = {
  ps: command({
    summary: "List the actors",
    args: nothing,
    async run(_, { hub: { monitor } }) {
      await monitor.refresh();
      return monitor.census.actors.map(({ status }) => status);
    },
    format: (actors) =>
      formatRows(actors, {
        NAME: (a) => a.name,
        TYPE: (a) => a.type,
        STATUS: (a) => a.status,
        RESTARTS: (a) => a.restarts,
        RELOADS: (a) => a.reloads,
        ISOLATION: (a) => a.isolation,
        PID: (a) => a.pid,
        "": (a) => a.reason,
      }),
  }),

  top: command({
    summary: "Measure for a second each actor's processor time and memory, and each link's latency",
    args: z.object({ follow: z.boolean().optional() }),
    async run({ follow }, { hub: { load }, signal, emit }) {
      if (!follow) return await load.measure();
      while (!signal.aborted) emit(await load.measure());
    },
    format(actors) {
      const links = actors.flatMap(({ inputs }) => inputs);
      return formatLoad(actors, ACTOR_COLUMNS) + (links.length > 0 ? `\n${formatLoad(links, LINK_COLUMNS)}` : "");
    },
  }),

  tree: command({
    summary: "Show the supervision tree",
    args: nothing,
    async run(_, { hub: { monitor } }) {
      await monitor.refresh();
      const branch = (node: string | GroupSpec): Branch => {
        if (typeof node === "string") {
          const found = monitor.census.actors.find(({ status }) => status.name === node)?.status;
          return { name: node, detail: `${found?.type}, ${found?.status}` };
        }
        const detail = `${node.strategy}, ${node.maxRestarts} restarts in ${formatDuration(node.within)}`;
        return { name: node.name, detail, children: node.children.map(branch) };
      };
      return branch(monitor.outline.tree);
    },
    format: (root) => formatTree(root).join("\n"),
  }),

  graph: command({
    summary: "Show the links with their rates, and who uses whom",
    args: nothing,
    async run(_, { hub: { monitor }, signal }) {
      await until(signal, 0.5);
      await monitor.refresh();
      return { links: monitor.status.links, uses: monitor.outline.uses };
    },
    format: ({ links, uses }) =>
      [
        formatRows(links, {
          FROM: (link) => link.from,
          TO: (link) => link.to,
          HZ: (link) => link.rate.toFixed(1),
          SENT: (link) => link.sent,
          WAITING: (link) => link.waiting,
          DROPPED: (link) => link.dropped,
        }),
        ...formatSection("Uses", uses.map(({ caller, use, provider }) => [`${caller}.${use}`, provider])),
      ].join("\n\n"),
  }),

  describe: command({
    summary: "Show an actor's ports, services and actions",
    args: actor,
    run: ({ actor }, { hub }) => hub.monitor.actor(actor),
    format({ name, type, description = "", inputs, outputs, methods, uses }) {
      const ports = (list: typeof outputs | typeof inputs) =>
        list.map(({ name, type, layout }) => [name, type, formatLayout(layout, 1)]);
      const calls = (actions: boolean) =>
        methods.filter(({ feedback }) => actions === (feedback !== undefined))
          .map(({ name, request, result }) => [name, `${formatLayout(request, 2)} -> ${formatLayout(result, 1)}`]);
      return [
        formatTable([[`${name} (${type})`, description]]),
        ...formatSection("Inputs", ports(inputs)),
        ...formatSection("Outputs", ports(outputs)),
        ...formatSection("Services", calls(false)),
        ...formatSection("Actions", calls(true)),
        ...formatSection("Uses", uses.map(({ name, group }) => [name, group])),
      ].join("\n\n");
    },
  }),

  state: command({
    summary: "Show an actor's state, or one field of it as actor.field",
    confidential: true,
    args: z.object({ actor: z.string(), brief: z.boolean().optional() }),
    async run({ actor: address, brief }, { hub }) {
      const [actor, ...keys] = splitField(address);
      return partOf(await hub.inspectors.ask(actor, "state", brief), keys, "field");
    },
  }),

  get: command({
    summary: "Show an actor's parameters, or one as actor.param",
    confidential: true,
    args: z.object({ param: z.string() }),
    async run({ param }, { hub }) {
      const [actor, ...keys] = param.split(".");
      return partOf(await hub.inspectors.askOfCode(actor, "params"), keys, "parameter");
    },
  }),

  schemas: command({
    summary: "Give an actor's parameters, inputs and requests as JSON Schema",
    args: actor,
    hidden: true,
    run: ({ actor }, { hub }) => hub.inspectors.askOfCode(actor, "schemas"),
  }),

  watch: command({
    summary: "Send the events `outline` and `status` until cancelled",
    args: nothing,
    hidden: true,
    async run(_, { hub: { monitor }, outbox, signal }) {
      let version = -1;
      monitor.listen(() => {
        const { outline, status } = monitor;
        if (version !== (version = outline.version)) outbox.update("outline", lazyFrame({ event: "outline", outline }));
        outbox.update("status", lazyFrame({ event: "status", status }));
      }, signal);
      await until(signal);
    },
  }),
};

function partOf(value: unknown, keys: string[], noun: string): unknown {
  return keys.reduce((outer, key) => {
    if (Object.hasOwn(Object(outer), key)) return Object(outer)[key];
    throw new InputError(`There is no ${noun} "${key}".${suggest(key, Object.keys(Object(outer)))}`);
  }, value);
}

function formatTree({ name, detail, children = [] }: Branch): string[] {
  return [
    `${name}  (${detail})`,
    ...children.flatMap((child, index) => {
      const [first, later] = index === children.length - 1 ? ["└─ ", "   "] : ["├─ ", "│  "];
      return formatTree(child).map((line, at) => (at === 0 ? first : later) + line);
    }),
  ];
}

function formatLoad<Row>(rows: Row[], columns: Columns<Row>): string {
  const cells = Object.entries(columns).map(([heading, { cell }]) => [heading.toUpperCase(), cell]);
  return `${formatRows(rows, Object.fromEntries(cells))}\n`;
}
