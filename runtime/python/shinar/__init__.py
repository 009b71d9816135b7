"""Shinar from Python: write an actor, talk to a running system, or read a recording. See docs/python.md."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .actions import ServedAction
from .actor import Actor
from .calls import RunningAction
from .errors import CallError, Cancelled, InputError
from .record import Record
from .recording import read_recording
from .schema import Action, Group, Input, Message, Output, Service, default, one_of, optional

if TYPE_CHECKING:
    from .client import System

__all__ = [
    "Action",
    "Actor",
    "CallError",
    "Cancelled",
    "Group",
    "Input",
    "InputError",
    "Message",
    "Output",
    "Record",
    "RunningAction",
    "ServedAction",
    "Service",
    "connect",
    "default",
    "one_of",
    "optional",
    "read_recording",
]


def connect(address: str | None = None) -> System:
    """Connects to a running system: by its console's address with the token, by its name, or else to the only one."""
    # An actor's process has no use for TLS, which costs megabytes.
    from .client import System, find_address

    return System(find_address(address))
