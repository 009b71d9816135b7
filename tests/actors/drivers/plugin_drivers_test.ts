import assert from "node:assert/strict";
import { startSystem } from "shinar";
import { PseudoTerminal } from "shinar/serial";
import { launch, shinar, spawn } from "../../support/cli.ts";
import { actorOf, driverProject, isStill, mapAndUnplug, pluginRobot } from "../../support/driver_project.ts";
import { ROOT, scratch } from "../../support/paths.ts";
import { until } from "../../support/wait.ts";

Deno.test("what `new driver` writes is short, passes its own tests, and can be emulated", async () => {
  using folder = scratch();
  for (const kind of ["base", "laser", "sensor"]) {
    const { code, stderr } = await shinar(["new", "driver", `my_${kind}`, "--kind", kind], { cwd: folder.dir });
    assert.equal(code, 0, stderr);
  }
  const lines = (name) => Deno.readTextFileSync(folder.path(`plugins/${name}.ts`)).split("\n").length;
  assert(lines("my_base") < 40 && lines("my_laser") < 30);
  const args = ["test", "-A", "--no-check", "--config", `${ROOT}/deno.json`, "plugins"];
  const tested = await spawn(Deno.execPath(), args, { cwd: folder.dir, env: { NO_COLOR: "1" } }).done;
  assert.match(tested.stdout, /4 passed \| 0 failed/);

  await using emulating = launch(["emulate", "./plugins/my_base.ts"], { cwd: folder.dir });
  await until(() => /^\/dev\/\S+\n/.test(emulating.stdout));
  const unsaid = await shinar(["new", "driver", "other"], { cwd: folder.dir });
  assert.match(unsaid.stderr, /--kind base, laser or sensor/);
});

Deno.test("with only their ports, plugins map a room, reload while driving, and survive unplugs", () =>
  mapAndUnplug(3));

for (const [victim, signal] of [["base", "SIGKILL"], ["base", "SIGSTOP"], ["laser", "SIGKILL"]]) {
  Deno.test(`the wheels of a base with no watchdog stop when the ${victim} plugin gets ${signal}`, async () => {
    using folder = driverProject();
    await using robot = await pluginRobot(folder);
    await robot.drive(0.2, 0.8);
    // So that no new run of it can be what stops them.
    Deno.writeTextFileSync(folder.path(`plugins/my_${victim}.ts`), "export default {");
    const { pid } = actorOf(robot.system, victim);
    Deno.kill(pid, signal);
    await until(() => isStill(robot));
    if (signal !== "SIGSTOP") return;
    assert.deepEqual(robot.system.crashes().filter(({ kind }) => kind !== "load"), []);
    Deno.kill(pid, "SIGKILL");
  });
}

const PRYING = `import { defineActor, service, z } from "shinar";
import { Descriptor } from "shinar/serial";
import { parentPort, Worker } from "node:worker_threads";
export default defineActor({
  params: z.object({ port: z.string(), other: z.string(), file: z.string() }),
  services: { attempt: service(z.object({ what: z.string() }), z.object({ outcome: z.string() })) },
  start({ params, openPort }) {
    const line = { baud: 9600, data_bits: 8, parity: "none", stop_bits: 1, flow_control: "none", latency_timer: 0.001 };
    const ATTEMPTS = {
      own: async () => (await openPort({ ...line, port: params.port })).write(new Uint8Array([42])),
      other: () => openPort({ ...line, port: params.other }),
      keeper: () => new Promise((resolve, reject) => {
        parentPort.on("message", ([kind, id, text]) => id === 99 && (kind === "done" ? resolve() : reject(new Error(text))));
        parentPort.postMessage(["open", 99, { ...line, port: params.other }]);
      }),
      device: () => Deno.open(params.port),
      file: () => Deno.readTextFile(params.file),
      ffi: () => Deno.dlopen("libc.so.6", {}),
      library: () => new Descriptor(params.file, 0),
      request: async () => { if ((await Deno.permissions.request({ name: "ffi" })).state !== "granted") throw new Error("refused"); },
      thread: () => new Promise((resolve, reject) =>
        new Worker('Deno.dlopen("libc.so.6", {})', { eval: true }).on("error", reject).on("exit", resolve)),
    };
    return { services: { attempt: ({ what }) => Promise.try(ATTEMPTS[what]).then(() => ({ outcome: "done" }), (error) => ({ outcome: error.message })) } };
  },
});`;

Deno.test("a plugin that is granted a port cannot open another, read a file, or use FFI", async () => {
  using folder = scratch({ "prying.ts": PRYING, "notes.txt": "private" });
  const [own, other] = [new PseudoTerminal(), new PseudoTerminal()];
  const params = { port: own.clientPath, other: other.clientPath, file: folder.path("notes.txt") };
  await using system = await startSystem({
    actors: { prying: { type: folder.path("prying.ts"), params, permissions: { serial: [{ param: "port" }] } } },
  }, { observer: { log() {} } });
  const attempt = async (what) => (await system.call("prying.attempt", { what })).outcome;
  assert.equal(await attempt("own"), "done");
  assert.deepEqual([...await own.read()], [42]);
  assert((await attempt("other")).endsWith(`permissions: { serial: ["${other.clientPath}"] }`));
  assert.match(await attempt("keeper"), /it is not granted/);
  assert.match(await attempt("device"), /Requires (all|read) access/);
  assert.match(await attempt("file"), /Requires read access/);
  for (const what of ["ffi", "library", "thread"]) assert.match(await attempt(what), /Requires ffi access/, what);
  assert.equal(await attempt("request"), "refused");
  await Promise.all([own.close(), other.close()]);
});

Deno.test("check names the line that grants a port, and refuses geometry that is not positive", async () => {
  using folder = driverProject(["base"]);
  const source = Deno.readTextFileSync(folder.path("plugins/my_base.ts"));
  Deno.writeTextFileSync(folder.path("flat.ts"), source.replace("track: 0.2,", "track: 0,"));
  const check = async (actor) => {
    Deno.writeTextFileSync(folder.path("robot.yaml"), `actors:\n  base: { ${actor} }`);
    return (await shinar(["check", "robot.yaml"], { cwd: folder.dir })).stderr;
  };
  const own = "type: ./plugins/my_base.ts", granted = "permissions: { serial: [{ param: port }] }";
  const denied = await check(`${own}, params: { port: /dev/ttyUSB0 }`);
  assert(/robot.yaml:2:/.test(denied) && denied.includes(granted), denied);
  assert.match(await check(`${own}, params: { port: "usb:A1", wheel_radius: -0.1 }, ${granted}`), /wheel_radius/);
  assert.match(await check(`type: ./flat.ts, params: { port: a }, ${granted}`), /"track" must be more than 0, not 0/);
  assert.match(await check(`${own}, params: { port: a }, permissions: { serial: true }`), /a list of ports/);
});

Deno.test("a sandboxed driver is told why a port that it names by usb: is missing", async () => {
  using folder = driverProject(["laser"]);
  const laser = { params: { port: "usb:NOSUCH123" }, permissions: { serial: [{ param: "port" }] } };
  await using system = await startSystem(
    { actors: { laser: { type: folder.path("plugins/my_laser.ts"), ...laser } } },
    {
      observer: { log() {} },
    },
  );
  await until(async () =>
    /no port has that serial number/.test((await system.call("laser.getLinkReport", {})).problem)
  );
});
