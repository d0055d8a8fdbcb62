"""Adds and moves knots until least-squares B-splines pass near enough to every sample.

Each round works only where the last one failed, and fits a few times before it gives a place another knot.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..numerics.blocks import in_blocks
from ..numerics.layout import Layout
from ..vectors import Array, pick
from .fitter import FAR, BSplineFitter
from .knots import Knots
from .projection import SpanPolynomials
from .samples import FitSamples

# After the first of these rounds, samples no longer slide where the fit fails, and each span near there is
# halved. After the second, or with this many knots for each sample, a piece is given up.
SLIDING_ROUNDS, ROUNDS, MOST_KNOTS_PER_SAMPLE = 20, 44, 12
# Fits on one set of knots. They stop early where the error is too large for the remaining fits. Each is
# expected to remove the second number of tolerances, plus the third for every round so far. The first is no
# round number, so that rounding does not decide a tie on a path of round numbers.
TRIES, MENDABLE, LATER_MENDABLE = 4, 0.3017, 0.1
# A cubic's error goes with the fourth power of its length. A round aims for this multiple of the tolerance,
# as weights do the rest, and changes the number of knots in a place by no more than these factors.
AIM, GROWTH = 1.8, (0.6, 3.0)
# Knots that were added while a fit was far off are not all needed. A piece gets a second attempt if it took
# this many rounds, or if its errors suggest that it can spare more than this many spans.
RETRY_ROUNDS, RETRY_SPARE_SPANS = 8, 5.1
# That attempt first changes the number of knots in each place within these factors.
THINNING = (0.5, 1.0)
# Steps toward the foot, for the report, of each vertex that is this share as far as the farthest in its span.
FOOT_STEPS, NEAR_FARTHEST = 2, 0.7


class RefinedSplines(NamedTuple):
    """One finished B-spline for each piece."""

    curve: SpanPolynomials
    failing: Array  # masks the spans that are still too far
    feet: Array  # one for each sample, as is the next
    distances: Array

    @property
    def failed(self) -> Array:
        """Masks the pieces that were given up."""
        return self.curve.knots.layout.reduce(np.logical_or, self.failing)

    def farthest(self, samples: FitSamples, own: Array) -> tuple[Array, Array]:
        """The span beside each of the given samples; and for each span, the distance to the farthest."""
        knots, places, distances = self.curve.knots, self.feet[own], self.distances[own]
        beside, most = knots.span_at(places), np.zeros(knots.layout.size)
        firsts = np.diff(beside, prepend=-1).nonzero()[0]
        most[beside[firsts]] = np.maximum.reduceat(distances, firsts)
        chosen = (distances >= NEAR_FARTHEST * most[beside]).nonzero()[0]
        places, points = places[chosen], pick(samples.points, own[chosen])
        for _ in range(FOOT_STEPS):
            spans = knots.span_at(places)
            t = (places - knots.starts[spans]) / knots.steps[spans]
            places, polished, _ = in_blocks(self.curve.toward_feet, spans, t, points)
            distances[chosen] = np.minimum(distances[chosen], polished)
        most[beside[firsts]] = np.maximum.reduceat(distances, firsts)
        return beside, most


def refine(fitter: BSplineFitter) -> RefinedSplines:
    samples = fitter.samples
    most = (MOST_KNOTS_PER_SAMPLE * np.bincount(samples.piece) + 8) * samples.resolved
    first, rounds = _attempt(fitter, fitter.knots.is_span, most)
    knots, demand = fitter.knots, ((fitter.error / AIM) ** 0.25).clip(*THINNING)
    again = (rounds >= RETRY_ROUNDS) | (
        knots.layout.reduce(np.add, (1 - demand) * knots.is_span) > RETRY_SPARE_SPANS
    )
    if not again.any():
        return first
    first = first._replace(feet=first.feet.copy(), distances=first.distances.copy())
    moving = knots.is_span & knots.layout.spread(again)
    second, _ = _attempt(fitter, fitter.respread(moving, demand, None), most)
    fewer = second.curve.knots.layout.counts < first.curve.knots.layout.counts
    return _either(first, second, ~second.failed & (first.failed | fewer), samples)


def _attempt(fitter: BSplineFitter, changed: Array, most: Array) -> tuple[RefinedSplines, Array]:
    """Also counts the rounds that each piece took. `most` is the number of knots at which to give one up."""
    rounds = np.zeros(len(most), int)
    for number in range(ROUNDS + 1):
        knots, layout = fitter.knots, fitter.knots.layout
        hopeful = layout.spread(layout.counts < most)
        for left in reversed(range(TRIES)):
            fitter.fit(changed, sliding=number < SLIDING_ROUNDS)
            beyond_hope = fitter.error > min(1 + left * (MENDABLE + number * LATER_MENDABLE), FAR)
            changed = hopeful & (fitter.error > 1) & ~knots.widened(beyond_hope, 2)
            if not changed.any():
                break
        failing = hopeful & (fitter.error > 1)
        if number == ROUNDS or not failing.any():
            break
        rounds += layout.reduce(np.logical_or, failing)
        changed = _move_knots(fitter, failing, number)
    return RefinedSplines(fitter.curve, fitter.error > 1, fitter.feet, fitter.distances), rounds


def _move_knots(fitter: BSplineFitter, failing: Array, number: int) -> Array:
    """Every other round adds a knot to each failing stretch, even if moving the old ones seems enough."""
    patient = number < SLIDING_ROUNDS - 1
    fitter.undo_sliding(failing & (fitter.error > FAR) if patient else failing)
    demand = ((fitter.error / AIM) ** 0.25).clip(*GROWTH) if patient else np.full(len(failing), 2.0)
    return fitter.respread(fitter.knots.widened(failing, 1), demand, failing & (number % 2 == 1))


def _either(
    first: RefinedSplines, second: RefinedSplines, chosen: Array, samples: FitSamples
) -> RefinedSplines:
    """The second in the chosen pieces, and the first in the others."""
    one, two = first.curve.knots, second.curve.knots
    kept = np.concatenate([one.layout.spread(~chosen), two.layout.spread(chosen)]).nonzero()[0]
    kept = kept[np.concatenate([one.layout.path, two.layout.path])[kept].argsort(kind="stable")]

    def by_slot(*both: Array) -> Array:
        return pick(np.concatenate(both, axis=-1), kept)

    layout = Layout(np.where(chosen, two.layout.counts, one.layout.counts), one.layout.closed)
    return RefinedSplines(
        SpanPolynomials(
            Knots(layout, by_slot(one.starts, two.starts)), by_slot(first.curve.powers, second.curve.powers)
        ),
        by_slot(first.failing, second.failing),
        np.where(chosen[samples.piece], second.feet, first.feet),
        np.where(chosen[samples.piece], second.distances, first.distances),
    )
