"""The knots of one cubic B-spline for each piece, and how they change."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..numerics import bezier
from ..numerics.layout import Layout, positions
from ..vectors import Array, pick

_IDENTITY = np.eye(4)[..., None]
_TO_POWERS = np.array([[1.0, 0, 0, 0], [-3, 3, 0, 0], [3, -6, 3, 0], [-1, 3, -3, 1]])


class Knots:
    """A ring of slots for each piece.

    Slot j holds control point j, and the span shaped by that and the next three.
    An open piece ends with three slots whose spans have no length, which clamp it at both ends.
    """

    def __init__(self, layout: Layout, starts: Array) -> None:
        self.layout = layout
        self.starts = starts  # the place along the piece, plus twice the piece's index
        self.steps = layout.ahead(starts) - starts
        self.steps[layout.last] = 2 * np.arange(len(layout.last)) + 1 - starts[layout.last]
        self.is_span = ~layout.mask((layout.ends[:, None] - np.arange(3)).ravel())

    @classmethod
    def even(cls, counts: Array, closed: Array) -> Knots:
        """So many equal spans on each piece, or the fewest that it can have."""
        counts = np.maximum(counts, np.where(closed, 4, 1))
        layout = Layout(counts + 3 * ~closed, closed)
        return cls(layout, 2 * layout.path + np.minimum(positions(layout.counts) / layout.spread(counts), 1))

    @cached_property
    def controls(self) -> Array:
        """The slots of each span's four control points."""
        following = self.layout.next
        second = following[following]
        return np.array([np.arange(self.layout.size), following, second, following[second]])

    def span_at(self, places: Array) -> Array:
        slots = np.searchsorted(self.starts, places, side="right") - 1
        return slots - 3 * ~self.is_span[slots]

    @cached_property
    def _stops(self) -> Array:
        """For each span, a place that is past its own samples and before the next one's."""
        stops = self.layout.ahead(self.starts)
        stops[self.layout.last - 3 * ~self.layout.closed] = 2 * np.arange(len(self.layout.last)) + 1.5
        return stops

    def gather(self, spans: Array, places: Array) -> tuple[Array, Array, Array, Array]:
        """The sorted places in the given spans: how many in each, and their indices, spans and parameters."""
        first = places.searchsorted(self.starts[spans])
        counts = places.searchsorted(self._stops[spans]) - first
        own = (first + counts - counts.cumsum()).repeat(counts)
        own += np.arange(len(own))
        held = spans.repeat(counts)
        return counts, own, held, (places[own] - self.starts[held]) / self.steps[held]

    def widened(self, spans: Array, reach: int) -> Array:
        for _ in range(reach):
            spans = (spans | spans[self.layout.next] | spans[self.layout.previous]) & self.is_span
        return spans

    def basis(self, spans: Array) -> Array:
        """For each span, the matrix that turns its control points into coefficients, by rising powers."""
        before = self.layout.previous[spans]
        steps = self.steps[np.array([self.layout.previous[before], before, *pick(self.controls[:3], spans)])]
        cubics = bezier.of_b_spline(_IDENTITY.repeat(len(spans), axis=2), steps)
        return (_TO_POWERS @ cubics.reshape(4, -1)).reshape(4, 4, -1).transpose(2, 0, 1).copy()

    def respread(self, moving: Array, demand: Array, extra: Array | None) -> tuple[Knots, Array]:
        """Lays new knots over each run of moving spans, so that each span gets an equal share of the demand.

        A run gains a span if any of it is marked `extra`, and may lose some only if that is None.
        Also gives each new slot's old one.
        """
        begins = np.flatnonzero(~(moving & self.layout.behind(moving)) | self.layout.mask(self.layout.first))
        runs = Layout(np.diff(begins, append=self.layout.size), np.zeros(len(begins), bool))
        demand = np.where(moving, demand, 1)
        total = runs.reduce(np.add, demand)
        if extra is None:
            least = np.where(moving & self.layout.spread(self.layout.closed), 4, 1)[begins]
        else:
            least = runs.counts + runs.reduce(np.logical_or, extra & moving)
        counts = np.maximum(least, (total + 1e-6).astype(int))
        # In both old and new, a knot's key is its run's index plus its share of that run's demand.
        keys = runs.path + runs.before(demand / runs.spread(total))
        wanted = np.repeat(np.arange(len(counts)), counts) + positions(counts) / np.repeat(counts, counts)
        old = np.searchsorted(keys, wanted, side="right") - 1
        starts = (
            self.starts[old] + self.steps[old] * (wanted - keys[old]) * (runs.spread(total) / demand)[old]
        )
        return Knots(Layout(np.bincount(self.layout.path[old]), self.layout.closed), starts), old
