"""Where samples lie along a B-spline, and how far the B-spline is from them."""

from __future__ import annotations

import numpy as np

from ..numerics import bezier
from ..vectors import TINY, Array, dot, norm, pick
from .knots import Knots
from .samples import Samples

# Where to look, in each span, for a curve that strays between samples.
BETWEEN = (np.arange(6) + 0.5) / 6
# One step moves a foot by at most this share of its span.
STRIDE = 0.5


class Curve:
    """Some spans of the B-splines, and their neighbours, ready to be measured."""

    def __init__(self, knots: Knots, control: Array, spans: Array) -> None:
        self.knots = knots
        spans = np.flatnonzero(knots.widened(knots.layout.mask(spans), 1))
        self.cubics = np.zeros((4, 3, knots.layout.size))
        self.cubics[..., spans] = knots.cubics(control, spans)
        a, b, c, d = self.cubics
        self._powers = np.array([a, 3 * (b - a), 3 * (a - 2 * b + c), d - a + 3 * (b - c)])

    def toward_feet(self, spans: Array, t: Array, points: Array) -> tuple[Array, Array]:
        """One step from `t` toward each point's foot: the place reached, and the distance there."""
        knots = self.knots
        a, b, c, d = powers = pick(self._powers, spans)
        offset, velocity = points - (a + t * (b + t * (c + t * d))), b + t * (2 * c + 3 * t * d)
        moved = t + np.clip(dot(offset, velocity) / (dot(velocity, velocity) + TINY), -STRIDE, STRIDE)

        # A step past the end of a span goes on in the next, if there is one. It stops at a closed curve's
        # seam.
        over, reached = np.flatnonzero((moved < 0) | (moved > 1)), spans.copy()
        old, forward = spans[over], moved[over] > 1
        new = np.where(forward, knots.layout.next[old], knots.layout.previous[old])
        goes_on = knots.is_span[new] & (abs(new - old) == 1)
        beyond = np.minimum(abs(moved[over] - forward) * knots.steps[old] / (knots.steps[new] + 1e-30), 1)
        moved[over] = np.where(goes_on, np.where(forward, beyond, 1 - beyond), forward)
        reached[over] = np.where(goes_on, new, old)
        powers[..., over] = pick(self._powers, reached[over])

        before, after = norm(offset), norm(points - (a + moved * (b + moved * (c + moved * d))))
        nearer = after < before
        spans, t = np.where(nearer, reached, spans), np.where(nearer, moved, t)
        return knots.starts[spans] + t * knots.steps[spans], np.minimum(before, after)

    def strays(self, spans: Array, samples: Samples, feet: Array) -> Array:
        """How far each span is from the lines between the samples along it, as a share of what is allowed."""
        knots, piece = self.knots, self.knots.layout.path[spans]
        before, after = samples.about(
            piece, feet, knots.starts[spans] + BETWEEN[:, None] * knots.steps[spans]
        )
        start = pick(samples.points, before)
        edge, offset = (
            pick(samples.points, after) - start,
            bezier.sample(pick(self.cubics, spans), BETWEEN) - start,
        )
        distance = norm(offset - edge * np.clip(dot(offset, edge) / (dot(edge, edge) + TINY), 0, 1))
        allowed = 2 * np.maximum(samples.allowed[before], samples.allowed[after]) - samples.tolerance[piece]
        # Between feet that crowd closer than the tolerance there is no room to stray, whatever the noise.
        roomy = (feet[after] - feet[before] + (after < before)) > samples.tolerance[piece] / 2
        return (distance * roomy / allowed).max(axis=0)


def slide(places: Array, own: Array, wanted: Array) -> None:
    """Moves `places[own]` toward the wanted ones, as far as they can go and stay in order."""
    first, last = np.diff(own, prepend=-1) > 1, np.diff(own, append=len(places)) > 1
    low = np.maximum.accumulate(np.where(first, places[own - 1], 0))
    high = np.minimum.accumulate(np.where(last, places[(own + 1) % len(places)], np.inf)[::-1])[::-1]
    wanted = np.clip(wanted, low, high)
    places[own] = (np.maximum.accumulate(wanted) + np.minimum.accumulate(wanted[::-1])[::-1]) / 2
