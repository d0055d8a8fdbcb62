"""Keep Fair: a Bézier curve whose handles follow its own points."""

from dataclasses import fields
from hashlib import sha1
from typing import Any

import numpy as np

from ....solver.vectors import Array
from ...recipe.errors import Refusal
from ...recipe.settings import Settings
from ...scene.guards import is_from_library
from ...scene.sources.deform import has_animated_points
from ..link.track import position_keys
from ..stored import KEEP_KEY, follows_objects, is_kept, settings_of
from . import store
from .fairing import faired
from .roles import BezierPoints, HandleRoles

# Undo in Edit Mode brings back a curve's points, but not its store. So the corners and held handles of each
# state are kept, by its digest. A drag adds two states a step, so this many last for minutes of dragging.
_MOST_STATES = 20_000
_EARLIER: dict[bytes, tuple[Array, Array]] = {}


def start(curve: Any, settings: Settings) -> None:
    """Keep a curve fair from now on. Raises `Refusal` before anything is changed.

    `settings` are those that it has just been written with. Handles that they fix are held, and a curve
    that they hold within a tolerance stays as it is until its first edit.
    """
    _check(curve)
    points = store.read_points(curve)
    if not len(points.counts):
        raise Refusal("Keep Fair needs a Bézier spline, and the curve has none")
    fixed = settings.keep_tangents or settings.keep_curvatures or settings.fillet or settings.as_drawn
    fixed = (
        fixed or settings.surface or settings.min_radius or settings.sag is not None or settings.strands > 1
    )
    splines = np.full(len(points.counts), settings.tolerance is None)
    roles = HandleRoles.of(points, hold=bool(fixed))
    if is_kept(curve):  # Refair may have left some splines alone, and their handles stay the artist's
        before, earlier = store.recall(curve)
        tips = position_keys(points.tips.reshape(-1, 3))
        held = np.isin(tips, position_keys(before.tips[earlier.held])).reshape(-1, 2)
        roles = HandleRoles(roles.corner, roles.held | held, np.where(held[:, :, None], np.nan, roles.usual))
    _refit(curve, points, roles, splines, settings)


def stop(curve: Any) -> None:
    if is_kept(curve):
        del curve[KEEP_KEY]


def release(curve: Any) -> None:
    """Take back the handles that were placed by hand: those of the selected points in Edit Mode, else all."""
    _check(curve)
    before, roles = store.recall(curve)
    points = store.read_points(curve)
    roles, chosen = roles.after_edit(before, points, _picked(curve)), np.ones(len(points.positions), bool)
    if curve.is_editmode:
        chosen = store.selected(curve).any(axis=1)
    if not roles.held[chosen].any():
        raise Refusal("No selected point has a handle that was placed by hand")
    roles = HandleRoles(roles.corner, roles.held & ~chosen[:, None], roles.usual)
    _refit(
        curve, points, roles, points.layout.reduce(np.logical_or, chosen), settings_of(curve), is_new=False
    )


def held_count(curve: Any) -> int:
    """How many points have a handle that was placed by hand."""
    try:
        return int(store.recall(curve)[1].held.any(axis=1).sum())
    except Refusal:
        return 0


def forget() -> None:
    _EARLIER.clear()


def _check(curve: Any) -> None:
    if follows_objects(curve):
        raise Refusal("Keep Fair cannot be used with a live link. Unlink the curve first")
    if is_from_library(curve):
        raise Refusal("The curve is linked from a library. Make it local first")
    if curve.shape_keys or has_animated_points(curve):
        raise Refusal("Its points have shape keys or animation. For those, use a live link or the modifier")


def update(curve: Any, undone: bool = False, whole: bool = False) -> bool:
    """Fair the splines that were edited, or `whole`. Returns whether it wrote any. Raises `Refusal`."""
    before, roles = store.recall(curve)
    _check(curve)
    settings, points = settings_of(curve), store.read_points(curve)
    digest = _digest(curve, points)
    if digest == _digest(curve, before) and not whole:
        return False
    roles = roles.after_edit(before, points, _picked(curve), by_hand=not undone)
    if undone and digest in _EARLIER:
        corner, held = np.zeros_like(roles.corner), np.zeros_like(roles.held)
        corner[_EARLIER[digest][0]] = held.flat[_EARLIER[digest][1]] = True
        roles = HandleRoles(corner, held, np.where((held & ~roles.held)[:, :, None], np.nan, roles.usual))
    splines = np.ones(len(points.counts), bool)
    if np.array_equal(points.counts, before.counts) and not whole:
        edited = (points.positions != before.positions).any(axis=1)
        edited |= (points.differ(before.handles) | (points.types != before.types)).any(axis=1)
        splines = points.layout.reduce(np.logical_or, edited) | (points.closed != before.closed)
    return _refit(curve, points, roles, splines, settings)


def _refit(
    curve: Any,
    points: BezierPoints,
    roles: HandleRoles,
    splines: Array,
    settings: Settings,
    is_new: bool = True,
) -> bool:
    """`is_new` if the roles are those that `points` should have again when Undo brings them back."""
    result = faired(points, roles, splines, settings) if splines.any() else points
    written = bool(result.differ(points.handles).any() or (result.types != points.types).any())
    if written:
        store.write_handles(curve, result)
    else:
        result = points
    store.remember(curve, result, roles)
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


def _digest(curve: Any, points: BezierPoints) -> bytes:
    parts = (getattr(points, each.name).tobytes() for each in fields(points))
    return sha1(b"".join((str(curve.session_uid).encode(), *parts)), usedforsecurity=False).digest()
