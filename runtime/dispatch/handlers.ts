import type { Snapshot } from "../cell/contract.ts";
import type { RingReader } from "../mailbox/ring_reader.ts";
import type { Activity, Vitals } from "../mailbox/vitals.ts";
import type { Agenda } from "./agenda.ts";

type Order = PromiseWithResolvers<Snapshot | undefined>;

/** Keeps track of the handler that runs, of those that the supervisor has ordered, and of who waits for a lull. */
export class Handlers {
  /** The ring of the letter that the current handler is about. */
  #inHand: RingReader | undefined;
  /** The orders that have not begun, oldest first. */
  #orders: Order[] = [];
  #currentOrder: Order | undefined;
  #watchers: { condition(): boolean; resolve(): void }[] = [];

  constructor(private readonly agenda: Agenda, private readonly vitals: Vitals) {}

  get activity(): Activity {
    return this.vitals.activity;
  }

  begin(activity: Activity, inHand?: RingReader): void {
    this.agenda.busy = true;
    this.#inHand = inHand;
    this.vitals.begin(activity);
  }

  end(snapshot?: Snapshot): void {
    this.agenda.busy = false;
    this.vitals.rest();
    this.#inHand?.stopwatch.end();
    this.#inHand?.release();
    this.#currentOrder?.resolve(snapshot);
    this.#inHand = this.#currentOrder = undefined;
  }

  /** Queues a handler, and resolves when it has ended. */
  order(activity: Activity, handler: () => void, afterMail: boolean): Promise<Snapshot | undefined> {
    const order: Order = Promise.withResolvers();
    this.#orders.push(order);
    const run = (): void => {
      this.#currentOrder = this.#orders.shift();
      this.begin(activity);
      handler();
    };
    this.agenda.errands.push({ afterMail, run });
    return order.promise;
  }

  /** Gives up on the current handler and those queued. A letter in hand stays there, to become a dead letter. */
  abandon(): void {
    for (const order of [this.#currentOrder, ...this.#orders]) order?.reject(new Error("The actor was interrupted"));
    this.#orders = [];
    this.#inHand = this.#currentOrder = undefined;
    this.agenda.errands.length = 0;
    this.agenda.busy = false;
    this.onIdle();
  }

  /** Resolves once a condition holds. It is tested now, and whenever there is nothing to do. */
  until(condition: () => boolean): Promise<void> {
    if (condition()) return Promise.resolve();
    return new Promise((resolve) => this.#watchers.push({ condition, resolve }));
  }

  onIdle(): void {
    if (this.#watchers.length === 0) return;
    const satisfied = this.#watchers.filter(({ condition }) => condition());
    this.#watchers = this.#watchers.filter((watcher) => !satisfied.includes(watcher));
    for (const { resolve } of satisfied) resolve();
  }
}
