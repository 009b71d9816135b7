import { startChaos } from "../support/chaos.ts";

// Each kind of fault has a test in tests/runtime/faults_test.ts, and tests/soak/chaos_test.ts mixes them all.
const FAULTS = {
  workers: [["robotic_base", "throw"], ["slam", "hang in stop"], ["first", "exit"], ["ego_motion", "hang in start"]],
  processes: [["wander", "SIGKILL"], ["second", "native fault"], ["range_sensors", "exhausted typed arrays"]],
};

Deno.test("a wandering robot survives a fault in each of its actors", async () => {
  await using chaos = await startChaos();
  await Promise.all(
    Object.values(FAULTS).map(async (faults) => {
      for (const [victim, kind] of faults) await chaos.hit(victim, kind);
    }),
  );
  await chaos.conclude();
});
