"""What a message arrives as."""

from __future__ import annotations

from typing import Any

from .errors import suggest


class Record(dict[str, Any]):
    """A dict whose fields are also attributes. An optional field that was not sent reads as `None`."""

    __slots__ = ()
    _optional: frozenset[str] = frozenset()

    def __getattribute__(self, name: str) -> Any:
        # A field that is called "values" or "items" goes before the method.
        if name in self or name in type(self)._optional:
            return self[name]
        return dict.__getattribute__(self, name)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f'There is no field "{name}".{suggest(name, [*self, *type(self)._optional])}')

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __missing__(self, name: str) -> None:
        if name not in type(self)._optional:
            raise KeyError(name)

    def __reduce__(self) -> tuple[Any, ...]:
        return record_of, (type(self)._optional, list(dict.items(self)))


_CLASSES: dict[frozenset[str], type[Record]] = {frozenset(): Record}


def record_class(optional: frozenset[str]) -> type[Record]:
    """The kind of record in which these fields may be absent."""
    if optional not in _CLASSES:
        _CLASSES[optional] = type("Record", (Record,), {"__slots__": (), "_optional": optional})
    return _CLASSES[optional]


def record_of(optional: frozenset[str], fields: Any) -> Record:
    return record_class(optional)(fields)


def with_fields(message: Any, fields: dict[str, Any]) -> Any:
    """A dict, a dataclass or a record, or else nothing, with `fields` laid over it."""
    if message is None or not fields:
        return fields if message is None else message
    merged = type(message)(dict.items(message)) if isinstance(message, dict) else dict(vars(message))
    dict.update(merged, fields)
    return merged
