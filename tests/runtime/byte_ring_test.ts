import assert from "node:assert/strict";
import * as fc from "fast-check";
import { ByteRing } from "../../runtime/serial/byte_ring.ts";

Deno.test("a port's bytes come out as they went in, however the two sides take turns", () => {
  const steps = fc.array(fc.oneof(fc.integer({ min: 1, max: 70_000 }), fc.constant("take")), { maxLength: 30 });
  fc.assert(
    fc.property(steps, (steps) => {
      const keeper = new ByteRing(), actor = new ByteRing(keeper.buffer);
      let put = 0, taken = 0;
      const take = () => actor.take(0)?.every((byte) => byte === taken++ % 251 || assert.fail(`at ${taken}`));
      for (const step of steps) {
        if (step === "take") take();
        else put += step - keeper.put(new Uint8Array(step).map((_, at) => (put + at) % 251)).length;
      }
      while (take());
      assert.equal(taken, put);
    }),
    { seed: 1, numRuns: 20 },
  );
});

Deno.test("bytes from before a flush are never read after it was asked for", () => {
  const ring = new ByteRing();
  ring.put(Uint8Array.of(1, 2));
  assert.equal(ring.take(1), undefined);
  ring.put(Uint8Array.of(3));
  ring.flush();
  ring.put(Uint8Array.of(4));
  assert.deepEqual(ring.take(1), Uint8Array.of(4));
});
