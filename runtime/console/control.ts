import type { MessagePort } from "node:worker_threads";
import type { LogLevel } from "../actor/context.ts";
import type { Manifest } from "../actor/manifest.ts";
import type { Edit } from "../config/edits.ts";
import type { Runner } from "../host/runner.ts";
import { STDERR, STDOUT } from "../log/spool.ts";
import type { WireType } from "../mailbox/letter.ts";
import type { RingBuffers } from "../mailbox/ring.ts";
import { isRemote } from "../mailbox/addresses.ts";
import type { RecordOptions } from "../config/record_options.ts";
import type { Lap } from "../mailbox/stopwatch.ts";
import type { ActorStatus, Crash, DeadLetter, LinkStatus, LogEntry } from "../supervisor/events.ts";
import type { Instance } from "../supervisor/instance.ts";
import type { Plan } from "../supervisor/plan.ts";
import type { Reloader } from "../supervisor/reloader.ts";
import type { Supervisor } from "../supervisor/supervisor.ts";
import { InputError } from "../support/errors.ts";
import type { Remote } from "../support/rpc.ts";
import { hide, type Secret } from "../support/secrets.ts";
import { ignore, within } from "../support/turns.ts";
import type { System } from "../system/system.ts";
import { Visit } from "../system/visit.ts";
import { checkEdit } from "./check_edit.ts";
import type { Outline } from "./protocol.ts";

/** The console's name in envelopes and in the log. No actor can have it. */
const CONSOLE = "(console)";

export interface Running {
  system: System;
  reloader: Reloader;
}

/** The system's counters at one moment. */
export interface Census {
  now: number;
  /** Present if it is not the version that the asker has. */
  outline?: Outline;
  /** `run` numbers each start of an actor, and is absent while it is stopped. */
  actors: { status: ActorStatus; seat: number; handled: number; run?: string }[];
  links: LinkStatus[];
  droppedLines: number;
  secrets: Secret[];
}

/** What the console's thread can ask of the supervisor's. No stream of messages passes through here. */
export class Control {
  running!: Running;
  readonly #visit: Visit;
  readonly #described = new WeakMap<Instance, ReturnType<Runner["describe"]>>();
  #plan: Plan | undefined;
  #version = 0;
  #edited: Promise<unknown> = Promise.resolve();

  /** `runner` is that of the guest on the console's thread. It joins the wiring with the first send or call. */
  constructor(private readonly supervisor: Supervisor, runner: Remote<Runner>) {
    this.#visit = new Visit(supervisor, CONSOLE, runner);
  }

  census(knownVersion?: number): Census {
    const { plan, members, clock, journal: { secrets } } = this.supervisor;
    if (this.#plan !== plan) [this.#plan, this.#version] = [plan, this.#version + 1];
    const isActor = (port: string): boolean => members.has(port.split(".")[0]);
    return {
      now: clock.now(),
      secrets,
      droppedLines: STDERR.dropped + STDOUT.dropped,
      outline: knownVersion === this.#version ? undefined : this.#outline(plan),
      actors: [...members.values()].map(({ status, seat, vitals, active }) => ({
        status: { ...status, reason: hide(status.reason, secrets) },
        seat,
        handled: vitals.handlers >>> 0,
        run: active ? `${seat}.${vitals.incarnation}` : undefined,
      })),
      links: this.running.system.links().filter(({ from, to }) => isActor(from) && isActor(to)),
    };
  }

  /** Has every link time its messages. On the virtual clock they take no time. */
  startStopwatches(): void {
    const { post, clock } = this.supervisor;
    if (!clock.virtual) { for (const { ring } of post.router.links.values()) ring.stopwatch.start(); }
  }

  /** What each link has timed, by its output and its input with a space between. */
  stopStopwatches(): Map<string, Lap> {
    const laps = new Map<string, Lap>();
    for (const { ring, link: { sender, output, receiver, input } } of this.supervisor.post.router.links.values()) {
      const lap = ring.stopwatch.stop();
      if (lap) laps.set(`${sender}.${output} ${receiver}.${input}`, lap);
    }
    return laps;
  }

  /** The entries after the first `since`, as far as they are still kept. */
  logs(since: number): { entries: LogEntry[]; count: number } {
    const { entries, count } = this.supervisor.journal;
    return { entries: entries.slice(Math.max(0, entries.length - (count - since))), count };
  }

  crashes(): Crash[] {
    return this.running.system.crashes();
  }

  deadLetters(): DeadLetter[] {
    return this.running.system.deadLetters();
  }

  log(level: LogLevel, message: string, actor = CONSOLE): void {
    this.supervisor.journal.say(level, message, actor);
  }

  /** Has an output copy all that it sends into a new ring, or with a size of 0 stop doing so. */
  async overhear(output: string, size: number): Promise<RingBuffers | undefined> {
    const { post, members } = this.supervisor;
    const ring = post.router.overhear(output, size);
    const sender = isRemote(output) ? this.supervisor.network : members.get(output.split(".")[0]);
    await within(1, sender?.rewire() ?? Promise.resolve());
    return ring;
  }

  openRemote(actor: string): Promise<Manifest> {
    return this.#visit.openRemote(actor);
  }

  record(options: RecordOptions): Promise<string> {
    return this.running.system.record({
      ...this.supervisor.plan.config.recording.record,
      ...JSON.parse(JSON.stringify(options)),
    });
  }

  stopRecording(): ReturnType<System["stopRecording"]> {
    return this.running.system.stopRecording();
  }

  lastRetained(output: string): Uint8Array | undefined {
    return this.supervisor.post.lastRetained(output);
  }

  wireType(id: number): WireType {
    return this.supervisor.post.router.types.get(id)!;
  }

  /** Has the current run of an actor answer questions on a port. */
  attach(actor: string, port: MessagePort): void {
    this.supervisor.members.get(actor)?.instance.host.runner.attach(port).catch(ignore);
  }

  /** The parameters and schemas of an actor whose host is gone. Its code is loaded once more for that. */
  askStopped(actor: string): ReturnType<Runner["describe"]> {
    const { launcher, members } = this.supervisor, { instance } = members.get(actor)!;
    const describe = async (): ReturnType<Runner["describe"]> => {
      const loaded = await launcher.load(instance.spec, instance.code);
      const answers = loaded.fault ? undefined : await loaded.unlessFaulted(loaded.host.runner.describe());
      await launcher.discard(loaded);
      if (answers) return answers;
      this.#described.delete(instance);
      throw new InputError(`Cannot load "${actor}": ${loaded.fault?.reason}`);
    };
    if (!this.#described.has(instance)) this.#described.set(instance, describe());
    return this.#described.get(instance)!;
  }

  outputTo(input: string): ReturnType<Visit["outputTo"]> {
    return this.#visit.outputTo(input);
  }

  useOf(method: string): ReturnType<Visit["useOf"]> {
    return this.#visit.useOf(method);
  }

  /** Keeps the virtual clock from waiting for a console that has died. */
  abandon(): void {
    const { visitors, clock, post } = this.supervisor;
    if (!visitors.has(this.#visit)) return;
    const seat = post.router.seatOf(CONSOLE);
    clock.breakLock(seat);
    post.setOpen(CONSOLE, false);
    post.bury(CONSOLE, true);
    clock.release(seat);
  }

  supervise(verb: "restart" | "suspend" | "resume", actor: string): Promise<void> {
    return this.running.system[verb](actor);
  }

  reload(actors: string[]): Promise<void> {
    return this.running.system.reload(...actors);
  }

  edit(edit: Edit): Promise<void> {
    const { reloader } = this.running;
    const done = this.#edited.then(async () => {
      await checkEdit(edit, await reloader.preview(edit), this.supervisor);
      await reloader.reload([], edit);
    });
    this.#edited = done.catch(ignore);
    return done;
  }

  #outline({ config, graph }: Plan): Outline {
    const actors = [...config.actors.values()].map(({ name, type }) => {
      const description = this.supervisor.members.get(name)?.instance.description.description;
      return { ...graph.actors.get(name)!, name, type: type.name, description };
    });
    const { name, clock, root: tree, console } = config;
    return { version: this.#version, name, clock, actors, uses: graph.uses, tree, folders: console?.folders ?? [] };
  }
}
