"""Runs the steady curve's rules on arrays."""

from __future__ import annotations

import numpy as np

from ...judging.notes import Kind, found
from ...numerics.layout import Layout, slots_of, some
from ...numerics.tridiagonal import solve_tridiagonal
from ...paths.pieces import Pieces
from ...vectors import Array, cross, dot, pick, unit
from ..base import Chain
from .rounds import levelled
from .steady_rules import STEADY_RULES, Slots

# Longer batches are solved a window at a time, which keeps the rules' many arrays in the processor's cache.
WINDOW = 32768
# A vertex's pull falls at least to MOST_COUPLING with each step, so across this margin it is below rounding.
MARGIN = 128


def steady(pieces: Pieces, slack: float) -> Chain:
    paths, layout = pieces.paths, pieces.paths.layout
    slack = levelled(slack)
    given = paths.along, paths.chords, pieces.pinned, pieces.pins
    if layout.size <= WINDOW:
        vector, leaving, arriving, tip = _ArraySlots(layout, slack, *given).run()
    else:
        vector, leaving, arriving, tip = _in_windows(layout, slack, given)
    if some(pieces.straight):
        leaving, arriving = (np.where(pieces.straight, paths.chords / 3, x) for x in (leaving, arriving))
    hairpins = found(Kind.CURVATURE_JUMP, tip, "curvature jumps, to keep a hairpin round")
    spans = layout.spans
    return Chain(pieces.cubics(vector, leaving[spans], arriving[spans]), spans, [hairpins])


def _in_windows(layout: Layout, slack: float, given: tuple[Array, ...]) -> list[Array]:
    results = [np.empty((3, layout.size)), *np.empty((3, layout.size))]
    for start in range(0, layout.size, WINDOW):
        stop = min(start + WINDOW, layout.size)
        # A ring that the window cuts also needs a margin across its seam.
        first, last = np.searchsorted(layout.last, [start, stop - 1])
        edges = np.array([start, stop - 1, min(layout.last[first], stop - 1), max(layout.first[last], start)])
        near = layout.near(edges, MARGIN)
        near[start:stop] = True
        slots, skipped = slots_of(near), np.count_nonzero(near[:start])
        window = _ArraySlots(layout.select(slots), slack, *(pick(x, slots) for x in given))
        for result, part in zip(results, window.run(), strict=True):
            result[..., start:stop] = part[..., skipped : skipped + stop - start]
    return results


class _ArraySlots(Slots):
    dot, cross, unit, maximum = staticmethod(dot), staticmethod(cross), staticmethod(unit), np.maximum

    def __init__(
        self, layout: Layout, slack: float, along: Array, chords: Array, pinned: Array, pins: Array
    ) -> None:
        starts, ends = layout.starts, layout.ends
        self._layout, self._next, self._previous = layout, layout.next.copy(), layout.previous.copy()
        edge = np.arange(layout.size)
        self._next[ends] = edge[ends] = ends - 1
        self._previous[starts] = starts
        self.along, self.along_in = along.take(edge, -1), self.behind(along)
        self.chord, self.chord_in = chords, self.behind(chords)
        self._previous[starts] = starts + 1
        self.inner = 1.0 - layout.is_end
        self.loose = self.inner * ~pinned
        self.free = 1 - self.loose - pinned
        self.pin, self.slack = pins, slack

    def run(self) -> tuple[Array, Array, Array, Array]:
        for rule in STEADY_RULES:
            rule(self)
        return self.vector, self.leaving, self.arriving, self.tip

    def ahead(self, values: Array) -> Array:
        return values.take(self._next, -1, mode="wrap")

    def behind(self, values: Array) -> Array:
        return values.take(self._previous, -1, mode="wrap")

    def smoothstep(self, value: Array, low: float, high: float) -> Array:
        share = np.minimum(np.maximum((value - low) / (high - low), 0), 1)
        return share * share * (3 - 2 * share)

    def smooth_maximum(self, a: Array, b: float, width: float) -> Array:
        near = np.maximum(width - abs(a - b), 0)
        return np.maximum(a, b) + near * near * near / (6 * width**2)

    def solve(self) -> None:
        self.vector = solve_tridiagonal(self._layout, self.lower, self.upper, self.right)
