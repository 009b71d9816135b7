import { availableParallelism } from "node:os";
import { pathToFileURL } from "node:url";
import { openBundle } from "../bundle/open.ts";
import type { Report } from "../cell/contract.ts";
import type { ActorSpec } from "../config/config.ts";
import type { DebugServer } from "../host/debug_server.ts";
import type { Host } from "../host/host.ts";
import { startInlineHost } from "../host/inline_host.ts";
import { isPython } from "../process/python/interpreter.ts";
import { findPythonCode } from "../process/python/python_code.ts";
import { LocalStage } from "../stage/local_stage.ts";
import { SpareWorker } from "../host/spare_worker.ts";
import { Warden } from "../host/warden.ts";
import { startWorkerHost } from "../host/worker_host.ts";
import { Gateway } from "../host/gateway.ts";
import { findPluginCode, NO_CODE, type PluginCode } from "../process/plugin_code.ts";
import { ProcessHost } from "../host/process_host.ts";
import type { Keeper } from "../state/keeper.ts";
import { returnFreeMemory } from "../support/allocator.ts";
import { collectGarbage } from "../support/collect_garbage.ts";
import { within } from "../support/turns.ts";
import { formatDuration } from "../support/units.ts";
import { Instance } from "./instance.ts";
import type { Journal } from "./journal.ts";
import type { SystemClock } from "./system_clock.ts";

/** Seconds that a host may take to come up. */
const BOOT_DEADLINE = 60;

/** Seconds that a plugin may take to load, unless `hang_after` is longer. A built-in type is only ever slow. */
const LOAD_DEADLINE = 5;

/**
 * The same, for one whose thread still answers: on a busy machine, and if npm packages may have to be downloaded. Python
 * gets the first in any case, since it cannot answer while it imports a large library.
 */
const SLOW_DEADLINE = 30, DOWNLOAD_DEADLINE = 180;

/** Seconds after the last host came or went at which what was needed only for that is given back. */
const TIDY_AFTER = 6;

/** Starts hosts and loads actors' code in them. Nothing that it loads runs on the supervisor's thread. */
export class Launcher {
  /** The stages of the actors that a test runs on this thread, by name. */
  readonly inlineStages = new Map<string, LocalStage>();
  /** Set while an actor is debugged. */
  debugServer: DebugServer | undefined;
  readonly #gateway = new Gateway();
  readonly #warden = new Warden();
  readonly #spare = new SpareWorker();
  readonly #instances = new Set<Instance>();
  #closed = false;
  #bundling: Promise<void> | undefined;
  #tidying: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly clock: SystemClock,
    private readonly journal: Journal,
    private readonly keeper: Keeper,
    private readonly seed: number,
  ) {}

  codeOf({ type, params }: ActorSpec): Promise<PluginCode> {
    if (type.builtIn) return Promise.resolve(NO_CODE);
    return isPython(type.module) ? findPythonCode(type.module) : findPluginCode(type.module, params.folder);
  }

  /** Never rejects: what went wrong is in the instance's `fault` and `description`. */
  async load(spec: ActorSpec, code: PluginCode, document = false): Promise<Instance> {
    if (!spec.type.definition) await (this.#bundling ??= this.#openBundle());
    if (this.#closed) throw new Error("The system has stopped");
    const instance: Instance = new Instance(spec, code, (onReport) => this.#startHost(spec, code, onReport));
    this.#instances.add(instance);
    this.#tidyLater();
    const { runner } = instance.host;
    if (!await within(BOOT_DEADLINE, instance.unlessFaulted(runner.probe(false)))) {
      instance.fail({ kind: "load", reason: `Its host did not start within ${formatDuration(BOOT_DEADLINE)}.` });
    }
    await instance.unlessFaulted(Promise.resolve(this.#debugServerOf(spec)?.attached));
    const loading = instance.unlessFaulted(runner.load({
      module: pathToFileURL(spec.type.module).href,
      identity: {
        name: spec.name,
        seed: this.seed,
        clock: this.clock.virtual ? "virtual" : "real",
        keeping: { folder: this.keeper.folderOf(spec), lasts: this.keeper.lasts },
      },
      params: spec.params,
      connects: spec.connect.length > 0,
      document,
    }));
    const usual = spec.type.builtIn ? BOOT_DEADLINE : isPython(spec.type.module) ? SLOW_DEADLINE : LOAD_DEADLINE;
    const deadline = Math.max(usual, spec.hangAfter);
    for (let waited = deadline; !await within(deadline, loading); waited += deadline) {
      if (this.#debugServerOf(spec)) continue;
      const responsive = await within(1, instance.unlessFaulted(runner.probe(false)));
      if (responsive && waited < (code.usesPackages ? DOWNLOAD_DEADLINE : SLOW_DEADLINE)) continue;
      const cause = responsive ? "awaits something that never comes" : "has an endless loop";
      const reason = `It did not load within ${formatDuration(waited)}: the top level of ${spec.type.module} ${cause}.`;
      instance.fail({ kind: responsive ? "stuck" : "busy", reason });
    }
    instance.description = await loading ?? instance.description;
    if (instance.description.fault) instance.report({ kind: "fault", fault: instance.description.fault });
    return instance;
  }

  /** Loads a few at a time, so that no deadline is missed only because all of them share the cores. */
  async loadAll(actors: { spec: ActorSpec; code: PluginCode }[], document = false): Promise<Instance[]> {
    const instances: Instance[] = [];
    const queue = actors.entries();
    await Promise.all(Array.from({ length: 2 * availableParallelism() }, async () => {
      for (const [index, { spec, code }] of queue) instances[index] = await this.load(spec, code, document);
    }));
    return instances;
  }

  async discard(instance: Instance): Promise<void> {
    await instance.kill();
    this.#instances.delete(instance);
    this.#tidyLater();
  }

  /** Ends every host that is left, and lets go of their folders. */
  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#tidying);
    this.debugServer?.close();
    await Promise.all([...this.#instances].map((instance) => this.discard(instance)));
    await Promise.all([this.#gateway.close(), this.#warden.close(), this.#spare.close(), this.keeper.close()]);
  }

  async #openBundle(): Promise<void> {
    const problem = await openBundle();
    if (problem) this.journal.say("warn", `Shinar takes more memory, since it cannot bundle its code: ${problem}`);
  }

  #debugServerOf({ name }: ActorSpec): DebugServer | undefined {
    return this.debugServer?.actor === name ? this.debugServer : undefined;
  }

  #tidyLater(): void {
    clearTimeout(this.#tidying);
    if (!this.#closed) this.#tidying = setTimeout(() => this.#tidy(), TIDY_AFTER * 1000);
  }

  #tidy(): void {
    // Nothing can limit this thread's nursery, which a run of restarts blows up to 64 MB.
    collectGarbage();
    returnFreeMemory();
  }

  #startHost(spec: ActorSpec, code: PluginCode, onReport: (report: Report) => void): Host {
    const { definition } = spec.type;
    if (definition) {
      const stage = new LocalStage(
        (fault) => onReport({ kind: "fault", fault }),
        () => Promise.resolve({ default: definition }),
      );
      this.inlineStages.set(spec.name, stage);
      return startInlineHost(stage, this.clock.realNow, onReport);
    }
    const options = { maxMemory: spec.maxMemory, skew: this.clock.skew, onReport };
    const python = isPython(spec.type.module);
    if (spec.isolation === "worker" && !python) {
      const module = pathToFileURL(spec.type.module);
      return spec.type.builtIn ? startWorkerHost(module, options) : this.#spare.start(spec.name, module, options);
    }
    return new ProcessHost(this.#gateway, this.#warden, {
      ...options,
      sandbox: { permissions: spec.permissions, code, stateDir: this.keeper.folderOf(spec) },
      folder: spec.params.folder,
      python,
      debugServer: this.#debugServerOf(spec),
      onOutput: (stream, line) => {
        if (stream === "stdout" && !python) this.journal.observer.print?.(line);
        else if (line.trim() !== "") this.journal.say(stream === "stdout" ? "info" : "warn", line, spec.name);
      },
    });
  }
}
