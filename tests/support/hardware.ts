/** Devices and drivers for tests, on pseudo-terminals and loopback ports of their own. @module */
import assert from "node:assert/strict";
import { seededRandom } from "shinar";
import { describeHardware } from "shinar/driver";
import { testActor } from "shinar/testing";
import { MODELS } from "../../actors/drivers/kit/emulation/models.ts";
import { Emulation } from "../../actors/drivers/kit/emulation/emulation.ts";
import { Rig, RigParams } from "../../actors/drivers/kit/emulation/rig.ts";
import { SensorPose } from "../../actors/interfaces/mod.ts";
import { Deframer } from "../../actors/drivers/kit/framing/deframer.ts";
import { openActorPort } from "../../runtime/serial/actor_ports.ts";
import { ROOT, scratch } from "./paths.ts";
import { until } from "./wait.ts";

const CATALOG = JSON.parse(Deno.readTextFileSync(`${ROOT}/catalog.json`));

export const now = () => (performance.timeOrigin + performance.now()) / 1000;
export const hex = (text) => Uint8Array.fromHex(text.replace(/\s/g, ""));

/** The true range from the origin of the emulators' default room, along a bearing. */
export function roomRange(angle) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return Math.min((cos > 0 ? 4 : 2) / Math.abs(cos), (sin > 0 ? 3 : 1) / Math.abs(sin));
}

/** Plays a device without noise. It is plugged in at `port`. */
export async function emulate(model, { pose = {}, port, ...world } = {}) {
  const folder = scratch(), device = MODELS[model];
  const rig = await Rig.load(RigParams.parse({ noise: 0, ...world }), seededRandom(0, model), now);
  port ??= device.ethernet ? undefined : folder.path("port");
  const emulation = new Emulation(device, rig.mount(SensorPose.parse(pose)), port);
  return {
    port: await emulation.plug(),
    driver: device.driver,
    params: device.params,
    rig,
    emulation,
    async [Symbol.asyncDispose]() {
      await emulation[Symbol.asyncDispose]();
      folder[Symbol.dispose]();
    },
  };
}

/**
 * Runs a driver's own code on this thread and on the wall clock, which costs far less than a process for each.
 * Its params, and what it sends, are checked against their schemas.
 */
export async function drive(type, given) {
  const { default: actor } = await import(`${ROOT}/${CATALOG[type].module}`);
  const params = actor.params.parse(given), stopping = new AbortController(), timers = [], sent = {};
  const ports = typeof actor.outputs === "function" ? actor.outputs(params) : actor.outputs;
  const outputs = Object.fromEntries(
    Object.entries(ports).map(([name, port]) => {
      sent[name] = [];
      return [name, { send: (message) => Promise.resolve(sent[name].push((port.type ?? port).schema.parse(message))) }];
    }),
  );
  const driver = { sent, problem: "", problems: [], said: [] };
  const say = (text) => driver.said.push(text);
  const { services, stop } = await actor.start({
    name: "driver",
    params,
    state: actor.state?.parse({}),
    outputs,
    signal: stopping.signal,
    log: { info: say, warn: say },
    checkpoint() {},
    openPort: (settings) => openActorPort(settings, { name: "driver", advise: say, leave() {} }),
    health: (_, reason) => (driver.problem = reason) && driver.problems.push(reason),
    clock: {
      now,
      after: (seconds, handler) => setTimeout(handler, seconds * 1000),
      sleep: (seconds) => new Promise((resolve) => setTimeout(resolve, seconds * 1000)),
      every: (seconds, handler) => {
        const timer = setInterval(handler, seconds * 1000);
        timers.push(timer);
        return { cancel: () => clearInterval(timer) };
      },
    },
  });
  return Object.assign(driver, {
    call: async (method, request) => await services[method]({ devIndex: 0, ...request }),
    /** The next message on an output that passes a test. */
    next(output, test = () => true) {
      const from = sent[output].length;
      return until(() => sent[output].slice(from).find(test));
    },
    complains: (pattern) => until(() => driver.problems.find((problem) => pattern.test(problem))),
    async [Symbol.asyncDispose]() {
      stopping.abort();
      timers.forEach(clearInterval);
      await stop();
    },
  });
}

/** An emulated device with its driver on it. */
export async function connect(model, params = {}, options = {}) {
  await using stack = new AsyncDisposableStack();
  const device = stack.use(await emulate(model, options));
  const driver = stack.use(await drive(device.driver, { port: device.port, ...device.params, ...params }));
  const both = stack.move();
  return { device, driver, [Symbol.asyncDispose]: () => both.disposeAsync() };
}

/** The frames in some bytes, which must be the same fed whole, byte by byte and in random pieces. */
export function deframe(makeFormat, bytes) {
  const random = seededRandom(1, "pieces");
  const [whole, ...others] = [() => bytes.length, () => 1, () => 1 + Math.floor(random() ** 3 * 3000)].map((size) => {
    const deframer = new Deframer(typeof makeFormat === "function" ? makeFormat() : makeFormat), frames = [];
    for (let at = 0; at < bytes.length;) frames.push(...deframer.push(bytes.subarray(at, at += size())));
    return { ...deframer.counts, frames };
  });
  for (const other of others) assert.deepEqual(other, whole);
  return whole;
}

/** The output on which each emulated device's driver gives its readings. */
export const OUTPUTS = Object.fromEntries(
  Object.entries(MODELS).map(([model, { driver }]) => [
    model,
    { MobileBase: "odometry", GPS: "fix", IMU: "imu", Sonar: "sonar", GasSensors: "gas", Laser: "scan" }[
      driver.split("_")[1]
    ] ?? "velocity",
  ]),
);

/** The first emulator of each driver. */
export const USUAL_MODELS = [...Map.groupBy(Object.keys(MODELS), (model) => MODELS[model].driver).values()]
  .map(([first]) => first);

export const modelsWith = (output) => Object.keys(OUTPUTS).filter((model) => OUTPUTS[model] === output);

/** Runs a driver on an emulator and the virtual clock. It is the emulator's own driver unless `type` names another. */
export async function onEmulator(model, params = {}, type = MODELS[model].driver) {
  const { default: driver } = await import(`${ROOT}/${CATALOG[type].module}`);
  const device = type === MODELS[model].driver ? MODELS[model] : { ...MODELS[model], params: {} };
  return testActor({ ...driver, hardware: describeHardware({ emulator: { device } }) }, { params });
}

/** Keeps commanding a base that is under `testActor`. */
export async function steer(base, seconds, twist) {
  for (let step = 0; step < 10 * seconds; step++) {
    await base.call.setVelocity({ linear: 0, angular: 0, ...twist, issuedAt: base.now() });
    await base.advance(0.1);
  }
}

/** Lets virtual time pass until a condition holds. */
export async function advanceUntil(actor, condition, most = 10) {
  for (const deadline = actor.now() + most; !await condition(); await actor.advance(0.1)) {
    assert(actor.now() < deadline, `Still not ${condition}: ${(await actor.call.getLinkReport({})).problem}`);
  }
}

/** Pulls a device's cable and puts it back so many times. Resolves to the seconds until data flowed after each. */
export async function replug(model, times) {
  await using pair = await connect(model);
  const { device: { emulation }, driver } = pair, delays = [];
  const flowing = () =>
    until(() => (emulation.emulator.move?.("button", 4, 1), driver.sent[OUTPUTS[model]].length > 0));
  await flowing();
  for (let round = 0; round < times; round++) {
    await emulation.unplug();
    await until(async () => driver.problem && !(await driver.call("getLinkReport")).connected);
    if (model === "joystick") await until(() => driver.sent.velocity.length > 0);
    driver.sent[OUTPUTS[model]].length = 0;
    const from = now();
    await emulation.plug();
    await flowing();
    delays.push(now() - from);
    await until(() => !driver.problem);
  }
  assert((await driver.call("getLinkReport")).connections > times);
  return delays;
}
