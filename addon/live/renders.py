"""What only a render needs: the curve's own animation, and word of the frames that a link has missed."""

from dataclasses import dataclass
from typing import Any

from ..recipe.errors import counted
from ..scene.guards import is_from_library

_NUMBERS = ("FLOAT", "INT", "BOOLEAN")


@dataclass
class _Missed:
    frames: set[int]
    problem: str  # on the first of them


# By the curve's session_uid. It is not in the file, since a failure to write there must be told too.
_MISSED: dict[int, _Missed] = {}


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
