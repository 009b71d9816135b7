import assert from "node:assert/strict";
import { natsServer, node } from "../../support/nats.ts";
import { slowLink } from "../../support/slow_link.ts";
import { sleep, until } from "../../support/wait.ts";

const VGA_BYTES = 640 * 480 * 3;

const camera = () => ({
  outputs: { image: message("test/Image", z.object({ n: z.number(), samples: z.instanceof(Uint8Array) })), tick: N },
  start({ outputs, clock }) {
    let n = 0;
    clock.every(0.2, () => {
      outputs.image.send({ n: ++n, samples: new Uint8Array(640 * 480 * 3) });
      outputs.tick.send({ n });
    });
  },
});

const viewer = () => ({
  inputs: { image: AnyMessage, tick: N },
  outputs: { seen: N, ticks: N },
  start: ({ outputs }) => ({
    inputs: { image: ({ n }) => outputs.seen.send({ n }), tick: (tick) => outputs.ticks.send(tick) },
  }),
});

/** What was logged from an entry on, besides the count of the images that gave way. */
const troubles = (run, from) => run.said().slice(from).filter((line) => !line.startsWith("Of the messages"));

const robotOn = (server) => node("robot", server, { camera: { code: camera } }, { network: { exports: ["camera"] } });
const stationOn = (server, name = "station") =>
  node(name, server, { v: { code: viewer, inputs: { image: "robot/camera.image", tick: "robot/camera.tick" } } }, {
    hear: ["v.seen", "v.ticks", "network.events"],
  });

for (const [slowSide, rate] of [["robot", 1e6], ["robot", 250e3], ["station", 1e6], ["station", 250e3]]) {
  Deno.test(`with the ${slowSide} on ${rate / 1000} kB/s, nobody flaps, and the newest image gets through`, async () => {
    await using server = await natsServer();
    await using link = await slowLink(server.port, rate);
    await using robot = await robotOn(slowSide === "robot" ? link : server);
    await using station = await stationOn(slowSide === "station" ? link : server);
    await station.linked(2);
    const said = [robot.said().length, station.said().length], perImage = 5 * VGA_BYTES / rate;
    await until(() => station.numbers("v.seen").length >= 12 * rate / VGA_BYTES);
    // Each image was the newest when the one before it had gone.
    const [seen, ticks] = [station.numbers("v.seen"), station.numbers("v.ticks")];
    assert(ticks.at(-1) - seen.at(-1) < 1.5 * perImage + 4, `Image ${seen.at(-1)} came at ${ticks.at(-1)}.`);
    assert.deepEqual(ticks, ticks.map((_, at) => ticks[0] + at));
    await station.system.call("network.ping", { node: "robot" });
    assert.deepEqual([robot.said().slice(said[0]), troubles(station, said[1])], [[], []]);
  });
}

Deno.test("a station on a slow link does not slow one on a fast link", async () => {
  await using server = await natsServer();
  await using link = await slowLink(server.port, 1e6);
  await using _ = await robotOn(server);
  await using near = await stationOn(server, "near"), far = await stationOn(link, "far");
  await until(() => far.numbers("v.seen").length >= 3);
  const from = near.numbers("v.seen").length;
  await until(() => far.numbers("v.seen").length >= 7);
  const seen = near.numbers("v.seen").slice(from);
  assert(seen.length > 12 && seen.every((n, at) => n === seen[0] + at), `${seen}`);
});

Deno.test("a link that suddenly becomes slow is no lost node", async () => {
  await using server = await natsServer();
  await using link = await slowLink(server.port);
  await using _ = await robotOn(server);
  await using station = await stationOn(link);
  await until(() => station.numbers("v.seen").length >= 10);
  const said = station.said().length, seen = station.numbers("v.seen").length;
  link.rate = 400e3;
  await until(() => station.numbers("v.seen").length >= seen + 3);
  assert.deepEqual(troubles(station, said), []);
});

for (const signal of ["SIGKILL", "SIGUSR2"]) {
  Deno.test(`a node that knows one server of a cluster fails over to another (${signal})`, async () => {
    using spare = Deno.listen({ hostname: "127.0.0.1", port: 0 });
    const { port } = spare.addr, cluster = (keys) => `cluster { name: c, host: 127.0.0.1, ${keys} }`;
    spare.close();
    // In lame-duck mode, the first would keep its clients for two minutes.
    await using first = await natsServer(
      `${cluster(`port: ${port}`)}\nlame_duck_grace_period: "2m"\nlame_duck_duration: "3m"`,
    );
    await using _ = await robotOn(first);
    await using second = await natsServer(
      `${cluster(`port: -1, routes: ["nats://127.0.0.1:${port}"]`)}\nhttp_port: -1`,
    );
    await using station = await stationOn(second);
    await station.linked(2);
    await sleep(0.2);
    await (signal === "SIGKILL" ? first.kill() : first.signal(signal));
    await until(async () => (await second.stats()).connections === 2);
    const ticks = station.numbers("v.ticks").length;
    await until(() => station.numbers("v.ticks").length > ticks + 3);
  });
}
