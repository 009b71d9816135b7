"""An actor's time and timers. The supervisor's process says when each is due."""

from __future__ import annotations

import math
import time
from typing import TYPE_CHECKING, Callable, NamedTuple

from .errors import Stopping
from .frames import READING, Link

if TYPE_CHECKING:
    from .cell import Cell

# Seconds by which a clock may differ from the wall clock and still count as agreeing with it.
_TOLERANCE = 0.02

# The shortest period of `every`, in seconds.
_MIN_PERIOD = 1e-6


class Time:
    """The system's time as this process knows it. Real time follows the wall clock forward, but never back."""

    def __init__(self, link: Link, skew: float) -> None:
        self._link = link
        self._origin = time.time() + skew - time.monotonic()
        # On the virtual clock and in a replay, the time is that of the last frame.
        self.told = False
        self.told_at = 0.0
        # Whether readings are recorded, and in a replay what the next ones give.
        self.taped = False
        self.foretold: list[float] = []

    def now(self) -> float:
        if self.told:
            return self.told_at
        leap = time.time() - (self._origin + time.monotonic())
        if leap > _TOLERANCE:
            self._origin += leap
        return self._origin + time.monotonic()

    def read(self) -> float:
        """The time, when it is the actor's own code that asks."""
        now = float(self.foretold.pop(0)) if self.foretold else self.now()
        if self.taped:
            self._link.write(READING, (now, self.told_at))
        return now


class Timer(NamedTuple):
    cancel: Callable[[], None]


class Clock:
    """The only source of time for an actor, "real" or "virtual" by its `kind`. All times are in seconds."""

    def __init__(self, kind: str, cell: Cell) -> None:
        self.kind = kind
        self._cell = cell
        self._handlers: dict[int, Callable[[], object]] = {}
        self._sleepers: set[int] = set()
        self._last_ticket = 0

    def now(self) -> float:
        return self._cell.time.read()

    def after(self, seconds: float, handler: Callable[[], object]) -> Timer:
        return self._schedule(_checked("after", seconds), handler, repeats=False)

    def every(self, seconds: float, handler: Callable[[], object]) -> Timer:
        """Runs `handler` once in each period, without drift. Periods that were missed are skipped."""
        return self._schedule(_checked("every", seconds, _MIN_PERIOD), handler, repeats=True)

    def sleep(self, seconds: float) -> None:
        """Use this rather than `time.sleep`, which counts as hanging and knows no virtual time."""
        cell = self._cell
        cell.demand_handler("sleep")
        ticket = self._last_ticket = self._last_ticket + 1
        self._sleepers.add(ticket)
        self._set(ticket, cell.time.now() + _checked("sleep", seconds), runs_handler=False)
        interruptible = cell.interruptible
        try:
            cell.wait(lambda: ticket not in self._sleepers or (cell.halted and interruptible))
            if ticket in self._sleepers:
                raise Stopping
        finally:
            if ticket in self._sleepers:
                self._sleepers.remove(ticket)
                cell.link.tell("clearTimer", ticket=ticket)

    def _schedule(self, seconds: float, handler: Callable[[], object], repeats: bool) -> Timer:
        if not callable(handler):
            raise TypeError("A timer needs a function. Pass self.tick, and not self.tick().")
        ticket = self._last_ticket = self._last_ticket + 1
        now = self._cell.time.now
        origin, periods = now(), 1

        def fire() -> None:
            nonlocal periods
            if repeats:
                periods = max(periods + 1, math.ceil((now() - origin) / seconds))
                self._set(ticket, origin + periods * seconds, runs_handler=True)
            else:
                del self._handlers[ticket]
            handler()

        if not self._cell.halted:
            self._handlers[ticket] = fire
            self._set(ticket, origin + seconds, runs_handler=True)
        return Timer(lambda: self._cancel(ticket))

    def _set(self, ticket: int, at: float, runs_handler: bool) -> None:
        self._cell.link.tell("setTimer", ticket=ticket, at=at, runsHandler=runs_handler)

    def _cancel(self, ticket: int) -> None:
        if self._handlers.pop(ticket, None):
            self._cell.link.tell("clearTimer", ticket=ticket)

    def _fire(self, ticket: int) -> None:
        if ticket in self._handlers:
            self._handlers[ticket]()

    def _wake(self, ticket: int) -> None:
        self._sleepers.discard(ticket)

    def _halt(self) -> None:
        for ticket in list(self._handlers):
            self._cancel(ticket)


def _checked(method: str, seconds: float, least: float = -math.inf) -> float:
    if seconds >= least:
        return max(0.0, float(seconds))
    rule = "a positive number" if least > 0 else "a number"
    raise ValueError(f"Cannot call clock.{method}: the time must be {rule} of seconds, not {seconds}.")
