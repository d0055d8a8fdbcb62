"""The shape of a hanging chain, in closed form. A stiff cable starts from it."""

from __future__ import annotations

import numpy as np

from ...vectors import TINY, Array, across, dot, norm, pick, unit
from .cable import Spans

# A span with less sag than this is straight.
_TAUT = 1e-10
# Newton's method reaches float64's precision in fewer steps than this, from the start that it is given.
_STEPS = 6


class Catenaries:
    """One for each span. Tensions are in lengths of cable that would weigh as much."""

    def __init__(self, spans: Spans) -> None:
        self._spans, chords, lengths = spans, spans.ends - spans.starts, spans.lengths
        self.is_straight = lengths <= spans.chords * (1 + _TAUT)
        rise, self._flat = -dot(chords, spans.down), across(chords, spans.down)
        self._ahead = level_directions(chords, spans.down)
        most = np.sqrt(np.maximum(lengths**2 - rise**2, _TAUT * lengths**2))
        # Between supports that are nearly in one plumb line, a chain would fold flat. Such a span is found as
        # if they were further apart, and then sheared back, which leaves a loop that a cable can bend round.
        run, least = norm(self._flat), np.minimum(3 * np.maximum(spans.stiffness, spans.radius), most / 2)
        self.is_sheared = (run < least) & ~self.is_straight
        self._run = np.maximum(run, least)
        half = _inverse_sinhc(np.maximum(most / self._run, 1 + _TAUT))
        self.level_tension = self._run / (2 * half)  # which is also the radius at the lowest point
        self._lowest = lengths / 2 - rise / (2 * np.tanh(half))  # how far along the chain that point is

    def at(self, span: Array, shares: Array) -> tuple[Array, Array]:
        """The points at these shares of the spans' lengths, and the tensions there."""
        spans = self._spans
        along, scale, first = shares * spans.lengths[span], self.level_tension[span], -self._lowest[span]
        tension = np.hypot(scale, first + along)
        run = scale * (np.arcsinh((first + along) / scale) - np.arcsinh(first / scale))
        rise = along * (2 * first + along) / (tension + np.hypot(scale, first))
        starts, ends = pick(spans.starts, span), pick(spans.ends, span)
        offsets = pick(self._ahead, span) * (run - shares * self._run[span]) + shares * pick(self._flat, span)
        offsets = np.where(self.is_straight[span], shares * (ends - starts), offsets - rise * spans.down)
        return np.where(shares == 1, ends, starts + offsets), tension


def level_directions(vectors: Array, down: Array) -> Array:
    """The unit direction of each vector as seen from above. For a plumb one, the axis that is most level."""
    fallback = unit(across(np.eye(3)[:, [int(abs(down).argmin())]], down))
    flat = across(vectors, down)
    return np.where(norm(flat) > 1e-6 * norm(vectors) + TINY, unit(flat), fallback)


def _inverse_sinhc(ratio: Array) -> Array:
    """The a > 0 for which sinh(a) / a is `ratio`."""
    small, large = np.sqrt(6 * (ratio - 1)), np.log(2 * ratio * np.log(2 * ratio + 1))
    half = np.where(ratio < 3, small, large)
    for _ in range(_STEPS):
        # Below this, the series that gave the start is more exact than the rounding of a step.
        a = np.maximum(half, 1e-3)
        half = np.where(half > 1e-3, a - np.log(np.sinh(a) / (a * ratio)) / (1 / np.tanh(a) - 1 / a), half)
    return half
