"""The errors that an actor raises and catches."""

from __future__ import annotations

import difflib
import reprlib
from collections.abc import Iterable


class InputError(Exception):
    """Blames the user's file or parameter. From a service it refuses that request, and elsewhere it ends the run."""


class CallError(Exception):
    """A call gave no result. `code` is "timeout", "down", "refused", "failed", "cancelled" or "forbidden"."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Cancelled(BaseException):
    """Raised once in an action that was cancelled, from a sleep or a call. `except Exception` lets it pass."""


class Stopping(BaseException):
    """Unwinds a handler that waits while its actor is told to stop. `except Exception` lets it pass."""


def suggest(word: object, choices: Iterable[str]) -> str:
    """The sentence that ends an error about an unknown word: the nearest valid one, or else the choices."""
    known = list(choices)
    nearest = difflib.get_close_matches(str(word), known, n=1)
    if nearest:
        return f' Did you mean "{nearest[0]}"?'
    return f" Choose from: {', '.join(known[:16])}." if known else ""


_BRIEF = reprlib.Repr()
_BRIEF.maxdict, _BRIEF.maxlevel, _BRIEF.maxstring, _BRIEF.maxother = 12, 3, 80, 80


def preview(value: object) -> str:
    return " ".join(_BRIEF.repr(value).split())[:1000]
