"""Many fitted splines end to end, with one number for any place along any of them."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...solver import Spline
from ...solver.toolkit import (
    Layout,
    as_control,
    as_segments,
    by_batch,
    derivative,
    part_between,
    positions,
    sample,
    value,
)
from ...solver.vectors import TINY, Array, dot, norm

# Steps toward a point's nearest place, each of at most this share of a segment.
_STEPS, _STRIDE = 5, 0.5
# Lengths are measured over this many chords of each segment.
_CHORDS = 8


class SplineBatch:
    """A *key* is the index of a joint, plus the parameter in the segment that leaves it.

    Here a closed spline ends with a second copy of its first joint, so the keys of two splines never touch.
    """

    def __init__(self, splines: Sequence[Spline]) -> None:
        batches, counts = list(by_batch(splines)), np.empty(len(splines), int)
        closed = np.empty(len(splines), bool)
        for batch, places, indices in batches:  # asking spline by spline is far slower
            counts[places], closed[places] = batch.layout.counts[indices], batch.layout.closed[indices]
        self.layout, self.joints = Layout(counts, closed), Layout(counts + 1, np.zeros(len(counts), bool))
        self.segments = np.empty((self.layout.size, *batches[0][0].segments.shape[1:]))
        self.stations = np.empty(self.joints.size)  # along the source path, in vertex indices
        for batch, places, indices in batches:
            source, target = (
                np.repeat(first, counts[places]) + positions(counts[places])
                for first in (batch.layout.first[indices], self.layout.first[places])
            )
            self.segments[target] = batch.segments[source]
            self.stations[target + self.layout.path[target]] = batch.stations[source]
            self.stations[self.joints.last[places]] = batch.end_stations[indices]
        self.keys = np.arange(self.joints.size, dtype=float)

    def spline_of(self, keys: Array) -> Array:
        return self.joints.path[keys.astype(int)]

    def layout_of(self, keys: Array) -> Layout:
        """Of sorted keys that hold both ends of every spline."""
        return (
            self.joints
            if keys is self.keys
            else Layout(np.bincount(self.spline_of(keys)), self.joints.closed)
        )

    def between(self, keys: Array) -> Array:
        """The segments from each such key to the next, which must hold every joint."""
        if keys is self.keys:
            return self.segments
        spans = self.layout_of(keys).spans
        index, low = self._locate(keys[spans])
        high = np.minimum(low + keys[spans + 1] - keys[spans], 1)
        return as_segments(part_between(as_control(self.segments[index]), low, high))

    def distances(self, keys: Array) -> Array:
        """The length along its spline to each key."""
        index, t = self._locate(keys)
        return (
            np.interp((index + t) * _CHORDS, np.arange(len(self._lengths)), self._lengths)
            - self._lengths[self.layout.first[self.layout.path[index]] * _CHORDS]
        )

    @cached_property
    def _lengths(self) -> Array:
        """The running length of chords, through all the splines."""
        points = sample(as_control(self.segments), np.linspace(0, 1, _CHORDS + 1))
        return np.append(0, np.cumsum(norm(np.diff(points, axis=1)).T))

    def keys_at(self, spline: Array, stations: Array, measure: Array | None = None) -> Array:
        """About where these stations lie. With a `measure` for each joint, they are in that one's units."""
        table = self.stations if measure is None else measure
        offsets = np.cumsum(table[self.joints.last] + 1) - table[self.joints.last]
        stations = np.clip(stations, table[self.joints.first][spline], table[self.joints.last][spline])
        return np.interp(stations + offsets[spline], table + self.joints.spread(offsets), self.keys)

    def nearest(self, keys: Array, points: Array) -> tuple[Array, Array]:
        """From keys that are about right: where the (n, 3) points are nearest, and how near."""
        spline = self.spline_of(keys)
        best, least = keys, np.full(len(keys), np.inf)
        for _ in range(_STEPS):
            index, t = self._locate(keys)
            control = as_control(self.segments[index])
            offset, velocity = points.T - value(control, t), value(derivative(control), t)
            best, least = np.where(norm(offset) < least, keys, best), np.minimum(norm(offset), least)
            step = np.clip(dot(offset, velocity) / (dot(velocity, velocity) + TINY), -_STRIDE, _STRIDE)
            keys = np.clip(keys + step, self.joints.first[spline], self.joints.last[spline])
        return best, least

    def _locate(self, keys: Array) -> tuple[Array, Array]:
        spline = self.spline_of(keys)
        joint = np.minimum(keys.astype(int), self.joints.last[spline] - 1)
        return joint - spline, keys - joint
