"""Fits B-splines to the samples, a step at a time, and keeps what each step learns for the next.

After a step, the samples slide along the curve to their feet, the places on it that are nearest to them.
Those that are too far gain weight, so that one outlier causes no wiggle.
"""

from __future__ import annotations

import numpy as np

from ..judging.faults import cusps
from ..numerics.blocks import in_blocks
from ..paths.pieces import Pieces
from ..vectors import Array, dot, norm, pick
from .knots import Knots
from .least_squares import NormalEquations, power_sums
from .projection import SpanPolynomials, slide
from .samples import FitSamples

# In a span that misses by this many tolerances, feet mean little, and samples neither slide nor gain weight.
FAR = 4.0
# Sliding is slow to settle, so a sample pulls as if it had slid on by this share of its last move. Near 1,
# the fit overshoots.
EXTRAPOLATION = 0.5
# A sample beyond this share of the tolerance gains weight, and any other loses it, within these factors.
GAIN_ABOVE, GAIN = 0.9, (0.7, 2.5)
# Its weight stays below this share of the samples in its span, within these limits. More makes the fit
# oscillate.
HEAVIEST, HEAVIEST_LIMITS = 0.25, (6.0, 40.0)
# The weight of the point that holds a span without samples to the path.
EMPTY_SPAN_WEIGHT = 0.25


class BSplineFitter:
    """One B-spline for each piece. `start_places` is the place at which each sample starts out."""

    def __init__(self, pieces: Pieces, samples: FitSamples, knots: Knots, start_places: Array) -> None:
        self.samples, self._pieces, self._home = samples, pieces, start_places
        self.curve = SpanPolynomials(knots, np.zeros((4, 3, knots.layout.size)))
        self.error = np.zeros(knots.layout.size)  # of each span, as a share of what is allowed
        self.feet, self.distances = start_places.copy(), np.zeros(len(start_places))
        # Each sample pulls the curve, at its place, toward its aim.
        self._places, self._aims, self._weights = (
            start_places.copy(),
            samples.points.copy(),
            np.ones(len(start_places)),
        )
        self._strictness = (samples.tolerance[samples.piece] / samples.allowed) ** 2

        paths, is_open = pieces.paths, ~pieces.paths.layout.closed
        ends = pick(paths.points, paths.layout.ends) - samples.origins[:, is_open]
        self._control = np.zeros((knots.layout.size, 3))
        self._control[knots.layout.ends] = (ends / samples.lengths[is_open]).T
        self._has_pins = pieces.pinned.any()
        self._equations: NormalEquations | None = None

    @property
    def knots(self) -> Knots:
        return self.curve.knots

    def fit(self, changed: Array, sliding: bool) -> None:
        """Fits the control points that shape the changed spans or their neighbours, and measures again."""
        knots, samples, layout, curve = self.knots, self.samples, self.knots.layout, self.curve
        free = layout.mask(knots.controls[:, knots.widened(changed, 1)])
        free[layout.starts] = free[layout.ends] = False
        if self._equations is None or (free != self._equations.free).any():
            self._equations = NormalEquations(knots, free, samples.tolerance)
        spans = self._equations.spans
        counts, own, held, t = knots.gather(spans, self._places)
        weights, points = self._weights[own], pick(samples.points, own)
        sums = power_sums(counts, t, pick(self._aims, own), weights * self._strictness[own])
        filled = counts.nonzero()[0]
        if len(filled) < len(counts):
            sums[counts == 0] = self._empty_span_sums(spans[counts == 0])
        self._solve(self._equations, sums)

        feet, distances, moves = in_blocks(curve.toward_feet, held, t, points)
        firsts = (counts.cumsum() - counts)[filled]
        if len(layout.ends) < len(layout.last):
            # A closed curve starts beside its first point, which therefore cannot slide.
            opening = firsts[(layout.mask(layout.first[layout.closed]))[spans[filled]]]
            feet[opening], moves[:, opening] = knots.starts[held[opening]], 0
            distances[opening] = norm(points[:, opening] - curve.powers[0][:, held[opening]])
        misses, error = distances / samples.allowed[own], np.zeros(len(spans))
        error[filled] = np.maximum.reduceat(misses, firsts)
        self.distances[own] = distances

        close = (error < FAR).repeat(counts)
        if sliding:
            self.feet[own] = slide(self._places, own, np.where(close, feet, self._places[own]))
        else:
            slide(self.feet, own, feet)
        moves *= -EXTRAPOLATION * sliding * close
        for row, aims in zip(self._aims, points + moves, strict=True):
            row[own] = aims
        weights *= (misses * misses * misses / GAIN_ABOVE**3).clip(*GAIN) * close
        heaviest = (HEAVIEST * counts).clip(*HEAVIEST_LIMITS).repeat(counts)
        self._weights[own] = np.maximum(np.minimum(weights, heaviest), 1)

        error = np.maximum(error, curve.strays(spans, samples, self.feet))
        # A cusp may be the path's own, but more often means that the span needs more knots.
        self.error[spans] = np.maximum(error, 2.0 * cusps(curve.cubics(spans))) if sliding else error

    def respread(self, moving: Array, demand: Array, extra: Array | None) -> Array:
        """As `Knots.respread`. Masks the spans that changed, which `fit` must be given next."""
        ends = self._control[self.knots.layout.ends]
        knots, old = self.knots.respread(moving, demand, extra)
        self.curve, self._equations = SpanPolynomials(knots, pick(self.curve.powers, old)), None
        self._control, self.error = self._control.take(old, axis=0), self.error[old]
        self._control[knots.layout.ends] = ends
        return moving[old]

    def undo_sliding(self, lost: Array) -> None:
        """Undoes the sliding in these spans, as no knot can tell apart samples that slid together."""
        if not lost.any():
            return
        knots = self.knots
        _, own, spans, t = knots.gather(knots.widened(lost, 1).nonzero()[0], self._places)
        start, end = (~(lost | beside(lost))[spans] for beside in (knots.layout.behind, knots.layout.ahead))
        start_places = self._home[own]
        slide(
            self._places, own, start_places + ((1 - t) * start + t * end) * (self._places[own] - start_places)
        )

    def _solve(self, equations: NormalEquations, sums: Array) -> None:
        equations.solve(self._control, sums)
        if self._has_pins:
            pinned = self._pin(equations.free)
            if pinned.any() and (free := equations.free & ~pinned).any():
                rest = NormalEquations(self.knots, free, self.samples.tolerance)
                rest.solve(self._control, sums[equations.spans.searchsorted(rest.spans)])
        self.curve.powers[..., equations.spans] = equations.powers(self._control).transpose(1, 2, 0)

    def _empty_span_sums(self, spans: Array) -> Array:
        """The sums for spans that hold no sample, from a point on the line between the nearest two."""
        knots, samples = self.knots, self.samples
        piece, middle = knots.layout.path[spans], knots.starts[spans] + knots.steps[spans] / 2
        before, after = samples.about(piece, self._places, middle)
        low, gap = self._places[before], self._places[after] - self._places[before] + (after < before)
        share = np.clip((middle - low) / (gap + 1e-30), 0, 1)
        points = pick(samples.points, before) * (1 - share) + pick(samples.points, after) * share
        weights = (
            EMPTY_SPAN_WEIGHT
            * (samples.tolerance[piece] / np.maximum(samples.allowed[before], samples.allowed[after])) ** 2
        )
        return power_sums(np.ones(len(spans), int), np.full(len(spans), 0.5), points, weights)

    def _pin(self, free: Array) -> Array:
        """Puts the free control point beside each pinned end on its tangent, and masks those."""
        layout, pieces, moved = self.knots.layout, self._pieces, np.zeros(len(free), bool)
        paths = pieces.paths.layout
        for slots, ends, step in ((layout.starts, paths.starts, 1), (layout.ends, paths.ends, -1)):
            chosen = pieces.pinned[ends] & free[slots + step]
            own, direction = slots[chosen], step * pieces.pins[:, ends[chosen]]
            natural = self.knots.steps[own if step > 0 else own - 3] / 3
            length = np.maximum(
                dot((self._control[own + step] - self._control[own]).T, direction), natural / 4
            )
            self._control[own + step] = self._control[own] + (length * direction).T
            moved[own + step] = True
        return moved
