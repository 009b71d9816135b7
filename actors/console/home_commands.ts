/** The commands of a robot that lives somewhere: its jobs, its places and zones, and its map. @module */
import { type CommandContext, consoleCommand, formatTable, InputError, z } from "shinar";
import type { ActionStatus, Anchors, BatteryState, KeptMap, Point, SavedMap, Zones } from "../interfaces/mod.ts";
import { DOCK } from "../lib/places/objections.ts";
import { type Group, providersOf } from "./providers.ts";

/** What a system needs for each group, if that is not a localiser. */
const NEEDS: Partial<Record<Group, string>> = {
  COVERAGE: "FE_Coverage",
  DOCKING: "FE_Docking",
  DRV_BATTERY_LEVEL: "driver that reads a battery",
  EXPLORATION: "FE_Exploration",
  LOOKING_AROUND: "FE_LookAround",
  MAP_MEMORY: "GraphSLAM",
  MAP_SAVING: "mapper or MapServer",
  NAVIGATION: "FE_ReactiveNavigation",
};

/** Work on a whole map takes a while on a small board. */
const PATIENT = { timeout: 300 };

const name = z.string().min(1).max(200), none = z.object({}), yes = z.boolean().optional();

function providerOf(group: Group, { outline }: CommandContext): string {
  const [provider] = providersOf(outline, group);
  if (provider) return provider;
  throw new InputError(
    `This system has no ${NEEDS[group] ?? "GraphSLAM or Localization_PF"}. configs/home.yaml has one.`,
  );
}

function ask<Result>(group: Group, method: string, request: object, context: CommandContext): Promise<Result> {
  return context.call<Result>(`${providerOf(group, context)}.${method}`, request, PATIENT).catch(withoutAddress);
}

function withoutAddress(error: Error): never {
  error.message = error.message.replace(/^\S+\.\w+: /, "");
  throw error;
}

/** The latest action of each executor that has had one. */
async function latestActions(context: CommandContext): Promise<(ActionStatus & { actor: string })[]> {
  const asked = providersOf(context.outline, "COMMON_ACTIONS").map((actor) =>
    context.call<ActionStatus>(`${actor}.getActionStatus`, {}).then((status) => [{ ...status, actor }], () => [])
  );
  return (await Promise.all(asked)).flat();
}

async function cancelAll(actions: Awaited<ReturnType<typeof latestActions>>, context: CommandContext): Promise<number> {
  const running = actions.filter(({ status }) => status === "running");
  await Promise.all(running.map(({ actor, id }) => context.call(`${actor}.cancelAction`, { id })));
  return running.length;
}

/** Starts a job in the place of all others. It goes on when the console has gone, as a phone's does in a pocket. */
async function start(group: Group, name: string, params: string, context: CommandContext): Promise<string> {
  const earlier = await latestActions(context);
  await ask(group, "executeAction", { name, params }, context);
  await cancelAll(earlier, context);
  return 'Started. "jobs" shows how it goes, and "abort" ends it.';
}

const job = (group: Group, action: string, summary: string) =>
  consoleCommand({
    summary,
    args: none,
    changes: true,
    run: (_, context) => start(group, action, "", context),
    format: String,
  });

const table = (heading: string[], rows: unknown[][]): string =>
  rows.length === 0 ? "None." : formatTable([heading, ...rows.map((row) => row.map(String))]);

/** Corners as they are typed: `1,2 3,2 3,4`. Two are the opposite corners of a rectangle. */
function parseCorners(text: string): Point[] {
  const words = text.replaceAll("\u2212", "-").split(/\s+/).map((word) => word.split(/[,;()[\]]+/).filter(Boolean))
    .filter(({ length }) => length > 0);
  // In "1,5;2,5 3,5;4,5" the commas may be decimal ones.
  const isUnclear = words.length > 1 && words.some(({ length }) => length > 2), numbers = words.flat().map(Number);
  if (isUnclear || numbers.length % 2 === 1 || !numbers.every(Number.isFinite)) {
    throw new InputError(
      "Give the corners as x,y in metres, with decimal points and a space between them: 1,2 3.5,2 3.5,4",
    );
  }
  const corners = numbers.flatMap((x, at) => at % 2 === 0 ? { x, y: numbers[at + 1] } : []), [a, b] = corners;
  return corners.length === 2 ? [a, { x: b.x, y: a.y }, b, { x: a.x, y: b.y }] : corners;
}

async function replaceMap(
  method: string,
  request: object,
  confirmed: boolean | undefined,
  context: CommandContext,
): Promise<string> {
  if (!confirmed) {
    throw new InputError(
      "This replaces the map in use, with its places and zones. It is kept as an earlier version. Add --yes to go on.",
    );
  }
  await cancelAll(await latestActions(context), context);
  await ask("MAP_MEMORY", method, request, context);
  return 'Done. "maps" lists the one that it replaced.';
}

export const HOME_COMMANDS = {
  explore: job("EXPLORATION", "explore", "Map all that the robot can reach"),
  dock: job("DOCKING", "dock", "Go to the charger"),
  undock: job("DOCKING", "undock", "Back off the charger"),
  look: job("LOOKING_AROUND", "lookAround", "Turn and creep until the robot is sure where it is"),
  cover: consoleCommand({
    summary: "Sweep a zone, or the whole floor",
    args: z.object({ zone: name.optional() }),
    rest: "zone",
    changes: true,
    run: ({ zone }, context) => start("COVERAGE", "cover", zone ? `zone = "${zone}"` : "", context),
    format: String,
  }),
  go: consoleCommand({
    summary: "Go to a place",
    args: z.object({ place: name }),
    rest: "place",
    changes: true,
    run: ({ place }, context) =>
      place === DOCK && providersOf(context.outline, "DOCKING").length > 0
        ? start("DOCKING", "dock", "", context)
        : start("NAVIGATION", "navigate", `anchor = "${place}"`, context),
    format: String,
  }),
  jobs: consoleCommand({
    summary: "Show what the robot is doing, or did last",
    args: none,
    run: (_, context) => latestActions(context),
    format: (actions) =>
      table(
        ["ACTOR", "ACTION", "STATUS", ""],
        actions.map(({ actor, name, status, message }) => [actor, name, status, message]),
      ),
  }),
  abort: consoleCommand({
    summary: "Cancel whatever the robot is doing, whoever asked for it",
    args: none,
    changes: true,
    run: async (_, context) => ({ cancelled: await cancelAll(await latestActions(context), context) }),
    format: ({ cancelled }) => cancelled > 0 ? "Cancelled." : "The robot was doing nothing.",
  }),
  battery: consoleCommand({
    summary: "Show the battery",
    args: none,
    run: (_, context) => ask<BatteryState>("DRV_BATTERY_LEVEL", "getBatteryState", {}, context),
    format: ({ voltage, charge, charging }) =>
      [charge !== undefined && `${Math.round(100 * charge)}%`, `${voltage.toFixed(1)} V`, charging && "charging"]
        .filter(Boolean).join(", "),
  }),

  places: consoleCommand({
    summary: "List the places",
    args: none,
    run: (_, context) => ask<Anchors>("PLACES", "getAnchors", {}, context),
    format: ({ anchors }) =>
      table(
        ["PLACE", "X", "Y", "THETA"],
        anchors.map(({ name, pose: { x, y, theta } }) => [name, ...[x, y, theta].map((value) => value.toFixed(2))]),
      ),
  }),
  place: consoleCommand({
    summary: "Name the place where the robot is, or that at x and y",
    args: z.object({ name, x: z.number().optional(), y: z.number().optional(), theta: z.number().default(0) }),
    changes: true,
    async run({ name, x, y, theta }, context) {
      if ((x === undefined) !== (y === undefined)) throw new InputError("Give both x and y, or neither.");
      await ask("PLACES", "addAnchor", { name, pose: x === undefined ? undefined : { x, y, theta } }, context);
    },
  }),
  rename: consoleCommand({
    summary: "Give a place another name",
    args: z.object({ place: name, to: name }),
    changes: true,
    run: async ({ place, to }, context) => void await ask("PLACES", "renameAnchor", { name: place, to }, context),
  }),
  unplace: consoleCommand({
    summary: "Delete a place",
    args: z.object({ place: name }),
    rest: "place",
    changes: true,
    run: async ({ place }, context) => void await ask("PLACES", "removeAnchor", { name: place }, context),
  }),

  zones: consoleCommand({
    summary: "List the zones",
    args: none,
    run: (_, context) => ask<Zones>("ZONES", "getZones", {}, context),
    format: ({ zones }) =>
      table(
        ["ZONE", "KIND", "CORNERS"],
        zones.map(({ name, kind, speed, points }) => [
          name,
          speed ? `${kind}, ${speed} m/s` : kind,
          points.length > 8 ? points.length : points.map(({ x, y }) => `${x.toFixed(2)},${y.toFixed(2)}`).join(" "),
        ]),
      ),
  }),
  zone: consoleCommand({
    summary: "Add a zone: zone stairs keep_out 1,2 3,4. Two corners make a rectangle",
    args: z.object({
      name,
      kind: z.enum(["keep_out", "slow", "area"]),
      corners: z.string(),
      speed: z.number().min(0.02).optional(),
    }),
    rest: "corners",
    changes: true,
    run: async ({ corners, ...zone }, context) =>
      void await ask("ZONES", "addZone", { ...zone, points: parseCorners(corners) }, context),
  }),
  unzone: consoleCommand({
    summary: "Delete a zone",
    args: z.object({ zone: name }),
    rest: "zone",
    changes: true,
    run: async ({ zone }, context) => void await ask("ZONES", "removeZone", { name: zone }, context),
  }),

  savemap: consoleCommand({
    summary: "Save the map, as a ROS map and a session",
    args: none,
    changes: true,
    run: (_, context) => ask<SavedMap>("MAP_SAVING", "saveMap", {}, context),
    format: ({ folder, files, lasts }) =>
      `Saved ${files.map(({ name }) => name).join(", ")} in ${folder}${
        lasts ? "" : "\nThat folder goes when this run ends, so copy them now."
      }`,
  }),
  maps: consoleCommand({
    summary: "List the earlier versions of the map",
    args: none,
    run: (_, context) => ask<{ maps: KeptMap[] }>("MAP_MEMORY", "listMaps", {}, context),
    format: ({ maps }) =>
      table(
        ["VERSION", "SAVED", "KEYFRAMES", "PLACES"],
        maps.map(({ version, savedAt, keyframes, places }) => [
          version,
          new Date(1000 * savedAt).toLocaleString("sv"),
          keyframes,
          places.join(", "),
        ]),
      ),
  }),
  restoremap: consoleCommand({
    summary: "Go back to an earlier version of the map",
    args: z.object({ version: z.int(), yes }),
    changes: true,
    run: ({ version, yes }, context) => replaceMap("restoreMap", { version }, yes, context),
    format: String,
  }),
  newmap: consoleCommand({
    summary: "Start a new map",
    args: z.object({ yes }),
    changes: true,
    run: ({ yes }, context) => replaceMap("newMap", {}, yes, context),
    format: String,
  }),
};
