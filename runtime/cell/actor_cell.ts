import type { Context, Log, Output } from "../actor/context.ts";
import { AnyMessage } from "../actor/message.ts";
import type { Letter } from "../mailbox/letter.ts";
import { CallError, type CallFailure, messageOf } from "../support/errors.ts";
import { preview, shorten } from "../support/text.ts";
import { ActorViz } from "../viz/actor_viz.ts";
import { ActorClock } from "./actor_clock.ts";
import { createLog } from "./actor_log.ts";
import { type Handlers, handlersOf } from "./behaviour.ts";
import { Caller } from "./caller.ts";
import { Checkpoints } from "./checkpoints.ts";
import type { Cell, Inheritance, Outlet, Snapshot } from "./contract.ts";
import { type FaultKind, faultOf } from "./fault.ts";
import type { LoadedActor } from "./loaded_actor.ts";
import { Offloader } from "./offloader.ts";
import { Provider } from "./provider.ts";
import { seededRandom } from "./random.ts";
import { initialState, snapshotOf } from "./state.ts";
import { Task, Tasks } from "./tasks.ts";

/** What a send returns when there is nothing to wait for. A handler that returns it is done at once. */
const SENT = Promise.resolve();

/** Why an actor's signal aborts. It is made beforehand, since taking a stack would lengthen the pause of a reload. */
export const HALTED = new DOMException("The actor is stopping", "AbortError");

const NOT_STARTED = "The actor was stopped before it had started.";

/** Runs an actor's own code, from one `start` to its `stop`. */
export class ActorCell implements Cell {
  state: unknown;
  readonly viz: ActorViz;
  readonly #halted = new AbortController();
  readonly offloader = new Offloader();
  readonly #tasks: Tasks;
  readonly #log: Log;
  readonly #clock: ActorClock;
  readonly #caller: Caller;
  readonly #provider: Provider;
  readonly #checkpoints: Checkpoints;
  #behaviour: Record<string, unknown> = {};
  /** Absent if the run ended before `start` returned. */
  #handlers: Handlers | undefined;
  /** What `done` hands over when the current handler ends. */
  #snapshot: Snapshot | undefined;

  constructor(private readonly actor: LoadedActor, private readonly outlet: Outlet) {
    this.#tasks = new Tasks((waiting) => outlet.waiting(waiting));
    this.#log = createLog(outlet);
    this.#clock = new ActorClock(actor.identity.clock, outlet, this.#tasks, this.#halted.signal);
    this.viz = new ActorViz(this.#clock.clock, (answer) => this.#tasks.watch(answer));
    this.#caller = new Caller(outlet, this.#tasks, actor.decoders);
    this.#provider = new Provider(actor, outlet, this.#tasks, this.#log);
    this.#checkpoints = new Checkpoints(outlet, this.#tasks, actor.identity.keeping?.lasts === true);
  }

  start(inheritance?: Inheritance): void {
    this.#run(new Task(true), async () => {
      this.state = initialState(this.actor.definition, inheritance, this.#log);
      this.#behaviour = Object(await this.actor.definition.start(this.#context(inheritance) as never));
      this.#handlers = handlersOf(this.actor, this.#behaviour);
      if (inheritance?.migrate) this.#snapshot = snapshotOf(this.state);
    });
  }

  handleMessage(port: number, letter: Letter): void {
    const { decoders, inputs, identity } = this.actor;
    const { from, name, layout } = decoders.typeOf(letter);
    const wanted = inputs[port].type;
    const handler = this.#handlers?.inputs[port];
    let message: unknown;
    try {
      if (!handler) throw new Error(NOT_STARTED);
      message = wanted === AnyMessage
        ? decoders.decode(letter, layout)
        : decoders.decode(letter, wanted.layout, wanted.schema);
    } catch (error) {
      const shown = preview(decoders.salvage(letter));
      this.outlet.report({ kind: "undelivered", reason: messageOf(error), from, type: name, message: shown });
      return this.outlet.done();
    }
    const envelope = { from, sentAt: letter.sentAt, type: name, layout };
    // Following a task across its awaits costs as much as the rest of a delivery, and only virtual time depends on it.
    this.#run(new Task(false), () => handler(message, envelope), identity.clock === "virtual");
  }

  handleRequest(request: number, letter: Letter): void {
    const methods = this.#handlers?.methods;
    this.#run(
      new Task(false),
      () => methods ? this.#provider.serve(request, letter, methods) : this.outlet.refuse(request, "down", NOT_STARTED),
    );
  }

  handleTimer(ticket: number): void {
    this.#run(new Task(true), () => this.#clock.fire(ticket));
  }

  end(): void {
    this.#run(new Task(false), () => this.#handlers?.end());
  }

  stop(): void {
    this.#run(new Task(false), async () => {
      await this.release();
      try {
        if (this.state !== undefined) this.#snapshot = snapshotOf(this.state);
      } catch (error) {
        this.#log.warn(`The state cannot be handed on: ${messageOf(error)}`);
      }
    });
  }

  /** Runs the actor's `stop`, which never fails. */
  async release(): Promise<void> {
    try {
      if (typeof this.#behaviour.stop === "function") await this.#behaviour.stop();
    } catch (error) {
      // The state is still good, and a reload must be able to replace a `stop` that is broken.
      const { reason, stack } = faultOf("throw", error);
      this.#log.error([`stop() threw: ${reason}`, ...stack].join("\n  at "));
    }
    this.offloader.close();
  }

  wake(ticket: number): void {
    this.#clock.wake(ticket);
  }

  answer(ticket: number, letter: Letter): void {
    try {
      this.#caller.answer(ticket, letter);
    } catch (error) {
      this.crash("throw", error);
    }
  }

  fail(ticket: number, code: CallFailure, message: string): void {
    this.#caller.fail(ticket, code, message);
  }

  cancel(request: number): void {
    this.#provider.cancel(request);
  }

  kept(ticket: number, problem?: string): void {
    this.#checkpoints.kept(ticket, problem);
  }

  halt(): void {
    this.#halted.abort(HALTED);
    for (const answer of this.viz.dialogs.values()) answer(undefined);
  }

  settle(): Promise<void> {
    return this.#tasks.settle();
  }

  /** Reports a fault, and abandons the current handler. */
  crash(kind: FaultKind, error: unknown): void {
    if (this.#isInterruption(error)) return;
    this.#tasks.handler = undefined;
    const state = this.state === undefined ? undefined : preview(this.state);
    this.outlet.report({ kind: "fault", fault: { ...faultOf(kind, error), state } });
  }

  /** Whether an error is only the actor's own signal unwinding what it interrupted. */
  #isInterruption(error: unknown): boolean {
    const { aborted, reason } = this.#halted.signal;
    return aborted && (error === reason || Object(error).cause === reason);
  }

  #run(task: Task, handler: () => unknown, follow = true): void {
    this.#tasks.handler = task;
    let result;
    try {
      result = follow ? this.#tasks.run(task, handler) : handler();
    } catch (error) {
      return this.#threw(task, error);
    }
    if (result === SENT || !(result instanceof Promise)) return this.#ended(task);
    result.then(() => this.#ended(task), (error) => this.#threw(task, error));
  }

  #threw(task: Task, error: unknown): void {
    if (this.#isInterruption(error)) this.#ended(task);
    else if (this.#tasks.handler === task) this.crash("throw", error);
  }

  #ended(task: Task): void {
    if (this.#tasks.handler !== task) return;
    const snapshot = this.#snapshot;
    this.#tasks.handler = this.#snapshot = undefined;
    this.outlet.done(snapshot);
  }

  #context(inheritance?: Inheritance): Context {
    const { actor, outlet } = this;
    const outputs = actor.outputs.map(({ name, encoder }, index): [string, Output<unknown>] => [name, {
      send: (message) => {
        const waiting = outlet.send(index, encoder, message);
        return waiting ? this.#tasks.watch(waiting) : SENT;
      },
    }]);
    const uses = actor.uses.map(({ name, methods }) => [
      name,
      Object.fromEntries(methods.map(([key, target]) => [key, this.#caller.call.bind(this.#caller, target)])),
    ]);
    return {
      name: actor.identity.name,
      params: actor.params,
      state: this.state,
      outputs: Object.fromEntries(outputs),
      uses: Object.fromEntries(uses),
      clock: this.#clock.clock,
      log: this.#log,
      random: seededRandom(actor.identity.seed, actor.identity.name),
      viz: this.viz.api,
      signal: this.#halted.signal,
      connect: (name: string) =>
        Promise.reject(
          new CallError(
            "refused",
            `It may not connect to "${name}". To allow that, list it under "connect" of "${actor.identity.name}" in the config.`,
          ),
        ),
      providerOf: (use) => actor.wired[`uses.${use}`]?.[0],
      sourcesOf: (input) => Object.hasOwn(actor.wired, input) ? actor.wired[input] : [],
      openPort: async (settings) =>
        (await import("../serial/actor_ports.ts")).openActorPort(settings, {
          name: actor.identity.name,
          advise: (text) => this.#log.warn(text),
          leave: ({ bytes, ...words }) => outlet.report({ kind: "lastWords", ...words, bytes: bytes && [...bytes] }),
        }),
      finish: () => outlet.report({ kind: "finish" }),
      checkpoint: (options?: { durable?: boolean }) => this.#checkpoints.take(this.state, options?.durable),
      get stateDir(): string {
        Deno.mkdirSync(actor.identity.keeping!.folder, { recursive: true, mode: 0o700 });
        return actor.identity.keeping!.folder;
      },
      stateLasts: actor.identity.keeping?.lasts === true,
      stateDamaged: inheritance?.damaged === true,
      health: (status, reason = "") => outlet.report({ kind: "health", status, reason: shorten(reason, 1000) }),
      progress: (fraction, text = "") =>
        outlet.report({
          kind: "progress",
          fraction: Math.min(1, Math.max(0, fraction || 0)),
          text: shorten(text, 200),
        }),
      offload: <Result>(url: string | URL, name: string, argument: unknown) =>
        this.#tasks.watch(this.offloader.run(String(url), name, argument) as Promise<Result>, "offloads"),
    };
  }
}
