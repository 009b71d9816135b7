import { z } from "shinar";
import { DOCK_OUTLINE } from "../lib/geometry/dock.ts";
import { positive } from "../lib/support/params.ts";

const share = z.number().min(0).max(1);

export const DockingParams = z.object({
  outline: z.array(z.tuple([z.number(), z.number()])).max(100).refine(
    ({ length }) => length === 0 || length > 2,
    "expected no corners, or at least 3",
  ).default(DOCK_OUTLINE)
    .describe(
      "the dock's corners as the laser sees them, from the middle of its face, with x out into the room; none if it cannot",
    ),
  by_base: z.boolean().default(true).describe(
    "whether a base that can dock by itself, as a Roomba, does the last part",
  ),
  tolerance: positive(0.022, "m by which the ranges to the dock may be wrong, as a root mean square"),
  gap: z.number().min(-0.3).max(0.5).default(0.025).describe(
    "m from the dock's face to the robot's front when it charges",
  ),
  run_up: z.number().min(0.3).max(2).default(0.6).describe("m that it drives straight at the dock"),
  tries: z.int().min(1).max(20).default(3),
  low_charge: share.default(0.2).describe("at which it breaks off to charge; 0 is never"),
  resume_charge: share.default(0.9).describe("at which it takes its job up again"),
  voltages: z.tuple([z.number(), z.number()]).optional().describe(
    "empty and full, for a battery that states no charge",
  ),
}).refine((params) => params.low_charge < params.resume_charge, "expected low_charge to be under resume_charge");
export type DockingParams = z.output<typeof DockingParams>;
