import assert from "node:assert/strict";
import { join } from "node:path";
import { Ajv } from "ajv";
import { readYaml, z } from "shinar";
import { CONFIGS, ROOT } from "../support/paths.ts";

Deno.test("the schema for editors takes every config, and refuses a wrong key, parameter or value", async () => {
  const valid = new Ajv({ strict: false, allErrors: true, code: { optimize: false } }).compile(
    JSON.parse(Deno.readTextFileSync(join(ROOT, "configs/config.schema.json"))),
  );
  for (const config of CONFIGS) {
    assert(valid(await readYaml(join(ROOT, "configs", config), z.any())), `${config}: ${JSON.stringify(valid.errors)}`);
  }
  const slam = (keys) => valid({ actors: { group: { actors: { slam: { type: "GraphSLAM", ...keys } } } } });
  assert(slam({ params: { resolution: "${RESOLUTION}" } }));
  for (
    const keys of [{ restrat: "temporary" }, { restart: "never" }, { params: { resolutoin: 1 } }, {
      params: { resolution: -1 },
    }]
  ) {
    assert(!slam(keys), JSON.stringify(keys));
  }
});
