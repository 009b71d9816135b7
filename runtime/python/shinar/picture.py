"""An actor's picture, and what a console asks of it. Its parts are the items of runtime/viz/picture.ts."""

from __future__ import annotations

import threading
from typing import Any, Callable

from .faults import fault_of
from .pack import pack

Item = dict[str, Any]

_MAX_ITEMS = 10_000

# The most bytes of one part, and after how many an answer leaves the rest for the next.
_MAX_PART, _FULL_ANSWER = 59 * 2**20, 30 * 2**20


class Picture:
    """Each part knows when it last changed, so a console can ask for only what is new. Any thread may change it."""

    def __init__(self) -> None:
        self.backend = "none"
        # The latest change comes last.
        self._entries: dict[str, tuple[int, Callable[[], Item]]] = {}
        self._version = 0
        self._watchers: list[Callable[[], None]] = []
        self._lock = threading.RLock()

    def maker_of(self, key: str) -> Callable[[], Item] | None:
        return self._entries.get(key, (0, None))[1]

    def put(self, key: str, make: Callable[[], Item]) -> None:
        with self._lock:
            if self._entries.pop(key, None) is None and len(self._entries) >= _MAX_ITEMS:
                raise ValueError(
                    f"Cannot show more than {_MAX_ITEMS} things. Put objects in groups, or remove old ones."
                )
            self._entries[key] = self._touch(), make

    def delete(self, key: str) -> None:
        with self._lock:
            if self._entries.pop(key, None):
                self._touch()

    def items(self, *kinds: str) -> list[tuple[str, Item]]:
        return [(key, make()) for key, (_, make) in list(self._entries.items()) if key.split("/")[0] in kinds]

    def when_newer(self, version: int, tell: Callable[[], None]) -> None:
        with self._lock:
            if self._version > version:
                tell()
            else:
                self._watchers.append(tell)

    def changes(self, since: int) -> dict[str, Any]:
        """Each part that is new comes packed, or as the reason why it cannot."""
        with self._lock:
            reached, entries = self._version, dict(self._entries)
        items: list[tuple[str, bytes | str]] = []
        size = 0
        for key, (version, make) in entries.items():
            if version <= since:
                continue
            item = _packed(make)
            size += len(item)
            if size > _FULL_ANSWER and items:
                reached = version - 1
                break
            items.append((key, item))
        return {"version": reached, "keys": list(entries), "items": items}

    def _touch(self) -> int:
        while self._watchers:
            self._watchers.pop()()
        self._version += 1
        return self._version


def _packed(make: Callable[[], Item]) -> bytes | str:
    try:
        packed = pack(make())
    except Exception as error:
        fault = fault_of("throw", error)
        return ", in ".join([fault["reason"], *fault["stack"][:1]])
    return packed if len(packed) <= _MAX_PART else f"it is over the limit of {_MAX_PART >> 20} MiB"
