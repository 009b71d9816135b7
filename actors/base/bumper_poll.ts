import type { Client, Clock } from "shinar";
import type { DRV_MOBILE_BASE } from "../interfaces/drivers.ts";
import type { Bumpers } from "../interfaces/sensors.ts";

/** Seconds between two questions, and before a driver that gave no answer is asked again. */
const PERIOD = 0.04, RETRY = 0.5;

interface Asker {
  uses: { driver: Client<typeof DRV_MOBILE_BASE.methods> };
  clock: Clock;
  sourcesOf(input: string): string[];
  providerOf(use: string): string | undefined;
}

/**
 * Returns a function that asks the driver for its bumpers, unless it has just done so or the config wires the driver's
 * own output. It never makes its caller wait.
 */
export function bumperPoll(
  { uses: { driver }, clock, sourcesOf, providerOf }: Asker,
  onBumpers: (bumpers: Bumpers) => void,
): () => void {
  let nextAt = -Infinity;
  return () => {
    const askedAt = clock.now();
    if (askedAt < nextAt - 1e-6 || sourcesOf("bumpers").includes(`${providerOf("driver")}.bumpers`)) return;
    nextAt = askedAt + RETRY;
    driver.getBumpers({}, { timeout: RETRY }).then((bumpers) => {
      nextAt = askedAt + PERIOD;
      onBumpers(bumpers);
    }, () => {});
  };
}
