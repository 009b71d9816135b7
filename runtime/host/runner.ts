import type { Manifest } from "../actor/manifest.ts";
import type { MessagePort } from "node:worker_threads";
import type { Inheritance, Report, Snapshot } from "../cell/contract.ts";
import { Dispatcher } from "../dispatch/dispatcher.ts";
import type { Commons, Retained, Wiring } from "../mailbox/wiring.ts";
import type { RemoteStage } from "../process/remote_stage.ts";
import type { Replayer, Verdict } from "../recording/replayer.ts";
import type { Run } from "../recording/run.ts";
import type { TapeEntry } from "../recording/tape_entry.ts";
import { connect } from "../support/rpc.ts";
import type { Description, LoadRequest, Stage } from "../stage/stage.ts";

export interface StartRequest {
  commons: Commons;
  incarnation: number;
  inheritance?: Inheritance;
  retained: Retained[];
  /** Whether to leave its mail waiting once it has started. */
  paused: boolean;
}

/** The supervisor's hand on one actor, on the thread that holds that actor's rings. */
export class Runner {
  #wiring!: Wiring;
  #dispatcher: Dispatcher | undefined;
  #replayer!: Replayer;

  constructor(
    private readonly stage: Stage,
    private readonly realNow: () => number,
    private readonly onReport: (report: Report) => void,
    private readonly ownsThread = false,
  ) {}

  load(request: LoadRequest): Promise<Description> {
    return this.stage.load(request);
  }

  /** Sets the wiring, before a start or while the actor runs. */
  wire(wiring: Wiring, virtual: boolean): void {
    this.#wiring = wiring;
    const mayWait = wiring.outputs.map(({ lines }) => virtual || lines.some(({ ring }) => ring.overflow === "wait"));
    this.stage.brief(
      { types: wiring.types, wired: wiring.wired ?? {}, mayWait, taped: wiring.tap?.run !== undefined && !virtual },
      wiring.deputies,
    );
    if (this.#dispatcher?.alive) this.#dispatcher.wire(wiring);
  }

  /** Resolves when the actor's `start` has returned, with the state if it was migrated. */
  start({ commons, incarnation, inheritance, retained, paused }: StartRequest): Promise<Snapshot | undefined> {
    const { stage, realNow, onReport, ownsThread } = this;
    this.#dispatcher?.close();
    this.#dispatcher = new Dispatcher({
      commons,
      incarnation,
      wiring: this.#wiring,
      remote: stage.remote,
      foreign: stage.foreign,
      ownsThread,
      realNow,
      openCell: (outlet) => stage.open(outlet),
      onReport,
    });
    this.#dispatcher.agenda.paused = paused;
    return this.#dispatcher.start(inheritance, retained);
  }

  deliver(retained: Retained[]): void {
    this.#dispatcher?.lifecycle.deliver(retained);
  }

  kept(ticket: number, problem?: string): void {
    this.#dispatcher?.lifecycle.kept(ticket, problem);
  }

  async pause(): Promise<void> {
    await this.#dispatcher?.lifecycle.pause();
  }

  resume(): void {
    this.#dispatcher?.lifecycle.resume();
  }

  halt(): void {
    this.#dispatcher?.lifecycle.halt();
  }

  async end(): Promise<void> {
    await this.#dispatcher?.lifecycle.end();
  }

  async stop(): Promise<Snapshot | undefined> {
    const dispatcher = this.#dispatcher;
    const snapshot = await dispatcher?.lifecycle.stop();
    dispatcher?.close();
    return snapshot;
  }

  /** Lets go of the rings without running any more of the actor's code. */
  close(): void {
    this.#dispatcher?.close();
  }

  /** Instead of `start`, for an actor in a child process: it will hear only what `replay` hands it. */
  async startReplay(run: Run, manifest: Manifest): Promise<void> {
    const { Replayer } = await import("../recording/replayer.ts");
    this.#replayer = new Replayer(this.stage as RemoteStage, run, manifest, this.onReport);
  }

  replay(entries: TapeEntry[]): Promise<boolean> {
    return this.#replayer.play(entries);
  }

  replayVerdict(): Verdict {
    return this.#replayer.verdict();
  }

  /** Answers a console's questions on a port, until the console closes it. */
  attach(port: MessagePort): void {
    connect(port, { inspect: this.stage.inspect.bind(this.stage) });
  }

  /** What the loaded code says of itself, packed. It need not have been started. */
  async describe(): Promise<Record<"params" | "schemas", Uint8Array>> {
    return { params: await this.stage.inspect("params", []), schemas: await this.stage.inspect("schemas", []) };
  }

  probe(withState: boolean): Promise<string | undefined> {
    return this.stage.probe(withState);
  }
}
