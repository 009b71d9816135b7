"""What an actor can show in the console. docs/viz.md has the kinds of object and of widget."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

import numpy as np

from .errors import InputError, suggest
from .picture import Item, Picture
from .record import Record, with_fields

if TYPE_CHECKING:
    from .cell import Cell

Widget = dict[str, Any]

_MAX_CLOUDS, _MAX_LINES = 200, 50

# An object's arrays may be given in any shape and dtype.
_DTYPES = {"positions": np.float32, "colors": np.uint8, "pixels": np.uint8, "indices": np.uint32}

_WIDGET_KEYS = "kind label id enabled value min max step options on_press on_change".split()


class Window:
    """A window that is open."""

    def __init__(self, picture: Picture, key: str, widgets: list[Widget], make: Callable[[], Item]) -> None:
        self._picture, self._key, self._widgets, self._make = picture, key, widgets, make

    def update(self, id: str, /, **changes: Any) -> None:
        """Changes a widget, without running its callback."""
        widgets = {widget["id"]: widget for widget in self._widgets}
        if id not in widgets:
            raise ValueError(f'The window has no widget "{id}".{suggest(id, widgets)}')
        widgets[id].update(_checked(changes))
        if self._picture.maker_of(self._key) is self._make:
            self._picture.put(self._key, self._make)

    def close(self) -> None:
        if self._picture.maker_of(self._key) is self._make:
            self._picture.delete(self._key)


class Viz:
    """The picture is read only while a console looks, so no call copies or waits. It is gone when the actor stops."""

    def __init__(self, cell: Cell) -> None:
        self._cell = cell
        self._picture = Picture()
        self._ids = itertools.count(1)
        # By key, when each cloud has faded.
        self._clouds: dict[str, float] = {}
        self._camera: dict[str, Any] = {}
        self._turned = 0.0
        self._lines: deque[tuple[str, float, int]] = deque(maxlen=_MAX_LINES)
        self._tools: dict[str, Callable[[Any], object]] = {}
        # By id, the answer to each open dialog once it has one.
        self._dialogs: dict[int, list[str | None]] = {}

    @property
    def backend(self) -> str:
        """Who is looking: "browser", "terminal" or "none"."""
        return self._picture.backend

    def set(self, name: str, thing: Any = None, /, *, frame: str | None = None, **fields: Any) -> None:
        """Adds a 3D object, or replaces the one of that name. A function is called only when somebody looks."""

        def make() -> Item:
            made = with_fields(thing() if callable(thing) else thing, fields)
            return _object_item({**made, "name": name}, frame)

        self._picture.put(f"object/main/{name}", make)

    def remove(self, name: str) -> None:
        self._picture.delete(f"object/main/{name}")

    def add_cloud(self, positions: Any, seconds: float, /, *, frame: str | None = None, **fields: Any) -> None:
        """Adds points that fade out over so many seconds."""
        key, born = f"cloud/{next(self._ids)}", self._cell.time.now()
        for old, faded_at in list(self._clouds.items()):
            if faded_at <= born or len(self._clouds) >= _MAX_CLOUDS:
                del self._clouds[old]
                self._picture.delete(old)
        self._clouds[key] = born + seconds
        cloud = {**fields, "kind": "points", "positions": positions}
        self._picture.put(key, lambda: {**_object_item(cloud, frame), "born": born, "lasts": seconds})

    def clear_clouds(self) -> None:
        while self._clouds:
            self._picture.delete(self._clouds.popitem()[0])

    def camera(self, *, turn: float = 0, **changes: Any) -> None:
        """Moves the camera. What is left out stays as the user has it, and `turn` adds to the azimuth."""
        self._camera = {**self._camera, **changes}
        self._turned = turn + (0 if "azimuth" in changes else self._turned)
        item = {"kind": "camera", "viewport": "main", "camera": self._camera, "turned": self._turned, "follow": False}
        self._picture.put("camera/main", lambda: item)

    def on_click(self, tool: str, handler: Callable[[Any], object] | None) -> None:
        """Offers a tool in the 3D view, or with `None` withdraws it. A click has `x`, `y`, and if dragged `theta`."""
        if handler:
            self._tools[tool] = handler
            self._picture.put(f"tool/{tool}", lambda: {"kind": "tool", "name": tool})
        elif self._tools.pop(tool, None):
            self._picture.delete(f"tool/{tool}")

    def window(
        self, title: str, widgets: Sequence[Widget] = (), tabs: dict[str, Sequence[Widget]] | None = None, **hints: Any
    ) -> Window:
        """Opens a window, or replaces the one of that title. The hints are `position`, `size` and `host`."""
        own, pages = _copied(widgets), [{"title": tab, "widgets": _copied(it)} for tab, it in (tabs or {}).items()]
        item = {**hints, "kind": "window", "title": title, "widgets": own, "tabs": pages}
        ids = [widget["id"] for widget in _widgets_in(item, title)]
        if twice := [id for id in ids if ids.count(id) > 1]:
            raise ValueError(f'Two widgets of "{title}" are "{twice[0]}". Give one an id.')
        window = Window(self._picture, f"window/{title}", _widgets_in(item, title), lambda: item)
        self._picture.put(window._key, window._make)
        return window

    def menus(self, menus: dict[str, Sequence[Widget]]) -> None:
        """Replaces this actor's menus: by its title, the buttons and check boxes of each."""
        item = {"kind": "menus", "menus": [{"title": title, "items": _copied(it)} for title, it in menus.items()]}
        self._picture.put("menus/", lambda: item)

    def show(self, title: str, type: str, message: Any = None, /, **fields: Any) -> None:
        """Shows a message in a window of its own: in the view for its type, such as "robot/Image", or as its fields."""
        item = {"kind": "view", "title": title, "type": getattr(type, "name", type)}
        self._picture.put(f"view/{title}", lambda: {**item, "message": with_fields(message, fields)})

    def print(self, *parts: object) -> None:
        """Adds a line to the text over the 3D view."""
        count = self._lines[-1][2] + 1 if self._lines else 1
        self._lines.append((" ".join(map(str, parts))[:1000], self._cell.time.now(), count))
        lines, times, _ = zip(*self._lines)
        self._picture.put("lines/", lambda: {"kind": "lines", "lines": lines, "times": times, "count": count})

    def open_dialog(self, title: str, extensions: Sequence[str] = (), path: str | Path = "") -> Path | None:
        """Waits for the user to choose a file that exists. Gives `None` if they cancel, or if nobody is looking."""
        return self._ask(title, extensions, path, save=False)

    def save_dialog(self, title: str, extensions: Sequence[str] = (), path: str | Path = "") -> Path | None:
        """The same for a file to write."""
        return self._ask(title, extensions, path, save=True)

    def _ask(self, title: str, extensions: Sequence[str], path: str | Path, save: bool) -> Path | None:
        self._cell.demand_handler("wait for a dialog")
        if self.backend == "none":
            return None
        id = next(self._ids)
        answer = self._dialogs[id] = []
        given = {key: value for key, value in {"extensions": extensions, "path": path}.items() if value}
        self._picture.put(f"dialog/{id}", lambda: {"kind": "dialog", "id": id, "save": save, "title": title, **given})
        try:
            self._cell.wait(lambda: bool(answer))
        finally:
            del self._dialogs[id]
            self._picture.delete(f"dialog/{id}")
        # The answer comes from outside the clock, so the actor goes on only once the clock has woken it.
        self._cell.clock.sleep(0)
        return Path(answer[0]) if answer[0] else None


class Operator:
    """What a console asks and does. runtime/process/python/python_viz.ts has checked the values."""

    def __init__(self, viz: Viz) -> None:
        self._viz, self._picture, self._clock = viz, viz._picture, viz._cell.clock
        self.changes, self.when_newer = self._picture.changes, self._picture.when_newer

    def controls(self) -> list[tuple[str, Item]]:
        return self._picture.items("window", "menus")

    def operate(self, key: str, title: str, id: str, value: Any) -> None:
        make = self._picture.maker_of(key)
        widget = next((it for it in _widgets_in(make(), title) if it["id"] == id), None) if make else None
        if not make or not widget:
            raise InputError(f'"{id}" is gone.')
        if widget["kind"] == "button":
            self._clock.after(0, widget.get("on_press", lambda: None))
        else:
            widget["value"] = value
            self._picture.put(key, make)
            self._clock.after(0, lambda: widget.get("on_change", lambda _: None)(value))

    def click(self, tool: str, at: dict[str, float]) -> None:
        tools = self._viz._tools
        if tool not in tools:
            raise InputError(f'There is no tool "{tool}".{suggest(tool, tools)}')
        handler = tools[tool]
        self._clock.after(0, lambda: handler(Record({"theta": None, **at})))

    def choose(self, dialog: int, path: str | None = None) -> None:
        if dialog not in self._viz._dialogs:
            raise InputError("That dialog is no longer open.")
        self._viz._dialogs[dialog].append(path)

    def set_backend(self, backend: str) -> None:
        """When nobody is looking any more, the dialogs are cancelled."""
        self._picture.backend = backend
        for dialog in self._viz._dialogs if backend == "none" else ():
            self.choose(dialog)


def _object_item(thing: dict[str, Any], frame: str | None) -> Item:
    return {"kind": "object", "viewport": "main", "object": _typed(thing), **({"frame": frame} if frame else {})}


def _typed(part: Any, key: str = "") -> Any:
    if key in _DTYPES:
        return np.asarray(part, _DTYPES[key])
    if isinstance(part, dict):
        return {name: _typed(inner, name) for name, inner in dict.items(part) if inner is not None}
    return [_typed(inner) for inner in part] if isinstance(part, (list, tuple, np.ndarray)) else part


def _checked(widget: Widget) -> Widget:
    """A callback under a wrong name would never run, and nothing would say so."""
    for key in widget:
        if key not in _WIDGET_KEYS:
            raise TypeError(f'A widget has no "{key}".{suggest(key, _WIDGET_KEYS)}')
    return widget


def _copied(widgets: Sequence[Widget]) -> list[Widget]:
    return [{"id": widget.get("label"), **_checked(widget)} for widget in widgets]


def _widgets_in(item: Item, title: str) -> list[Widget]:
    """Those of a window, or of the menu of that title."""
    if item["kind"] == "menus":
        return [widget for menu in item["menus"] if menu["title"] == title for widget in menu["items"]]
    return [*item["widgets"], *(widget for tab in item["tabs"] for widget in tab["widgets"])]
