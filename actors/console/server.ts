/** The robot's commands in the console. @module */
import { setTimeout as delay } from "node:timers/promises";
import { type CommandContext, consoleCommand, InputError, type ServerExtension, suggest, z } from "shinar";
import type { BaseProperties, BaseStatus } from "../interfaces/mod.ts";
import { FOXGLOVE_CHANNELS } from "./foxglove.ts";
import { HOME_COMMANDS } from "./home_commands.ts";
import { providersOf } from "./providers.ts";

/** Seconds between the commands of a drive that lasts. */
const DRIVE_PERIOD = 0.1;

/** Seconds after which a request to open a latch is void. A stop may have overtaken it. */
const OPENING_LIFETIME = 1;

/** When the person decided, on the system's clock. A command that the network held up has then expired. */
const decidedAt = z.number().optional();

function basesOf({ outline }: CommandContext): string[] {
  const bases = providersOf(outline, "BASE_CONTROL");
  if (bases.length > 0) return bases;
  throw new InputError("This system has no BA_RoboticBase.");
}

/** Calls every base at once, so that one which does not answer keeps no other from stopping. */
async function callBases(
  method: string,
  request: object,
  context: CommandContext,
): Promise<(BaseStatus & { base: string })[]> {
  return await Promise.all(
    basesOf(context).map(async (base) => ({ base, ...await context.call<BaseStatus>(`${base}.${method}`, request) })),
  );
}

function formatModes(statuses: (BaseStatus & { base: string })[]): string {
  return statuses.map(({ base, mode, reason }) => `${base}: ${mode}${reason && ` (${reason})`}`).join("\n");
}

const opening = (method: string, summary: string) =>
  consoleCommand({
    summary,
    args: z.object({ at: decidedAt }),
    changes: true,
    run({ at = Infinity }, context) {
      if (context.outline.clock === "virtual" || context.now() - at < OPENING_LIFETIME) {
        return callBases(method, {}, context);
      }
      throw new InputError("It was held up on the way, and may no longer be meant. Try again.");
    },
    format: formatModes,
  });

const estop = consoleCommand({
  summary: "Engage the emergency stop",
  args: z.object({ reason: z.string().max(1000).default("from the console") }),
  rest: "reason",
  changes: true,
  run: (request, context) => callBases("emergencyStop", request, context),
  format: formatModes,
});

const drive = consoleCommand({
  summary: "Drive by hand, in m/s and rad/s. The robot then holds still until resume",
  args: z.object({
    linear: z.number(),
    angular: z.number().default(0),
    seconds: z.number().min(0).max(3600).default(0),
    base: z.string().optional(),
    /** Crawls past the guard. */
    creep: z.boolean().optional(),
    at: decidedAt,
  }),
  changes: "continually",
  async run({ linear, angular, seconds, base: chosen, creep, at = Infinity }, context) {
    const { now, send, signal } = context;
    const bases = basesOf(context);
    const base = chosen ?? bases[0];
    if (!bases.includes(base)) throw new InputError(`There is no base "${base}".${suggest(base, bases)}`);
    if (chosen === undefined && bases.length > 1) throw new InputError(`Say which with --base: ${bases.join(" or ")}.`);
    const command = (linear: number, angular: number): Promise<void> =>
      send(`${base}.manual`, { linear, angular, creep, issuedAt: Math.min(at, now()) });
    if (seconds === 0) return await command(linear, angular);
    let told = "";
    for (const end = now() + seconds; now() < end && !signal.aborted;) {
      await command(linear, angular);
      await delay(1000 * Math.min(DRIVE_PERIOD, end - now()));
      const { guard, reason } = await context.call<BaseStatus>(`${base}.getStatus`).catch(() => ({} as BaseStatus));
      if (guard && told !== (told = reason)) context.progress(`${reason} Back away, or crawl on with --creep.`);
    }
    await command(0, 0);
  },
});

const footprint = consoleCommand({
  summary: "Give the robot's outline. On the virtual clock there is none, since even asking would be an event",
  args: z.object({}),
  hidden: true,
  async run(_, context) {
    if (context.outline.clock === "virtual") return undefined;
    return (await context.call<BaseProperties>(`${basesOf(context)[0]}.getProperties`)).footprint;
  },
});

export default {
  commands: {
    estop,
    release: opening("release", "Release the emergency stop"),
    resume: opening("resume", "Hand the robot back after driving by hand"),
    drive,
    footprint,
    ...HOME_COMMANDS,
  },
  urgent: (outline) => providersOf(outline, "BASE_CONTROL").map((base) => `${base}.emergencyStop`),
  foxglove: FOXGLOVE_CHANNELS,
} satisfies ServerExtension;
