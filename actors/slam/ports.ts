import { z } from "shinar";
import { LaserScan, PoseCandidates } from "../interfaces/mod.ts";
import { LocalPoints } from "../interfaces/slam.ts";
import { selfCheck } from "../lib/intake/intake.ts";
import { Masks } from "../lib/places/masks.ts";
import { COMMON_OUTPUTS, CommonParams, CommonState, type MapperContext } from "./common/ports.ts";
import { Preset, Settings } from "./settings.ts";
import { Survey } from "./survey.ts";

export const Layer = z.enum(["edges", "partitions", "covariances", "scan"]);
export type Layer = z.output<typeof Layer>;

export const Params = Settings.extend({
  ...CommonParams.shape,
  remember: z.boolean().default(false).describe("whether it goes on from the last run's map, places and pose"),
  masks: Masks.describe("Nav2's masks, as zones"),
  self_check: selfCheck,
  draw: z.array(Layer).default([]).describe("what the console shows of the graph at first"),
});

export const State = CommonState.extend({
  /** Absent while it is closed. */
  survey: Survey.optional(),
  /** In a checkpoint: whether the survey is to be found in the journal. */
  journaled: z.boolean().default(false),
  /** The fingerprint of the survey when it was opened, or last saved. */
  savedAs: z.string().default(""),
  /** The parameters that it was first opened with. A reload that changes them opens it anew. */
  openedWith: z.string().default(""),
  /** What services have changed. It outranks the parameters. */
  properties: Preset.default({}),
});

export const OUTPUTS = {
  ...COMMON_OUTPUTS,
  candidates: PoseCandidates,
  localPoints: LocalPoints,
  scan: LaserScan,
} as const;

export type SlamContext = MapperContext<typeof Params, typeof State, typeof OUTPUTS>;
