"""The one curve type that every scheme makes."""

from __future__ import annotations

from typing import Any

import numpy as np

from .curves.batch import Batch
from .curves.reduction import reduce_to_cubics, tolerances_of
from .errors import FitError
from .judging import measures
from .numerics import bezier
from .options import as_floats
from .report import Report
from .vectors import Array, unit

# A parameter or a length may pass the end of the curve by this share, through rounding.
OVERSHOOT = 1e-9


class Spline:
    """A chain of Bézier segments, as `fit` returns it.

    The parameter `u` runs from 0 to the number of segments, and wraps round a closed curve. It may
    be a number or an array of any shape; vectors come back along a further last axis.
    """

    __slots__ = ("_batch", "_index", "closed", "segments")

    segments: Array  # float64 (m, degree + 1, 3)
    closed: bool

    def __init__(self, batch: Batch, index: int, segments: Array, closed: bool) -> None:
        self._batch, self._index, self.segments, self.closed = batch, index, segments, closed

    def __repr__(self) -> str:
        return f"Spline({len(self.segments)} segments, degree {self.degree}, closed={self.closed})"

    @property
    def degree(self) -> int:
        return self.segments.shape[1] - 1

    @property
    def report(self) -> Report:
        return Report(self._batch, self._index)

    @property
    def length(self) -> float:
        return self.report.length

    @property
    def stations(self) -> Array:
        """Where each of the m + 1 joints lies along the input, in vertex indices."""
        return np.append(self._own(self._batch.stations), self._batch.end_stations[self._index])

    def position(self, u: Any) -> Array:
        return self._derivatives(u, 0)[0]

    def tangent(self, u: Any) -> Array:
        """The unit tangent; at a corner, the one that leaves it."""
        return unit(self._derivatives(u, 1)[0].T).T

    def curvature(self, u: Any) -> Array:
        """The curvature vector r′ × r″ / |r′|³, which points along the binormal."""
        return bezier.curvature_and_torsion(*self._derivatives(u, 1, 2, 3))[0]

    def torsion(self, u: Any) -> Array:
        """Positive where the curve is right-handed, and zero where it is straight."""
        return bezier.curvature_and_torsion(*self._derivatives(u, 1, 2, 3))[1]

    def points_at(self, lengths: Any) -> Array:
        """The points at the given arc lengths from the start."""
        return self.position(self.parameters_at(lengths))

    def parameters_at(self, lengths: Any) -> Array:
        """The values of `u` at the given arc lengths from the start."""
        totals = self._own(self._batch.lengths)
        ends = np.cumsum(totals)
        distances = self._within("lengths", lengths, ends[-1])
        if not distances.size:
            return np.zeros(distances.shape)
        index = np.minimum(np.searchsorted(ends, distances.ravel()), len(ends) - 1)
        rest = np.clip(distances.ravel() - (ends - totals)[index], 0, totals[index])
        control = bezier.as_control(self.segments[index])
        return (index + measures.parameters_at(control, rest, totals[index])).reshape(distances.shape)

    def to_cubics(self, tolerance: float) -> Spline:
        """A cubic spline within `tolerance` of this one; its report's `deviation` says how near."""
        allowed = tolerances_of(tolerance, 1)
        if self.degree == 3:
            return self
        return splines_of(reduce_to_cubics(self._batch.select(np.array([self._index])), allowed))[0]

    def _own(self, per_segment: Array) -> Array:
        first = self._batch.layout.first[self._index]
        return per_segment[first : first + len(self.segments)]

    def _within(self, argument: str, values: Any, end: float) -> Array:
        values = as_floats(argument, values)
        inside = (values >= -OVERSHOOT * end) & (values <= end * (1 + OVERSHOOT))
        if not (np.isfinite(values) if self.closed else inside).all():
            raise FitError(argument, f"must be from 0 to {end:g}, the end of the curve")
        return np.where(inside, np.clip(values, 0, end), values % end)

    def _derivatives(self, u: Any, *orders: int) -> list[Array]:
        u = self._within("u", u, len(self.segments))
        if not u.size:
            return [np.zeros((*u.shape, 3))] * len(orders)
        index = np.minimum(u.ravel().astype(int), len(self.segments) - 1)
        control, t = bezier.as_control(self.segments[index]), u.ravel() - index
        return [bezier.value(bezier.derivative(control, k), t).T.reshape(*u.shape, 3) for k in orders]


def splines_of(batch: Batch) -> list[Spline]:
    layout, segments = batch.layout, batch.segments
    bounds = zip(layout.first.tolist(), (layout.last + 1).tolist(), layout.closed.tolist(), strict=True)
    return [Spline(batch, i, segments[start:stop], closed) for i, (start, stop, closed) in enumerate(bounds)]
