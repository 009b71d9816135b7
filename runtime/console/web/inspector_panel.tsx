import type { ComponentChild } from "preact";
import { useState } from "preact/hooks";
import type { Client } from "./client.ts";
import { Fields, fieldsOf, type Schema, type Typed, typedOf, valueOf } from "./form.tsx";
import { Fold, formatRate, useAnswer } from "./parts.tsx";
import { Tree } from "./tree.tsx";

interface Schemas {
  params?: Schema;
  inputs: Record<string, Schema>;
  methods: Record<string, Schema>;
}

export function InspectorPanel({ client }: { client: Client }): ComponentChild {
  client.use("selection", "status", "plots", "connection");
  const { outline, status } = client;
  const actor = outline?.actors.find(({ name }) => name === client.selected) ?? outline?.actors[0];
  const health = status?.actors.find(({ name }) => name === actor?.name);
  const run = [health?.restarts, health?.reloads, health?.status];
  const described = useAnswer<Schemas>(client, "schemas", { actor: actor?.name }, { keys: run, keep: true });
  if (!actor || !health) return <p class="empty">No actor yet.</p>;

  const { name } = actor, paused = health.status === "suspended", schemas = described.value;
  const verb = (label: string): ComponentChild => (
    <button
      type="button"
      disabled={client.access !== "control"}
      onClick={() => client.attempt(label.toLowerCase(), { actor: name })}
    >
      {label}
    </button>
  );
  const section = (title: string, rows: ComponentChild[]): ComponentChild =>
    rows.length > 0 && (
      <section>
        <h3>{title}</h3>
        {rows}
      </section>
    );
  const request = (kind: keyof typeof REQUESTS, port: string, schema?: Schema): ComponentChild =>
    (schemas || described.error) && <Request client={client} kind={kind} address={`${name}.${port}`} schema={schema} />;
  const methods = (actions: boolean): ComponentChild[] =>
    actor.methods.filter(({ feedback }) => actions === (feedback !== undefined)).map((method) => (
      <Fold key={method.name} title={method.name}>
        {request(actions ? "do" : "call", method.name, schemas?.methods[method.name])}
      </Fold>
    ));
  const rateOf = (port: string): string => {
    const link = status!.links.find(({ from, to }) => from === port || to === port);
    return link ? ` · ${formatRate(link.rate)}` : "";
  };
  return (
    <div class="inspector">
      <div class="bar">
        <select aria-label="Actor" value={name} onInput={(event) => client.select(event.currentTarget.value)}>
          {outline!.actors.map(({ name }) => <option key={name}>{name}</option>)}
        </select>
        <span class={`badge ${health.status}`}>{health.status}</span>
        <span class="buttons">{verb("Restart")}{verb(paused ? "Resume" : "Suspend")}{verb("Reload")}</span>
      </div>
      <div class="scroll" key={name}>
        <p class="quiet">
          <b>{actor.type}</b> {actor.description}
        </p>
        {health.reason && <p class="problem">{health.reason}</p>}
        {section(
          "Outputs",
          actor.outputs.map((port) => (
            <Fold key={port.name} title={port.name} note={port.type + rateOf(`${name}.${port.name}`)}>
              <Latest client={client} output={`${name}.${port.name}`} />
            </Fold>
          )),
        )}
        {section("Actor", [
          <Fold key="state" title="State">
            <State client={client} actor={name} />
          </Fold>,
          schemas?.params && (
            <Fold key="params" title="Parameters">
              <Params client={client} actor={name} schema={schemas.params} run={run} />
            </Fold>
          ),
        ])}
        {section("Actions", methods(true))}
        {section("Services", methods(false))}
        {section(
          "Inputs",
          actor.inputs.filter(({ type }) => type !== "*").map((port) => (
            <Fold key={port.name} title={port.name} note={port.type + rateOf(`${name}.${port.name}`)}>
              {request("send", port.name, schemas?.inputs[port.name])}
            </Fold>
          )),
        )}
      </div>
    </div>
  );
}

function Latest({ client, output }: { client: Client; output: string }): ComponentChild {
  const heard = client.useMessage(output, 5), age = heard ? client.now() - heard.sentAt : 0;
  if (!heard) return <p class="quiet">Nothing has come yet.</p>;
  return (
    <>
      {age > 2 && <p class="quiet">Sent {Math.round(age)} s ago</p>}
      <Tree value={heard.message} client={client} path={output} />
    </>
  );
}

function State({ client, actor }: { client: Client; actor: string }): ComponentChild {
  const { value, error } = useAnswer(client, "state", { actor, brief: true }, { period: 0.5 });
  return error
    ? <p class="problem">{error}</p>
    : value !== undefined && <Tree value={value} client={client} path={`${actor}.state`} />;
}

/** `run` changes whenever the values may have. */
function Params(
  { client, actor, schema, run }: { client: Client; actor: string; schema: Schema; run: unknown[] },
): ComponentChild {
  const { value, error: unread } = useAnswer(client, "get", { param: actor }, { keys: run, keep: true });
  const [changes, setChanges] = useState<Typed>({}), [error, setError] = useState("");
  // What was applied is shown until newer values than those it was applied `over` have come.
  const [applied, setApplied] = useState<{ over: unknown; typed: Typed }>();
  if (value === undefined) return unread && <p class="problem">{unread}</p>;

  const typed = { ...(applied?.over === value ? applied.typed : typedOf(schema, value)), ...changes };
  function settle(): void {
    setApplied({ over: value, typed });
    setChanges((latest) => Object.fromEntries(Object.entries(latest).filter(([key, text]) => text !== changes[key])));
  }
  async function apply(event: Event): Promise<void> {
    event.preventDefault();
    // A field that was emptied goes back to its default.
    const params = fieldsOf(schema).filter(({ key }) => key in changes).map(({ key, schema: { type } }) => {
      return [key, (type === "string" ? changes[key] : changes[key].trim()) || null];
    });
    setError("");
    await client.run("configure", { actor, params: Object.fromEntries(params) })
      .then(settle, ({ message }) => setError(message));
  }
  return (
    <form onSubmit={apply}>
      <Fields schema={schema} typed={typed} onChange={(key, text) => setChanges({ ...changes, [key]: text })} />
      <button type="submit" class="primary" disabled={client.access !== "control" || Object.keys(changes).length === 0}>
        Apply
      </button>
      {error && <p class="problem">{error}</p>}
    </form>
  );
}

const REQUESTS = {
  call: { label: "Call", keys: ["service", "request"] },
  do: { label: "Start", keys: ["action", "goal"] },
  send: { label: "Send", keys: ["input", "message"] },
};

function Request(
  props: { client: Client; kind: keyof typeof REQUESTS; address: string; schema?: Schema },
): ComponentChild {
  const { client, kind, address, schema = { properties: {} } } = props, { label, keys } = REQUESTS[kind];
  const [typed, setTyped] = useState<Typed>({}), [running, setRunning] = useState<AbortController>();
  const [answer, setAnswer] = useState<{ word?: string; value?: unknown; error?: string }>({});
  async function submit(event: Event): Promise<void> {
    event.preventDefault();
    const cancel = new AbortController(), args = { [keys[0]]: address, [keys[1]]: valueOf(schema, typed) };
    setRunning(cancel);
    setAnswer({});
    await client.run(kind, args, {
      signal: cancel.signal,
      onProgress: (value) => setAnswer({ word: "Running", value }),
    })
      .then((value) => setAnswer({ word: "Done", value }), ({ message }) => setAnswer({ error: message }));
    setRunning(undefined);
  }
  return (
    <form onSubmit={submit}>
      <Fields schema={schema} typed={typed} onChange={(key, text) => setTyped({ ...typed, [key]: text })} />
      <span class="buttons">
        <button type="submit" class="primary" disabled={client.access !== "control" || running !== undefined}>
          {label}
        </button>
        {running && kind === "do" && <button type="button" onClick={() => running.abort()}>Cancel</button>}
        <small>{answer.word}</small>
      </span>
      {answer.error && <p class="problem">{answer.error}</p>}
      {Object.keys(answer.value ?? {}).length > 0 || typeof answer.value !== "object" && answer.word
        ? <Tree value={answer.value} />
        : null}
    </form>
  );
}
