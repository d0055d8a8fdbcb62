"""Keep Fair: a Bézier curve whose handles follow its own points."""

from dataclasses import fields
from hashlib import sha1
from typing import Any

import bpy
import numpy as np

from ....solver import Fair, FitError
from ....solver.vectors import Array
from ...recipe.errors import Refusal
from ...recipe.settings import Settings, from_text, settings_from, to_text
from ...scene.guards import is_from_library
from ...scene.sources.deform import has_animated_points
from ..link import is_linked
from ..track import position_keys
from ..writing import retry_write
from . import store
from .fairing import faired
from .roles import Points, Roles

# Undo in Edit Mode brings back a curve's points, but not its store. So the corners and held handles of each
# state are kept, by its digest. A drag adds two states a step, so this many last for minutes of dragging.
_MOST_STATES = 20_000
_EARLIER: dict[bytes, tuple[Array, Array]] = {}
_PROBLEMS: dict[int, str] = {}  # by the curve's session_uid, since a newer store must not be written to


def is_kept(curve: Any) -> bool:
    return store.KEY in curve


def kept_curves() -> list[Any]:
    return [
        curve for curve in bpy.data.curves if is_kept(curve) and curve.users and not is_from_library(curve)
    ]


def start(curve: Any, settings: Settings | None = None) -> None:
    """Keep a curve fair from now on. Raises `Refusal` before anything is changed.

    `settings` are those that it has just been written with. Handles that they fix are held, and a curve
    that they hold within a tolerance stays as it is until its first edit.
    """
    _check(curve)
    settings, points = settings or Settings(), store.read_points(curve)
    if not len(points.counts):
        raise Refusal("Keep Fair needs a Bézier spline, and the curve has none")
    choices = {"straight_ratio": settings.straight_ratio}
    if isinstance(settings.scheme, Fair):
        choices["slack"] = settings.scheme.slack
    fixed = settings.keep_tangents or settings.keep_curvatures or settings.fillet
    splines = np.full(len(points.counts), settings.tolerance is None)
    roles = Roles.of(points, hold=bool(fixed))
    if is_kept(curve):  # Refair may have left some splines alone, and their handles stay the artist's
        before, earlier, _ = store.recall(curve)
        tips = position_keys(points.tips.reshape(-1, 3))
        held = np.isin(tips, position_keys(before.tips[earlier.held])).reshape(-1, 2)
        roles = Roles(roles.corner, roles.held | held, np.where(held[:, :, None], np.nan, roles.usual))
    _refit(curve, points, roles, splines, to_text(choices))


def stop(curve: Any) -> None:
    if is_kept(curve):
        del curve[store.KEY]


def release(curve: Any) -> None:
    """Take back the handles that were placed by hand: those of the selected points in Edit Mode, else all."""
    _check(curve)
    before, roles, choices = store.recall(curve)
    points = store.read_points(curve)
    roles, chosen = roles.after_edit(before, points, _picked(curve)), np.ones(len(points.positions), bool)
    if curve.is_editmode:
        chosen = store.selected(curve).any(axis=1)
    if not roles.held[chosen].any():
        raise Refusal("No selected point has a handle that was placed by hand")
    roles = Roles(roles.corner, roles.held & ~chosen[:, None], roles.usual)
    _refit(curve, points, roles, points.layout.reduce(np.logical_or, chosen), choices, is_new=False)


def update(curve: Any, undone: bool = False) -> bool:
    """Returns whether the curve was written. If it could not be, it stays as it is and `problem` says why."""
    earlier, written = problem(curve), False
    _PROBLEMS.pop(curve.session_uid, None)
    try:
        written = _update(curve, undone)
    except (Refusal, FitError) as error:
        _PROBLEMS[curve.session_uid] = str(error)
        if str(error) != earlier:  # a script has no sidebar
            print(f"Fair Curves: {curve.name} is not being kept fair. {error}")
    return written


def problem(curve: Any) -> str:
    return _PROBLEMS.get(curve.session_uid, "")


def held_count(curve: Any) -> int:
    """How many points have a handle that was placed by hand."""
    try:
        return int(store.recall(curve)[1].held.any(axis=1).sum())
    except Refusal:
        return 0


def forget() -> None:
    _EARLIER.clear()
    _PROBLEMS.clear()


def _check(curve: Any) -> None:
    if is_linked(curve):
        raise Refusal("Keep Fair cannot be used with a live link. Unlink the curve first")
    if is_from_library(curve):
        raise Refusal("The curve is linked from a library. Make it local first")
    if curve.shape_keys or has_animated_points(curve):
        raise Refusal("Its points have shape keys or animation. For those, use a live link or the modifier")


def _update(curve: Any, undone: bool) -> bool:
    before, roles, choices = store.recall(curve)
    _check(curve)
    settings_from(from_text(choices))
    points = store.read_points(curve)
    digest = _digest(curve, points)
    if digest == _digest(curve, before):
        return False
    roles = roles.after_edit(before, points, _picked(curve), by_hand=not undone)
    if undone and digest in _EARLIER:
        corner, held = np.zeros_like(roles.corner), np.zeros_like(roles.held)
        corner[_EARLIER[digest][0]] = held.flat[_EARLIER[digest][1]] = True
        roles = Roles(corner, held, np.where((held & ~roles.held)[:, :, None], np.nan, roles.usual))
    splines = np.ones(len(points.counts), bool)
    if np.array_equal(points.counts, before.counts):
        edited = (points.positions != before.positions).any(axis=1)
        edited |= (points.differ(before.handles) | (points.types != before.types)).any(axis=1)
        splines = points.layout.reduce(np.logical_or, edited) | (points.closed != before.closed)
    return _refit(curve, points, roles, splines, choices)


def _refit(
    curve: Any, points: Points, roles: Roles, splines: Array, choices: str, is_new: bool = True
) -> bool:
    """`is_new` if the roles are those that `points` should have again when Undo brings them back."""
    result = faired(points, roles, splines, settings_from(from_text(choices))) if splines.any() else points
    written = bool(result.differ(points.handles).any() or (result.types != points.types).any())
    if written:
        store.write_handles(curve, result)
    else:
        result = points
    retry_write(store.remember, curve, result, roles, choices)
    for state in (points, result) if is_new else (result,):
        _EARLIER.pop(digest := _digest(curve, state), None)
        _EARLIER[digest] = np.flatnonzero(roles.corner), np.flatnonzero(roles.held)
    while len(_EARLIER) > _MOST_STATES:
        del _EARLIER[next(iter(_EARLIER))]
    return written


def _picked(curve: Any) -> Array | None:
    if not curve.is_editmode:
        return None
    selected = store.selected(curve)
    return selected[:, 1:] & ~selected[:, :1]


def _digest(curve: Any, points: Points) -> bytes:
    parts = (getattr(points, each.name).tobytes() for each in fields(points))
    return sha1(b"".join((str(curve.session_uid).encode(), *parts)), usedforsecurity=False).digest()
