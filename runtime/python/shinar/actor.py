"""The class that a plugin extends."""

from __future__ import annotations

from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Any, Callable, NamedTuple

from .calls import RunningAction
from .clock import Clock
from .errors import CallError
from .log import Log
from .record import with_fields
from .schema import Action, Group, Input, Message, Output, Service
from .viz import Viz

if TYPE_CHECKING:
    from .cell import Cell


class Envelope(NamedTuple):
    """Where a message came from."""

    sender: str
    sent_at: float
    type: str


class Actor:
    """Declare what it has as class attributes. Write `on_NAME` for each input, and `serve_NAME` for each method.

    One handler runs at a time, and others may run while an action waits. Its docstring is the actor's description.
    """

    # On the class these are shapes and defaults, and on a running actor the values.
    params: dict[str, Any] = {}
    state: dict[str, Any] = {}

    inputs: dict[str, str | Message | Input] = {}
    outputs: dict[str, str | Message | Output] = {}
    services: dict[str, Service | Action] = {}
    offers: list[str | Group] = []
    uses: dict[str, str | Group] = {}
    # The driver of a physical device refuses the virtual clock.
    hardware = False

    name: str
    clock: Clock
    log: Log
    viz: Viz
    # Its sequence depends only on the run's seed and the actor's name.
    random: Random
    # That of the message which is being handled.
    envelope: Envelope
    _cell: Cell

    def start(self) -> None:
        """Runs first: set timers and open things here."""

    def end(self) -> None:
        """Runs once as the run ends or the actor finishes, after the last message. It may still send."""

    def stop(self) -> None:
        """Releases what `start` took, before any restart, reload or exit."""

    def migrate(self, old: dict[str, Any]) -> dict[str, Any]:
        """Turns the state of the code that ran before into this version's."""
        return old

    def send(self, output: str, message: Any = None, /, **fields: Any) -> None:
        """Sends a dict, a dataclass or a message that was received, with any `fields` laid over it."""
        self._cell.send(output, with_fields(message, fields))

    def call(self, service: str, request: Any = None, /, *, timeout: float = 5, **fields: Any) -> Any:
        """Calls "use.service", and waits for its result or a `CallError`."""
        return self._cell.caller.call(service, with_fields(request, fields), timeout)

    def do(
        self,
        action: str,
        goal: Any = None,
        /,
        *,
        timeout: float = 5,
        on_feedback: Callable[[Any], object] | None = None,
        on_end: Callable[[Any, CallError | None], object] | None = None,
        **fields: Any,
    ) -> RunningAction:
        """Starts "use.action", and waits only until it is accepted. `on_end` gets its result or else its error."""
        return self._cell.caller.do(action, with_fields(goal, fields), timeout, on_feedback, on_end)

    def checkpoint(self, *, durable: bool = False) -> None:
        """Keeps the state, to start from after a crash. A `durable` one is on the disk, and starts the next run too."""
        self._cell.checkpoint(durable)

    def finish(self) -> None:
        """Ends the actor normally once the current handler returns."""
        self._cell.link.report("finish")

    def health(self, status: str, reason: str = "") -> None:
        """Says that the actor is "degraded", or "running" again."""
        if status not in ("running", "degraded"):
            raise ValueError(f'The health is "running" or "degraded", and not {status!r}.')
        self._cell.link.report("health", status=status, reason=str(reason)[:1000])

    def progress(self, fraction: float, text: str = "") -> None:
        """Shows how far long work has come, from 0 to 1."""
        self._cell.link.report("progress", fraction=min(1, max(0, fraction)), text=str(text)[:200])

    @property
    def state_dir(self) -> Path:
        """A folder of the actor's own, for what is too large for a state."""
        folder = Path(self._cell.actor.identity["keeping"]["folder"])
        folder.mkdir(0o700, parents=True, exist_ok=True)
        return folder
