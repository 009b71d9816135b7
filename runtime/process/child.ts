/** What runs an actor in a child process. @module */
import type { ActorCell } from "../cell/actor_cell.ts";
import type { Briefing, Cell, Inheritance } from "../cell/contract.ts";
import type { Inspector } from "../cell/inspector.ts";
import { realClock } from "../clock/real.ts";
import { LocalStage } from "../stage/local_stage.ts";
import type { LoadRequest } from "../stage/stage.ts";
import { trapFaults } from "../stage/trap_faults.ts";
import { readLetter } from "../mailbox/letter.ts";
import type { CallFailure } from "../support/errors.ts";
import { keepHeapSmall } from "../support/keep_heap_small.ts";
import { afterMicrotasks } from "../support/turns.ts";
import type { ChildOptions } from "./child_options.ts";
import { FrameWriter, Op, readFrames, type SocketFrame, valueOf } from "./frames.ts";
import type { Notice } from "./notices.ts";
import { RemoteOutlet } from "./remote_outlet.ts";
import { traysIn } from "./trays.ts";

// The actor's `Deno.exit` is a fault.
const { exit } = Deno;

/** Carries out what the parent asks. */
class Child {
  readonly #stage = new LocalStage((fault) => this.#outlet.report({ kind: "fault", fault }));
  readonly #realNow: () => number;
  #virtualNow: number | undefined;
  #outlet: RemoteOutlet;
  #cell!: ActorCell;
  #running = false;

  constructor(private readonly writer: FrameWriter, skew: number) {
    this.#realNow = realClock(skew);
    this.#outlet = new RemoteOutlet(writer, this.#realNow);
    trapFaults(this.#stage);
  }

  receive(frame: SocketFrame): void {
    if (this.#virtualNow !== undefined) this.#virtualNow = frame.b;
    this.#outlet.toldAt = frame.b;
    if (frame.op === Op.Value) {
      const [name, ...args] = valueOf(frame) as [keyof Commands, ...unknown[]];
      return void Reflect.apply(this[name], this, args);
    }
    const letter = readLetter(frame.memory, frame.start, frame.end);
    if (frame.op === Op.Answer) this.#cell.answer(frame.a, letter);
    else if (frame.op === Op.Message) this.#handler().handleMessage(frame.a, letter);
    else this.#handler().handleRequest(frame.a, letter);
  }

  /** The supervisor has died. A driver must still stop its wheels. */
  async orphan(): Promise<void> {
    if (!this.#running) return;
    this.#outlet.muted = true;
    this.#cell.halt();
    await this.#cell.release();
  }

  async load(request: LoadRequest): Promise<void> {
    if (request.identity.clock === "virtual") this.#virtualNow = 0;
    this.#tell({ kind: "loaded", description: await this.#stage.load(request) });
  }

  brief(briefing: Briefing): void {
    this.#stage.brief(briefing);
    this.#outlet.mayWait = briefing.mayWait;
    this.#outlet.taped = briefing.taped;
  }

  /** In a replay the time is the parent's, as on the virtual clock, but for these readings that were recorded. */
  foretell(readings: number[]): void {
    this.#virtualNow ??= 0;
    this.#outlet.foretold = readings;
  }

  async probe(withState: boolean): Promise<void> {
    this.#tell({ kind: "probed", state: await this.#stage.probe(withState) });
  }

  async inspect(ticket: number, question: keyof Inspector, args: unknown[]): Promise<void> {
    this.writer.addBytes(Op.Inspected, [ticket], await this.#stage.inspect(question, args));
  }

  open(): void {
    const earlier = this.#outlet;
    earlier.muted = true;
    this.#outlet = new RemoteOutlet(this.writer, () => this.#virtualNow ?? this.#realNow());
    this.#outlet.mayWait = earlier.mayWait;
    this.#outlet.taped = earlier.taped;
    this.#cell = this.#stage.open(this.#outlet);
  }

  start(inheritance?: Inheritance): void {
    this.#running = true;
    this.#handler().start(inheritance);
  }

  handleTimer(ticket: number): void {
    this.#handler().handleTimer(ticket);
  }

  end(): void {
    this.#handler().end();
  }

  stop(): void {
    this.#running = false;
    this.#handler().stop();
  }

  wake(ticket: number): void {
    this.#cell.wake(ticket);
  }

  fail(ticket: number, code: CallFailure, message: string): void {
    this.#cell.fail(ticket, code, message);
  }

  cancel(request: number): void {
    this.#cell.cancel(request);
  }

  kept(ticket: number, problem: string): void {
    this.#cell.kept(ticket, problem || undefined);
  }

  halt(): void {
    this.#cell.halt();
  }

  sent(ticket: number): void {
    this.#outlet.sent(ticket);
  }

  async settle(): Promise<void> {
    await this.#cell.settle();
    this.#tell({ kind: "settled" });
  }

  /** Counts a handler that is about to begin. */
  #handler(): Cell {
    this.#outlet.handlers++;
    return this.#cell;
  }

  #tell(notice: Notice): void {
    this.writer.addValue(notice);
  }
}

export type Commands = Omit<Child, "receive" | "orphan">;

/** Connects to the gateway and carries out what it asks. When that is gone, it ends this thread. */
export async function serve(options: ChildOptions, pages: ArrayBuffer | undefined): Promise<void> {
  keepHeapSmall();
  const socket = await Deno.connect({ transport: "unix", path: options.socket });
  const trays = traysIn(pages, "child"), child = new Child(new FrameWriter(socket, trays), options.skew);
  await readFrames(socket, trays, (frame) => {
    child.receive(frame);
    // What one frame resolved goes on before the next, however they were read. A replay counts on that.
    return afterMicrotasks();
  });
  await child.orphan();
  exit(0);
}
