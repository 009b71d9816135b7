import { statSync } from "node:fs";
import { join, resolve, sep } from "node:path";
import { Worker } from "node:worker_threads";
import { entryFor } from "../bundle/twins.ts";
import { createDoorbells } from "../mailbox/doorbell.ts";
import { createRing, Ring } from "../mailbox/ring.ts";
import type { Crash } from "./events.ts";
import type { Member } from "./member.ts";
import type { Supervision } from "./supervision.ts";
import { InputError, messageOf } from "../support/errors.ts";
import { heapLimits } from "../support/heap_limits.ts";
import { toJson } from "../support/json.ts";
import { connect, type Connection } from "../support/rpc.ts";
import { hideSettings, type Secret } from "../support/secrets.ts";
import { ignore, within } from "../support/turns.ts";
import { formatDuration, formatSize } from "../support/units.ts";
import {
  type BlackBoxOptions,
  choiceProblem,
  datedName,
  isChosen,
  isReplayable,
  type RecordOptions,
} from "../config/record_options.ts";
import type { ScribeApi, Written } from "../recording/recorder_main.ts";
import { describeRun } from "../recording/run.ts";
import type { Tap } from "../mailbox/wiring.ts";

/** What a recording holds so far, and how many messages the disk was too slow for. */
export interface RecordingStatus extends Written {
  dropped: number;
}

/** How many entries may wait for the disk, for each actor. */
const RING_SIZE = 15_000;

/** Seconds that the end of a run waits for a disk that does not answer. */
const CLOSE_DEADLINE = 30;

/** Hides the secrets under each `params` of a config. */
function hideParams(config: unknown, secrets: Secret[]): unknown {
  const { params, actors } = Object(config);
  const inner = actors && Object.entries(actors).map(([name, entry]) => [name, hideParams(entry, secrets)]);
  return { ...Object(config), params: hideSettings(params, secrets), actors: inner && Object.fromEntries(inner) };
}

/** The supervisor's side of recording. Its thread starts when it is first needed. */
export class Recorder {
  /** Whether a recording was ended by an error. */
  failed = false;
  readonly #doorbell = createDoorbells(1);
  readonly #rings = new Map<string, Ring>();
  #thread: { worker: Worker; connection: Connection<ScribeApi> } | undefined;
  #options: RecordOptions | undefined;
  #blackBox: BlackBoxOptions | undefined;
  #knownTypes = 0;
  #drops = { before: 0, shown: 0 };

  /** The URL of the console's `ServerExtension`, which knows how Foxglove draws each type. */
  extension: string | undefined;
  constructor(private readonly supervisor: Supervision, private readonly seed: number) {}

  async startBlackBox(options: BlackBoxOptions): Promise<void> {
    this.#blackBox = options;
    await this.#scribe.startBlackBox(options);
  }

  /** Resolves to the path of the file. Actors that are running already can be replayed from their next start. */
  start(given: RecordOptions): Promise<string> {
    const { post, plan, clock, journal } = this.supervisor;
    return this.supervisor.changing(async () => {
      if (this.#options) throw new InputError(`Cannot record: "${this.#options.file}" is being recorded already.`);
      for (const key of ["ports", "replay"] as const) {
        const items = Array.isArray(given[key]) ? given[key] : [];
        const problem = items.map((item) => choiceProblem(item, key, plan.graph.actors)).find(Boolean);
        if (problem) throw new InputError(problem);
      }
      const isFolder = given.file.endsWith(sep) || statSync(given.file, { throwIfNoEntry: false })?.isDirectory();
      const options = {
        ...given,
        file: resolve(isFolder ? join(given.file, datedName(plan.config.name)) : given.file),
      };
      this.#teach();
      const problem = await this.#scribe.startRecording(options, clock.now(), post.allRetained());
      if (problem) throw new InputError(`Cannot record into "${given.file}": ${problem}.`);
      this.#drops = { before: this.#dropped, shown: this.#dropped };
      await this.#follow(options);
      journal.say("info", `Recording into ${options.file}`);
      return options.file;
    });
  }

  async status(): Promise<RecordingStatus | undefined> {
    const written = this.#options && await this.#scribe.written();
    return written && { ...written, dropped: this.#dropped - this.#drops.before };
  }

  /** Resolves when the file is complete, or to nothing if none was being recorded. */
  async stop(): Promise<RecordingStatus | undefined> {
    if (!this.#options) return undefined;
    await this.#follow(undefined);
    const written = await this.#scribe.stopRecording();
    this.reportDrops();
    if (!written) return undefined;
    const { files, messages, bytes } = written;
    const where = files.length > 1 ? `${files.length} files from ${files[0]} on` : files[0];
    this.supervisor.journal.say("info", `Recorded ${messages} messages, ${formatSize(bytes)}, into ${where}`);
    return { ...written, dropped: this.#dropped - this.#drops.before };
  }

  /** An actor's line to the recorder, if anything is being recorded. */
  tapOf({ name, spec, instance: { manifest } }: Member): Tap | undefined {
    const sinks = [this.#options, this.#blackBox].filter((sink) => sink !== undefined);
    if (sinks.length === 0) return undefined;
    const fresh = this.#rings.has(name) ? undefined : createRing(this.#rings.size, RING_SIZE, "drop_newest");
    if (fresh) this.#rings.set(name, new Ring(fresh));
    this.#teach(fresh && name);
    const replayable = this.#options && isReplayable(name, this.#options);
    return {
      ring: this.#rings.get(name)!.buffers,
      doorbell: this.#doorbell,
      outputs: manifest.outputs.map((output) => sinks.some(({ ports }) => isChosen(`${name}.${output.name}`, ports))),
      run: replayable
        ? describeRun(spec, manifest, this.seed, this.supervisor.plan.config.clock, this.supervisor.journal.secrets)
        : undefined,
    };
  }

  onCrash(crash: Crash): void {
    const { journal } = this.supervisor;
    if (!this.#blackBox || crash.kind === "input") return;
    this.#scribe.dump(crash.actor, JSON.stringify(crash), crash.time).then(({ path, problem }) => {
      if (path) journal.say("info", `The last ${formatDuration(this.#blackBox!.keep)} are in ${path}`, crash.actor);
      if (problem) journal.say("error", `Cannot write the black box into "${this.#blackBox!.dir}": ${problem}.`);
    }, ignore);
  }

  reportDrops(): void {
    const fresh = this.#dropped - this.#drops.shown;
    this.#drops.shown += fresh;
    if (fresh > 0) this.supervisor.journal.say("warn", `The recording lacks ${fresh} messages: the disk is too slow.`);
  }

  async close(): Promise<void> {
    if (!this.#thread) return;
    const { worker } = this.#thread, file = this.#options?.file;
    const finished = this.stop().then(() => this.#scribe.written()).catch(ignore);
    if (await within(CLOSE_DEADLINE, finished)) return void await worker.terminate();
    this.#fail(`The recording in "${file}" has no index: the disk did not answer.`);
    worker.unref();
  }

  get #dropped(): number {
    return this.#rings.values().reduce((sum, ring) => sum + ring.dropped, 0);
  }

  async #follow(options: RecordOptions | undefined): Promise<void> {
    this.#options = options;
    await Promise.all(this.supervisor.members.values().map((member) => member.rewire()));
  }

  /** Tells the thread of the config, the types that are new, and a new actor's ring. */
  #teach(actor?: string): void {
    const { post: { router }, plan, journal: { secrets } } = this.supervisor;
    const types = router.types.entries().drop(this.#knownTypes)
      .map(([id, type]) => [id, { ...type, retain: router.retained.has(type.from) }] as const);
    const rings = new Map(actor ? [[actor, this.#rings.get(actor)!.buffers]] : []);
    this.#scribe.learn(new Map(types), rings, toJson(hideParams(plan.config.resolved, secrets)), secrets).catch(ignore);
    this.#knownTypes = router.types.size;
  }

  #fail(message: string): void {
    this.failed = true;
    this.supervisor.journal.say("error", message);
    this.#follow(undefined);
  }

  get #scribe(): Connection<ScribeApi>["remote"] {
    if (this.#thread) return this.#thread.connection.remote;
    const workerData = { doorbell: this.#doorbell, extension: this.extension };
    const worker = new Worker(entryFor(this.extension, new URL("../recording/recorder_main.ts", import.meta.url)), {
      workerData,
      resourceLimits: heapLimits(),
    });
    const connection = connect<ScribeApi>(worker, {
      failed: (path: string, problem: string) =>
        this.#fail(`The recording has stopped. Cannot write "${path}": ${problem}. What it holds can be read.`),
    });
    worker.on("error", (error) => {
      connection.close(new InputError(`The recorder has failed: ${messageOf(error)}`));
      for (const ring of this.#rings.values()) ring.closed = true;
      this.#fail(`The recorder has failed: ${messageOf(error)}`);
    });
    this.#thread = { worker, connection };
    return connection.remote;
  }
}
