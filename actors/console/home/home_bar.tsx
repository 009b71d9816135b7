import type { ComponentChild } from "preact";
import { useReducer, useState } from "preact/hooks";
import type { Page } from "shinar";
import type { BatteryState } from "../../interfaces/mod.ts";
import { type Group, outputOf, providersOf } from "../providers.ts";
import { MapSheet } from "./map_sheet.tsx";
import { tried } from "./parts.tsx";
import { PlacesSheet } from "./places_sheet.tsx";
import { sketch } from "./zone_sketch.ts";
import { SketchSheet, ZonesSheet } from "./zones_sheet.tsx";

/** Each is there if an actor offers its group. */
const JOBS = [["EXPLORATION", "Explore", "explore"], ["COVERAGE", "Sweep", "cover"], [
  "DOCKING",
  "Dock",
  "dock",
]] as const;
const SHEETS = [["PLACES", "Places", PlacesSheet], ["ZONES", "Zones", ZonesSheet], [
  "MAP_SAVING",
  "Map",
  MapSheet,
]] as const;

/** A battery is shown as low under this share. */
const LOW = 0.2;

/** The robot's jobs, its places, zones and map, and its battery. */
export function HomeBar({ page }: { page: Page }): ComponentChild {
  page.use("outline", "connection");
  const [open, setOpen] = useState<string>(), { outline } = page, allowed = page.access === "control";
  [, sketch.onChange] = useReducer<number, void>((count) => count + 1, 0);
  const battery = page.useMessage<BatteryState>(outline && outputOf(outline, "BatteryState"), 1)?.message;
  if (!outline) return null;
  const isOffered = ([group]: readonly [Group, ...unknown[]]): boolean => providersOf(outline, group).length > 0;
  const Open = SHEETS.filter(isOffered).find(([, label]) => label === open)?.[2];
  return (
    <>
      {battery && <Battery {...battery} />}
      <div class="home-bar">
        {JOBS.filter(isOffered).map(([, label, command]) => (
          <button
            key={label}
            type="button"
            disabled={!allowed}
            onClick={() => tried(page, command)}
          >
            {label}
          </button>
        ))}
        {SHEETS.filter(isOffered).map(([, label]) => (
          <button
            key={label}
            type="button"
            aria-pressed={label === open}
            onClick={() => setOpen(label === open ? undefined : label)}
          >
            {label}
          </button>
        ))}
        {sketch.corners.length > 0
          ? <SketchSheet page={page} />
          : Open && <Open page={page} allowed={allowed} close={() => setOpen(undefined)} />}
      </div>
    </>
  );
}

function Battery({ voltage, charge, charging }: BatteryState): ComponentChild {
  const tone = charging ? "running" : (charge ?? 1) < LOW ? "error" : "";
  return (
    <span class={`badge battery ${tone}`} role="status" aria-label="Battery">
      <span>{charging ? "Charging" : "Battery"}</span>{" "}
      {charge === undefined ? `${voltage.toFixed(1)} V` : `${Math.round(100 * charge)}%`}
    </span>
  );
}
