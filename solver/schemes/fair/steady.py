"""Runs the steady curve's rules on arrays."""

from __future__ import annotations

import numpy as np

from ...judging.notes import Kind, found
from ...numerics.tridiagonal import solve_tridiagonal
from ...paths.pieces import Pieces
from ...vectors import Array, cross, dot, unit
from ..base import Chain
from .rounds import MOST_SLACK
from .steady_rules import STEADY_RULES, Slots


def steady(pieces: Pieces, slack: float) -> Chain:
    slots, spans = _Arrays(pieces, slack), pieces.paths.layout.spans
    for rule in STEADY_RULES:
        rule(slots)
    leaving, arriving = slots.leaving, slots.arriving
    if pieces.straight.any():
        leaving, arriving = (np.where(pieces.straight, slots.chord / 3, x) for x in (leaving, arriving))
    hairpins = found(Kind.CURVATURE_JUMP, slots.tip, "curvature jumps, to keep a hairpin round")
    return Chain(pieces.cubics(slots.vector, leaving[spans], arriving[spans]), spans, [hairpins])


class _Arrays(Slots):
    dot, cross, unit, maximum = staticmethod(dot), staticmethod(cross), staticmethod(unit), np.maximum

    def __init__(self, pieces: Pieces, slack: float) -> None:
        paths = pieces.paths
        layout = self._layout = paths.layout
        starts, ends = layout.starts, layout.ends
        self._next, self._previous, leaving = (
            layout.next.copy(),
            layout.previous.copy(),
            np.arange(layout.size),
        )
        self._next[ends] = leaving[ends] = ends - 1
        self._previous[starts] = starts
        self.along, self.along_in = paths.along.take(leaving, -1), self.behind(paths.along)
        self.chord, self.chord_in = paths.chords, self.behind(paths.chords)
        self._previous[starts] = starts + 1
        self.inner = 1.0 - layout.is_end
        self.loose = self.inner * ~pieces.pinned
        self.free = 1 - self.loose - pieces.pinned
        self.pin = pieces.pins
        self.slack = float(slack if slack <= 1 else 1 + MOST_SLACK * np.tanh((slack - 1) / MOST_SLACK))

    def ahead(self, values: Array) -> Array:
        return values.take(self._next, -1)

    def behind(self, values: Array) -> Array:
        return values.take(self._previous, -1)

    def smoothstep(self, value: Array, low: float, high: float) -> Array:
        share = np.minimum(np.maximum((value - low) / (high - low), 0), 1)
        return share * share * (3 - 2 * share)

    def smooth_maximum(self, a: Array, b: float, width: float) -> Array:
        near = np.maximum(width - abs(a - b), 0)
        return np.maximum(a, b) + near * near * near / (6 * width**2)

    def solve(self) -> None:
        self.vector = solve_tridiagonal(self._layout, self.lower, self.upper, self.right)
