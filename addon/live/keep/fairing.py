"""The handles of the steady curve through a kept curve's own points. Needs no Blender."""

from dataclasses import replace

import numpy as np

from ....solver import Fair, FitError, fit_many
from ....solver.vectors import Array, norm, unit
from ...recipe.errors import Refusal
from ...recipe.outlines.handles import ALIGNED, FREE, VECTOR, kinked, rounding
from ...recipe.settings import Settings
from .roles import BezierPoints, HandleRoles

# Points closer than this many times their rounding are one, as an extruded point is with its origin at first.
_DOUBLED = 16


def faired(points: BezierPoints, roles: HandleRoles, splines: Array, settings: Settings) -> BezierPoints:
    """With new handles, all but the held ones, for the splines where `splines` is true."""
    layout, places = points.layout, points.positions.astype(float)
    if len(broken := np.flatnonzero(~np.isfinite(places).all(axis=1))):
        raise Refusal(f"Point {broken[0]} has no finite position")
    noise = layout.reduce(np.maximum, rounding(places))
    chosen = layout.spread(splines)
    is_long = layout.is_span & (norm(layout.ahead(places.T) - places.T) > _DOUBLED * layout.spread(noise))
    handles, plans = points.handles.copy(), []
    usable = np.flatnonzero(splines & (layout.reduce(np.add, is_long * 1) > layout.closed))
    for spline in usable:
        own = np.arange(layout.first[spline], layout.last[spline] + 1)
        starts = own[is_long[own]]
        plans.append(_SplineInput(points, roles, own, starts, bool(layout.closed[spline])))
        handles[own] = 0
    try:
        fitted = fit_many(
            [plan.points for plan in plans],
            replace(settings.scheme, steady=True) if isinstance(settings.scheme, Fair) else Fair(steady=True),
            closed=[plan.closed for plan in plans],
            corners=[plan.corners for plan in plans],
            tangents=[plan.tangents for plan in plans] if roles.held.any() else None,
            straight_ratio=settings.straight_ratio,
            noise=noise[usable].tolist(),
        )
    except FitError as error:
        raise Refusal(f"It cannot be faired: {error}") from error
    for plan, spline in zip(plans, fitted, strict=True):
        plan.put(spline.segments, handles)

    ours = chosen[:, None] & ~roles.held
    tips = np.where(ours[:, :, None], places[:, None] + handles, points.tips).astype(np.float32)
    # Blender would straighten aligned handles at a cusp, and fold one onto an opposite one of no length.
    is_free = roles.corner | kinked(handles, rounding(places)) | ~handles.any(axis=2).all(axis=1)
    keeps_type = ~ours | (roles.corner[:, None] & (points.types == VECTOR))
    types = np.where(keeps_type, points.types, np.where(is_free, FREE, ALIGNED)[:, None])
    return replace(points, tips=tips, types=types.astype(points.types.dtype))


class _SplineInput:
    """One spline as the solver is given it. Doubled points are one joint, with the outer handles of them."""

    def __init__(
        self, points: BezierPoints, roles: HandleRoles, own: Array, starts: Array, closed: bool
    ) -> None:
        self.closed, self._starts, self._stops = closed, starts, own[(starts + 1 - own[0]) % len(own)]
        leaving = starts if closed else np.append(starts, self._stops[-1])
        arriving = np.roll(self._stops, 1) if closed else np.append(starts[0], self._stops)
        places = points.positions[leaving].astype(float)
        handles = np.stack([points.handles[arriving, 0], points.handles[leaving, 1]], axis=1)
        held = np.column_stack([roles.held[arriving, 0], roles.held[leaving, 1]]) & handles.any(axis=2)
        is_corner = roles.corner[arriving] | roles.corner[leaving]
        is_corner |= held.all(axis=1) & kinked(handles, rounding(places))
        if not closed:
            held[0, 0] = held[-1, 1] = is_corner[0] = is_corner[-1] = False
        directions = np.stack([unit(-handles[:, 0].T).T, unit(handles[:, 1].T).T], axis=1)
        directions[~held] = np.nan

        # The solver takes one direction for a point, and closes a path whose ends meet. So a held corner is
        # given twice, and such an end is given a way on, each with a stretch between that is then left out.
        is_twice = is_corner & held.any(axis=1)
        is_twice[-1] |= (
            not closed and np.linalg.norm(places[-1] - places[0]) <= _DOUBLED * rounding(places).max()
        )
        sizes = 1 + 2 * is_twice
        first = np.cumsum(sizes) - sizes
        self._spans = (first + sizes - 1)[: len(starts)]
        self.points = np.repeat(places, sizes, axis=0)
        self.points[first[is_twice] + 1] += (places - np.roll(places, 1, axis=0))[is_twice]
        self.tangents = np.full(self.points.shape, np.nan)
        self.tangents[first] = np.where((held[:, 0] | is_twice)[:, None], directions[:, 0], directions[:, 1])
        self.tangents[first[is_twice] + 2] = directions[is_twice, 1]
        is_sharp = np.repeat(is_corner | is_twice, sizes) & np.isnan(self.tangents[:, 0])
        size = len(self.points) - (not closed and is_twice[-1])
        self.points, self.tangents = self.points[:size], self.tangents[:size]
        self.corners = np.flatnonzero(is_sharp[:size])

    def put(self, segments: Array, handles: Array) -> None:
        spans = segments[self._spans]
        handles[self._starts, 1] = spans[:, 1] - spans[:, 0]
        handles[self._stops, 0] = spans[:, 2] - spans[:, 3]
        if not self.closed:
            handles[self._starts[0], 0] = -handles[self._starts[0], 1]
            handles[self._stops[-1], 1] = -handles[self._stops[-1], 0]
