import assert from "node:assert/strict";
import { SHARED_BYTES } from "../../runtime/process/trays.ts";
import { rig } from "../support/rig.ts";
import { until } from "../support/wait.ts";

/** The plugin gets hold of its trays by watching what the decoder reads from. */
const HEAD = `import { defineActor, message, z } from "shinar";
  let pages;
  const { getFloat64 } = DataView.prototype;
  DataView.prototype.getFloat64 = function (...args) {
    if (this.byteLength === ${SHARED_BYTES}) pages ??= this.buffer;
    return getFloat64.apply(this, args);
  };
  const Blob = message("test/Blob", z.object({ n: z.number(), bytes: z.instanceof(Uint8Array) }));`;

const blob = (n, size) => ({ n, bytes: new Uint8Array(size).map((_, at) => n + at % 251) });

Deno.test("large messages reach a child and come back whole and in order, whether or not the tray is free", async () => {
  const code = `${HEAD}
    export default defineActor({
      inputs: { in: { type: Blob, optional: true } },
      outputs: { out: Blob },
      start: ({ outputs, log }) => ({ inputs: { async in(blob) {
        // Its tray holds the first bytes of the message, after the flag and the heading.
        log.info(String(pages !== undefined && new DataView(pages).getFloat64(64 + 40, true) === blob.n));
        await Promise.all([outputs.out.send(blob), outputs.out.send(blob), outputs.out.send({ ...blob, bytes: new Uint8Array() })]);
      } } }),
    });`;
  await using run = await rig({ actors: { echo: { code } } }, { isolation: "process", hear: ["echo.out"] });
  const sent = [100, 40_000, 2 ** 20 + 3, 17 * 2 ** 20, 200_001].map((size, index) => blob(index + 1, size));
  for (const message of sent) await run.system.send("echo.in", message);
  await until(() => run.heard["echo.out"].length === 3 * sent.length && run.said("echo").length === sent.length);
  const expected = sent.flatMap((message) => [message, message, { ...message, bytes: new Uint8Array() }]);
  assert.deepEqual(run.heard["echo.out"], expected);
  assert.deepEqual(run.said("echo"), ["false", "true", "true", "false", "true"]);
});

Deno.test("a child that spoils a message on its tray is restarted, and nothing of that is delivered", async () => {
  const code = `${HEAD}
    export default defineActor({
      inputs: { in: { type: Blob, optional: true } },
      outputs: { out: Blob },
      start: ({ outputs }) => ({ inputs: { in(blob) {
        outputs.out.send(blob);
        if (blob.n === 1) new Uint8Array(pages).fill(255, pages.byteLength / 2 + 64);
      } } }),
    });`;
  await using run = await rig({ actors: { spoiler: { code } } }, { isolation: "process", hear: ["spoiler.out"] });
  for (const n of [1, 2]) await run.system.send("spoiler.in", blob(n, 100_000));
  await until(() => run.heard["spoiler.out"].length > 0);
  assert.deepEqual(run.heard["spoiler.out"], [blob(2, 100_000)]);
  assert.deepEqual(run.system.crashes().map(({ kind }) => kind), ["protocol"]);
});
