import type { ComponentChild } from "preact";
import { useState } from "preact/hooks";
import type { Page } from "shinar";
import type { Zone, Zones } from "../../interfaces/mod.ts";
import { outputOf, providersOf } from "../providers.ts";
import { Confirmed, NameForm, Sheet, type SheetProps, tried } from "./parts.tsx";
import { setCorners, sketch } from "./zone_sketch.ts";

const KINDS: Record<Zone["kind"], string> = { keep_out: "Keep out", slow: "Go slowly", area: "A room" };

export function ZonesSheet({ page, allowed, close }: SheetProps): ComponentChild {
  const zones = page.useMessage<Zones>(outputOf(page.outline!, "Zones"))?.message.zones;
  const canCover = providersOf(page.outline!, "COVERAGE").length > 0;
  return (
    <Sheet title="Zones" onClose={close}>
      {zones?.length === 0 && <p>None yet. "Draw zone" makes one.</p>}
      {zones?.map(({ name: zone, kind, speed }) => (
        <div key={zone} class="item" role="group" aria-label={zone}>
          <span>
            {zone} <small>{KINDS[kind]}{speed && `, ${speed} m/s`}</small>
          </span>
          {canCover && kind !== "keep_out" && (
            <button
              type="button"
              disabled={!allowed}
              onClick={async () => await tried(page, "cover", { zone }) && close()}
            >
              Sweep
            </button>
          )}
          <Confirmed
            label="Delete"
            question="Delete this zone?"
            disabled={!allowed}
            onYes={() => tried(page, "unzone", { zone })}
          />
        </div>
      ))}
    </Sheet>
  );
}

export function SketchSheet({ page }: { page: Page }): ComponentChild {
  const [kind, setKind] = useState("keep_out"), [speed, setSpeed] = useState(0.15), { corners } = sketch;
  async function save(name: string): Promise<boolean> {
    const typed = corners.map(({ x, y }) => `${x},${y}`).join(" ");
    const worked = await tried(page, "zone", { name, kind, corners: typed, ...kind === "slow" && { speed } });
    if (worked) setCorners(page, []);
    return worked;
  }
  return (
    <Sheet title="New zone" onClose={() => setCorners(page, [])}>
      <div class="item">
        <select aria-label="Kind" value={kind} onInput={(event) => setKind(event.currentTarget.value)}>
          {Object.entries(KINDS).map(([value, label]) => <option key={value} value={value}>{label}</option>)}
        </select>
        {kind === "slow" && (
          <input
            type="number"
            aria-label="Speed in m/s"
            min="0.02"
            step="0.01"
            value={speed}
            onInput={(event) => setSpeed(event.currentTarget.valueAsNumber)}
          />
        )}
        <span>{kind === "slow" && "m/s"}</span>
        <button type="button" onClick={() => setCorners(page, corners.slice(0, -1))}>Undo corner</button>
      </div>
      <NameForm label="Name of the zone" action="Add zone" onSubmit={save} />
    </Sheet>
  );
}
