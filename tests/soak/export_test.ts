import assert from "node:assert/strict";
import { capped } from "../support/capped.ts";
import { scratch } from "../support/paths.ts";

Deno.test("exporting a log ten times as long takes no more memory", async () => {
  const peaks = [];
  // A shorter log ends before V8 has grown its young generation to its full size.
  for (const scans of [20_000, 200_000]) {
    using folder = scratch();
    using log = Deno.openSync(folder.path("log"), { create: true, write: true });
    const ranges = Array.from({ length: 180 }, (_, beam) => (1 + beam / 100).toFixed(2)).join(" ");
    for (let n = 0; n < scans; n++) {
      log.writeSync(new TextEncoder().encode(`FLASER 180 ${ranges} ${n} 0 0 ${n} 0 0 ${1e9 + n} host ${n}\n`));
    }
    const { code, took } = await capped(["convert", "log", "tables", "--as", "csv"], {
      cwd: folder.dir,
      seconds: 240,
      megabytes: 400,
    });
    assert.equal(code, 0);
    peaks.push(took.megabytes);
  }
  console.log(`${peaks.join(" MB, and ")} MB`);
  assert(peaks[1] < 1.25 * peaks[0]);
});
