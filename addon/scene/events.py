"""The add-on's one set of Blender handlers. Its parts subscribe here, and are called in that order."""

import traceback
from collections.abc import Callable, Mapping
from typing import Any

from bpy.app import handlers

Listener = Callable[..., None]

_LISTENERS: dict[str, list[Listener]] = {}
_HANDLERS: dict[str, Listener] = {}


def subscribe(listeners: Mapping[str, Listener]) -> None:
    """Call each listener on its event, which is a name in `bpy.app.handlers`. It outlasts opening a file."""
    for event, listener in listeners.items():
        if listener not in _LISTENERS.setdefault(event, []):
            _LISTENERS[event].append(listener)
        if _HANDLERS.setdefault(event, _handler_for(event)) not in getattr(handlers, event):
            getattr(handlers, event).append(_HANDLERS[event])


def unsubscribe(listeners: Mapping[str, Listener]) -> None:
    """An event's handler goes with its last listener."""
    for event, listener in listeners.items():
        if listener in _LISTENERS.get(event, ()):
            _LISTENERS[event].remove(listener)
        if not _LISTENERS.get(event) and (handler := _HANDLERS.pop(event, None)) in getattr(handlers, event):
            getattr(handlers, event).remove(handler)


def _handler_for(event: str) -> Any:
    @handlers.persistent
    def handler(first: Any = None, second: Any = None) -> None:
        for listener in tuple(_LISTENERS[event]):
            try:
                listener(first, second)
            except Exception:  # noqa: BLE001 - one listener's fault must not stop the others
                traceback.print_exc()

    return handler
