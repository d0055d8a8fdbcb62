"""Where samples lie along a B-spline, and how far the B-spline is from them."""

from __future__ import annotations

import numpy as np

from ..vectors import TINY, Array, dot, norm, pick
from .knots import Knots
from .samples import FitSamples

# Where to look, in each span, for a curve that strays between samples.
BETWEEN = (np.arange(6) + 0.5) / 6
# One step moves a foot by at most this share of its span.
STRIDE = 0.5

_BETWEEN_POWERS = np.vander(BETWEEN, 4, increasing=True)
_TO_BEZIER = np.array([[3, 0, 0, 0], [3, 1, 0, 0], [3, 2, 1, 0], [3, 3, 3, 3]]) / 3


class SpanPolynomials:
    """The B-splines as a polynomial in each span, ready to be measured."""

    def __init__(self, knots: Knots, powers: Array) -> None:
        self.knots = knots
        self.powers = powers  # by rising powers of the span's parameter: (4, 3, slots)

    def cubics(self, spans: Array) -> Array:
        return (_TO_BEZIER @ pick(self.powers, spans).reshape(4, -1)).reshape(4, 3, -1)

    def toward_feet(self, spans: Array, t: Array, points: Array) -> tuple[Array, Array, Array]:
        """One step from `t` toward each point's foot: the place reached, the distance there, and the step."""
        knots = self.knots
        offset, velocity, bend, cubic = self.powers.take(spans, axis=-1)
        # Horner's rule, twice over and in place, gives the coefficients about `t`.
        term = t * cubic
        bend += term
        scratch = t * bend
        velocity += scratch
        offset += np.multiply(t, velocity, out=scratch)
        offset -= points
        bend += term
        velocity += np.multiply(t, bend, out=scratch)
        bend += term

        step = dot(offset, velocity) / (-TINY - dot(velocity, velocity))
        step = np.minimum(np.maximum(step, -STRIDE), STRIDE)
        cubic *= step
        cubic += bend
        cubic *= step
        cubic += velocity
        cubic *= step
        before, offset = dot(offset, offset), np.add(offset, cubic, out=offset)
        after, moved = dot(offset, offset), t + step
        starts, steps = knots.starts[spans], knots.steps[spans]
        feet = starts + moved * steps

        over = (abs(moved - 0.5) > 0.5).nonzero()[0]
        if len(over):
            feet[over], after[over] = self._beyond(spans[over], moved[over], pick(points, over))
        nearer = after < before
        cubic *= nearer
        return np.where(nearer, feet, starts + t * steps), np.sqrt(np.minimum(before, after)), cubic

    def _beyond(self, spans: Array, t: Array, points: Array) -> tuple[Array, Array]:
        """A step past the end of a span goes on in the next, but stops at an end or a closed curve's seam."""
        knots, forward = self.knots, t > 1
        beside = np.where(forward, knots.layout.next[spans], knots.layout.previous[spans])
        goes_on = knots.is_span[beside] & (abs(beside - spans) == 1)
        reached = np.where(goes_on, beside, spans)
        steps = knots.steps[reached]
        t = (t - forward) * knots.steps[spans] / (steps + 1e-30) + ~forward
        t = np.where(goes_on, np.minimum(np.maximum(t, 0), 1), forward)
        a, b, c, d = pick(self.powers, reached)
        offset = a + t * (b + t * (c + t * d)) - points
        return knots.starts[reached] + t * steps, dot(offset, offset)

    def strays(self, spans: Array, samples: FitSamples, feet: Array) -> Array:
        """How far each span is from the lines between the samples along it, as a share of what is allowed."""
        knots, piece = self.knots, self.knots.layout.path[spans]
        before, after = samples.about(
            piece, feet, knots.starts[spans] + BETWEEN[:, None] * knots.steps[spans]
        )
        start = pick(samples.points, before)
        edge = pick(samples.points, after) - start
        offset = _BETWEEN_POWERS @ pick(self.powers, spans).swapaxes(0, 1) - start
        along = np.minimum(np.maximum(dot(offset, edge) / (dot(edge, edge) + TINY), 0), 1)
        allowed = np.maximum(samples.leeway[before], samples.leeway[after])
        # Between feet that crowd closer than the tolerance there is no room to stray, whatever the noise.
        roomy = (feet[after] - feet[before] + (after < before)) > np.minimum(
            samples.tolerance[piece], allowed
        ) / 2
        return (norm(offset - edge * along) * roomy / allowed).max(axis=0)


def slide(places: Array, own: Array, wanted: Array) -> Array:
    """Moves `places[own]` toward the wanted ones, as far as they can go and stay in order. Returns them."""
    if 0 < len(own) < len(places):
        breaks = (own[1:] - own[:-1] > 1).nonzero()[0]
        first, last = np.concatenate([[0], breaks + 1]), np.concatenate([breaks, [len(own) - 1]])
        before, after, counts = own[first] - 1, own[last] + 1, last - first + 1
        low = np.where(before < 0, 0, places[before])
        high = np.where(after == len(places), np.inf, places[after % len(places)])
        wanted = np.minimum(np.maximum(wanted, low.repeat(counts)), high.repeat(counts))
    if (wanted[1:] < wanted[:-1]).any():
        wanted = (np.maximum.accumulate(wanted) + np.minimum.accumulate(wanted[::-1])[::-1]) / 2
    places[own] = wanted
    return wanted
