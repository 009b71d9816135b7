import { defineActor, type SceneObject, z } from "shinar";
import {
  ActionStatus,
  COMMON_ACTIONS,
  COVERAGE,
  DRV_MOBILE_BASE,
  NAVIGATION,
  type Point,
} from "../../interfaces/mod.ts";
import { executor, ExecutorState } from "../../lib/actions/executor.ts";
import { positiveDuration } from "../../lib/support/params.ts";
import { Floor, FLOOR_INPUTS, Margin } from "../floor_work/floor.ts";
import { Progress, progressOf, trackOf } from "./progress.ts";
import { stepsOf, Sweep, zoneOf } from "./sweep.ts";

/** Seconds between two looks at where the robot is. */
const PERIOD = 0.1;

/** Seconds between two pictures of its track, and between two copies of that on the disk. */
const PICTURE_PERIOD = 2, KEEPING_PERIOD = 10;

export default defineActor({
  description: "Drives the robot over all of a zone or a floor, along its edges and in lanes, and says what it missed",
  params: z.object({
    margin: Margin,
    resume_within: positiveDuration("12h", "for how long a job that was broken off is taken up where it was"),
  }),
  state: ExecutorState.extend({ progress: Progress.optional() }),
  inputs: FLOOR_INPUTS,
  outputs: { termination: ActionStatus },
  offers: [COVERAGE, COMMON_ACTIONS],
  uses: { navigator: NAVIGATION, base: DRV_MOBILE_BASE },

  start(context) {
    const { params, uses: { navigator, base }, state, clock, viz, checkpoint } = context;
    const floor = new Floor(base, params.margin, clock);

    function trackSoFar(zone: string | undefined): Point[] {
      const { progress } = state;
      const isOpen = progress && progress.zone === zone && Math.abs(clock.now() - progress.at) < params.resume_within;
      return isOpen ? trackOf(progress) : [];
    }

    function keep(zone: string | undefined, { isFinished, track }: Sweep): void {
      state.progress = isFinished ? undefined : progressOf(zone, track, clock.now());
      // A disk that fails is logged, and is no reason to stop.
      clock.hold(checkpoint({ durable: true }).catch(() => {}));
    }

    return {
      inputs: floor.inputs,
      ...executor(context, COVERAGE, PERIOD, {
        cover(goal) {
          zoneOf(goal, floor.zones);
          const sweep = new Sweep(goal, goal.afresh ? [] : trackSoFar(goal.zone), floor, navigator, clock);
          const timers = [
            clock.every(PICTURE_PERIOD, () => viz.set("track", () => trackPicture(sweep.track))),
            clock.every(KEEPING_PERIOD, () => keep(goal.zone, sweep)),
          ];
          return {
            step: (feedback) => sweep.step(feedback),
            stop() {
              keep(goal.zone, sweep);
              for (const timer of timers) timer.cancel();
              sweep.stop();
            },
          };
        },
      }),
    };
  },
});

function trackPicture(track: Point[]): SceneObject {
  const positions = Float32Array.from(stepsOf(track).flat().flatMap(({ x, y }) => [x, y, 0.02]));
  return { kind: "lines", width: 2, color: "#74c0fc", positions };
}
