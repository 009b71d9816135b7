import assert from "node:assert/strict";
import { VENDORS } from "../support/dds.ts";
import { throughLoss } from "../support/dds_loss.ts";

// After 3 s the bridge takes a topic for quiet, and asks less often whether it has missed something.
Deno.test("with a tenth of all datagrams lost, a rare message is never a second late", async () => {
  await Promise.all(
    Object.keys(VENDORS).map(async (vendor) => {
      const { numbers, slowest } = await throughLoss(vendor, 60, 3.3);
      console.log(`${vendor}: ${slowest.toFixed(3)} s at worst`);
      assert.deepEqual(numbers, [...Array(60).keys()]);
      assert(slowest < 1);
    }),
  );
});
