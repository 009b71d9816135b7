import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { zstdDecompressSync } from "node:zlib";
import { McapIndexedReader, TempBuffer } from "@mcap/core";
import * as fc from "fast-check";
import { InputError, message, z } from "shinar";
import { counter, relay } from "../../support/actors.ts";
import { launch, shinar } from "../../support/cli.ts";
import { N } from "../../support/messages.ts";
import { ROOT, scratch } from "../../support/paths.ts";
import { readRecording } from "../../support/recordings.ts";
import { range, rig, writeSystem } from "../../support/rig.ts";
import { until } from "../../support/wait.ts";

const pipeline = (count, period) => ({
  source: { code: counter, params: { count, period }, ends_run: true },
  relay: { code: relay, params: { add: 1000 }, inputs: { in: "source.out" } },
});
const herald = () => ({
  outputs: { out: { type: N, retain: true } },
  start: ({ outputs }) => outputs.out.send({ n: 7 }),
});

const indexed = (file) =>
  McapIndexedReader.Initialize({
    readable: new TempBuffer(Deno.readFileSync(file)),
    decompressHandlers: { zstd: (bytes) => zstdDecompressSync(bytes) },
  });

/** Sends bytes that do not compress. */
const noise = () => ({
  outputs: { out: message("test/Noise", z.object({ n: z.number(), bytes: z.instanceof(Uint8Array) })) },
  start({ outputs, clock }) {
    let n = 0;
    clock.every(0.005, () => outputs.out.send({ n: n++, bytes: crypto.getRandomValues(new Uint8Array(10_000)) }));
  },
});

Deno.test("a recording has every message, the config, and an index that @mcap/core reads", async () => {
  await using run = await rig({ clock: "virtual", record: { file: "run.mcap" }, actors: pipeline(3000, 0.01) });
  await run.system.ended;
  const { numbers, attachments, cutOff } = await readRecording(run.folder.path("run.mcap"));
  assert.deepEqual([numbers("source.out"), numbers("relay.out")], [range(3000), range(4000).slice(1000)]);
  assert.deepEqual([attachments["config.json"].actors.relay.params, cutOff], [{ add: 1000 }, false]);

  const reader = await indexed(run.folder.path("run.mcap"));
  const found = await Array.fromAsync(
    reader.readMessages({ topics: ["relay.out"], startTime: 10n ** 10n, endTime: 1002n * 10n ** 7n }),
  );
  assert.deepEqual(found.map(({ data }) => new DataView(data.buffer, data.byteOffset).getFloat64(0, true)), [
    2000,
    2001,
    2002,
  ]);
  assert.equal(reader.statistics.channelMessageCounts.get(found[0].channelId), 3000n);
  assert.equal((await Array.fromAsync(reader.readAttachments({ name: "config.json" }))).length, 1);
});

Deno.test("chosen ports are split by time, and each part begins with what is retained", async () => {
  const record = { file: "run.mcap", ports: ["source.out", "herald"], split_time: "10s" };
  await using run = await rig({ clock: "virtual", record, actors: { herald: { code: herald }, ...pipeline(25, 1) } });
  await run.system.ended;
  const parts = await Promise.all(
    ["run", "run-2", "run-3"].map((name) => readRecording(run.folder.path(`${name}.mcap`))),
  );
  assert.deepEqual(
    parts.map(({ numbers }) => numbers("source.out")),
    [0, 10, 20].map((from) => range(25).slice(from, from + 10)),
  );
  for (const { numbers } of parts) assert.deepEqual([numbers("herald.out"), numbers("relay.out")], [[7], []]);
});

Deno.test("a recording that is started and stopped in mid-run is split by size, and replaces no file", async () => {
  await using run = await rig({ actors: { herald: { code: herald }, noise: { code: noise } } });
  const file = run.folder.path("run.mcap");
  await assert.rejects(run.system.record({ file, ports: ["nose"] }), /Did you mean "noise"/);
  await run.system.record({ file, splitSize: 20_000 });
  await until(() => [...Deno.readDirSync(run.folder.dir)].some(({ name }) => name === "run-2.mcap"));
  const { files, dropped } = await run.system.stopRecording();
  const parts = await Promise.all(files.map(readRecording));
  const numbers = parts.flatMap(({ numbers }) => numbers("noise.out"));
  assert.deepEqual([numbers, dropped], [range(numbers.length).map((n) => n + numbers[0]), 0]);
  assert.deepEqual(parts.map(({ numbers }) => numbers("herald.out")), parts.map(() => [7]));
  await assert.rejects(run.system.record({ file }), /it is there already/);
});

Deno.test("a console records a robot's scans, also as Foxglove's LaserScan", async () => {
  using folder = scratch();
  const sim = {
    type: "HAD_MobileBase_Simulator",
    params: { world: [{ shape: "circle", x: 3, y: 0, radius: 1 }], lasers: { scan: { noise: 0 } } },
  };
  await using run = launch([
    writeSystem(folder, { console: { folders: ["."] }, actors: { sim } }),
    "--listen",
    "127.0.0.1:0",
  ]);
  const [url] = await until(() => /http:\/\/\S+/.exec(run.stderr));
  const ask = (line) => shinar(["console", url, "-c", line]);
  assert.match((await ask("record /elsewhere.mcap")).stderr, /reaches only files under/);
  await ask(`record ${folder.path("run.mcap")} sim.scan`);
  await ask("echo sim.scan 2");
  assert.match((await ask("stop-recording")).stdout, /^\d+ messages, .* 0 dropped/);

  const reader = await indexed(folder.path("run.mcap"));
  const [{ data, channelId }] = await Array.fromAsync(reader.readMessages({ topics: ["/sim/scan"] }));
  const { ranges } = JSON.parse(new TextDecoder().decode(data));
  assert.equal(reader.schemasById.get(reader.channelsById.get(channelId).schemaId).name, "foxglove.LaserScan");
  assert.deepEqual([ranges[0], ranges[135], reader.channelsById.size], [Infinity, 2, 2]);
});

Deno.test("a wrong port in the config's record is shown at its line", async () => {
  const starting = rig({ record: { file: "run.mcap", ports: ["relay.otu"] }, actors: pipeline(1) });
  await assert.rejects(starting, /config\.yaml:5:7: Cannot record "relay.otu".*Did you mean "relay.out"/);
});

Deno.test("the black box has the last seconds before a crash, and its report", async () => {
  await using run = await rig({ clock: "virtual", black_box: { dir: "box", keep: "3s" }, actors: pipeline(99, 1) }, {
    manualClock: true,
  });
  await run.system.advance(20);
  await run.system.send("relay.in", { n: -1 });
  const { message } = await run.logged(/^The last 3 s are in /);
  const { numbers, attachments } = await readRecording(message.split(" in ")[1]);
  assert.deepEqual(numbers("source.out"), [17, 18, 19, 20]);
  assert.equal(attachments["crash.json"].reason, "RangeError: -1 is negative");
});

Deno.test("a disk that takes nothing holds up nobody, and what it missed is counted", async () => {
  using disk = scratch();
  execFileSync("mkfifo", [disk.path("slow")]);
  const opened = Deno.open(disk.path("slow"));
  const actors = { noise: { code: noise }, source: { code: counter, params: { count: 1e9 } } };
  const sink = { code: relay, inputs: { in: { from: "source.out", overflow: "wait" } } };
  await using run = await rig({ actors: { ...actors, sink } }, { record: { file: disk.path("slow"), replay: false } });
  await until(async () => (await run.system.call("sink.handled")).n > 100_000);
  const bytes = new Response((await opened).readable).bytes();
  await run.system.stop();
  const lacking = run.said().reduce((sum, text) => sum + Number(/recording lacks (\d+)/.exec(text)?.[1] ?? 0), 0);
  const { numbers } = await readRecording(await bytes);
  const counted = run.system.links().find(({ from }) => from === "source.out").sent;
  assert(lacking > 0);
  assert(numbers("source.out").length + numbers("sink.out").length + lacking >= 2 * counted);
});

Deno.test("a full disk stops the recording with an error, and leaves it readable and the robot running", async () => {
  using folder = scratch();
  const config = writeSystem(folder, { record: { file: "run.mcap" }, actors: { noise: { code: noise } } });
  const script = 'trap "" XFSZ; ulimit -f 6000; exec "$@"';
  const args = ["-c", script, "sh", Deno.execPath(), "run", "-A", join(ROOT, "main.ts"), config, "--no-console"];
  const child = new Deno.Command("sh", { args, stderr: "piped" }).spawn();
  let said = "";
  for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
    if (!/has stopped/.test(said) && /has stopped/.test(said += text)) child.kill("SIGINT");
  }
  assert.match(said, /ERROR shinar: The recording has stopped\. Cannot write ".*run\.mcap": File too large/);
  assert.equal((await child.status).code, 1);
  const numbers = (await readRecording(folder.path("run.mcap"))).numbers("noise.out");
  assert(numbers.length > 0);
  assert.deepEqual(numbers, range(numbers.length));
});

Deno.test("a recording opens after SIGKILL, and any cut or damage gives whole messages or a clear error", async () => {
  using folder = scratch();
  const file = folder.path("run.mcap");
  await using run = launch([writeSystem(folder, { actors: pipeline(1e9, 0.01) }), "--record", file, "--no-console"]);
  await until(async () =>
    run.stderr.includes("Recording") && (await readRecording(file)).numbers("source.out").length > 100
  );
  run.kill("SIGKILL");
  await run.done;
  const bytes = Deno.readFileSync(file), place = fc.nat(bytes.length - 1);
  const whole = await readRecording(bytes);
  assert(whole.cutOff && whole.numbers("source.out").length > 100);

  await fc.assert(
    fc.asyncProperty(place, fc.array(fc.tuple(place, fc.nat(255)), { maxLength: 2 }), async (end, changes) => {
      const damaged = bytes.slice(0, changes.length > 0 ? undefined : Math.max(8, end));
      for (const [at, value] of changes) damaged[at] = value;
      const read = await readRecording(damaged).catch((error) =>
        assert(error instanceof InputError && changes.length > 0, error)
      );
      if (read) assert.deepEqual(read.numbers("source.out"), range(read.numbers("source.out").length));
    }),
    { seed: 1, numRuns: 200 },
  );
});
