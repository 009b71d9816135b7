import assert from "node:assert/strict";
import * as fc from "fast-check";
import { join } from "node:path";
import { compileDecoder, compileVerifier } from "../../../runtime/codec/decoder.ts";
import { compileEncoder, encode } from "../../../runtime/codec/encoder.ts";
import { memoryOf } from "../../../runtime/codec/memory.ts";
import { unpack } from "../../../runtime/codec/pack.ts";
import { ROOT } from "../../support/paths.ts";
import { comparable, samples } from "../../support/random_messages.ts";

Deno.test("any value of any supported schema comes back as it was sent", async () => {
  await fc.assert(
    fc.property(samples, ({ layout, value }) => {
      const encoder = compileEncoder(layout, "it");
      const payload = encode(encoder, value);
      assert(payload.end <= encoder.measure(value));
      compileVerifier(layout)(payload);
      assert.deepEqual(comparable(compileDecoder(layout)(payload)), comparable(value));
    }),
    { seed: 1, numRuns: 600 },
  );
});

Deno.test("damaged bytes are refused by the verifier exactly when the decoder refuses them", async () => {
  const refuses = (read, payload) => {
    try {
      return read(payload), false;
    } catch (error) {
      return assert(error instanceof RangeError, error), true;
    }
  };
  await fc.assert(
    fc.property(samples, fc.nat(), fc.nat(255), ({ layout, value }, place, byte) => {
      const { memory, end } = encode(compileEncoder(layout, "it"), value);
      const cut = { memory: memoryOf(memory.bytes.slice(0, place % end).buffer), start: 0, end: place % end };
      assert(refuses(compileVerifier(layout), cut));
      memory.bytes[place % end] = byte;
      const changed = { memory, start: 0, end };
      assert.equal(refuses(compileVerifier(layout), changed), refuses(compileDecoder(layout), changed));
    }),
    { seed: 2, numRuns: 1000 },
  );
});

Deno.test("the bytes are those that the architecture page describes", () => {
  for (const { layout, value, hex } of unpack(Deno.readTextFileSync(join(ROOT, "tests/fixtures/wire_format.json")))) {
    const payload = encode(compileEncoder(layout, "it"), value);
    assert.equal(payload.memory.bytes.subarray(0, payload.end).toHex(), hex.replaceAll(" ", ""));
  }
});
