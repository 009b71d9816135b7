import type { Cell, Inheritance, Outlet, Report, Snapshot } from "../cell/contract.ts";
import { faultOf } from "../cell/fault.ts";
import { Timeline } from "../clock/timeline.ts";
import type { Encoder } from "../codec/encoder.ts";
import { Doorbell } from "../mailbox/doorbell.ts";
import { heading, Kind, type Letter } from "../mailbox/letter.ts";
import { Vitals } from "../mailbox/vitals.ts";
import type { Commons, Retained, Wiring } from "../mailbox/wiring.ts";
import { threadId } from "../support/thread_id.ts";
import { Entry, Tape } from "./tape.ts";
import type { CallFailure } from "../support/errors.ts";
import { Agenda, type Source } from "./agenda.ts";
import type { Channel } from "./channel.ts";
import { Connections, type Recipient } from "./connections.ts";
import { Handlers } from "./handlers.ts";
import { IncomingCalls } from "./incoming_calls.ts";
import { Lifecycle } from "./lifecycle.ts";
import { OutgoingCalls } from "./outgoing_calls.ts";
import type { Pace, Paced } from "./pace.ts";
import { RealPace } from "./real_pace.ts";
import { Reporter } from "./reporter.ts";
import { VirtualPace } from "./virtual_pace.ts";

export interface DispatcherOptions {
  commons: Commons;
  wiring: Wiring;
  incarnation: number;
  /** Whether the cell runs in another process. */
  remote: boolean;
  /** Whether nothing else runs on this thread, so that it may be blocked. */
  ownsThread: boolean;
  /** Whether receivers must validate what the cell sends. */
  foreign: boolean;
  realNow(): number;
  openCell(outlet: Outlet): Cell;
  onReport(report: Report): void;
}

const MAX_TIMERS = 100_000;

/** Joins one run of one actor to its rings and its clock. It feeds the cell one thing at a time, and is its outlet. */
export class Dispatcher implements Outlet, Paced, Recipient {
  readonly agenda = new Agenda();
  readonly doorbell: Doorbell;
  readonly lifecycle: Lifecycle;
  readonly #vitals: Vitals;
  readonly #handlers: Handlers;
  readonly #pace: Pace;
  readonly #cell: Cell;
  readonly #connections: Connections;
  readonly #outgoing: OutgoingCalls;
  readonly #incoming: IncomingCalls;
  readonly #reporter: Reporter;
  readonly #heading = heading(Kind.Message);
  #tape: Tape | undefined;
  #closed = false;

  constructor(private readonly options: DispatcherOptions) {
    const { commons, wiring: { seat }, foreign } = options;
    this.doorbell = new Doorbell(commons.doorbells, seat);
    this.#vitals = new Vitals(commons.vitals, seat);
    if (options.ownsThread) this.#vitals.thread = threadId();
    this.#handlers = new Handlers(this.agenda, this.#vitals);
    this.#pace = commons.timeline
      ? new VirtualPace(this, new Timeline(commons.timeline, commons.doorbells, seat), seat)
      : new RealPace(this, options.realNow, options.remote);
    this.#reporter = new Reporter(options.onReport, () => this.now());
    this.#retap(options.wiring);
    const cell = options.openCell(this);
    this.#cell = this.#tape?.follow(cell) ?? cell;
    this.#outgoing = new OutgoingCalls(this.#cell, this.agenda, this.#pace, options.incarnation, foreign);
    this.#incoming = new IncomingCalls(this.#cell, this.#pace, foreign);
    this.lifecycle = new Lifecycle(this, this.#cell, this.#pace, this.#handlers, this.#incoming);
    this.#connections = new Connections(commons.doorbells, this.agenda, this);
    this.#connections.wire(options.wiring);
    this.#heading.foreign = foreign;
  }

  start(inheritance: Inheritance | undefined, retained: Retained[]): Promise<Snapshot | undefined> {
    const started = this.lifecycle.start(inheritance);
    this.lifecycle.deliver(retained);
    this.#pace.run().catch((error) => {
      this.report({ kind: "fault", fault: faultOf("throw", error) });
      this.close();
    });
    return started;
  }

  wire(wiring: Wiring): void {
    this.#connections.wire(wiring);
    this.#retap(wiring);
    this.doorbell.nudge();
  }

  close(): void {
    this.#closed = true;
    this.#handlers.abandon();
    this.#reporter.flush();
    this.doorbell.nudge();
  }

  // What the pace asks.

  get ownsThread(): boolean {
    return this.options.ownsThread;
  }

  get alive(): boolean {
    return !this.#closed && this.#vitals.incarnation === this.options.incarnation;
  }

  get awaitsSupervisor(): boolean {
    return this.lifecycle.over && !this.agenda.busy && this.agenda.errands.length === 0;
  }

  get called(): boolean {
    return this.#incoming.owesReply || this.agenda.requests.some((source) => source.reader.length > 0);
  }

  get calling(): boolean {
    return this.#outgoing.any;
  }

  settle(): Promise<void> {
    return this.#cell.settle();
  }

  onIdle(): void {
    this.#handlers.onIdle();
  }

  // What arrives.

  take(source: Source): Letter | undefined {
    const letter = source.reader.take();
    source.quota--;
    if (source.reader.roomWanted) this.#pace.madeRoom(source);
    return letter;
  }

  onMessage(letter: Letter, { reader }: Source, port: number): void {
    if (reader.stopwatch.running) reader.stopwatch.begin(this.now() - letter.sentAt);
    this.#handlers.begin("input", reader);
    this.#cell.handleMessage(port, letter);
  }

  onRequest(letter: Letter, { reader }: Source, caller: Channel): void {
    if (letter.kind === Kind.Request) reader.lastTicket = letter.ticket;
    const request = this.#incoming.receive(letter, caller);
    if (request === undefined) return reader.release();
    this.#handlers.begin("service", reader);
    this.#cell.handleRequest(request, letter);
  }

  onAnswer(letter: Letter, { reader, peer }: Source): void {
    this.#outgoing.receive(letter, peer);
    reader.release();
  }

  // What the cell does.

  now(): number {
    return this.#pace.now();
  }

  readClock(): number {
    const time = this.now();
    this.noteReading(time, time);
    return time;
  }

  noteReading(time: number, asOf: number): void {
    if (this.#tape && this.alive) this.#tape.read(time, asOf);
  }

  send<T>(output: number, encoder: Encoder<T>, message: T): Promise<void> | undefined {
    if (!this.alive) return;
    const { type, channels } = this.#connections.outputs[output];
    this.#heading.type = type;
    this.#heading.sentAt = this.#pace.now();
    const waiting = this.#pace.post(channels, this.#heading, encoder, message);
    this.#tape?.sent(output, this.#heading, encoder, message);
    return waiting;
  }

  call<T>(ticket: number, use: number, method: number, timeout: number, encoder: Encoder<T>, request: T): void {
    if (!this.alive) return;
    const target = this.#connections.targets[use][method];
    this.#outgoing.call(ticket, target, timeout, encoder, request);
    this.#tape?.said(Entry.Call, Kind.Request, target.type, encoder, request);
  }

  deny(ticket: number, message: string): void {
    if (this.alive) this.#outgoing.deny(ticket, message);
  }

  cancel(ticket: number): void {
    if (this.alive) this.#outgoing.cancel(ticket);
  }

  answer<T>(request: number, method: number, kind: Kind, encoder: Encoder<T>, value: T): void {
    if (!this.alive) return;
    const types = this.#connections.answerTypes[method];
    const type = kind === Kind.Feedback ? types.feedback : types.result;
    this.#incoming.answer(request, kind, type, encoder, value);
    this.#tape?.said(Entry.Reply, kind, type, encoder, value);
    if (kind === Kind.Accepted && this.lifecycle.halted) this.#incoming.cancelActions();
  }

  refuse(request: number, code: CallFailure, message: string): void {
    if (this.alive) this.#incoming.refuse(request, code, message);
  }

  setTimer(ticket: number, at: number, runsHandler: boolean): void {
    const queue = runsHandler ? this.agenda.timers : this.agenda.wakes;
    if (queue.length >= MAX_TIMERS) throw new RangeError(`Cannot set a timer: ${MAX_TIMERS} are already waiting.`);
    const run = (): void => {
      if (!runsHandler) return this.#cell.wake(ticket);
      this.#handlers.begin("timer");
      this.#cell.handleTimer(ticket);
    };
    queue.add({ ...this.#pace.timer(ticket, at), run });
    this.#pace.touch();
  }

  clearTimer(ticket: number): void {
    this.agenda.timers.remove(ticket);
    this.agenda.wakes.remove(ticket);
  }

  waiting(waiting: boolean): void {
    if (this.alive) this.#vitals.waiting = waiting;
  }

  done(snapshot?: Snapshot): void {
    if (!this.agenda.busy || !this.alive) return;
    this.#handlers.end(snapshot);
    this.doorbell.wake();
  }

  report(report: Report): void {
    if (!this.alive) return;
    if (report.kind === "finish") return this.lifecycle.finish(() => this.#reporter.report(report));
    this.#reporter.report(report);
    if (report.kind !== "fault") return;
    this.#tape?.crashed(report.fault.reason);
    this.lifecycle.crash(report.fault.reason);
  }

  #retap({ tap }: Wiring): void {
    const virtual = this.options.commons.timeline !== undefined;
    this.#tape?.retap(tap);
    if (tap) this.#tape ??= new Tape(tap, () => this.now(), virtual);
  }
}
