"""Runs an actor's own code, from one `start` to its `stop`. It keeps the contract of runtime/cell/contract.ts."""

from __future__ import annotations

import copy
import itertools
import threading
from random import Random
from time import monotonic
from typing import Any, Callable

from . import frames
from .actions import Actions
from .actor import Envelope
from .calls import Caller
from .clock import Clock, Time
from .errors import Stopping, preview, suggest
from .faults import fault_of
from .frames import Letter, Link, Orphaned
from .loaded_actor import LoadedActor
from .log import MAX_TEXT, Log
from .provider import Request
from .state import snapshot_of, state_in
from .viz import Viz

# Seconds after which a wait is worth telling the watchdog of. Most are over long before.
_LONG_WAIT = 0.02

# How many sends may be on their way to a full mailbox while actions run.
_SENDS_AHEAD = 8

# Tickets are the process's, so that the answer to an earlier run matches nothing.
_TICKETS = itertools.count(1)


class Cell:
    """A handler waits by hearing frames, with `hear_next`, until what it waits for has come."""

    def __init__(self, actor: LoadedActor, link: Link, time: Time, hear_next: Callable[[], None]) -> None:
        self.actor, self.link, self.time = actor, link, time
        self.caller = Caller(self)
        self.clock = Clock(actor.identity["clock"], self)
        self.log = Log(link, time.now)
        self.actions = Actions()
        self.viz = Viz(self)
        self.halted = False
        # Whether the current handler has its sleeps cut short when the actor halts.
        self._interruptible = False
        # How many waits are for the disk, which takes no virtual time.
        self.holds_time = 0
        # The thread whose handler may wait now.
        self._waiter: int | None = None
        self._hear_next = hear_next
        self._handlers = 0
        self._started = False
        # By ticket, the sends and checkpoints that are confirmed, each with its problem.
        self._confirmed: dict[int, str] = {}
        self._sent_ahead: set[int] = set()
        self._instance = instance = object.__new__(actor.kind)
        instance._cell, instance.clock, instance.log, instance.viz = self, self.clock, self.log, self.viz
        instance.name, instance.params = actor.identity["name"], copy.deepcopy(actor.params)
        instance.random = Random(f"{actor.identity['seed']} {instance.name}")

    @property
    def state(self) -> Any:
        return vars(self._instance).get("state")

    @property
    def interruptible(self) -> bool:
        """Whether the code that asks has its sleeps cut short when the actor halts."""
        return self._interruptible or self._in_action

    @property
    def _in_action(self) -> bool:
        return self.actions.thread == threading.get_ident()

    @property
    def _may_wait(self) -> bool:
        return self._waiter == threading.get_ident() or self._in_action

    # Handlers.

    def start(self, inheritance: dict[str, Any] | None) -> None:
        def begin() -> bytes | None:
            self._instance.state = self._initial_state(inheritance or {})
            self.actor.kind.__init__(self._instance)
            self._instance.start()
            self._started = True
            return snapshot_of(self.state) if inheritance and inheritance["migrate"] else None

        self._run(begin, interruptible=True)

    def handle_message(self, port: int, letter: Letter) -> None:
        def handle() -> None:
            handler, wanted = self.actor.inputs[port]
            sent = self.actor.types[letter.type]
            try:
                if not self._started:
                    raise TypeError("The actor was stopped before it had started.")
                message = self.actor.decode(letter, None if wanted["type"] == "*" else wanted["layout"])
            except TypeError as error:
                about = {"from": sent["from"], "type": sent["name"], "reason": str(error)[:MAX_TEXT]}
                return self.link.report("undelivered", message=preview(self.actor.decode(letter, None)), **about)
            self._instance.envelope = Envelope(sent["from"], letter.sent_at, sent["name"])
            getattr(self._instance, handler)(message)

        self._run(handle)

    def handle_request(self, request: int, letter: Letter) -> None:
        def serve() -> None:
            if self._started:
                Request(self, request).serve(letter, self._instance)
            else:
                Request(self, request).refuse("down", "The actor was stopped before it had started.")

        self._run(serve)

    def handle_timer(self, ticket: int) -> None:
        self._run(lambda: self.clock._fire(ticket), interruptible=True)

    def end(self) -> None:
        def conclude() -> None:
            if self._started:
                self._instance.end()

        self._run(conclude)

    def stop(self) -> None:
        def hand_over() -> bytes | None:
            self.release()
            try:
                return None if self.state is None else snapshot_of(self.state)
            except (TypeError, ValueError, RecursionError) as error:
                self.log.warn(f"The state cannot be handed on: {error}")
                return None

        self._run(hand_over)

    def release(self) -> None:
        """Runs the actor's `stop`, once. A reload must be able to replace one that is broken, so it never fails."""
        started, self._started = self._started, False
        self.actions.stop()
        try:
            if started:
                self._instance.stop()
        except Exception as error:
            fault = fault_of("throw", error)
            self.log.error("\n  at ".join([f"stop() threw: {fault['reason']}", *fault["stack"]]))

    # Signals.

    def confirm(self, ticket: int, problem: str = "") -> None:
        if ticket in self._sent_ahead:
            self._sent_ahead.remove(ticket)
        else:
            self._confirmed[ticket] = problem

    def halt(self) -> None:
        self.halted = True
        self.clock._halt()

    # What the actor's code does.

    def send(self, output: str, message: Any) -> None:
        outputs = self.actor.outputs
        if output not in outputs:
            raise ValueError(f'There is no output "{output}".{suggest(output, outputs)}')
        index, encoder = outputs[output]
        waits = self.actor.may_wait[index] and self._may_wait
        ticket = next(_TICKETS) if waits else 0
        self.link.write(frames.SEND, (index, ticket), encoder, message)
        if waits and self.actions:
            # Other code would run during a wait, in an order that no recording holds. So it waits only if it must.
            self._sent_ahead.add(ticket)
            self.wait(lambda: len(self._sent_ahead) <= _SENDS_AHEAD, cancellable=False)
        elif waits:
            self._await_confirmation(ticket)

    def checkpoint(self, durable: bool) -> None:
        if durable:
            self.demand_handler("keep a durable checkpoint")
        ticket = next(_TICKETS) if durable else 0
        self.link.write(frames.CHECKPOINT, (ticket,), frames.copy, snapshot_of(self.state))
        if durable and self.actor.identity["keeping"]["lasts"] and (problem := self._await_confirmation(ticket, True)):
            raise OSError(problem)

    def demand_handler(self, verb: str) -> None:
        if not self._may_wait:
            raise RuntimeError(f"Only a handler can {verb}. From a callback, use self.clock.after(0, ...).")

    def wait(self, is_over: Callable[[], bool], cancellable: bool = True) -> None:
        if self._in_action:
            return self.actions.wait(is_over, cancellable)
        told, deadline = False, monotonic() + _LONG_WAIT
        try:
            while not is_over():
                if not told and ((left := deadline - monotonic()) <= 0 or not self.link.speaks_within(left)):
                    self.link.tell("waiting", waiting=(told := True))
                self._hear_next()
        finally:
            if told:
                self.link.tell("waiting", waiting=False)

    def call_back(self, callback: Callable[..., object], *arguments: Any) -> None:
        """Runs the actor's code between handlers, or while one waits."""
        waiter, self._waiter = self._waiter, None
        try:
            callback(*arguments)
        except (Exception, SystemExit) as error:
            self._crash(error)
            # A handler that waits must not go on after a crash. The `stop` that follows unwinds it.
            if waiter is not None:
                self.wait(lambda: False)
        finally:
            self._waiter = waiter

    def _await_confirmation(self, ticket: int, holds_time: bool = False) -> str:
        self.holds_time += holds_time
        try:
            self.wait(lambda: ticket in self._confirmed, cancellable=False)
        finally:
            self.holds_time -= holds_time
        return self._confirmed.pop(ticket)

    def _run(self, handler: Callable[[], bytes | None], interruptible: bool = False) -> None:
        self._handlers += 1
        self._interruptible, self._waiter = interruptible, threading.get_ident()
        try:
            snapshot = handler()
        except Stopping:
            snapshot = None
        except Orphaned:
            raise
        except BaseException as error:
            return self._crash(error)
        finally:
            self._waiter = None
        self.link.write(frames.DONE, (self._handlers,), frames.copy, snapshot or b"")

    def _crash(self, error: BaseException) -> None:
        state = {} if self.state is None else {"state": preview(self.state)}
        self.link.report("fault", fault={**fault_of("throw", error), **state})

    def _initial_state(self, inheritance: dict[str, Any]) -> dict[str, Any]:
        """What was inherited, through `migrate`, over the defaults."""
        defaults = copy.deepcopy(self.actor.kind.state)
        if "snapshot" not in inheritance:
            return defaults
        try:
            old = state_in(inheritance["snapshot"].tobytes())
            return {**defaults, **_fitted(self._instance.migrate(old) if inheritance["migrate"] else old, defaults)}
        except Exception as error:
            if not inheritance["expendable"]:
                raise
            self.log.warn(f"Starting afresh, without the checkpoint. {error}")
            return defaults


def _fitted(old: Any, defaults: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(old, dict):
        raise TypeError(f"migrate(old) must return the state as a dict, not {preview(old)}.")
    for key, default in defaults.items():
        kinds = [kind for kind in (str, list, dict) if isinstance(default, kind) != isinstance(old.get(key), kind)]
        if kinds and default is not None and old.get(key) is not None:
            problem = f'The old state has {preview(old[key])} as "{key}", where the new one has {preview(default)}.'
            raise TypeError(f"{problem} Convert it in migrate(old).")
    return old
