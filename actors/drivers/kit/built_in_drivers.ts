import CATALOG from "../../../catalog.json" with { type: "json" };
import type { EmulatedDevice } from "./emulation/emulator.ts";
import type { Voice } from "./voice.ts";

export interface BuiltInDriver {
  type: string;
  emulators: Record<string, EmulatedDevice>;
  voice?: Voice | Voice[];
}

/** Loads what the drivers that the catalog marks with `kit` declare of their devices. */
export function builtInDrivers(): Promise<BuiltInDriver[]> {
  return Promise.all(
    Object.entries(CATALOG).filter(([, entry]) => "kit" in entry).map(async ([type, { module }]) => ({
      type,
      // The bundler follows an import of this shape.
      ...(await import(`../${module.split("/").slice(2, -1).join("/")}/actor.ts`)).default.hardware,
    })),
  );
}
