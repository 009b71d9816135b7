"""The actions that an actor provides.

Each has a thread, so that it can wait in a plain method. The threads take turns: one runs only while the main thread
waits for it, and gives the turn back when it waits itself. So no two parts of an actor ever run at once, and their
order depends on the frames alone.
"""

from __future__ import annotations

import threading
from typing import Any, Callable

from .errors import Cancelled, Stopping
from .record import with_fields

MAX_RUNNING = 256


class ServedAction:
    """The second argument of an action's method."""

    def __init__(self, send_feedback: Callable[[Any], None]) -> None:
        # Whether the caller has cancelled it or died, or the actor is stopping.
        self.cancelled = False
        self._send_feedback = send_feedback

    def feedback(self, message: Any = None, /, **fields: Any) -> None:
        """Tells the caller how it is going."""
        self._send_feedback(with_fields(message, fields))


class _Run:
    def __init__(self, action: ServedAction, work: Callable[[], None]) -> None:
        self.action = action
        self.thread = threading.Thread(target=work, daemon=True)
        self.turn = threading.Semaphore(0)
        self.can_go_on: Callable[[], bool] = lambda: False
        # `Cancelled` is raised only once, so that the code which cleans up can wait too.
        self.was_told = False


class Actions:
    def __init__(self) -> None:
        # By the number of its request, oldest first.
        self._runs: dict[int, _Run] = {}
        self._current: _Run | None = None
        self._turn_is_back = threading.Semaphore(0)
        self._stopping = False

    def __len__(self) -> int:
        return len(self._runs)

    @property
    def thread(self) -> int | None:
        """That of the action whose turn it is."""
        return self._current.thread.ident if self._current else None

    def begin(self, request: int, action: ServedAction, work: Callable[[], None]) -> None:
        """Returns when `work` waits or has ended."""

        def take_turns() -> None:
            run.turn.acquire()
            try:
                work()
            finally:
                del self._runs[request]
                self._turn_is_back.release()

        run = self._runs[request] = _Run(action, take_turns)
        run.thread.start()
        self._give_turn(run)

    def cancel(self, request: int) -> None:
        if request in self._runs:
            self._runs[request].action.cancelled = True

    def go_on(self) -> None:
        """Runs those whose wait is over, each until its next."""
        while self._runs and (ready := next((run for run in self._runs.values() if run.can_go_on()), None)):
            self._give_turn(ready)

    def stop(self) -> None:
        """Unwinds them all."""
        self._stopping = True
        for run in self._runs.values():
            run.action.cancelled = True
        self.go_on()

    def wait(self, is_over: Callable[[], bool], cancellable: bool) -> None:
        """Called on the thread of the action whose turn it is."""
        run = self._current
        assert run

        def must_be_told() -> bool:
            return cancellable and run.action.cancelled and not run.was_told

        run.can_go_on = lambda: self._stopping or must_be_told() or is_over()
        if not run.can_go_on():
            self._turn_is_back.release()
            run.turn.acquire()
        if must_be_told():
            run.was_told = True
            raise Cancelled
        if self._stopping:
            raise Stopping

    def _give_turn(self, run: _Run) -> None:
        self._current = run
        run.turn.release()
        self._turn_is_back.acquire()
        self._current = None
