import type { Inheritance, Report, Snapshot } from "../cell/contract.ts";
import type { Fault } from "../cell/fault.ts";
import { fingerprint } from "../codec/layout.ts";
import { type ActorSpec, wiredPorts } from "../config/config.ts";
import { Vitals } from "../mailbox/vitals.ts";
import { deputiesOf } from "../process/deputies.ts";
import type { Tap } from "../mailbox/wiring.ts";
import type { Keeper } from "../state/keeper.ts";
import { ignore, within } from "../support/turns.ts";
import { formatDuration } from "../support/units.ts";
import type { ActorStatus, Crash, Status } from "./events.ts";
import type { Instance } from "./instance.ts";
import type { Journal } from "./journal.ts";
import type { Launcher } from "./launcher.ts";
import type { Plan } from "./plan.ts";
import type { PostOffice } from "./post_office.ts";
import type { SystemClock } from "./system_clock.ts";

/** What all actors of a system share. */
export interface Services {
  post: PostOffice;
  clock: SystemClock;
  journal: Journal;
  launcher: Launcher;
  keeper: Keeper;
  plan: Plan;
  recorder: { tapOf(member: Member): Tap | undefined; onCrash(crash: Crash): void };
  onFault(member: Member): void;
  onFinish(member: Member): void;
}

/** Seconds added to the deadline of `stop()`, in which a handler that still runs may end first. */
const STOP_GRACE = 0.5;

/** One actor of the config, through all its restarts and reloads. */
export class Member {
  readonly name: string;
  readonly seat: number;
  readonly vitals: Vitals;
  /** Its status apart from health and suspension. */
  phase: Exclude<Status, "degraded" | "suspended"> = "starting";
  /** Why it is degraded or has failed. */
  reason: string | undefined;
  suspended = false;
  /** Whether its instance has been started and not yet stopped. */
  active = false;
  /** While this is set a reload answers for its faults, and the restart policy does not. */
  onTrial = false;
  restarts = 0;
  reloads = 0;
  /** When it last started, in seconds of `SystemClock.steady`. */
  startedAt = 0;
  checkpoint: { snapshot: Snapshot; version: string } | undefined;
  /** Resolves when everything that has been queued for it so far is done. */
  queue: Promise<unknown> = Promise.resolve();
  #wired = "";

  constructor(public spec: ActorSpec, public instance: Instance, private readonly services: Services) {
    this.name = spec.name;
    this.seat = services.post.router.seatOf(spec.name);
    this.vitals = new Vitals(services.post.router.commons.vitals, this.seat);
  }

  get status(): ActorStatus {
    const { name, spec, phase, reason, restarts, reloads } = this;
    let status: Status = phase;
    if (phase === "running" && this.suspended) status = "suspended";
    else if (phase === "running" && reason !== undefined) status = "degraded";
    const pid = this.active ? this.instance.host.pid : undefined;
    return { name, type: spec.type.name, status, reason, restarts, reloads, isolation: spec.isolation, pid };
  }

  get over(): boolean {
    return this.phase === "finished" || this.phase === "failed";
  }

  /** The state to start from: its last checkpoint, or else the durable one of an actor that had its place before. */
  lastCheckpoint(): Inheritance | undefined {
    const { checkpoint, instance: { code, description }, spec, services: { keeper, plan } } = this;
    if (checkpoint) {
      return { snapshot: checkpoint.snapshot, migrate: checkpoint.version !== code.version, expendable: true };
    }
    if (description.followsRename) keeper.adopt(spec, plan.config);
    return keeper.recall(spec);
  }

  /** Starts its instance, and resolves when `start` has returned or failed. */
  async start(inheritance: Inheritance | undefined): Promise<void> {
    const { instance, services: { post, clock } } = this;
    const { runner } = instance.host;
    Object.assign(this, { phase: "starting", reason: undefined, active: true, startedAt: clock.steady() });
    instance.onReport = (report) => this.#hear(report, instance);
    if (instance.fault) return this.services.onFault(this);
    clock.hold(this.seat);
    post.setOpen(this.name, true);
    this.#wired = "";
    this.rewire();
    const incarnation = this.vitals.reincarnate();
    const request = { commons: post.router.commons, incarnation, inheritance, paused: this.suspended };
    const migrated = await instance.unlessFaulted(runner.start({ ...request, retained: post.retainedFor(this.name) }));
    if (instance.fault || this.vitals.incarnation !== incarnation) return;
    // A checkpoint of the old code would have to be migrated again, perhaps by code that no longer knows how.
    if (migrated && this.checkpoint && this.checkpoint.version !== instance.code.version) {
      this.#keep(migrated, instance);
    }
    if (this.phase === "starting") this.phase = "running";
  }

  /** Gives a running actor the router's current wiring, if that differs from what it has. */
  async rewire(): Promise<void> {
    if (!this.active) return;
    const { post: { router }, recorder } = this.services;
    const wiring = {
      ...router.wiringOf(this.name),
      wired: wiredPorts(this.spec),
      tap: recorder.tapOf(this),
      deputies: deputiesOf(this.instance.spec, router.graph),
    };
    const wired = fingerprint({ ...wiring, types: [...wiring.types.keys()] });
    if (wired === this.#wired) return;
    this.#wired = wired;
    await this.instance.unlessFaulted(this.instance.host.runner.wire(wiring, this.services.clock.virtual));
  }

  /** Resolves to whether the actor came to rest between two messages within so many seconds. */
  async pause(seconds: number): Promise<boolean> {
    return !this.active || await within(seconds, this.instance.unlessFaulted(this.instance.host.runner.pause()));
  }

  async resume(): Promise<void> {
    if (this.active && !this.suspended) await this.instance.unlessFaulted(this.instance.host.runner.resume());
  }

  /**
   * Runs `stop()` with a deadline if the code can still run, or else kills it. Either way it is off its rings when this
   * resolves, and its peers know. Returns its state if it stopped in good order.
   */
  async stop(forever: boolean): Promise<Snapshot | undefined> {
    const { instance, services: { post, clock, journal } } = this;
    let snapshot: Snapshot | undefined;
    if (this.active) {
      this.active = false;
      const stopped = instance.responsive && await this.#stopInTime((state) => snapshot = state);
      this.vitals.reincarnate();
      if (!stopped) {
        await this.services.launcher.discard(instance);
        clock.breakLock(this.seat);
      }
      instance.onReport = undefined;
      instance.reusable = stopped;
    }
    if (forever) post.setOpen(this.name, false);
    clock.hold(this.seat);
    const unfinished = post.bury(this.name, forever);
    if (unfinished) {
      journal.deadLetter({ ...unfinished, reason: instance.fault?.reason ?? "Its handler was interrupted." });
    }
    return snapshot;
  }

  /** Stops it for good. Only a reload or a request can bring it back. */
  async retire(phase: "finished" | "failed"): Promise<void> {
    await this.stop(true);
    this.phase = phase;
    if (phase === "finished") this.reason = undefined;
    this.instance.reusable = false;
    this.services.clock.release(this.seat);
    await this.services.launcher.discard(this.instance);
  }

  /** Writes a crash report. Call it before the actor is stopped, while its vitals still say what it was doing. */
  reportCrash(fault: Fault, next: string, during: string = this.vitals.activity): void {
    const { post, clock, journal } = this.services;
    const handling = ["input", "service"].includes(during) ? post.inHand(this.name) : undefined;
    const crash = { ...fault, time: clock.now(), actor: this.name, type: this.spec.type.name, during, handling, next };
    this.services.recorder.onCrash(journal.crash(crash));
  }

  async #stopInTime(onState: (state: Snapshot | undefined) => void): Promise<boolean> {
    const { instance, spec: { hangAfter } } = this;
    const earlier = instance.fault;
    const stopping = instance.host.runner.stop().then(onState);
    const stopped = await within(hangAfter + STOP_GRACE, stopping).catch(() => undefined);
    if (stopped === false) {
      const kind = await within(STOP_GRACE, instance.host.runner.probe(false).catch(ignore)) ? "stuck" : "busy";
      const reason = `It did not stop within ${formatDuration(hangAfter)}.`;
      this.reportCrash({ kind, reason, stack: [] }, "It is killed.");
    } else if (!stopped && !earlier) {
      await within(1, instance.unlessFaulted(Promise.reject()));
      if (instance.fault) this.reportCrash(instance.fault, "It was being stopped anyway.", "stop");
    }
    return stopped === true;
  }

  #keep(snapshot: Snapshot, { code }: Instance): void {
    this.checkpoint = { snapshot, version: code.version };
  }

  #hear(report: Report, instance: Instance): void {
    const { journal, clock, keeper, plan } = this.services;
    switch (report.kind) {
      case "log":
        return journal.log({ time: report.time, level: report.level, actor: this.name, message: report.text });
      case "print":
        return journal.observer.print?.(report.line);
      case "progress":
        return journal.observer.progress?.(this.name, report.fraction, report.text);
      case "checkpoint":
        if (report.ticket) {
          keeper.keep(instance.spec, plan.config, report.snapshot)
            .then((problem) => keeper.lasts ? instance.host.runner.kept(report.ticket!, problem) : undefined).catch(
              ignore,
            );
        }
        return this.#keep(report.snapshot, instance);
      case "health":
        if (report.status === "degraded") journal.say("warn", `Degraded: ${report.reason}`, this.name);
        else if (this.reason !== undefined) journal.say("info", "Running again.", this.name);
        this.reason = report.status === "degraded" ? report.reason : undefined;
        return;
      case "undelivered": {
        const { from, type, message, reason } = report;
        const repeated = journal.deadLetters.at(-1)?.to === this.name && journal.deadLetters.at(-1)?.from === from;
        if (!repeated) journal.say("warn", `A ${type} from ${from} went to dead letters. ${reason}`, this.name);
        return journal.deadLetter({ time: clock.now(), from, to: this.name, type, message, reason });
      }
      case "finish":
        return this.active ? this.services.onFinish(this) : undefined;
      case "fault":
        if (this.active) this.services.onFault(this);
    }
  }
}

/** Runs `work` once all that was queued for these actors is done, and before anything that is queued later. */
export function exclusively<T>(members: Member[], work: () => Promise<T>): Promise<T> {
  const done = Promise.all(members.map((member) => member.queue)).then(work);
  for (const member of members) member.queue = done.catch(ignore);
  return done;
}
