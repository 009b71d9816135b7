"""What an actor declares its ports, parameters and services with.

A shape is a type (`float`, `int`, `bool`, `str`, `Path`, `np.float32` for an array, `list[str]`, `dict[str, float]`,
`tuple[float, float]`), a dict of shapes, a list of one shape, a `Message`, or a plain value, which is a default.
"""

from __future__ import annotations

import types
import typing
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import Any, Union

import numpy as np

from .errors import preview
from .layout import ARRAY_NAMES

Described = dict[str, Any]


@dataclass
class Message:
    """A message type of your own, such as `Message("demo/Count", {"n": float})`."""

    name: str
    fields: Any


@dataclass
class Input:
    """An input with its mailbox, unless the config says otherwise. An `optional` one may be left unwired."""

    type: str | Message
    size: int = 64
    overflow: str = "drop_oldest"
    optional: bool = False


@dataclass
class Output:
    """An output. With `retain`, its last message is handed to late subscribers."""

    type: str | Message
    retain: bool = False


@dataclass
class Service:
    """A request with one reply. Each is a shape, or the name of one of Shinar's types."""

    request: Any = field(default_factory=dict)
    result: Any = field(default_factory=dict)


@dataclass
class Action:
    """Long work, which reports its progress and can be cancelled."""

    goal: Any
    feedback: Any
    result: Any


@dataclass
class Group:
    """Services and actions that one actor `offers` and others `uses`."""

    name: str
    methods: dict[str, Service | Action]


@dataclass
class _Shape:
    described: Described


def optional(shape: Any) -> Any:
    """A field or parameter that may be left out, and then reads as `None`."""
    return _Shape({"kind": "optional", "inner": describe_shape(shape)})


def default(shape: Any, value: Any) -> Any:
    """A field or parameter with a default whose type does not say enough, as in `default(one_of("a", "b"), "a")`."""
    return _Shape({"kind": "default", "inner": describe_shape(shape), "value": value})


def one_of(*values: str | float | bool | None) -> Any:
    """One of a few words or numbers."""
    return _Shape({"kind": "enum", "values": values})


_SCALARS = {bool: "boolean", int: "integer", float: "number", str: "string", PurePath: "path"}


def describe_shape(shape: Any) -> Described:
    """A shape as plain data, of which the supervisor makes a schema."""
    if isinstance(shape, _Shape):
        return shape.described
    if isinstance(shape, Message):
        return describe_shape(shape.fields)
    if typing.get_origin(shape):
        return _describe_generic(shape)
    if isinstance(shape, type):
        return _describe_type(shape)
    if isinstance(shape, dict):
        return {"kind": "object", "fields": [[name, describe_shape(inner)] for name, inner in shape.items()]}
    if shape is None:
        return {"kind": "optional", "inner": {"kind": "any"}}
    if isinstance(shape, list) and len(shape) == 1 and not isinstance(shape[0], (*_SCALARS, np.generic, list, tuple)):
        return {"kind": "array", "item": describe_shape(shape[0])}
    return {"kind": "default", "inner": _describe_value(shape), "value": shape}


def _describe_type(shape: type) -> Described:
    if shape is bytes:
        shape = np.uint8
    if issubclass(shape, np.number) and np.dtype(shape) in ARRAY_NAMES:
        return {"kind": "typedArray", "name": ARRAY_NAMES[np.dtype(shape)]}
    for scalar, kind in _SCALARS.items():
        if issubclass(shape, scalar):
            return {"kind": kind}
    raise TypeError(
        f'"{shape.__name__}" is no shape. Use float, int, bool, str, Path, a dtype such as np.float32, '
        "list[...], tuple[...], dict[str, ...] or a dict of fields."
    )


def _describe_generic(shape: Any) -> Described:
    origin, arguments = typing.get_origin(shape), typing.get_args(shape)
    if origin is list:
        return {"kind": "array", "item": describe_shape(arguments[0])}
    if origin is dict and arguments[0] is str:
        return {"kind": "record", "item": describe_shape(arguments[1])}
    if origin is tuple and ... not in arguments:
        return {"kind": "tuple", "items": [describe_shape(item) for item in arguments]}
    if origin is typing.Literal:
        return describe_shape(one_of(*arguments))
    if origin in (Union, getattr(types, "UnionType", Union)) and arguments[1:] == (type(None),):
        return describe_shape(optional(arguments[0]))
    raise TypeError(f"{shape} is no shape.")


def _describe_value(value: Any) -> Described:
    if isinstance(value, np.ndarray):
        return _describe_type(value.dtype.type)
    if isinstance(value, (list, tuple)):
        items = [_describe_value(item) for item in value]
        if items and all(item["kind"] in ("number", "integer") for item in items):
            return {"kind": "array", "item": {"kind": "number"} if {"kind": "number"} in items else items[0]}
        return {"kind": "array", "item": items[0] if items and items.count(items[0]) == len(items) else {"kind": "any"}}
    if isinstance(value, dict):
        return describe_shape(value)
    if isinstance(value, (*_SCALARS, np.generic)):
        return _describe_type(type(value.item() if isinstance(value, np.generic) else value))
    raise TypeError(f"{preview(value)} cannot be a default. Use a number, a bool, a str, a Path, or a list of them.")


def describe_type(message: Any) -> str | Described:
    """The type of a port. Shinar's own go by their names."""
    if isinstance(message, Message):
        return {"name": message.name, "shape": describe_shape(message)}
    if isinstance(message, str):
        return message
    raise TypeError(f'A port needs a type such as "robot/LaserScan" or Message(name, fields), not {preview(message)}.')


def describe_methods(methods: dict[str, Service | Action]) -> Described:
    for name, method in methods.items():
        if not isinstance(method, (Service, Action)):
            raise TypeError(f'"{name}" must be a Service(request, result) or an Action(goal, feedback, result).')
    return {
        name: [part if isinstance(part, str) else describe_shape(part) for part in vars(method).values()]
        for name, method in methods.items()
    }


def describe_group(group: str | Group) -> str | Described:
    return group if isinstance(group, str) else {"name": group.name, "methods": describe_methods(group.methods)}
