import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";

const MODULE = new URL("../../runtime/support/collect_garbage.ts", import.meta.url);

Deno.test("a collection frees what nothing holds, also beside an array of 80 MB", () => {
  // The heap of the tests' own thread may be too large to be collected.
  const program = `
      import { collectGarbage } from ${JSON.stringify(MODULE)};
      globalThis.large = new Array(1e7).fill(0.5);
      const weak = new WeakRef({});
      await new Promise((resolve) => setTimeout(resolve));
      collectGarbage();
      console.log(weak.deref() ? "kept" : "freed");`;
  assert.equal(execFileSync(Deno.execPath(), ["eval", program], { encoding: "utf8" }), "freed\n");
});
