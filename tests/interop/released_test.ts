/** What was written for release 0.1.0 runs unchanged. `tests/soak/released_test.ts` has the rest of it. @module */
import { runConfig } from "../support/config_runs.ts";
import { released } from "../support/manual.ts";

// Between them, these two have every plugin of the release.
for (const config of ["office.yaml", "sim-research.yaml"]) {
  Deno.test(`${config} of 0.1.0 runs with that release's plugins`, async () => {
    using release = released();
    await runConfig(release.dir, config);
  });
}
