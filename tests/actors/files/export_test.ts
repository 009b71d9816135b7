import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { convert } from "../../../actors/commands/files/convert.ts";
import { launch } from "../../support/cli.ts";
import { scratch } from "../../support/paths.ts";
import { bag, drive, writeDatabase } from "../../support/ros_logs.ts";
import { until } from "../../support/wait.ts";

const logOf = (...entries) =>
  entries.map(([channel, message], time) => JSON.stringify({ channel, type: "demo/Own", time, message })).join("\n");

Deno.test("a table has a column for every field that ever comes, and a formula stays text", async () => {
  using folder = scratch({
    log: logOf(["a", { list: [1], text: "=1+1" }], ["a", {
      list: [-2, 3],
      text: 'say "hi",\nthen',
      "@key": { on: true },
    }]),
  });
  await convert(folder.path("log"), folder.path("a.csv"), {});
  assert.equal(
    folder.read("a.csv"),
    `log_time,list.0,list.1,text,'@key.on\n0,1,,'=1+1,\n1,-2,3,"say ""hi"",\nthen",true\n`,
  );
  assert.deepEqual([...Deno.readDirSync(folder.dir)].length, 2);
});

Deno.test("a folder gets each channel under a name that stays in it, and a table replaces no other file", async () => {
  using folder = scratch({
    log: logOf(["../up", { n: 1 }], ["/up", { n: 2 }], ["b/c", { n: 3 }]),
    "mine.csv": "x,y\n",
  });
  const to = (name, options = {}) => convert(folder.path("log"), folder.path(name), options);
  for (const name of ["all", "all/"]) await assert.rejects(to(name), /Add --as csv or --as jsonl .* or --as rosbag/);
  await assert.rejects(to("all.jsonl", { as: "csv" }), /one format, and --as csv for another/);
  await to("all/", { as: "csv" });
  assert.deepEqual(globSync("*", { cwd: folder.path("all") }).sort(), ["b_c.csv", "up.Own.csv", "up.csv"]);
  assert.equal(folder.read("all/up.Own.csv"), "log_time,n\n1,2\n");
  await to("lines", { as: "jsonl", channel: "b/c" });
  assert.equal(folder.read("lines/b_c.jsonl"), '{"channel":"b/c","type":"demo/Own","time":2,"message":{"n":3}}\n');
  await assert.rejects(to("one.csv"), /holds one channel. Pass --channel with one of \.\.\/up, \/up, b\/c/);
  await assert.rejects(to("one.csv", { channel: "b/d" }), /Did you mean "b\/c"/);
  await assert.rejects(to("mine.csv", { channel: "b/c" }), /a file is there/);
  assert.deepEqual([...Deno.readDirSync(folder.dir)].map(({ name }) => name).sort(), [
    "all",
    "lines",
    "log",
    "mine.csv",
  ]);
});

Deno.test("a ROS type that Shinar does not play comes by its standard definition, or is named if it has none", async () => {
  using folder = scratch({ "a.bag": bag(drive()) });
  await convert(writeDatabase(folder.path("a.db3"), drive()), folder.path("tf.csv"), { channel: "/tf" });
  const [heading, ...rows] = folder.read("tf.csv").trimEnd().split("\n");
  assert.match(heading, /transforms\.0\.child_frame_id,transforms\.0\.transform\.translation\.x/);
  assert.equal(rows.length, drive().filter(([, topic]) => topic === "/tf").length);
  await assert.rejects(
    convert(folder.path("a.bag"), folder.path("b.csv"), { channel: "/tf_static" }),
    /does not define it/,
  );
});

Deno.test("an export that is interrupted leaves nothing, and what a kill leaves goes with the next", async () => {
  using folder = scratch({ short: logOf(["a", { n: 1 }]) });
  folder.write("long", `${logOf(["a", { n: 1 }])}\n`.repeat(300_000));
  const left = () => globSync(["out/*", "out/.*"], { cwd: folder.dir });
  for (const [signal, leaves] of [["SIGINT", 0], ["SIGKILL", 1]]) {
    await using run = launch(["convert", "long", "out/a.csv"], { cwd: folder.dir });
    await until(() => left().length > 0);
    run.kill(signal);
    await run.done;
    assert.equal(left().length, leaves);
  }
  await convert(folder.path("short"), folder.path("out/a.csv"), {});
  assert.deepEqual(left(), ["out/a.csv"]);
});
