"""The one curve type that every scheme makes."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .curves.batch import Batch
from .curves.detaching import alone
from .curves.given_chains import batch_of_chains
from .curves.reduction import reduce_to_cubics, tolerances_of
from .errors import FitError
from .finishing.ups import ups_at
from .judging import measures
from .numerics import bezier
from .options import Option, as_floats
from .report import Report
from .vectors import Array, across, unit

# A parameter or a length may pass the end of the curve by this share, through rounding.
OVERSHOOT = 1e-9
_BANK_SPEED = Option("bank_speed", "", "", 0.0, low=0.0, high=1e15)


class Spline:
    """A chain of Bézier segments, as `fit` returns it.

    The parameter `u` runs from 0 to the number of segments, and wraps round a closed curve. It may
    be a number or an array of any shape; vectors come back along a further last axis.
    """

    __slots__ = ("_batch", "_index", "_segments", "closed")

    closed: bool

    def __init__(self, batch: Batch, index: int, closed: bool) -> None:
        self._batch, self._index, self.closed = batch, index, closed
        self._segments: Array | None = None  # the caller's own copy, once it has been asked for

    def __reduce__(self) -> tuple[Any, ...]:
        return Spline, (alone(*self._source()), 0, self.closed)

    @property
    def segments(self) -> Array:
        """Float64 control points, shaped (m, degree + 1, 3). If they are changed, every figure follows."""
        if self._segments is None:
            self._segments = _own(self._batch, self._index, self._batch.segments).copy()
        return self._segments

    @segments.setter
    def segments(self, value: Any) -> None:
        self._segments = as_floats("segments", value)

    def __repr__(self) -> str:
        return f"Spline({len(self.segments)} segments, degree {self.degree}, closed={self.closed})"

    @property
    def degree(self) -> int:
        return (self._batch.segments if self._segments is None else self._segments).shape[1] - 1

    @property
    def report(self) -> Report:
        return Report(self._source)

    @property
    def length(self) -> float:
        return self.report.length

    @property
    def stations(self) -> Array:
        """Where each of the m + 1 joints lies along the input, in vertex indices."""
        batch, index = self._source()
        return np.append(_own(batch, index, batch.stations), batch.end_stations[index])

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

    def up(self, u: Any, bank_speed: float = 0.0, normals: Any = None) -> Array:
        """The unit vector that is up for a level road, with z as the sky.

        bank_speed: lean into turns for this speed, under a gravity of 9.81.
        normals: follow these instead, one for each input point.
        """
        _BANK_SPEED.check(bank_speed)
        batch, index = self._source()
        u = self._within("u", u, len(self.segments))
        if normals is None:
            wanted = ups_at(bezier.as_control(self.segments), self.closed, u.ravel(), bank_speed)
        else:
            normals, count = as_floats("normals", normals), int(batch.end_stations[index]) + (not self.closed)
            if (
                normals.ndim != 2
                or len(normals) < count
                or normals.shape[1] != 3
                or not np.isfinite(normals).all()
            ):
                raise FitError("normals", f"must be finite and shaped ({count}, 3), one row per point")
            at = np.interp(u.ravel(), np.arange(len(self.segments) + 1), self.stations)
            wanted = np.array(
                [np.interp(at, np.arange(count), x[:count], period=count) for x in unit(normals.T)]
            )
        return unit(across(wanted, self.tangent(u.ravel()).T)).T.reshape(*u.shape, 3)

    def points_at(self, lengths: Any) -> Array:
        """The points at the given arc lengths from the start."""
        return self.position(self.parameters_at(lengths))

    def parameters_at(self, lengths: Any) -> Array:
        """The values of `u` at the given arc lengths from the start."""
        batch, own = self._source()
        totals = _own(batch, own, batch.lengths)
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
        batch, index = self._source()
        return splines_of(reduce_to_cubics(batch.select(np.array([index])), allowed))[0]

    def _source(self) -> tuple[Batch, int]:
        """The batch that measures this curve, and its index there. A changed curve gets one of its own."""
        batch, index, segments = self._batch, self._index, self._segments
        if self.closed == batch.layout.closed[index] and (
            segments is None or np.array_equal(segments, _own(batch, index, batch.segments))
        ):
            return batch, index
        segments = self.segments
        if segments.ndim != 3 or segments.shape[2] != 3 or segments.shape[1] < 2 or not len(segments):
            raise FitError("segments", f"must be shaped (m, degree + 1, 3), not {segments.shape}")
        if len(broken := np.flatnonzero(~np.isfinite(segments).all(axis=(1, 2)))):
            raise FitError("segments", f"segment {broken[0]} has a coordinate that is NaN or infinite")
        changed, stations = (
            batch_of_chains([segments], [self.closed], (), 0.0),
            _own(batch, index, batch.stations),
        )
        if len(stations) == len(segments):
            changed = replace(changed, stations=stations, end_stations=batch.end_stations[[index]])
        self._batch, self._index = changed, 0
        return changed, 0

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


def _own(batch: Batch, index: int, per_segment: Array) -> Array:
    return per_segment[batch.layout.first[index] : batch.layout.last[index] + 1]


def splines_of(batch: Batch) -> list[Spline]:
    return [Spline(batch, index, closed) for index, closed in enumerate(batch.layout.closed.tolist())]
