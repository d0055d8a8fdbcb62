"""Distance along a noisy path, without the detours that the noise adds."""

from __future__ import annotations

import numpy as np

from ..paths.polyline import Polyline
from ..vectors import Array, norm, pick

# Progress is measured over this many tolerances either way. Each pass sees further, as detours shrink.
WINDOW, PASSES = 2.0, 3
# A step needs no further pass once it makes this share of its length in progress.
SETTLED = 0.85
# A pass leaves a step at least this share of its length.
LEAST_PROGRESS = 0.05
# The window is at most this share of its path.
WIDEST_WINDOW = 0.1


class ArcLength:
    """Gives each vertex a place from 0 to 1 along its path, and finds the point at any place."""

    def __init__(self, paths: Polyline, tolerance: Array) -> None:
        self.paths, layout = paths, paths.layout
        # Each path gets one more point, which closes it or repeats its end.
        self._own = np.arange(layout.size) + layout.path
        slots = np.where(layout.closed, layout.first, layout.last).repeat(layout.counts + 1)
        slots[self._own] = np.arange(layout.size)
        self._points = pick(paths.points, slots)
        self._keys = 2.0 * layout.path[slots] + 1

        steps, unsettled = paths.chords * layout.is_span, layout.is_span.copy()
        self._lay_out(steps)
        for _ in range(PASSES):
            reach = layout.spread(np.minimum(WINDOW * tolerance / self.lengths, WIDEST_WINDOW))
            slots = (unsettled & (self.shares < 2 * reach)).nonzero()[0]
            if not len(slots):
                break
            path, middle = layout.path[slots], self.places[slots] + self.shares[slots] / 2
            low, high = (self._within(path, middle + side * reach[slots]) for side in (-1, 1))
            progress = norm(self.at(path, high) - self.at(path, low)) / ((high - low) * self.lengths[path])
            steps[slots] = np.minimum(
                steps[slots] * np.maximum(progress, LEAST_PROGRESS), paths.chords[slots]
            )
            unsettled[slots] = progress < SETTLED
            self._lay_out(steps)

    def at(self, path: Array, places: Array) -> Array:
        """Places wrap round a closed path, and stop at the ends of an open one."""
        keys = 2 * path + self._wrapped(path, places)
        return np.array([np.interp(keys, self._keys, row) for row in self._points])

    def locate(self, path: Array, places: Array) -> tuple[Array, Array]:
        """The edge that holds each place short of its path's end, and how far along it that is."""
        slots = self._keys.searchsorted(2 * path + places, side="right") - 1 - path
        slots = np.minimum(slots, (self.paths.layout.last - ~self.paths.layout.closed)[path])
        return slots, np.clip((places - self.places[slots]) / (self.shares[slots] + 1e-30), 0, 1)

    def between(self, start: Array, end: Array, share: Array) -> Array:
        """A share of the way from `start` to `end`. Like those, it is a slot plus a share of its edge."""
        first, last = start.astype(int), np.ceil(end).astype(int) - 1
        low, high = (self.places[i] + (at - i) * self.shares[i] for i, at in ((first, start), (last, end)))
        return np.add(*self.locate(self.paths.layout.path[first], low + share * (high - low)))

    def _wrapped(self, path: Array, places: Array) -> Array:
        closed = self.paths.layout.closed
        return np.clip(places - np.floor(places) * closed[path] if closed.any() else places, 0, 1)

    def _within(self, path: Array, places: Array) -> Array:
        return np.where(self.paths.layout.closed[path], places, np.clip(places, 0, 1))

    def _lay_out(self, steps: Array) -> None:
        layout = self.paths.layout
        self.lengths = layout.reduce(np.add, steps)
        self.shares = steps / layout.spread(self.lengths)
        self.places = np.minimum(layout.before(self.shares), 1)
        self.places[layout.ends] = 1
        self._keys[self._own] = 2 * layout.path + self.places
