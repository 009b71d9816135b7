"""Carries out what the supervisor's process asks, as runtime/process/child.ts does for TypeScript."""

from __future__ import annotations

import faulthandler
import os
import random
import signal
import socket
import sys
import traceback
from types import FrameType
from typing import Any, Callable

from . import frames
from .actor import Actor
from .cell import Cell
from .clock import Time
from .errors import Stopping, preview
from .faults import describe_stack, fault_of
from .frames import Frame, Link, Orphaned, letter_in
from .loaded_actor import LoadedActor, declare, import_actor
from .pack import pack, unpack
from .viz import Operator


def serve(options: dict[str, Any]) -> None:
    faulthandler.enable()
    # A service manager signals every process at once, and it is the supervisor that decides the order of stopping.
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT):
        signal.signal(number, lambda *_: None)

    connection = socket.socket(socket.AF_UNIX)
    connection.connect(options["socket"])
    child = Child(Link(connection, options.get("trays")), options["skew"])
    signal.signal(signal.SIGUSR1, child.say_where)
    child.run()
    os._exit(0)


class Child:
    _kind: type[Actor]
    _actor: LoadedActor

    def __init__(self, link: Link, skew: float) -> None:
        self._link = link
        self._time = Time(link, skew)
        self._cell: Cell | None = None
        # A `stop` that came while a handler waited, and runs once that is unwound.
        self._stop_waits = False
        self._settling = False

    def run(self) -> None:
        try:
            while True:
                if self._stop_waits and self._cell:
                    self._stop_waits = False
                    self._cell.stop()
                self._hear_next(in_handler=False)
        except Orphaned:
            # A driver must still stop its wheels.
            if self._cell:
                self._cell.halt()
                self._cell.release()

    def say_where(self, _: int, frame: FrameType | None) -> None:
        """The watchdog asks this before it kills a process that hangs. The socket may be in the middle of a frame."""
        action = self._cell and self._cell.actions.thread
        stack = describe_stack(traceback.extract_stack(sys._current_frames()[action] if action else frame))
        if stack:
            os.write(2, f"It seems to hang in {', called from '.join(stack)}\n".encode(errors="replace"))

    def _hear_next(self, in_handler: bool = True) -> None:
        if self._stop_waits:
            raise Stopping
        cell = self._cell
        # To be here is to have gone as far as the code can without the runtime.
        if self._settling and not (cell and cell.holds_time):
            self._settling = False
            self._link.tell("settled")
        frame = self._link.read()
        self._time.told_at = frame.b
        if frame.op == frames.VALUE:
            name, *arguments = unpack(frame.payload)
            if name == "stop" and in_handler:
                self._stop_waits = True
            else:
                self._command(name)(*arguments)
        elif cell:
            _deliver(frame, cell)
        if cell:
            cell.actions.go_on()

    def _command(self, name: str) -> Callable[..., None]:
        if hasattr(self, f"on_{name}") or not (cell := self._cell):
            command: Callable[..., None] = getattr(self, f"on_{name}")
            return command
        of_cell: dict[str, Callable[..., None]] = {
            "start": cell.start,
            "handleTimer": cell.handle_timer,
            "end": cell.end,
            "stop": cell.stop,
            "wake": cell.clock._wake,
            "fail": cell.caller.fail,
            "sent": cell.confirm,
            "kept": cell.confirm,
            "cancel": cell.actions.cancel,
            "halt": cell.halt,
        }
        return of_cell[name]

    def on_brief(self, briefing: dict[str, Any]) -> None:
        self._actor.types.update(briefing["types"])
        self._actor.may_wait, self._time.taped = briefing["mayWait"], briefing["taped"]

    def on_open(self) -> None:
        self._cell = Cell(self._actor, self._link, self._time, self._hear_next)

    def on_foretell(self, readings: list[float]) -> None:
        self._time.told, self._time.foretold = True, list(readings)

    def on_settle(self) -> None:
        self._settling = True

    def on_probe(self, with_state: bool) -> None:
        self._link.tell("probed", **{"state": preview(self._cell.state)} if with_state and self._cell else {})

    def on_inspect(self, ticket: int, question: str, arguments: list[Any]) -> None:
        def reply(answer: bytes) -> None:
            self._link.write(frames.INSPECTED, (ticket,), frames.copy, answer)

        if question == "changed" and self._cell:
            return Operator(self._cell.viz).when_newer(arguments[0], lambda: reply(pack({})))
        try:
            answer = pack({"value": getattr(self, f"ask_{question}")(*arguments)})
        except (Exception, SystemExit) as error:
            fault = fault_of("load", error)
            answer = pack({"error": fault["reason"], "fault": fault})
        reply(answer)

    def ask_declare(self, file: str, identity: dict[str, Any]) -> Any:
        self._time.told = identity["clock"] == "virtual"
        random.seed(f"{identity['seed']} {identity['name']} global")
        self._kind = import_actor(file)
        return declare(self._kind)

    def ask_configure(self, identity: dict[str, Any], params: Any, manifest: dict[str, Any]) -> None:
        self._actor = LoadedActor(self._kind, identity, params, manifest)

    def ask_state(self) -> Any:
        return self._cell and self._cell.state

    def ask_viz(self, method: str, *arguments: Any) -> Any:
        return self._cell and getattr(Operator(self._cell.viz), method)(*arguments)


def _deliver(frame: Frame, cell: Cell) -> None:
    if frame.op == frames.MESSAGE:
        cell.handle_message(int(frame.a), letter_in(frame))
    elif frame.op == frames.REQUEST:
        cell.handle_request(int(frame.a), letter_in(frame))
    else:
        cell.caller.answer(int(frame.a), letter_in(frame))
