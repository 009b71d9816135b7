import assert from "node:assert/strict";
import { join } from "node:path";
import { message, z } from "shinar";
import { convert } from "../../actors/commands/files/convert.ts";
import { data, ROOT, scratch } from "../support/paths.ts";
import { python } from "../support/python.ts";
import { rig } from "../support/rig.ts";

const own = () => ({
  outputs: { out: message("demo/Own", z.object({ x: z.number(), id: z.bigint(), beams: z.instanceof(Float32Array) })) },
  start({ clock, outputs }) {
    clock.every(
      1,
      () => outputs.out.send({ x: -1 / 3 / clock.now(), id: 2n ** 60n + 1n, beams: [0.1, Infinity, NaN] }),
    );
  },
});

Deno.test("pandas reads the recorded values of a user's own type, and the manual's example", async () => {
  const sim = { type: "HAD_MobileBase_Simulator", params: { start: { x: 1.25, y: -2, theta: 0 } } };
  await using run = await rig({ clock: "virtual", record: { file: "run.mcap" }, actors: { own: { code: own }, sim } }, {
    for: 3,
  });
  await run.system.ended;
  const cwd = run.folder.dir;
  await convert(run.folder.path("run.mcap"), run.folder.path("tables"), { as: "csv" });
  await convert(run.folder.path("run.mcap"), run.folder.path("own.jsonl"), { channel: "own.out" });
  const [example] = /(?<=```python\n)[^]*?(?=```)/.exec(Deno.readTextFileSync(join(ROOT, "docs/files.md")));
  const printed = await python(
    `${example}
own = pd.read_csv("tables/own.out.csv", float_precision="round_trip")
print(list(own.x) == [-1 / 3 / t for t in (1, 2, 3)], own.id[0] == 2**60 + 1, *own.filter(like="beams").iloc[0])
print(pd.read_json("own.jsonl", lines=True).message[0]["id"] == 2**60 + 1)`,
    { cwd },
  );
  assert.equal(printed, "[[3.0,1.25,-2]]\nTrue True 0.1 inf nan\nTrue\n");
});

Deno.test("a real bag's transforms come out as ROS's own library reads them", async () => {
  using folder = scratch();
  const bag = data("bags/example-bz2.bag");
  await convert(bag, folder.path("tf.csv"), { channel: "/tf" });
  const printed = await python(
    `import sys, rosbag, pandas as pd
theirs = [m.transforms[0].transform.rotation.w for _, m, _ in rosbag.Bag(sys.argv[1]).read_messages("/tf")]
ours = pd.read_csv("tf.csv", float_precision="round_trip")["transforms.0.transform.rotation.w"]
print(len(theirs) > 0, sorted(ours) == sorted(theirs))`,
    { args: [bag], cwd: folder.dir },
  );
  assert.equal(printed, "True True\n");
});
