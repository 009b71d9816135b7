import type { ComponentChild } from "preact";
import { useEffect, useState } from "preact/hooks";
import { ACTOR_COLUMNS, type Columns, LINK_COLUMNS } from "../load_tables.ts";
import type { ActorLoad } from "../protocol.ts";
import type { Client } from "./client.ts";

/** The system measures only while this panel is in sight. */
export function LoadPanel({ client }: { client: Client }): ComponentChild {
  client.use("connection");
  const [actors, setActors] = useState<ActorLoad[]>();
  useEffect(() => {
    const ended = new AbortController();
    client.run("top", { follow: true }, { signal: ended.signal, onItem: setActors }).catch(() => {});
    return () => ended.abort();
  }, [client.access]);
  if (!actors) return <p class="empty">Measuring…</p>;
  // Links keep their places, however their actors rank.
  const links = actors.flatMap(({ inputs }) => inputs).sort((a, b) => (a.from + a.to).localeCompare(b.from + b.to));
  return (
    <div class="load scroll">
      <Table columns={ACTOR_COLUMNS} rows={actors} share={({ cpu }) => cpu} />
      {links.length > 0 && <Table columns={LINK_COLUMNS} rows={links} />}
    </div>
  );
}

/** `share` is drawn as a bar behind the first cell of its row. */
function Table<Row>(
  { columns, rows, share }: { columns: Columns<Row>; rows: Row[]; share?(row: Row): number | undefined },
): ComponentChild {
  return (
    <table>
      <thead>
        <tr>{Object.entries(columns).map(([heading, { hint }]) => <th key={heading} title={hint}>{heading}</th>)}</tr>
      </thead>
      <tbody>
        {rows.map((row, index) => (
          <tr key={index} style={{ "--share": `${100 * (share?.(row) ?? 0)}%` }}>
            {Object.entries(columns).map(([heading, { cell }]) => <td key={heading}>{cell(row)}</td>)}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
