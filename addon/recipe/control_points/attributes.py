"""Carries what a source says at its vertices over to places along its splines."""

from functools import cached_property

import numpy as np

from ....solver.toolkit import Layout, positions
from ....solver.vectors import TINY, Array, norm
from ..fitted import Fitted
from ..source_path import column, joined
from ..spline_batch import SplineBatch

DEFAULTS = {"radius": 1.0, "tilt": 0.0}  # as a new control point has them

# Within a tolerance, radius and tilt stay within this share of their range; it is 5% with room to spare.
_HELD = 0.035
# A range below this share of the values is their rounding.
_CONSTANT = 1e-5
# A joint added nearer to another than this share of a segment would leave a sliver.
SLIVER = 1e-4


class AttributeInterpolator:
    def __init__(self, fitted: Fitted, batch: SplineBatch) -> None:
        self.paths, self.batch, self.is_loose = fitted.paths, batch, bool(fitted.tolerance)

    def at_joints(self, name: str) -> tuple[Array, Array]:
        """The keys of the joints, with more of them where "radius" or "tilt" needs them, and its values."""
        batch, keys = self.batch, self.batch.keys
        if all(getattr(path, name) is None for path in self.paths):
            return keys, np.full(len(keys), DEFAULTS[name])
        given = column(self.paths, name, DEFAULTS[name]).astype(float)
        values = self._blended(given, batch.joints.path, batch.stations)
        high, low = (self._source[0].reduce(extreme, given) for extreme in (np.maximum, np.minimum))
        varies = high - low > _CONSTANT * np.maximum(high, -low)
        if self.is_loose and varies.any():
            return self._held(keys, values, given, np.where(varies, _HELD * (high - low), np.inf))
        return keys, values

    def at(self, given: Array, keys: Array) -> Array:
        """Values with one column for each of the source's vertices, at any keys."""
        spline = self.batch.spline_of(keys)
        if self.is_loose:
            feet, stations = self._feet
            return self._blended(given, spline, np.interp(self._along(keys), self._along(feet), stations))
        return self._blended(given, spline, np.interp(keys, self.batch.keys, self.batch.stations))

    def _held(self, keys: Array, values: Array, given: Array, allowed: Array) -> tuple[Array, Array]:
        """Adds a joint where the line between two is furthest from the source, until none is too far."""
        feet, true = self._feet[0], self.at(given, keys)
        values = np.where(abs(values - true) > allowed[self.batch.spline_of(keys)] / 2, true, values)
        feet = np.unique(feet)
        wanted, allowed = self.at(given, feet), allowed[self.batch.spline_of(feet)]
        while True:
            misses = abs(np.interp(feet, keys, values) - wanted) / allowed
            span = np.searchsorted(keys, feet, side="right") - 1
            far = np.flatnonzero((misses > 1) & (feet > keys[span]))
            if not len(far):
                return keys, values
            far = far[np.lexsort((-misses[far], span[far]))]
            worst = far[np.diff(span[far], prepend=-1) > 0]
            keys, values = (
                np.insert(old, span[worst] + 1, new[worst]) for old, new in ((keys, feet), (values, wanted))
            )

    def _blended(self, given: Array, spline: Array, stations: Array) -> Array:
        layout = self._source[0]
        first, size, before = layout.first[spline], layout.counts[spline], np.floor(stations).astype(int)
        share = stations - before
        return (
            given[..., first + before % size] * (1 - share) + given[..., first + (before + 1) % size] * share
        )

    @cached_property
    def _source(self) -> tuple[Layout, Array]:
        return joined(self.paths)

    @cached_property
    def _feet(self) -> tuple[Array, Array]:
        """The rising keys nearest to the source's vertices, both ends included, and their stations."""
        (layout, points), batch = self._source, self.batch
        ends = batch.stations[batch.joints.last]
        counts = np.minimum(ends.astype(int), layout.counts) + 1
        spline, stations = np.repeat(np.arange(len(counts)), counts), positions(counts).astype(float)
        places = self._blended(points.T, spline, stations)
        # A station counts vertices, which may be uneven, so the first guess goes by distance.
        runs = Layout(counts, np.zeros(len(counts), bool))
        steps = norm(runs.ahead(places) - places) * runs.is_span
        along = runs.before(steps / runs.spread(runs.reduce(np.add, steps)))
        measure = np.interp(
            runs.first[batch.joints.path] + np.minimum(batch.stations, batch.joints.spread(counts - 1)),
            np.arange(runs.size),
            along,
        )
        keys = batch.nearest(batch.keys_at(spline, along, measure), places.T)[0]
        keys[runs.first], keys[runs.last] = batch.joints.first, batch.joints.last
        keys = (np.maximum.accumulate(keys) + np.minimum.accumulate(keys[::-1])[::-1]) / 2
        return np.where(abs(keys - np.rint(keys)) < SLIVER, np.rint(keys), keys), stations

    def _along(self, keys: Array) -> Array:
        """Keys as distances, which unlike them grow at one pace from segment to segment."""
        return np.interp(keys, self.batch.keys, self._distances)

    @cached_property
    def _distances(self) -> Array:
        batch, steps = self.batch, np.ones(self.batch.joints.size)
        chords = norm((batch.segments[:, -1] - batch.segments[:, 0]).T)
        steps[batch.joints.spans] = chords / batch.layout.spread(batch.layout.reduce(np.add, chords) + TINY)
        return np.cumsum(steps) - steps
