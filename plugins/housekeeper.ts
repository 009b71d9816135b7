import { CallError, defineActor, duration, type RunningAction, z } from "shinar";
import { COVERAGE, DOCKING, EXPLORATION } from "shinar/robot";

const Chore = z.enum(["explore", "dock", "sweep"]);

export default defineActor({
  description: "Does chores in turn, until a person cancels one or gives the robot another job",
  params: z.object({
    chores: z.array(Chore).default(["explore", "dock", "sweep", "dock"]),
    pause: duration().prefault(3).describe("before each"),
  }),
  state: z.object({ done: z.number().default(0) }),
  uses: { explorer: EXPLORATION, coverage: COVERAGE, docking: DOCKING },

  start({ params: { chores, pause }, state, uses: { explorer, coverage, docking }, clock, log, checkpoint }) {
    const begin: Record<z.output<typeof Chore>, () => Promise<RunningAction<unknown>>> = {
      explore: () => explorer.explore(),
      dock: () => docking.dock(),
      sweep: () => coverage.cover(),
    };

    async function keepHouse(): Promise<void> {
      for (; state.done < chores.length; state.done++, checkpoint()) {
        const chore = chores[state.done];
        await clock.sleep(pause);
        log.info(`Next: ${chore}.`);
        try {
          await (await begin[chore]()).result;
        } catch (error) {
          if (!(error instanceof CallError)) throw error;
          if (error.code === "cancelled") return log.info("The robot is yours.");
          log.warn(error.message);
        }
      }
    }

    // Not awaited: a handler that never ends would keep the plugin from being reloaded.
    keepHouse();
  },
});
