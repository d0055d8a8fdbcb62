"""Writes to Blender's data from a render's own thread.

While a Python panel draws, Blender forbids such writes, by one flag for all threads, and Lock Interface does
not stop the panels. If a panel and the render engine overlap, each puts back what it found, and the flag can
stay up for good. So during a render the threads take long turns, which keeps them from overlapping. A write
that is forbidden all the same waits, and then runs as a property's callback, which may always write.
"""

import sys
from collections.abc import Callable
from time import sleep
from typing import Any

import bpy
from bpy.props import BoolProperty

from ..recipe.errors import Refusal

_FORBIDDEN = "Writing to ID classes in this context is not allowed"
_PROPERTY = "fair_curves_write"
_PAUSE = 0.002  # seconds between tries, in which a panel goes on drawing
_WAITS = 5  # tries before the callback, which would itself leave the flag up if a panel ended meanwhile
MOST_TRIES = 2000  # a panel can still start in the middle of each
# Python changes threads every 5 ms. Given this many seconds, a panel or a write ends before the other starts.
_TURN = 0.25

_USUAL_TURN: list[float] = []  # while it is set aside
_PENDING: list[Callable[[], None]] = []


def take_long_turns() -> None:
    if not _USUAL_TURN:
        _USUAL_TURN.append(sys.getswitchinterval())
        sys.setswitchinterval(_TURN)


def take_usual_turns() -> None:
    if _USUAL_TURN:
        sys.setswitchinterval(_USUAL_TURN.pop())


def retry_write(write: Callable[..., Any], *arguments: Any) -> None:
    """Repeat a write until Blender has allowed all of it. Raises `Refusal` if it never does."""
    errors: list[Exception] = []

    def attempt() -> None:
        try:
            write(*arguments)
        except Exception as error:  # noqa: BLE001 - raised below, since a callback's would only be printed
            errors.append(error)

    for tries in range(MOST_TRIES):
        if tries < _WAITS:
            attempt()
        else:
            _PENDING.append(attempt)
            getattr(bpy.data.window_managers[0], _PROPERTY)
        if not errors:
            return
        if _FORBIDDEN not in str(error := errors.pop()):
            raise error
        sleep(_PAUSE)
    raise Refusal("Blender allowed no change to it while a panel was drawing")


def _run_pending(_: Any) -> bool:
    while _PENDING:
        _PENDING.pop()()
    return False


def register() -> None:
    setattr(bpy.types.WindowManager, _PROPERTY, BoolProperty(get=_run_pending, options={"HIDDEN"}))


def unregister() -> None:
    take_usual_turns()
    delattr(bpy.types.WindowManager, _PROPERTY)
