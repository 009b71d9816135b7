import type { ComponentChild } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { KeptMap, SavedMap } from "../../interfaces/mod.ts";
import { counted } from "../../lib/support/counted.ts";
import { providersOf } from "../providers.ts";
import { Confirmed, Sheet, type SheetProps, tried } from "./parts.tsx";

const KEPT = "The map in use is kept as an earlier version.";

export function MapSheet({ page, allowed, close }: SheetProps): ComponentChild {
  const [maps, setMaps] = useState<KeptMap[]>([]), [saving, setSaving] = useState(false);
  const [links, setLinks] = useState<{ name: string; url: string }[]>([]);
  useEffect(() => void page.run<{ maps: KeptMap[] }>("maps").then(({ maps }) => setMaps(maps), () => {}), []);
  useEffect(() => () => links.forEach(({ url }) => URL.revokeObjectURL(url)), [links]);

  async function save(): Promise<void> {
    setSaving(true);
    await page.run<SavedMap>("savemap").then(
      ({ files }) =>
        setLinks(files.map(({ name, bytes }) => ({ name, url: URL.createObjectURL(new Blob([bytes.slice()])) }))),
      ({ message }) => page.notify(message),
    );
    setSaving(false);
  }
  const replace = (command: string, args = {}) => async (): Promise<unknown> =>
    await tried(page, command, { ...args, yes: true }) && close();

  return (
    <Sheet title="Map" onClose={close}>
      <div class="item">
        <button type="button" class="primary" disabled={!allowed || saving} onClick={save}>
          {saving ? "Saving…" : "Save map"}
        </button>
        {providersOf(page.outline!, "MAP_MEMORY").length > 0 && (
          <Confirmed
            label="New map"
            question={`Start a new map, with no places or zones? ${KEPT}`}
            disabled={!allowed}
            onYes={replace("newmap")}
          />
        )}
      </div>
      {links.length > 0 && (
        <div class="item">
          Download: {links.map(({ name, url }) => <a key={name} href={url} download={name}>{name}</a>)}
        </div>
      )}
      {maps.map(({ version, savedAt, keyframes, places }) => (
        <div key={version} class="item" role="group" aria-label={`Version ${version}`}>
          <span>
            {new Date(1000 * savedAt).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })}{" "}
            <small>{counted(keyframes, "keyframe")}, {counted(places.length, "place")}</small>
          </span>
          <Confirmed
            label="Restore"
            question={`Go back to this map, with its places and zones? ${KEPT}`}
            disabled={!allowed}
            onYes={replace("restoremap", { version })}
          />
        </div>
      ))}
    </Sheet>
  );
}
