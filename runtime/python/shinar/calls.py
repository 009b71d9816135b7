"""An actor's calls to the services and actions of others."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Callable

from .errors import CallError, Cancelled, suggest
from .frames import ACCEPTED, CALL, FEEDBACK, Letter
from .layout import Layout

if TYPE_CHECKING:
    from .cell import Cell


@dataclass
class _Call:
    ticket: int
    method: dict[str, Layout]
    on_feedback: Callable[[Any], object] | None = None
    on_end: Callable[[Any, CallError | None], object] | None = None
    accepted: bool = False
    over: bool = False
    result: Any = None
    error: CallError | None = None


class RunningAction:
    """An action that its provider has accepted."""

    def __init__(self, cell: Cell, call: _Call) -> None:
        self._cell, self._call = cell, call

    @property
    def done(self) -> bool:
        return self._call.over

    def cancel(self) -> None:
        self._cell.link.tell("cancel", ticket=self._call.ticket)

    def result(self) -> Any:
        """Waits for its end, and in a handler so does the mail. Raises a `CallError` if it failed or was cancelled."""
        if not self.done:
            self._cell.demand_handler("wait for a result")
            self._wait(lambda: self.done)
        if self._call.error:
            raise self._call.error
        return self._call.result

    def _wait(self, is_over: Callable[[], bool]) -> None:
        """An action that is cancelled while it waits for another cancels that too."""
        try:
            self._cell.wait(is_over)
        except Cancelled:
            self.cancel()
            raise


class Caller:
    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self._open: dict[int, _Call] = {}
        self._last_ticket = 0

    def call(self, address: str, request: Any, timeout: float) -> Any:
        return RunningAction(self._cell, self._begin(address, request, timeout, is_action=False)).result()

    def do(
        self,
        address: str,
        goal: Any,
        timeout: float,
        on_feedback: Callable[[Any], object] | None,
        on_end: Callable[[Any, CallError | None], object] | None,
    ) -> RunningAction:
        call = self._begin(address, goal, timeout, is_action=True)
        running = RunningAction(self._cell, call)
        running._wait(lambda: call.accepted or call.over)
        if call.error:
            raise call.error
        call.on_feedback, call.on_end = on_feedback, on_end
        return running

    def answer(self, ticket: int, letter: Letter) -> None:
        call = self._open.get(ticket)
        if call is None:
            return
        if letter.kind == ACCEPTED:
            call.accepted = True
            return
        part = "feedback" if letter.kind == FEEDBACK else "result"
        try:
            value = self._cell.actor.decode(letter, call.method[part])
        except TypeError as error:
            self._cell.link.tell("cancel", ticket=ticket)
            return self.fail(ticket, "failed", f"The provider's {part} is invalid. {error}")
        if part == "result":
            self._end(call, value, None)
        elif call.on_feedback:
            self._cell.call_back(call.on_feedback, value)

    def fail(self, ticket: int, code: str, message: str) -> None:
        if ticket in self._open:
            self._end(self._open[ticket], None, CallError(code, message))

    def _begin(self, address: str, request: Any, timeout: float, is_action: bool) -> _Call:
        targets = self._cell.actor.targets
        self._cell.demand_handler("call")
        if address not in targets:
            raise ValueError(f'"{address}" is not in what the actor uses.{suggest(address, targets)}')
        use, index, method, encoder = targets[address]
        if ("feedback" in method) != is_action:
            kind, verb = ("a service", "call") if is_action else ("an action", "do")
            raise TypeError(f'"{address}" is {kind}. Use self.{verb}("{address}", ...).')
        if not 0 < timeout < math.inf:
            raise ValueError(f"Cannot call: the timeout must be a positive number of seconds, not {timeout}.")
        ticket = self._last_ticket = self._last_ticket + 1
        self._cell.link.write(CALL, (ticket, use, index, timeout), encoder, request)
        call = self._open[ticket] = _Call(ticket, method)
        return call

    def _end(self, call: _Call, result: Any, error: CallError | None) -> None:
        del self._open[call.ticket]
        call.over, call.result, call.error = True, result, error
        if call.on_end:
            self._cell.call_back(call.on_end, result, error)
