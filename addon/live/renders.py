"""What only a render needs: the curve's own animation, and word of the frames that a link has missed."""

from dataclasses import dataclass
from typing import Any

from ..recipe.errors import counted


@dataclass
class _MissedFrames:
    frames: set[int]
    problem: str  # on the first of them


# By the curve's session_uid. It is not in the file, since a failure to write there must be told too.
_MISSED: dict[int, _MissedFrames] = {}


def carry_animation(curve: Any) -> None:
    """A render animates only its own copy of a curve, which any write replaces. So have it animated again."""
    if animation := curve.animation_data:
        in_tracks = (strip.action for track in animation.nla_tracks for strip in track.strips)
        for action in filter(None, (animation.action, *in_tracks)):
            action.update_tag(refresh={"TIME"})


def note_missed(curve: Any, frame: int, problem: str) -> None:
    frames = _MISSED.setdefault(curve.session_uid, _MissedFrames(set(), problem)).frames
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
