"""Finds the actor in a plugin's file, and holds it with its parameters and codecs."""

from __future__ import annotations

import inspect
import os
import sys
from pathlib import Path
from types import ModuleType
from typing import Any, Callable, NamedTuple

from .actor import Actor
from .decoder import Decoder, compile_decoder
from .encoder import Encoder, compile_encoder
from .errors import suggest
from .frames import Letter
from .layout import Layout
from .record import Record, record_class
from .schema import Described, Input, Output, describe_group, describe_methods, describe_shape, describe_type

_DECLARATIONS = ("params", "state", "inputs", "outputs", "services", "uses")


def import_actor(file: str) -> type[Actor]:
    """Runs the file, with its folder on the path, and returns its one class that extends `Actor`."""
    # A cached module is told from its source by the second and the size, which two quick saves can share.
    sys.dont_write_bytecode = True
    sys.path.insert(0, os.path.dirname(file))
    module = sys.modules["__plugin__"] = ModuleType("__plugin__")
    module.__file__ = file
    source = Path(file).read_bytes()
    # Python itself takes no UTF-16, in which Notepad and PowerShell can save.
    text = source.decode("utf-16") if source.startswith((b"\xff\xfe", b"\xfe\xff")) else source
    exec(compile(text, file, "exec", dont_inherit=True), vars(module))
    own = {kind for kind in vars(module).values() if isinstance(kind, type) and kind.__module__ == module.__name__}
    actors = [kind for kind in own if issubclass(kind, Actor) and not own & set(kind.__subclasses__())]
    if len(actors) != 1:
        found = " and ".join(sorted(f'"{kind.__name__}"' for kind in actors)) or "none"
        raise TypeError(f"A plugin has one class that extends shinar.Actor, and this has {found}.")
    return actors[0]


def declare(actor: type[Actor]) -> Described:
    """What the class declares, as plain data. runtime/process/python/definition.ts reads it."""
    for name, value in vars(actor).items():
        if name in _DECLARATIONS and not isinstance(value, dict):
            raise TypeError(f'"{name}" must be a dict.')
        if inspect.iscoroutinefunction(value):
            raise TypeError(f'"{name}" cannot be async. Write a plain method: self.call and clock.sleep wait.')
        if name in ("input", "output", "param", "parameters", "service") and isinstance(value, dict):
            raise TypeError(f'An actor has no "{name}".{suggest(name, _DECLARATIONS)}')

    def ports(declared: dict[str, Any]) -> Described:
        options = {
            name: vars(port) if isinstance(port, (Input, Output)) else {"type": port} for name, port in declared.items()
        }
        return {name: {**port, "type": describe_type(port["type"])} for name, port in options.items()}

    return {
        "description": actor.__doc__ and " ".join(actor.__doc__.split()),
        "hardware": bool(actor.hardware),
        "params": describe_shape(actor.params),
        "inputs": ports(actor.inputs),
        "outputs": ports(actor.outputs),
        "services": describe_methods(dict(actor.services)),
        "offers": [describe_group(group) for group in actor.offers],
        "uses": {name: describe_group(group) for name, group in actor.uses.items()},
    }


class Served(NamedTuple):
    """A service, or with `feedback` an action."""

    number: int
    handler: str
    request: Layout
    result: Encoder
    feedback: Encoder | None


class LoadedActor:
    """It can be started more than once. Ports, uses and methods are numbered as in the manifest."""

    def __init__(self, kind: type[Actor], identity: dict[str, Any], params: Any, manifest: dict[str, Any]) -> None:
        self.kind, self.identity = kind, identity
        self.params = _typed(describe_shape(kind.params), params)
        self.inputs = [(self._handler("on", port["name"], "message"), port) for port in manifest["inputs"]]
        self.outputs = {
            port["name"]: (index, compile_encoder(port["layout"], f'{port["type"]} on "{port["name"]}"'))
            for index, port in enumerate(manifest["outputs"])
        }
        self.served = {method["name"]: self._served(at, method) for at, method in enumerate(manifest["methods"])}
        self.targets = {
            f"{use['name']}.{method['name']}": (
                use_index,
                index,
                method,
                compile_encoder(method["request"], f'the request of "{method["name"]}"'),
            )
            for use_index, use in enumerate(manifest["uses"])
            for index, method in enumerate(use["methods"])
        }
        # What the supervisor says of the wiring: the types on the wire by their numbers, and which sends may wait.
        self.types: dict[int, dict[str, Any]] = {}
        self.may_wait: list[bool] = []
        self._decoders: dict[tuple[int, int], Decoder] = {}

    def decode(self, letter: Letter, wanted: Layout | None) -> Any:
        """Raises a `TypeError` if it is no `wanted`, as when a letter has outlived a reload."""
        key = letter.type, id(wanted)
        if key not in self._decoders:
            self._decoders[key] = _decoder_between(self.types[letter.type]["layout"], wanted)
        return self._decoders[key](letter.payload)

    def _served(self, number: int, method: dict[str, Any]) -> Served:
        name, feedback = method["name"], method.get("feedback")
        return Served(
            number,
            self._handler("serve", name, *(("goal", "action") if feedback else ("request",))),
            method["request"],
            compile_encoder(method["result"], f'the result of "{name}"'),
            feedback and compile_encoder(feedback, f'the feedback of "{name}"'),
        )

    def _handler(self, prefix: str, name: str, *arguments: str) -> str:
        method = f"{prefix}_{name.replace('-', '_')}"
        wanted = f'"{name}" needs the method {method}(self, {", ".join(arguments)}).'
        if not callable(getattr(self.kind, method, None)):
            others = [other for other in dir(self.kind) if other.startswith(f"{prefix}_")]
            raise TypeError(wanted + (f" It has {', '.join(others)}." if others else ""))
        found = inspect.getattr_static(self.kind, method)
        try:
            if inspect.isfunction(found):
                inspect.signature(found, follow_wrapped=False).bind("self", *arguments)
        except TypeError:
            raise TypeError(f"{wanted} It has {method}{inspect.signature(found)}.") from None
        if inspect.isgeneratorfunction(found):
            raise TypeError(f'"{method}" cannot yield. Write a plain method: self.call and clock.sleep wait.')
        return method


def _decoder_between(sent: Layout, wanted: Layout | None) -> Decoder:
    decode = compile_decoder(sent)
    if wanted is None or repr(wanted) == repr(sent):
        return decode
    # Writing it again drops the fields that are not wanted, and fills in the defaults.
    encode, decode_again = compile_encoder(wanted, "it to this version of the actor"), compile_decoder(wanted)

    def convert(payload: memoryview) -> Any:
        out = bytearray()
        encode(decode(payload), out)
        return decode_again(memoryview(out))

    return convert


def _typed(shape: Described, value: Any) -> Any:
    """Gives parameters the types that JSON has lost."""
    kind = shape["kind"]
    if value is None or "inner" in shape:
        return None if value is None else _typed(shape["inner"], value)
    if kind == "object":
        make: type[Record] = record_class(frozenset(name for name, _ in shape["fields"] if name not in value))
        return make((name, _typed(field, value[name])) for name, field in shape["fields"] if name in value)
    if kind == "array":
        return [_typed(shape["item"], item) for item in value]
    if kind == "tuple":
        return tuple(map(_typed, shape["items"], value))
    if kind == "record":
        return {key: _typed(shape["item"], item) for key, item in value.items()}
    makers: dict[str, Callable[[Any], Any]] = {"number": float, "path": Path}
    return makers[kind](value) if kind in makers else value
