import { CallError, defineActor, z } from "shinar";
import {
  ActionStatus,
  BatteryState,
  COMMON_ACTIONS,
  LOOKING_AROUND,
  Obstacles,
  type Point,
  type Pose,
  PoseCandidates,
  SlamStatus,
  Velocity,
  type Zone,
  Zones,
} from "../../interfaces/mod.ts";
import { executor, ExecutorState } from "../../lib/actions/executor.ts";
import { STILL } from "../../lib/motion/command.ts";
import { fenceAround } from "../../lib/places/zones.ts";
import { positive, positiveDuration } from "../../lib/support/params.ts";
import { FAR, Stroll } from "./stroll.ts";

/** Seconds between two commands, and after which a picture of the obstacles is not driven by. */
const PERIOD = 0.1, STALE = 0.5;

export default defineActor({
  description: "Turns and creeps until the mapper is sure where the robot is",
  params: z.object({
    automatic: z.boolean().default(true).describe(
      "whether it begins unasked, when the robot was carried to one of several places that look alike",
    ),
    speed: positive(0.25, "m/s"),
    clearance: positive(0.28, "m that it wants on each side of its centre"),
    timeout: positiveDuration(90, "after which it gives up"),
  }),
  state: ExecutorState,
  inputs: {
    status: SlamStatus,
    obstacles: { type: Obstacles, size: 1 },
    zones: { type: Zones, optional: true },
    candidates: { type: PoseCandidates, size: 1, optional: true },
    battery: { type: BatteryState, optional: true },
  },
  outputs: { velocity: Velocity, termination: ActionStatus },
  offers: [LOOKING_AROUND, COMMON_ACTIONS],

  start(context) {
    const { params, outputs, clock, log } = context;
    let status: SlamStatus | undefined, seen: { obstacles: Obstacles; sentAt: number } | undefined, hasTried = false;
    let zones: Zone[] = [], candidates: Pose[] = [], isCharging = false;

    /** The keep-out zones as they would lie round the robot, at each of the places where it may be. */
    const fences = (): Point[] => candidates.flatMap((pose) => fenceAround(zones, pose, FAR));

    const handlers = executor(context, LOOKING_AROUND, PERIOD, {
      lookAround() {
        const stroll = new Stroll(params), end = clock.now() + params.timeout;
        hasTried = true;
        return {
          step(feedback) {
            const now = clock.now();
            if (status?.tracking === "tracking") return {};
            if (now > end) {
              throw new CallError(
                "failed",
                "The robot has looked around, and is still not sure where it is. Set its pose.",
              );
            }
            feedback({ message: "Looking around, to find out where it is." });
            outputs.velocity.send({
              ...seen && now - seen.sentAt < STALE ? stroll.step(seen.obstacles, fences()) : STILL,
              issuedAt: now,
            });
          },
          stop: () => void outputs.velocity.send({ ...STILL, issuedAt: clock.now() }),
        };
      },
    });
    return {
      ...handlers,
      inputs: {
        obstacles: (obstacles, { sentAt }) => seen = { obstacles, sentAt },
        zones: (message) => zones = message.zones,
        candidates: ({ poses }) => candidates = poses,
        battery: ({ charging }) => isCharging = charging === true,
        status(latest) {
          status = latest;
          if (latest.tracking === "tracking") [hasTried, candidates] = [false, []];
          if (params.automatic && latest.doubt === "ambiguous" && latest.carried && !isCharging && !hasTried) {
            log.info("The robot was carried here, so it looks around to find out where it is.");
            handlers.services.executeAction({ name: "lookAround", params: "" });
          }
        },
      },
    };
  },
});
