import type { ComponentChild } from "preact";
import { useState } from "preact/hooks";
import type { Anchors } from "../../interfaces/mod.ts";
import { outputOf, providersOf } from "../providers.ts";
import { Confirmed, NameForm, Sheet, type SheetProps, tried } from "./parts.tsx";

export function PlacesSheet({ page, allowed, close }: SheetProps): ComponentChild {
  const anchors = page.useMessage<Anchors>(outputOf(page.outline!, "Anchors"))?.message.anchors;
  const [renaming, setRenaming] = useState<string>(),
    canGo = allowed && providersOf(page.outline!, "NAVIGATION").length > 0;
  const rename = async (to: string): Promise<boolean> => {
    const worked = await tried(page, "rename", { place: renaming, to });
    if (worked) setRenaming(undefined);
    return worked;
  };
  return (
    <Sheet title="Places" onClose={close}>
      {anchors?.length === 0 && <p>None yet. Drive the robot somewhere, and name the place.</p>}
      {anchors?.map(({ name: place }) =>
        place === renaming
          ? (
            <NameForm key={`renaming ${place}`} label="New name" action="Save" initial={place} onSubmit={rename}>
              <button type="button" onClick={() => setRenaming(undefined)}>Cancel</button>
            </NameForm>
          )
          : (
            <div key={place} class="item" role="group" aria-label={place}>
              <span>{place}</span>
              <button
                type="button"
                class="primary"
                disabled={!canGo}
                onClick={async () => await tried(page, "go", { place }) && close()}
              >
                Go
              </button>
              <button type="button" disabled={!allowed} onClick={() => setRenaming(place)}>Rename</button>
              <Confirmed
                label="Delete"
                question="Delete this place?"
                disabled={!allowed}
                onYes={() => tried(page, "unplace", { place })}
              />
            </div>
          )
      )}
      {allowed && (
        <NameForm
          label="Name of this place"
          action="Add here"
          onSubmit={(name) => tried(page, "place", { name })}
        />
      )}
    </Sheet>
  );
}
