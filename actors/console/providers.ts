import type { Outline } from "shinar";

export type Group =
  | "BASE_CONTROL"
  | "COMMON_ACTIONS"
  | "COVERAGE"
  | "DOCKING"
  | "DRV_BATTERY_LEVEL"
  | "EXPLORATION"
  | "LOCALIZATION"
  | "LOOKING_AROUND"
  | "MAP_MEMORY"
  | "MAP_SAVING"
  | "MAP_SERVER"
  | "NAVIGATION"
  | "PLACES"
  | "ZONES";

/** The actors that offer a service group. The page cannot load the groups themselves, so they go by name. */
export function providersOf({ actors, uses }: Outline, group: Group): string[] {
  const offering = (group: Group): string[] =>
    actors.filter(({ offers }) => offers.includes(`robot/${group}`)).map(({ name }) => name);
  // The navigator that takes the robot to its dock is not for other trips.
  const isHoming = (name: string): boolean =>
    uses.some(({ caller, use, provider }) =>
      provider === name && use === "navigator" && offering("DOCKING").includes(caller)
    );
  // A map that is being made is more worth saving than one that came from a file.
  const isFromFile = (name: string): number => Number(offering("MAP_SERVER").includes(name));
  return offering(group).sort((a, b) => isFromFile(a) - isFromFile(b)).filter((name) =>
    group !== "NAVIGATION" || !isHoming(name)
  );
}

/** The outputs that place the robot. Where odometry is fused, every pose counts from that and not from the wheels. */
export function placingOutputs(outline: Outline): { odometry?: string; estimate?: string } {
  const fusions = outline.actors.filter(({ type }) => type === "BS_Fusion");
  const locators = outline.actors.filter(({ offers }) => offers.some((it) => /^robot\/(SLAM|LOCALIZATION)$/.test(it)));
  const first = (type: string, preferred: Outline["actors"]): string | undefined =>
    outputOf(fusions.length > 0 ? { ...outline, actors: preferred } : outline, type);
  return { odometry: first("Odometry", fusions), estimate: first("PoseEstimate", [...locators, ...fusions]) };
}

/** The first output of a type, as `actor.output`. */
export function outputOf({ actors }: Outline, type: string): string | undefined {
  return actors.flatMap(({ name, outputs }) =>
    outputs.filter((port) => port.type === `robot/${type}`).map((port) => `${name}.${port.name}`)
  )[0];
}
