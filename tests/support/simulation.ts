/** Systems on the virtual clock whose actors run on the test's own thread, where they cost least. @module */
import { pathToFileURL } from "node:url";
import { startSystem } from "shinar";
import { readCatalog } from "../../runtime/config/actor_types.ts";
import { readConfig } from "../../runtime/config/read_config.ts";

/** A catalog in which each type that a config names runs on this thread. Types in `own` stay as they are. */
export async function inlineCatalog(config, own = {}) {
  const catalog = { ...readCatalog(), ...own }, { actors } = await readConfig(config, { catalog });
  for (const { type: { name, module, definition } } of actors.values()) {
    catalog[name] = { module, definition: definition ?? (await import(pathToFileURL(module).href)).default };
  }
  return catalog;
}

/**
 * Starts a config on a clock that the test moves. `latest` has the last message of each output in `see` or `hear`, and
 * `heard` all messages of those in `hear`. `step` is the seconds that pass between two looks at a condition.
 */
export async function simulate(config, { see = [], hear = [], step = 0.5, catalog, ...options } = {}) {
  const latest = {}, heard = Object.fromEntries(hear.map((output) => [output, []])), listeners = {}, logs = [];
  const system = await startSystem(config, {
    catalog: await inlineCatalog(config, catalog),
    clock: "virtual",
    manualClock: true,
    observer: { log: (entry) => logs.push(entry) },
    subscribe: Object.fromEntries([...see, ...hear].map((output) => [output, (message) => {
      latest[output] = message;
      heard[output]?.push(message);
      listeners[output]?.(message);
    }])),
    ...options,
  });
  const call = async (...request) => (await Promise.all([system.call(...request), system.advance(0)]))[0];

  /** Lets time pass until something holds, and returns the seconds that it took, or Infinity. */
  async function until(holds, limit, seconds = step) {
    const start = system.now();
    while (!holds() && system.now() - start < limit) await system.advance(seconds);
    return holds() ? system.now() - start : Infinity;
  }

  /** Starts an action. `end` is its result or its error once it has one, and `finish` lets time pass until then. */
  async function begin(method, goal = {}) {
    const feedback = [], { result, cancel } = await call(method, goal, { onFeedback: (item) => feedback.push(item) });
    const action = { feedback, cancel, finish: (limit = 120) => until(() => action.end, limit).then(() => action.end) };
    result.then((value) => action.end = value, (error) => action.end = error);
    return action;
  }

  return {
    system,
    latest,
    heard,
    logs,
    call,
    until,
    begin,
    /** Runs an action for at most `limit` seconds, and gives its result or its error, if it has ended. */
    act: async (method, goal, limit = 1200) => (await begin(method, goal)).finish(limit),
    on: (output, listener) => listeners[output] = listener,
    said: (pattern) => logs.some(({ message }) => pattern.test(message)),
    get truth() {
      return latest["sim.truth"];
    },
    [Symbol.asyncDispose]: () => system.stop(),
  };
}

/** Runs a config until it ends, and gives its exit code and its log. Each of `settings` is as for `--set`. */
export async function runJob(config, settings, options) {
  const set = Object.entries(settings).map(([key, value]) => `${key}=${value}`);
  const { system, logs } = await simulate(config, { set, manualClock: false, ...options });
  const { code } = await system.ended;
  return { code, log: logs.map(({ level, message }) => `${level.toUpperCase()} ${message}\n`).join("") };
}
