"""The knots of one cubic B-spline for each piece, and how they change."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..numerics import bezier
from ..numerics.layout import Layout, positions
from ..vectors import Array, pick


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
    def fewest(cls, closed: Array) -> Knots:
        layout = Layout(np.full(len(closed), 4), closed)
        return cls(
            layout, 2 * layout.path + np.where(closed[:, None], np.arange(4) / 4, [0, 1, 1, 1]).ravel()
        )

    @cached_property
    def controls(self) -> Array:
        """The slots of each span's four control points."""
        slots = [np.arange(self.layout.size)]
        for _ in range(3):
            slots.append(self.layout.ahead(slots[-1]))
        return np.array(slots)

    def span_at(self, places: Array) -> Array:
        slots = np.searchsorted(self.starts, places, side="right") - 1
        return slots - 3 * ~self.is_span[slots]

    def gather(self, spans: Array, places: Array) -> tuple[Array, Array, Array]:
        """The sorted places in the given spans: their indices, how many in each, and their parameters."""
        first = np.searchsorted(places, self.starts[spans])
        following = spans + np.where(self.is_span[self.layout.next[spans]], 1, 4)
        counts = np.searchsorted(places, np.append(self.starts, np.inf)[following]) - first
        own = np.repeat(first, counts) + positions(counts)
        return (
            own,
            counts,
            (places[own] - np.repeat(self.starts[spans], counts)) / np.repeat(self.steps[spans], counts),
        )

    def widened(self, spans: Array, reach: int) -> Array:
        for _ in range(reach):
            spans = (spans | self.layout.ahead(spans) | self.layout.behind(spans)) & self.is_span
        return spans

    def steps_about(self, spans: Array) -> Array:
        before = self.layout.previous[spans]
        return self.steps[np.array([self.layout.previous[before], before, *pick(self.controls[:3], spans)])]

    def cubics(self, control: Array, spans: Array) -> Array:
        return bezier.of_b_spline(
            pick(control, pick(self.controls, spans)).swapaxes(0, 1), self.steps_about(spans)
        )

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
