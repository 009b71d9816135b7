import { CallError, defineActor, duration, z } from "shinar";
import { COMMON_ACTIONS, DOOR_OPENING, NAVIGATION, NavigationGoal } from "shinar/robot";

/** Seconds between two questions to the navigator, while the patrol waits. */
const POLL = 0.5;

const Place = NavigationGoal.extend({
  name: z.string(),
  open_door: z.boolean().default(false).describe("whether to have the door ahead opened on arrival"),
});

export default defineActor({
  description:
    "Visits places in turn, has doors opened on the way, and gives way to anyone who sends the robot elsewhere",
  params: z.object({
    places: z.array(Place).min(1),
    pause: duration().prefault(1).describe("at each place"),
    yield_for: duration().prefault(10).describe("how long it leaves the robot alone after someone else's trip"),
  }),
  state: z.object({ visits: z.number().default(0) }),
  uses: { navigator: NAVIGATION, trips: COMMON_ACTIONS, door: DOOR_OPENING },

  start({ params: { places, pause, yield_for }, state, uses: { navigator, trips, door }, clock, log, checkpoint }) {
    /** Whether the navigator is on a trip. It refuses the question until it has had one. */
    const isBusy = (): Promise<boolean> =>
      trips.getActionStatus().then(({ status }) => status === "running", () => false);

    async function waitForQuiet(seconds: number): Promise<void> {
      for (let left = seconds; left > 0; left -= POLL) {
        await clock.sleep(POLL);
        if (await isBusy()) left = yield_for + POLL;
      }
    }

    async function visit({ name, open_door, ...goal }: z.output<typeof Place>): Promise<void> {
      try {
        await (await navigator.navigate(goal)).result;
        log.info(`Arrived at ${name}.`);
        if (open_door) await (await door.openDoor()).result;
      } catch (error) {
        if (!(error instanceof CallError)) throw error;
        if (error.code === "cancelled") return waitForQuiet(yield_for);
        log.warn(`Giving up on ${name}. ${error.message}`);
      }
      state.visits++;
      checkpoint();
    }

    async function patrol(): Promise<never> {
      while (true) {
        await waitForQuiet(Math.max(POLL, pause));
        await visit(places[state.visits % places.length]);
      }
    }

    // Not awaited: a handler that never ends would keep the plugin from being reloaded.
    patrol();
  },
});
