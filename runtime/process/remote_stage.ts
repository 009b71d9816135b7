import { setTimeout as delay } from "node:timers/promises";
import type { Manifest } from "../actor/manifest.ts";
import type { Briefing, Outlet } from "../cell/contract.ts";
import type { Fault } from "../cell/fault.ts";
import type { Inspector } from "../cell/inspector.ts";
import { compileVerifier } from "../codec/decoder.ts";
import { COPY, encode, type Encoder, NOTHING } from "../codec/encoder.ts";
import type { Layout } from "../codec/layout.ts";
import type { Memory, Payload } from "../codec/memory.ts";
import type { Description, LoadRequest, Stage } from "../stage/stage.ts";
import { Kind } from "../mailbox/letter.ts";
import { messageOf } from "../support/errors.ts";
import { neverPause } from "../support/keep_heap_small.ts";
import { TokenBucket } from "../support/token_bucket.ts";
import { confinePaths } from "./deputies.ts";
import type { Deputies } from "../mailbox/wiring.ts";
import { bytesOf, CLONES, FrameWriter, Op, ProtocolError, readFrames, type SocketFrame, valueOf } from "./frames.ts";
import { type Notice, parseNotice } from "./notices.ts";
import { RemoteCell } from "./remote_cell.ts";
import type { Trays } from "./trays.ts";

/**
 * The share of the gateway's thread that one child may use. A frame costs 1, a value or state 5, and each 8 kB on the
 * socket or 32 kB on the tray 1 more. Each handler that the child is handed earns it a few frames and as many bytes as
 * it got, so only unprompted traffic is ever held back.
 */
const COST_PER_SECOND = 50_000;
const COST_BURST = 20_000;
const EARNED_PER_HANDLER = 12;
const BYTES_PER_COST = { socket: 8000, tray: 32_000 };

/** The parent's end of the socket to one child. A child can speak only for its own ports, and only in their types. */
export class RemoteStage implements Stage {
  readonly remote = true;
  readonly foreign = true;
  /** Resolves when the child has closed its socket or broken the protocol, and all that it said has been heard. */
  readonly closed: Promise<void>;
  /** Each is called with an error at that moment, since the child will answer nothing more. */
  readonly onClosed = new Set<(error: Error) => void>();
  readonly #writer: FrameWriter;
  readonly #budget = new TokenBucket(COST_PER_SECOND, COST_BURST);
  readonly #copiers = new Map<Layout, Encoder<Payload>>();
  readonly #probes: ((state: string | undefined) => void)[] = [];
  readonly #questions = new Map<number, (answer: Uint8Array) => void>();
  #lastQuestion = 0;
  #onLoaded: ((description: Description) => void) | undefined;
  #manifest: Manifest | undefined;
  #deputies: Deputies | undefined;
  #outlet: Outlet | undefined;
  #cell: RemoteCell;
  #paid = 0;

  /** `onFault` hears of faults that the dispatcher cannot, because it is not running or the child broke the rules. */
  constructor(
    socket: Deno.Conn,
    trays: Trays,
    private readonly onFault: (fault: Fault) => void,
    private readonly values = CLONES,
  ) {
    this.#writer = new FrameWriter(socket, trays, values);
    this.#cell = new RemoteCell(this.#writer, () => 0);
    this.closed = readFrames(socket, trays, (frame) => this.#receive(frame)).catch((error) => {
      onFault({ kind: error instanceof ProtocolError ? "protocol" : "throw", reason: messageOf(error), stack: [] });
    }).then(() => this.onClosed.forEach((listener) => listener(new Error("The process has ended"))));
  }

  load(request: LoadRequest): Promise<Description> {
    this.#cell.command("load", request);
    return new Promise((resolve) => this.#onLoaded = resolve);
  }

  brief(briefing: Briefing, deputies?: Deputies): void {
    this.#deputies = deputies;
    this.#cell.command("brief", briefing);
  }

  open(outlet: Outlet): RemoteCell {
    this.#outlet = outlet;
    this.#paid = 0;
    this.#cell = new RemoteCell(this.#writer, () => outlet.now());
    this.#cell.command("open");
    return this.#cell;
  }

  probe(withState: boolean): Promise<string | undefined> {
    this.#cell.command("probe", withState);
    return new Promise((resolve) => this.#probes.push(resolve));
  }

  inspect(question: keyof Inspector, args: unknown[]): Promise<Uint8Array> {
    this.#cell.command("inspect", ++this.#lastQuestion, question, args);
    return new Promise((resolve) => this.#questions.set(this.#lastQuestion, resolve));
  }

  /** From now on the child may act as this says. */
  protected adopt(description: Description): Description {
    this.#manifest = description.manifest;
    // Its mail passes through this thread.
    if (description.urgent) neverPause();
    return description;
  }

  #receive(frame: SocketFrame): Promise<void> | undefined {
    if (frame.op === Op.Value) this.#notice(this.#parse(frame));
    else if (frame.op === Op.Inspected) this.#answer(frame);
    else this.#act(frame, this.#outlet ?? broken("It acted before it was started."));

    const earned = this.#cell.handlers * EARNED_PER_HANDLER + this.#cell.bytes / BYTES_PER_COST.socket;
    const debt = this.#budget.borrow(costOf(frame) - (earned - this.#paid));
    this.#paid = earned;
    return debt > 0.002 ? delay(debt * 1000) : undefined;
  }

  #answer(frame: SocketFrame): void {
    this.#questions.get(frame.a)?.(bytesOf(frame));
    this.#questions.delete(frame.a);
  }

  #act(frame: SocketFrame, outlet: Outlet): void {
    const { a, b, c, d } = frame;
    const { outputs, uses, methods } = this.#manifest!;
    switch (frame.op) {
      case Op.Send: {
        const copier = this.#copierOf(outputs[a]?.layout);
        const message = this.#confined(frame, outputs[a].layout, this.#deputies?.outputs[a]);
        const waiting = typeof message === "string"
          ? outlet.report({
            kind: "log",
            level: "error",
            text: `A message was not sent. ${message}`,
            time: outlet.now(),
          })
          : outlet.send(a, copier, message);
        if (b === 0) return;
        const cell = this.#cell;
        return waiting ? void waiting.then(() => cell.command("sent", b)) : cell.command("sent", b);
      }
      case Op.Call: {
        if (!(a > 0 && a === a >>> 0 && d > 0 && d < Infinity)) broken("It made a call with a bad ticket or timeout.");
        const layout = uses[b]?.methods[c]?.request, copier = this.#copierOf(layout);
        const request = this.#confined(frame, layout, this.#deputies?.calls[b]?.[c]);
        return typeof request === "string" ? outlet.deny!(a, request) : outlet.call(a, b, c, d, copier, request);
      }
      case Op.Reply: {
        if (c === Kind.Accepted && methods[b]?.feedback) return outlet.answer(a, b, c, NOTHING, undefined);
        if (c !== Kind.Feedback && c !== Kind.Result) return broken("It sent an unknown kind of answer.");
        const layout = c === Kind.Feedback ? methods[b]?.feedback : methods[b]?.result;
        return outlet.answer(a, b, c, this.#copierOf(layout), frame);
      }
      case Op.Done:
        if (a !== this.#cell.handlers) return;
        return outlet.done(frame.end > frame.start ? bytesOf(frame) : undefined);
      case Op.Checkpoint:
        return outlet.report({ kind: "checkpoint", snapshot: bytesOf(frame), ticket: a || undefined });
      case Op.Reading:
        return outlet.noteReading?.(a, b);
      default:
        broken("It sent an unknown kind of frame.");
    }
  }

  #notice(notice: Notice): void {
    const outlet = this.#outlet;
    switch (notice.kind) {
      case "loaded":
        if (!this.#onLoaded) broken("It described itself twice.");
        this.#onLoaded(this.adopt(notice.description));
        return this.#onLoaded = undefined;
      case "probed":
        return this.#probes.shift()?.(notice.state);
      case "settled":
        return this.#cell.onSettled?.();
      case "cancel":
        return outlet?.cancel(notice.ticket);
      case "refuse":
        return outlet?.refuse(notice.request, notice.code, notice.message);
      case "setTimer":
        return outlet?.setTimer(notice.ticket, notice.at, notice.runsHandler);
      case "clearTimer":
        return outlet?.clearTimer(notice.ticket);
      case "waiting":
        return outlet?.waiting(notice.waiting);
      case "report":
        if (outlet) outlet.report(notice.report);
        else if (notice.report.kind === "fault") this.onFault(notice.report.fault);
    }
  }

  #parse(frame: SocketFrame): Notice {
    let value;
    try {
      value = valueOf(frame, this.values);
    } catch {
      broken("It sent a frame that cannot be read.");
    }
    return parseNotice(value) ?? broken("It sent a notice that is not valid.");
  }

  /** What to pass on to those who take it in these layouts, or else why nothing may be. */
  #confined(frame: SocketFrame, layout: Layout, taken?: Layout[]): Payload | string {
    if (!taken?.length) return frame;
    const copy = encode(this.#copierOf(layout), frame);
    try {
      return confinePaths(copy, layout, taken, this.#deputies!);
    } catch (error) {
      return messageOf(error);
    }
  }

  #copierOf(layout: Layout | undefined): Encoder<Payload> {
    if (!layout) broken("It used a port or method that it does not have.");
    if (!this.#copiers.has(layout)) this.#copiers.set(layout, checkedCopier(layout));
    return this.#copiers.get(layout)!;
  }
}

/** Checks the copy, before it is published, and not the original, which a child can change on its tray. */
function checkedCopier(layout: Layout): Encoder<Payload> {
  const verify = compileVerifier(layout);
  return {
    measure: COPY.measure,
    write(payload: Payload, memory: Memory, start: number): number {
      const end = COPY.write(payload, memory, start);
      try {
        verify({ memory, start, end });
      } catch {
        broken("It sent bytes that are not of the type that it declared.");
      }
      return end;
    },
  };
}

function costOf({ op, start, end, shared }: SocketFrame): number {
  return (op === Op.Value || op === Op.Checkpoint ? 5 : 1) + (end - start) / BYTES_PER_COST[shared ? "tray" : "socket"];
}

function broken(reason: string): never {
  throw new ProtocolError(reason);
}
