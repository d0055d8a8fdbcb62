"""The state of Fair's solve: one tangent and two handle lengths at each vertex."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...numerics.layout import Layout, slots_of, some
from ...vectors import Array, pick


class TangentRole:
    """What decides a vertex's tangent."""

    SMOOTH = 0  # equal curvature on both sides
    END = 1  # the curvature of its neighbour, carried on to a free end
    PINNED = 2  # the caller, or a straight
    SETTLED = 3  # frozen, after two failed repairs
    # The rest are loose: they take a round tangent between their chords, and give up equal curvature.
    HAIRPIN = 4
    FLAT_EDGE = 5
    STUCK = 6


class OpenEnds(NamedTuple):
    """Some ends of open paths, each with the span that it lies on."""

    slots: Array
    neighbours: Array
    side: Array  # the row of the end's own handle in a pair of handles
    along: Array
    chords: Array

    def among(self, mask: Array) -> OpenEnds:
        kept = slots_of(mask[self.slots])
        return self if len(kept) == len(self.slots) else OpenEnds(*(pick(column, kept) for column in self))


@dataclass
class DraftCurve:
    """Arrays have one column per slot. The last four change as the solve goes on.

    Handles come in pairs of rows: the one that arrives at the vertex, and the one that leaves it.
    """

    layout: Layout
    along: Array
    along_in: Array
    chords: Array
    chords_in: Array
    side_in: Array
    side_out: Array
    twist_sign: Array
    sharp: Array  # turns of more than a right angle
    reach: Array  # the length that a span's handles are in proportion to: its chord, less any tension
    end_ratio: Array  # the curvature at a free end, over that at its neighbour
    role: Array
    tangents: Array
    natural: Array  # the natural lengths of the handles
    factors: Array  # and the shares of those that are used

    def window(self, slots: Array) -> DraftCurve:
        """A copy of some slots. Those beside a gap get the wrong neighbour, and must be held still."""
        given = [getattr(self, f.name) for f in fields(self)[1:]]
        # Several are often one array.
        taken = {key: array.take(slots, -1, mode="wrap") for key, array in {id(x): x for x in given}.items()}
        return DraftCurve(self.layout.select(slots), *(taken[id(array)] for array in given))

    def update(self, slots: Array, window: DraftCurve) -> None:
        for changing in fields(self)[-4:]:
            mine, theirs = (np.atleast_2d(getattr(draft, changing.name)) for draft in (self, window))
            for row, values in zip(mine, theirs, strict=True):
                row[slots] = values

    @cached_property
    def steps(self) -> tuple[Array, Array]:
        """The vectors along the chords before and after each vertex."""
        return self.along_in * self.chords_in, self.along * self.chords

    @cached_property
    def twists(self) -> bool:
        return some(self.twist_sign != 0.0)

    @cached_property
    def free_ends(self) -> OpenEnds:
        layout = self.layout
        slots = slots_of(self.role == TangentRole.END)
        starts = layout.is_span[slots]
        # The rim of a window may look like an end of its path, but never has that role.
        neighbours = np.where(starts, layout.next[slots], layout.previous[slots])
        spans = np.where(starts, slots, neighbours)
        return OpenEnds(slots, neighbours, starts.astype(int), pick(self.along, spans), self.chords[spans])

    @property
    def loose(self) -> Array:
        return self.role >= TangentRole.HAIRPIN

    def loosen(self, mask: Array, role: int) -> None:
        self.role[mask & (self.role == TangentRole.SMOOTH)] = role

    def handles(self) -> Array:
        return self.natural * self.factors

    def far_handles(self, handles: Array) -> tuple[Array, Array]:
        """The lengths of the handles at the other ends of the spans before and after each vertex."""
        return self.layout.behind(handles[1]), self.layout.ahead(handles[0])

    def arms(self) -> tuple[Array, Array]:
        """From the far handle before each vertex to the vertex, and from there to the far handle after it."""
        far_before, far_after = self.far_handles(self.handles())
        before = self.layout.times_beside(far_before, self.tangents, -1)
        after = self.layout.times_beside(far_after, self.tangents, 1)
        return np.subtract(self.steps[0], before, out=before), np.subtract(self.steps[1], after, out=after)
