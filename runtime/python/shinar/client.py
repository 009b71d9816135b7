"""Talks to a running system from a script or a notebook, in the protocol of docs/protocol.md."""

from __future__ import annotations

import contextlib
import itertools
import json
import os
import threading
from collections import deque
from collections.abc import Generator
from pathlib import Path
from typing import Any, Callable
from urllib.parse import urljoin, urlsplit

from .errors import CallError, InputError
from .pack import pack, unpack
from .record import Record, with_fields
from .websocket import WebSocket

_PROTOCOL = "shinar.console.v1"
_MAX_FRAME_BYTES = 2**20

# The most items that wait for a reader. Past that the oldest go, as in a mailbox.
_BACKLOG = 1000


def find_address(wanted: str | None) -> str:
    """The address itself, or that of the run on this machine with that name, or of the only one."""
    if wanted and "://" in wanted:
        return wanted
    runtime, cache = os.environ.get("XDG_RUNTIME_DIR"), os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
    runs = []
    for file in (Path(runtime, "shinar") if runtime else Path(cache, "shinar", "runs")).glob("*.json"):
        with contextlib.suppress(OSError, ValueError):
            run = json.loads(file.read_text())
            os.kill(run["pid"], 0)
            runs.append(run)
    chosen = [str(run["url"]) for run in runs if wanted in (None, run["name"])]
    if len(chosen) == 1:
        return chosen[0]
    names = ", ".join(f'"{run["name"]}"' for run in runs) or "none"
    raise InputError(f"Pass connect() a system's name or its console's address. Running on this machine: {names}.")


class System:
    """A connection, for a `with` block. Closing it cancels the actions that it started."""

    def __init__(self, address: str) -> None:
        url = urlsplit(urljoin(address, f"ws?{urlsplit(address).query}"))
        try:
            self._socket = WebSocket(url, _PROTOCOL)
        except OSError as error:
            raise CallError("down", f"Cannot connect to {url.netloc}: {error}.") from None
        self._ids = itertools.count(1)
        self._replies: dict[int, deque[Record]] = {}
        self._changed = threading.Condition()
        self._open = True
        # It also answers the server's pings while a notebook is idle.
        threading.Thread(target=self._listen, daemon=True).start()

    def subscribe(self, output: str, *, count: int | None = None, timeout: float | None = None) -> Generator[Any]:
        """Iterates over the messages of "actor.output". `timeout` is the longest wait for one, in seconds."""
        with contextlib.closing(self._request("echo", {"output": output, "count": count}, timeout)) as replies:
            yield from (reply["item"] for reply in replies if "item" in reply)

    def send(self, input: str, message: Any = None, /, **fields: Any) -> None:
        """Puts a message into "actor.input". The text "now" stands for the system's time."""
        self.command("send", input=input, message=with_fields(message, fields))

    def call(self, service: str, request: Any = None, /, **fields: Any) -> Any:
        """Calls "actor.service", and returns its result."""
        return self.command("call", service=service, request=with_fields(request, fields))

    def do(
        self, action: str, goal: Any = None, /, *, on_feedback: Callable[[Any], object] | None = None, **fields: Any
    ) -> Any:
        """Runs "actor.action" to its end, and returns its result. Ctrl-C cancels it."""
        return self._run("do", {"action": action, "goal": with_fields(goal, fields)}, on_feedback)

    def command(self, name: str, /, **arguments: Any) -> Any:
        """Runs any command of the console, as in `command("set", param="wander.speed", value=0.2)`."""
        return self._run(name, arguments, None)

    def close(self) -> None:
        self._socket.close()

    def __enter__(self) -> System:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _run(self, command: str, arguments: dict[str, Any], on_progress: Callable[[Any], object] | None) -> Any:
        with contextlib.closing(self._request(command, arguments, None)) as replies:
            for reply in replies:
                if "progress" in reply and on_progress:
                    on_progress(reply["progress"])
        return reply["result"]

    def _request(self, command: str, arguments: dict[str, Any], timeout: float | None) -> Generator[Record]:
        """Gives each reply, up to the result. Closing it early cancels the request."""
        number, reply = next(self._ids), Record()
        given = {name: value for name, value in arguments.items() if value is not None}
        frame = pack({"id": number, "command": command, "args": given})
        if len(frame) > _MAX_FRAME_BYTES:
            raise InputError(f"Cannot send {len(frame)} bytes from a script: the limit is 1 MiB.")
        replies = self._replies[number] = deque(maxlen=_BACKLOG)
        try:
            self._send(frame)
            while "result" not in reply:
                with self._changed:
                    if not self._changed.wait_for(lambda: replies or not self._open, timeout):
                        raise CallError("timeout", f"Nothing came within {timeout} s.")
                    if not replies:
                        raise CallError("down", "The connection was lost.")
                    reply = replies.popleft()
                if "error" in reply:
                    raise CallError(reply["error"]["code"], reply["error"]["message"])
                yield reply
        finally:
            del self._replies[number]
            if "result" not in reply and "error" not in reply:
                self._send(pack({"cancel": number}))

    def _send(self, frame: bytes) -> None:
        # The listener finds the connection lost, and tells whoever waits.
        with contextlib.suppress(OSError):
            self._socket.send(frame)

    def _listen(self) -> None:
        while self._open:
            try:
                reply = unpack(self._socket.receive(), Record)
            except OSError:
                reply, self._open = Record(), False
            with self._changed:
                self._replies.get(reply.get("id"), deque()).append(reply)
                self._changed.notify_all()
