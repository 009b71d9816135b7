import assert from "node:assert/strict";
import { AnyMessage, message, service, z } from "shinar";
import { counter, provider, relay } from "../../support/actors.ts";
import { launch, shinar } from "../../support/cli.ts";
import { N, Text, Work } from "../../support/messages.ts";
import { certificates, natsServer, node } from "../../support/nats.ts";
import { scratch } from "../../support/paths.ts";
import { plugin, range, writeSystem } from "../../support/rig.ts";
import { until } from "../../support/wait.ts";

const ticking = { code: counter, params: { count: 1e9, period: 0.01 } };
const herald = () => ({
  outputs: { out: { type: N, retain: true } },
  start: ({ outputs }) => outputs.out.send({ n: 7 }),
});
const witness = () => ({
  inputs: { in: AnyMessage },
  outputs: { from: Text },
  start: ({ outputs }) => ({
    inputs: { in: (heard, { from }) => outputs.from.send({ text: `${from} ${heard.n ?? heard.change}` }) },
  }),
});

/** Serves `Work` by using another provider of it. */
const agent = () => ({
  offers: [Work],
  uses: { work: Work },
  start: ({ uses }) => ({
    services: { double: (request) => uses.work.double(request, { timeout: 0.5 }) },
    actions: {
      async count(goal, { signal, feedback }) {
        const running = await uses.work.count(goal, { onFeedback: feedback });
        signal.addEventListener("abort", () => running.cancel());
        return running.result;
      },
    },
  }),
});

/** A hub and two leaves over TLS. The robot's leaf has the manual's permissions. */
async function fleet(stack) {
  const keys = stack.use(certificates());
  const tls = `tls { cert_file: "${keys.path("cert.pem")}", key_file: "${keys.path("key.pem")}" }`;
  const hub = stack.use(await natsServer(`leafnodes { host: 127.0.0.1, port: -1, ${tls} }`));
  const remote = `leafnodes { remotes: [{ url: "tls://127.0.0.1:${hub.leafPort}", tls { ca_file: "${
    keys.path("ca.pem")
  }" } }] }`;
  const manual = Deno.readTextFileSync(new URL("../../../docs/network.md", import.meta.url));
  const permissions = /^authorization \{[^]*?^\}/m.exec(manual)[0].replace(/\$\w+_PASSWORD/g, "sesame");
  const leaves = [
    stack.use(await natsServer(`${tls}\n${remote}\n${permissions}`)),
    stack.use(await natsServer(`${tls}\n${remote}`)),
  ];
  const network = { tls: { ca: keys.path("ca.pem") } };
  return { robot: [leaves[0], { ...network, user: "robot1", password: "sesame" }], station: [leaves[1], network] };
}

async function single(stack) {
  const server = stack.use(await natsServer());
  return { robot: [server, {}], station: [server, {}] };
}

for (const [topology, build] of Object.entries({ "one server": single, "a hub and two leaves": fleet })) {
  Deno.test(`through ${topology}`, async (t) => {
    await using stack = new AsyncDisposableStack();
    const places = await build(stack);
    const start = async (name, [server, network], actors, options = {}) =>
      stack.use(await node(name, server, actors, { ...options, network: { ...network, ...options.network } }));
    const cloud = () => {
      const Cloud = message("test/Cloud", z.object({ points: z.instanceof(Float32Array) }));
      return {
        outputs: { out: { type: Cloud, retain: true } },
        start: ({ outputs }) => outputs.out.send({ points: Float32Array.from({ length: 1e6 }, (_, index) => index) }),
      };
    };
    const robot = await start("robot1", places.robot, {
      source: ticking,
      secret: ticking,
      herald: { code: herald },
      cloud: { code: cloud },
      provider: { code: provider },
      inbox: { code: relay },
    }, { network: { exports: ["source.out", "herald", "cloud", "provider", "inbox.in"] }, hear: ["inbox.out"] });

    const dialler = () => ({
      services: { dial: service(Text, N) },
      start: ({ connect }) => ({
        services: {
          async dial({ text }) {
            if (text.endsWith(".in")) return await (await connect(text, N)).send({ n: 5 }), { n: 0 };
            const work = await connect(text, Work), steps = [];
            const { result } = await work.count({ n: 2 }, { onFeedback: ({ n }) => steps.push(n) });
            return work.double({ n: (await result).n + steps.length });
          },
        },
      }),
    });
    const station = await start("station", places.station, {
      all: { code: relay, inputs: { in: { from: "robot1/source.out", size: 10_000 } } },
      few: { code: relay, inputs: { in: { from: "robot1/source.out", rate: 5 } } },
      any: { code: witness, inputs: { in: ["*/herald.out", "network.events"] } },
      agent: { code: agent, uses: { work: "robot1/provider" }, isolation: "process" },
      dialler: { code: dialler, connect: ["*/provider", "robot1/inbox.in"], isolation: "process" },
    }, { hear: ["all.out", "few.out", "any.from"] });
    await station.linked(4);
    const call = (...args) => station.system.call(...args);
    const witnessed = (text) => until(() => station.heard["any.from"].some((heard) => heard.text === text));

    await t.step("messages arrive once and in order, and a rate thins them at their source", async () => {
      await until(() => station.heard["few.out"].length >= 5);
      const all = station.numbers("all.out"), few = station.numbers("few.out");
      assert.deepEqual(all, range(all.length).map((n) => n + all[0]));
      assert((few.at(-1) - few[0]) / (few.length - 1) > 10, `${few}`);
      assert.deepEqual((await station.net()).links.map(({ gaps }) => gaps), [0, 0, 0, 0]);
    });

    await t.step(
      "a retained message reaches a late node, by a wildcard, with its sender's name",
      () => witnessed("robot1/herald.out 7"),
    );

    await t.step("a message of four times the server's limit arrives whole", async () => {
      const heard = Promise.withResolvers();
      await station.system.subscribe("robot1/cloud.out", heard.resolve);
      const { points } = await heard.promise;
      assert.deepEqual([points.length, points.findIndex((value, index) => value !== index)], [1e6, -1]);
    });

    await t.step("calls and actions cross with their deadlines, feedback and cancellation", async () => {
      assert.deepEqual(await call("agent.double", { n: 21 }, { timeout: 30 }), { n: 42 });
      const steps = [];
      assert.deepEqual(await (await call("agent.count", { n: 3 }, { onFeedback: ({ n }) => steps.push(n) })).result, {
        n: 3,
      });
      assert.deepEqual(steps, [1, 2, 3]);
      const started = Promise.withResolvers();
      const endless = await call("agent.count", { n: 1e6 }, { onFeedback: started.resolve });
      await started.promise;
      endless.cancel();
      await robot.logged(/count aborted/);
      await assert.rejects(call("robot1/provider.double", { n: 13 }), { code: "down" });
      await robot.restarted("provider");
    });

    await t.step("connect finds a provider or an input at run time, where the config allows it", async () => {
      assert.deepEqual(await call("dialler.dial", { text: "robot1/provider" }), { n: 8 });
      await call("dialler.dial", { text: "robot1/inbox.in" });
      await until(() => robot.numbers("inbox.out")[0] === 5);
      await assert.rejects(call("dialler.dial", { text: "robot1/herald" }), /may not connect to "robot1\/herald"/);
      await assert.rejects(call("dialler.dial", { text: "nobody/provider" }), /"nobody" is not there/);
    });

    await t.step("only what is exported is listed, and can be reached", async () => {
      const { nodes: [{ name, actors }] } = await call("network.nodes");
      assert.deepEqual([name, ...actors.map(({ name }) => name).sort()], [
        "robot1",
        "cloud",
        "herald",
        "inbox",
        "provider",
        "source",
      ]);
      assert.deepEqual(actors.find(({ name }) => name === "provider").services, [{
        name: "double",
        type: "{ n: number } -> { n: number }",
      }]);
      await assert.rejects(station.system.subscribe("robot1/secret.out", () => {}), /does not export "secret"/);
      await assert.rejects(call("robot1/inbox.handled"), /no service or action/);
      assert((await call("network.ping", { node: "robot1" })).seconds > 0);
    });

    await t.step("a console lists and pings nodes, and echoes and calls what they export", async () => {
      using folder = scratch();
      const [server, network] = places.station;
      const config = writeSystem(folder, {
        network: { node: "desk", nats: server.url, ...network },
        actors: { relay: { code: relay } },
      });
      await using desk = launch([config, "--listen", "127.0.0.1:0"]);
      const [url] = await until(() => /http:\/\/\S+/.exec(desk.stderr));
      const ask = async (line) => {
        const { code, stdout, stderr } = await shinar(["console", url, "-c", line]);
        assert.equal(code, 0, stderr);
        return stdout;
      };
      await until(async () => /robot1\/provider\.count +action/.test(await ask("nodes")));
      assert.match(await ask("ping robot1"), /robot1 answered in/);
      assert.match(await ask("echo robot1/herald.out 1"), /^"?n"?: 7$/m);
      assert.match(await ask("call robot1/provider.double n=4"), /^"?n"?: 8$/m);
    });

    await t.step("nodes come and go, and a name can be redirected to another", async () => {
      const tripler = plugin(provider).replace("2 * n", "3 * n");
      const other = await start("robot2", places.station, { herald: { code: herald }, provider: { code: tripler } }, {
        network: { exports: ["herald", "provider"] },
      });
      await Promise.all([witnessed("network.events joined"), witnessed("robot2/herald.out 7")]);
      await call("network.redirect", { from: "robot1/provider", to: "robot2/provider" });
      await until(async () => (await call("agent.double", { n: 1 }).catch(() => ({}))).n === 3);
      await other.system.stop();
      await witnessed("network.events left");
      await call("network.redirect", { from: "robot1/provider" });
      assert.deepEqual(await call("robot1/provider.double", { n: 1 }), { n: 2 });
      // The provider is busy with this for the rest of the test.
      await assert.rejects(call("agent.double", { n: 500 }), /did not answer within 500 ms/);
    });

    if (build !== fleet) return;
    await t.step("a robot's credentials do not let it pass for another", async () => {
      const impostor = await start("robot3", places.robot, { herald: { code: herald } }, {
        network: { exports: ["herald"] },
      });
      await impostor.logged(/Permissions Violation/);
      await assert.rejects(call("network.ping", { node: "robot3" }), /does not answer/);
    });
  });
}

Deno.test("nothing is sent that nobody hears", async () => {
  await using server = await natsServer("http_port: -1");
  await using robot = await node("robot1", server, { source: ticking }, {
    network: { exports: ["source"] },
    hear: ["source.out"],
  });
  await robot.linked();
  const published = async () => {
    const [before, from] = [(await server.stats()).in_msgs, robot.heard["source.out"].length];
    await until(() => robot.heard["source.out"].length > from + 50);
    return (await server.stats()).in_msgs - before;
  };
  assert(await published() < 20);
  await using station = await node("station", server, { sink: { code: relay, inputs: { in: "robot1/source.out" } } }, {
    hear: ["sink.out"],
  });
  await until(() => station.heard["sink.out"].length > 0);
  assert(await published() > 30);
  await station.system.stop();
  await until(async () => await published() < 20);
});

Deno.test("a burst, which crosses in batches, arrives whole and in order", async () => {
  await using server = await natsServer();
  const burst = () => ({
    inputs: { go: { type: N, optional: true } },
    outputs: { out: N },
    start: ({ outputs }) => ({
      inputs: { go: ({ n }) => Promise.all(Array.from({ length: n }, (_, n) => outputs.out.send({ n }))) },
    }),
  });
  await using robot = await node("robot1", server, { burst: { code: burst } }, {
    network: { exports: [{ from: "burst", overflow: "wait" }] },
  });
  const sink = { code: relay, inputs: { in: { from: "robot1/burst.out", size: 30_000 } } };
  await using station = await node("station", server, { sink }, { hear: ["sink.out"], network: { max_age: "1min" } });
  await until(() => robot.system.links().some(({ from }) => from === "burst.out"));
  await robot.system.send("burst.go", { n: 30_000 });
  await until(() => station.heard["sink.out"].length === 30_000);
  assert.deepEqual(station.numbers("sink.out"), range(30_000));
  assert.deepEqual((await station.net()).links.map(({ received, gaps }) => [received, gaps]), [[30_000, 0]]);
});
