import type { Cell, Inheritance } from "../cell/contract.ts";
import { COPY } from "../codec/encoder.ts";
import { HEADING_BYTES, type Letter } from "../mailbox/letter.ts";
import type { CallFailure } from "../support/errors.ts";
import { afterMicrotasks } from "../support/turns.ts";
import type { Commands } from "./child.ts";
import { type FrameWriter, Op } from "./frames.ts";

/** Stands in for the cell in a child process, and forwards everything to it. */
export class RemoteCell implements Cell {
  /** How many handlers have begun. The child's word that one is done counts only for the latest. */
  handlers = 0;
  /** How many bytes of letters the child has been handed. */
  bytes = 0;
  onSettled: (() => void) | undefined;

  constructor(private readonly writer: FrameWriter, private readonly now: () => number) {}

  command<Name extends keyof Commands>(name: Name, ...args: Parameters<Commands[Name]>): void {
    this.writer.addValue([name, ...args], [0, this.now()]);
  }

  start(inheritance?: Inheritance): void {
    this.handlers++;
    this.command("start", inheritance);
  }

  handleMessage(port: number, letter: Letter): void {
    this.handlers++;
    this.#forward(Op.Message, port, letter);
  }

  handleRequest(request: number, letter: Letter): void {
    this.handlers++;
    this.#forward(Op.Request, request, letter);
  }

  handleTimer(ticket: number): void {
    this.handlers++;
    this.command("handleTimer", ticket);
  }

  end(): void {
    this.handlers++;
    this.command("end");
  }

  stop(): void {
    this.handlers++;
    this.command("stop");
  }

  wake(ticket: number): void {
    this.command("wake", ticket);
  }

  answer(ticket: number, letter: Letter): void {
    this.#forward(Op.Answer, ticket, letter);
  }

  fail(ticket: number, code: CallFailure, message: string): void {
    this.command("fail", ticket, code, message);
  }

  cancel(request: number): void {
    this.command("cancel", request);
  }

  kept(ticket: number, problem?: string): void {
    this.command("kept", ticket, problem ?? "");
  }

  halt(): void {
    this.command("halt");
  }

  async settle(): Promise<void> {
    // The child must first hear of the sends that were just resolved.
    await afterMicrotasks();
    this.command("settle");
    await new Promise<void>((resolve) => this.onSettled = resolve);
  }

  #forward(op: Op, number: number, { memory, start, end }: Letter): void {
    this.writer.add(op, [number, this.now()], COPY, { memory, start: start - HEADING_BYTES, end });
    this.bytes += end - start;
    this.writer.flush();
  }
}
