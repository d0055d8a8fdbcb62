"""Writing from a render's own thread, and the frames that a link has missed.

While any Python panel draws, Blender forbids all writes to its data, on every thread. Lock Interface does not
stop the panels, so a write from a render has to wait for a gap between them.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from time import monotonic, sleep
from typing import Any

from ..recipe.errors import Refusal, counted
from ..scene.guards import is_from_library

_FORBIDDEN = "Writing to ID classes in this context is not allowed"
_NUMBERS = ("FLOAT", "INT", "BOOLEAN")
PATIENCE = 10.0  # seconds: no working panel draws for so long
_PAUSE = 0.001  # seconds between tries, in which the panel goes on drawing
# Python changes threads every 5 ms. Given this many seconds, a panel or a write ends before the other starts.
_TURN = 1.0


@dataclass
class _Missed:
    frames: set[int]
    problem: str  # on the first of them


# By the curve's session_uid. It is not in the file, since a failure to write there must be told too.
_MISSED: dict[int, _Missed] = {}


@contextmanager
def in_long_turns() -> Iterator[None]:
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_TURN)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)


def patiently(write: Callable[..., Any], *arguments: Any) -> None:
    """Repeat a write until Blender has allowed all of it. Raises `Refusal` if it never does."""
    deadline = monotonic() + PATIENCE
    while True:
        try:
            write(*arguments)
        except AttributeError as error:
            if _FORBIDDEN not in str(error):
                raise
            if monotonic() > deadline:
                raise Refusal("Blender allowed no change to it while a panel was drawing") from error
            sleep(_PAUSE)
        else:
            return


def carry_animation(curve: Any, depsgraph: Any) -> None:
    """A render animates only its own copy of a curve, which any write replaces. So hand the values back."""
    animation = curve.animation_data
    if is_from_library(curve) or not (animation and (animation.action or animation.nla_tracks)):
        return
    copy = curve.evaluated_get(depsgraph)
    numbers = (each for each in curve.bl_rna.properties if each.type in _NUMBERS and each.is_animatable)
    names = [each.identifier for each in numbers if not (each.is_readonly or each.is_array)]
    for name, value in [(name, getattr(copy, name)) for name in names]:
        if getattr(curve, name) != value:
            setattr(curve, name, value)


def note_missed(curve: Any, frame: int, problem: str) -> None:
    frames = _MISSED.setdefault(curve.session_uid, _Missed(set(), problem)).frames
    if frame not in frames:  # motion blur visits a frame several times
        frames.add(frame)
        print(
            f"Fair Curves: {curve.name} is not following its source on frame {frame}. {problem}", flush=True
        )


def missed(curve: Any) -> str:
    """What went wrong with a curve in the last render, if anything did."""
    if not (found := _MISSED.get(curve.session_uid)):
        return ""
    count, first, last = len(found.frames), min(found.frames), max(found.frames)
    frames = f"frame {first}" if count == 1 else f"{counted(count, 'frame')} from {first} to {last}"
    return f"It did not follow on {frames} of the last render. {found.problem}"


def any_missed() -> bool:
    return bool(_MISSED)


def forget(curve: Any = None) -> None:
    """Drop the missed frames of a curve, or of all."""
    if curve is None:
        _MISSED.clear()
    else:
        _MISSED.pop(curve.session_uid, None)
