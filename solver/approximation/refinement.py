"""Adds and moves knots until least-squares B-splines pass near enough to every sample.

Each round works only where the last one failed. Before a place gets another knot, its samples slide along
the curve to their feet, and those that are too far gain weight, so that one outlier causes no wiggle.
"""

from __future__ import annotations

import numpy as np

from ..judging.faults import cusps
from ..numerics.blocks import in_blocks
from ..paths.pieces import Pieces
from ..vectors import Array, dot, norm, pick
from .knots import Knots
from .least_squares import Equations, power_sums
from .projection import Curve, slide
from .samples import Samples

# After the first of these rounds, samples no longer slide where the fit fails, and each span near there is
# halved. After the second, or with this many knots for each sample, a piece is given up.
PATIENCE, ROUNDS, CROWDED = 20, 44, 12
# Places along a piece resolve no tolerance finer than this share of its length.
FINEST = 1e-10
# Fits on one set of knots. A span that misses by more than this many tolerances gets only the first.
TRIES, FAR = 4, 4.0
# A cubic's error goes with the fourth power of its length. A round aims for this multiple of the tolerance,
# as weights do the rest, and changes the number of knots in a place by no more than these factors.
AIM, GROWTH = 1.6, (0.6, 3.0)
# The same for the second attempt, which starts from the errors of the first.
THIN_AIM, THIN_LIMITS = 1.8, (0.5, 1.0)
# A sample beyond this share of the tolerance gains weight, by at most this factor at a time.
STRAINED, HEAVIER = 0.9, 2.5
# Its weight stays below this share of the samples in its span, within these limits. More makes the fit lurch.
HEAVIEST, HEAVIEST_LIMITS = 0.25, (6.0, 40.0)
# The weight of the point that holds a span without samples to the path.
STAND_IN = 0.25
# Steps toward each point's foot on the finished curve, for the report.
POLISH = 2


class Refinement:
    """One B-spline for each piece: its `knots`, its `control` points, and the `feet` of the samples on it."""

    def __init__(self, pieces: Pieces, samples: Samples) -> None:
        self.samples, self.pieces = samples, pieces
        paths, is_open = pieces.paths, ~pieces.paths.layout.closed
        self.knots = Knots.fewest(paths.layout.closed)
        self.control = np.zeros((3, self.knots.layout.size))
        ends = pick(paths.points, paths.layout.ends) - samples.origins[:, is_open]
        self.control[:, self.knots.layout.ends] = ends / samples.lengths[is_open]
        self.feet = samples.home.copy()
        self._places = samples.home.copy()  # the parameters at which the samples pull
        self._weights = np.ones(len(self.feet))
        self._distances = np.zeros(len(self.feet))
        self._error = np.zeros(self.knots.layout.size)  # of each span, as a share of what is allowed

    def run(self) -> Array:
        """Masks the pieces on which it gave up."""
        most = (CROWDED * np.bincount(self.samples.piece) + 8) * (self.samples.tolerance >= FINEST)
        changed, number = self.knots.is_span, 0
        while True:
            layout = self.knots.layout
            hopeful = layout.spread(layout.counts < most)
            for _ in range(TRIES):
                self._fit(changed, patient=number < PATIENCE)
                changed = hopeful & (self._error > 1) & ~self.knots.widened(self._error > FAR, 2)
                if not changed.any():
                    break
            failing = self._error > 1
            if number == ROUNDS or not (failing & hopeful).any():
                return layout.reduce(np.logical_or, failing)
            changed, number = self._move_knots(failing & hopeful, number), number + 1

    def thin(self) -> None:
        """Lays all knots afresh, and fewer, from what the finished fit shows. `run` must follow."""
        demand = np.clip((self._error / THIN_AIM) ** 0.25, *THIN_LIMITS)
        self._respread(self.knots.is_span, demand, None)

    def distances(self, own: Array) -> Array:
        """From the given samples to the finished curve."""
        knots, places, least = self.knots, self.feet[own], self._distances[own]
        curve = Curve(knots, self.control, np.flatnonzero(knots.is_span))
        for _ in range(POLISH):
            spans = knots.span_at(places)
            t = (places - knots.starts[spans]) / knots.steps[spans]
            places, distances = in_blocks(curve.toward_feet, spans, t, pick(self.samples.points, own))
            least = np.minimum(least, distances)
        return least

    def _move_knots(self, failing: Array, number: int) -> Array:
        """Masks the new spans that differ from the old."""
        patient = number < PATIENCE - 1
        self._send_home(failing & (self._error > FAR) if patient else failing)
        demand = np.clip((self._error / AIM) ** 0.25, *GROWTH) if patient else np.full(len(failing), 2.0)
        return self._respread(self.knots.widened(failing, 1), demand, failing & (number % 2 == 1))

    def _respread(self, moving: Array, demand: Array, extra: Array | None) -> Array:
        ends = pick(self.control, self.knots.layout.ends)
        self.knots, old = self.knots.respread(moving, demand, extra)
        self.control, self._error = pick(self.control, old), self._error[old]
        self.control[:, self.knots.layout.ends] = ends
        return moving[old]

    def _send_home(self, lost: Array) -> None:
        """Undoes the sliding in these spans, as no knot can tell apart samples that slid together."""
        knots = self.knots
        spans = np.flatnonzero(knots.widened(lost, 1))
        own, counts, t = knots.gather(spans, self._places)
        start, end = (
            np.repeat(~(lost | beside(lost))[spans], counts)
            for beside in (knots.layout.behind, knots.layout.ahead)
        )
        home = self.samples.home[own]
        slide(self._places, own, home + ((1 - t) * start + t * end) * (self._places[own] - home))

    def _fit(self, changed: Array, patient: bool) -> None:
        """Fits the control points that shape the changed spans or their neighbours, and measures again."""
        knots, samples, layout = self.knots, self.samples, self.knots.layout
        free = layout.mask(knots.controls[:, knots.widened(changed, 1)].ravel())
        free[layout.starts] = free[layout.ends] = False
        spans = np.flatnonzero(free[knots.controls].any(axis=0) & knots.is_span)
        own, counts, t = knots.gather(spans, self._places)
        firsts, tolerance = np.cumsum(counts) - counts, samples.tolerance[layout.path[spans]]
        points, allowed = pick(samples.points, own), samples.allowed[own]

        weights = self._weights[own] * (np.repeat(tolerance, counts) / allowed) ** 2
        sums = power_sums(firsts, t, points, weights)
        empty = np.flatnonzero(counts == 0)
        sums[:, empty] = self._stand_ins(spans[empty])
        equations = Equations(knots, spans, sums, tolerance)
        equations.solve(self.control, free)
        pinned = self._pin(free)
        if pinned.any() and (free & ~pinned).any():
            equations.solve(self.control, free & ~pinned)

        curve = Curve(knots, self.control, spans)
        feet, distances = in_blocks(curve.toward_feet, np.repeat(spans, counts), t, points)
        # A closed curve starts beside its first point, which therefore cannot slide.
        opening = np.flatnonzero(layout.mask(layout.first)[spans] & (counts > 0))
        feet[firsts[opening]] = knots.starts[spans[opening]]
        distances[firsts[opening]] = norm(points[:, firsts[opening]] - curve.cubics[0][:, spans[opening]])
        self._distances[own] = distances
        slide(self.feet, own, feet)

        misses, error = distances / allowed, curve.strays(spans, samples, self.feet)
        filled = np.flatnonzero(counts)
        error[filled] = np.maximum(error[filled], np.maximum.reduceat(misses, firsts[filled]))
        if patient:
            # A cusp may be the path's own, but is more often a span with too much to do.
            error = np.maximum(error, 2.0 * cusps(pick(curve.cubics, spans)))
        self._error[spans] = error
        close = np.repeat(error < FAR, counts)
        heaviest = np.repeat(np.clip(HEAVIEST * counts, *HEAVIEST_LIMITS), counts)
        gain = np.clip((misses / STRAINED) ** 3, 0.7, HEAVIER)
        self._weights[own] = np.where(close, np.clip(self._weights[own] * gain, 1, heaviest), 1)
        if patient:
            slide(self._places, own, np.where(close, feet, self._places[own]))

    def _stand_ins(self, spans: Array) -> Array:
        """The sums for spans that hold no sample, from a point on the line between the nearest two."""
        knots, samples = self.knots, self.samples
        piece, middle = knots.layout.path[spans], knots.starts[spans] + knots.steps[spans] / 2
        before, after = samples.about(piece, self._places, middle)
        low, gap = self._places[before], self._places[after] - self._places[before] + (after < before)
        share = np.clip((middle - low) / (gap + 1e-30), 0, 1)
        points = pick(samples.points, before) * (1 - share) + pick(samples.points, after) * share
        weights = (
            STAND_IN
            * (samples.tolerance[piece] / np.maximum(samples.allowed[before], samples.allowed[after])) ** 2
        )
        return power_sums(np.arange(len(spans)), np.full(len(spans), 0.5), points, weights)

    def _pin(self, free: Array) -> Array:
        """Puts the free control point beside each pinned end on its tangent, and masks those."""
        layout, pieces, moved = self.knots.layout, self.pieces, np.zeros(len(free), bool)
        paths = pieces.paths.layout
        for slots, ends, step in ((layout.starts, paths.starts, 1), (layout.ends, paths.ends, -1)):
            chosen = pieces.pinned[ends] & free[slots + step]
            own, direction = slots[chosen], step * pieces.pins[:, ends[chosen]]
            natural = self.knots.steps[own if step > 0 else own - 3] / 3
            length = np.maximum(
                dot(self.control[:, own + step] - self.control[:, own], direction), natural / 4
            )
            self.control[:, own + step] = self.control[:, own] + length * direction
            moved[own + step] = True
        return moved
