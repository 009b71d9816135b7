import { type EndpointInfo, isFarewell } from "./announcements.ts";
import { entityOf, type Guid, KIND } from "./ids.ts";
import { type FromWriter, Inflow } from "./inflow.ts";
import type { Sample } from "./parse.ts";
import type { Remote, Surroundings } from "./peer.ts";

/** Hears a sample. Its bytes may be part of a larger buffer. */
export type Listener = (sample: Sample & { payload: Uint8Array }, writer: Remote) => void;

/** Takes the samples of the writers that match, each writer's in order. */
export class Reader {
  readonly #inflows = new Map<Guid, Inflow>();
  readonly #entity: number;
  readonly #createdAt = Date.now() / 1000;

  /** Only discovery has an `onFarewell`. */
  constructor(
    readonly info: EndpointInfo,
    private readonly around: Surroundings,
    private readonly listener: Listener,
    private readonly onFarewell?: (sample: Sample, writer: Remote) => void,
  ) {
    this.#entity = entityOf(info.guid);
  }

  get writers(): Remote[] {
    return [...this.#inflows.values()].map(({ writer }) => writer);
  }

  /** Whether a writer has shown that it knows of this reader. */
  isKnownTo({ guid }: Remote): boolean {
    return this.#inflows.get(guid)?.heard === true;
  }

  match(writer: Remote): void {
    const ends = { reader: this.#entity, writer: entityOf(writer.guid) };
    const inflow = new Inflow(writer, ends, this.around, {
      reliable: this.info.reliable,
      since: this.info.durable ? undefined : this.#createdAt,
      eager: (this.#entity & 0xff) === KIND.reader && !this.info.patient,
      deliver: (sample) => {
        if (isFarewell(sample)) this.onFarewell?.(sample, writer);
        else if (sample.payload) this.listener(sample as Parameters<Listener>[0], writer);
      },
    });
    this.#inflows.set(writer.guid, inflow);
    this.around.wake();
  }

  unmatch(guid: Guid): void {
    this.#inflows.get(guid)?.close();
    this.#inflows.delete(guid);
  }

  receive(from: Guid, submessage: FromWriter): void {
    if (submessage.reader === 0 || submessage.reader === this.#entity) this.#inflows.get(from)?.receive(submessage);
  }

  /** Returns when it next has something to do. */
  tick(now: number): number {
    return this.#inflows.values().reduce((dueAt, inflow) => Math.min(dueAt, inflow.tick(now)), Infinity);
  }
}
