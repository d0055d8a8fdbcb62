"""Paths whose points are to be moved."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..numerics.layout import Layout
from ..vectors import TINY, Array, norm, pick

# Neighbours nearer than this share of their path's mean edge give no direction, and count as one point.
DOUBLED_SHARE = 1e-4


@dataclass(frozen=True)
class Loops:
    """Open and closed paths. Arrays have one column per slot, and neighbouring points may coincide."""

    layout: Layout
    points: Array
    corners: Array  # stay, and the path may turn sharply there
    anchors: Array  # stay, and the path runs smoothly through

    @cached_property
    def held(self) -> Array:
        return self.corners | self.anchors | self.layout.is_end

    @cached_property
    def chords(self) -> Array:
        """Zero where an open path ends."""
        return norm(self.layout.ahead(self.points) - self.points) * self.layout.is_span

    def direction(self, vectors: Array) -> Array:
        """Unit vectors, one for each slot; but zero for one so short beside its edges that it is rounding."""
        lengths = norm(vectors)
        return vectors * ((lengths > self._least) / (lengths + TINY))

    @cached_property
    def _least(self) -> Array:
        return DOUBLED_SHARE**2 * (self.chords + self.layout.behind(self.chords))

    def take(self, kept: Array) -> Loops:
        """The masked slots alone."""
        if kept.all():
            return self
        slots = np.flatnonzero(kept)
        return Loops(
            self.layout.keep(kept), pick(self.points, slots), self.corners[slots], self.anchors[slots]
        )

    def distinct(self) -> tuple[Loops, Array]:
        """Without the points that repeat the one before, and each slot's new one. A hold on either counts."""
        layout = self.layout
        mean = layout.spread(layout.reduce(np.add, self.chords) / layout.counts)
        kept = layout.behind((self.chords > DOUBLED_SHARE * mean) | ~layout.is_span)
        kept[layout.first] |= ~layout.reduce(np.logical_or, kept)
        if kept.all():
            return self, np.arange(layout.size)
        loops, home = self.take(kept), np.cumsum(kept) - 1
        home = np.where(home < layout.spread(loops.layout.first), layout.spread(loops.layout.last), home)
        corners, anchors = (loops.layout.mask(home[each]) for each in (self.corners, self.anchors))
        return replace(loops, corners=corners, anchors=anchors), home
