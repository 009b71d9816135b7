"""The socket to the supervisor's process, with the frames of runtime/process/frames.ts."""

from __future__ import annotations

import mmap
import os
import select
import socket
import threading
from struct import Struct
from typing import Any, NamedTuple

import numpy as np

from .encoder import Encoder
from .layout import align
from .pack import pack

VALUE, MESSAGE, REQUEST, ANSWER, SEND, CALL, REPLY, DONE, READING, CHECKPOINT, INSPECTED = range(11)

# The kinds of answer to a call.
ACCEPTED, FEEDBACK, RESULT = 4, 5, 6

_HEADER, _MARK = Struct("<IHH4d"), 0x5348
_HEADING = Struct("<B3xId24x")
_READ_BYTES = 16 * 1024

# The trays of runtime/process/trays.ts: a bit of the op, the size from which they pay, and where a payload starts.
_ON_TRAY, _TRAY_FROM, _TRAY_START = 0x8000, 32 * 1024, 64


class Frame(NamedTuple):
    op: int
    a: float
    b: float
    payload: memoryview


class Letter(NamedTuple):
    kind: int
    type: int
    sent_at: float
    payload: memoryview


class Orphaned(BaseException):
    """The supervisor has gone."""


def letter_in(frame: Frame) -> Letter:
    kind, wire_type, sent_at = _HEADING.unpack_from(frame.payload)
    return Letter(kind, wire_type, sent_at, frame.payload[_HEADING.size :])


def copy(value: bytes, out: bytearray) -> None:
    """The encoder of what is encoded already."""
    out += value


class Link:
    """Any thread may write, and one reads."""

    def __init__(self, connection: socket.socket, trays: str | None = None) -> None:
        self._incoming, self._outgoing = _open_trays(trays)
        self._socket = connection
        self._unread = bytearray()
        self._writing = threading.Lock()

    def write(self, op: int, numbers: tuple[float, ...], encoder: Encoder | None = None, value: Any = None) -> None:
        """The frame has left when this returns, since the very next statement may hang."""
        out = bytearray(_HEADER.size)
        if encoder:
            encoder(value, out)
        length, tray = len(out) - _HEADER.size, self._outgoing
        with self._writing:
            if _TRAY_FROM <= length <= len(tray) - _TRAY_START and tray[0]:
                tray[_TRAY_START : _TRAY_START + length] = memoryview(out)[_HEADER.size :]
                tray[0], op, out = 0, op | _ON_TRAY, bytearray(_HEADER.size)
            _HEADER.pack_into(out, 0, length, _MARK, op, *(*numbers, 0, 0, 0, 0)[:4])
            out += bytes(-len(out) % 8)
            try:
                self._socket.sendall(out)
            except OSError:
                pass  # The next read says that the supervisor has gone, and until then `stop` must be able to log.

    def tell(self, kind: str, **fields: Any) -> None:
        self.write(VALUE, (), copy, pack({"kind": kind, **fields}))

    def report(self, kind: str, **fields: Any) -> None:
        self.tell("report", report={"kind": kind, **fields})

    def speaks_within(self, seconds: float) -> bool:
        return bool(self._unread or select.select([self._socket], [], [], seconds)[0])

    def read(self) -> Frame:
        """Each payload has memory of its own, so arrays can be views of it."""
        unread = self._unread
        try:
            while len(unread) < _HEADER.size:
                unread += self._socket.recv(_READ_BYTES) or _gone()
            length, _, op, a, b, _, _ = _HEADER.unpack_from(unread)
            if op & _ON_TRAY:
                del unread[: _HEADER.size]
                taken = bytearray(self._incoming[_TRAY_START : _TRAY_START + length])
                self._incoming[0] = 1
                return Frame(op - _ON_TRAY, a, b, memoryview(taken))
            end = _HEADER.size + align(length)
            payload = unread[_HEADER.size : end]
            del unread[:end]
            if len(payload) >= align(length):
                return Frame(op, a, b, memoryview(payload)[:length])
            whole, filled = np.empty(align(length), np.uint8).data, len(payload)
            whole[:filled] = payload
            while filled < len(whole):
                filled += self._socket.recv_into(whole[filled:], 0, socket.MSG_WAITALL) or _gone()
            return Frame(op, a, b, whole[:length])
        except ConnectionError:
            raise Orphaned from None


def _open_trays(path: str | None) -> tuple[memoryview, memoryview]:
    """The tray that comes in and the one that goes out. A first byte of 1 says that one is empty."""
    if not path or not os.access(path, os.W_OK):
        return memoryview(b""), memoryview(b"")
    with open(path, "r+b") as file:
        pages = memoryview(mmap.mmap(file.fileno(), 0))
    pages[0] = 1
    return pages[: len(pages) // 2], pages[len(pages) // 2 :]


def _gone() -> Any:
    raise Orphaned
