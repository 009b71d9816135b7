import { z } from "zod";
import type { Manifest } from "../actor/manifest.ts";
import { type ActorSpec, wiredPorts } from "../config/config.ts";
import { toJson } from "../support/json.ts";
import { hideSettings, type Secret } from "../support/secrets.ts";

/** What a replay must know of one run of an actor, besides what happened in it. */
export const Run = z.object({
  type: z.string(),
  /** The path of a plugin. A built-in type has none. */
  module: z.string().optional(),
  params: z.object({
    values: z.unknown(),
    folder: z.string(),
    origins: z.array(z.tuple([z.string(), z.object({ folder: z.string(), text: z.string().optional() })])),
  }),
  connect: z.array(z.string()),
  seed: z.number(),
  clock: z.enum(["real", "virtual"]),
  hangAfter: z.number().positive(),
  /** The names of its inputs, in the order in which the tape numbers them. */
  inputs: z.array(z.string()),
  wired: z.record(z.string(), z.array(z.string())).default({}),
});
export type Run = z.output<typeof Run>;

export function describeRun(
  spec: ActorSpec,
  manifest: Manifest,
  seed: number,
  clock: Run["clock"],
  secrets: Secret[],
): string {
  const { type: { name: type, builtIn, module }, params, hangAfter } = spec;
  return toJson(
    {
      type,
      module: builtIn ? undefined : module,
      params: {
        folder: params.folder,
        values: hideSettings(params.values, secrets),
        origins: [...params.origins].map((
          [key, { folder, text }],
        ) => [key, { folder, text: hideSettings(text, secrets) }]),
      },
      connect: spec.connect,
      seed,
      clock,
      hangAfter,
      wired: wiredPorts(spec),
      inputs: manifest.inputs.map(({ name }) => name),
    } satisfies Run,
  );
}
