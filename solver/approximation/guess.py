"""A first guess at the knots, and at where the samples lie between them, from how the path turns."""

from __future__ import annotations

import numpy as np

from ..numerics.layout import Layout
from ..vectors import Array, norm, pick, unit
from .arc_length import ArcLength
from .knots import Knots
from .samples import FitSamples

# Vertices are averaged into clusters this many tolerances long, or at most this share of the piece. Neither
# is a round number, so that rounding does not decide the cluster of an evenly spaced vertex.
CLUSTER, LONGEST_CLUSTER = 6.1803, 0.12361
# Smoothing leaves turns of up to about this share of the noise that it removes. But noise that a fit can
# ignore leaves no more than the second, in tolerances over the length of a cluster.
NOISE_LEFT, MOST_NOISE = 0.3, 0.2
# A span on an arc of curvature κ can be about this many times (tolerance / κ³)^¼ long.
REACH = 5.0
# A closed spline lacks the three spare control points of an open one, and takes this many times the spans.
CLOSED_SPANS = 1.5
# Cubics are at their best when the parameter gains as the cube root of the curvature: so it is on a parabola.
CURVATURE_POWER = 1 / 3
# Every place counts as having this share of the mean curvature more, so that straights get some knots too.
# That mean is taken as if the piece turned by at least the second, in radians.
CURVATURE_FLOOR, LEAST_TURN = 0.6, 2.0


def first_guess(arc_length: ArcLength, samples: FitSamples) -> tuple[Knots, Array]:
    """The knots, and the place of each sample among them."""
    clusters, widths, points = _clusters(arc_length, samples.tolerance)
    tolerance, width = clusters.spread(samples.tolerance), _smooth(clusters, widths) + 1e-30
    along = unit(clusters.ahead(points) - points)
    rough = (along - clusters.behind(along)) * ~clusters.is_end
    smooth = _smooth(clusters, rough)
    noise = clusters.spread(clusters.reduce(np.add, norm(rough - smooth)) / clusters.counts)
    turn = np.maximum(norm(smooth) - np.minimum(NOISE_LEFT * noise, MOST_NOISE * tolerance / width), 0)
    demand = clusters.reduce(np.add, widths * ((turn / width) ** 3 / tolerance) ** 0.25) / REACH
    demand *= np.where(clusters.closed, CLOSED_SPANS, 1)
    even = Knots.even(
        np.minimum(demand + 0.5, clusters.counts).astype(int) * samples.resolved, clusters.closed
    )

    floor = CURVATURE_FLOOR * clusters.spread(np.maximum(clusters.reduce(np.add, turn), LEAST_TURN))
    curvature = np.hypot(_smooth(clusters, turn) / _smooth(clusters, width), floor)
    length, pace, density = (
        _running(clusters, widths * curvature**power) for power in (0, CURVATURE_POWER, 0.75)
    )
    places = np.maximum.accumulate(np.interp(samples.start_places, length, pace))
    return Knots(even.layout, np.interp(even.starts, density, pace)), places


def _clusters(arc_length: ArcLength, tolerance: Array) -> tuple[Layout, Array, Array]:
    """Short runs of vertices: their layout, each one's share of the length, and the mean of its points."""
    layout, points = arc_length.paths.layout, arc_length.paths.points
    cell = np.floor(arc_length.places / layout.spread(np.minimum(CLUSTER * tolerance, LONGEST_CLUSTER)))
    firsts = ((cell != layout.behind(cell)) | layout.mask(layout.first)).nonzero()[0]
    sums = np.add.reduceat(points - layout.spread(pick(points, layout.first)), firsts, axis=1)
    widths = np.add.reduceat(arc_length.shares, firsts)
    return layout.select(firsts), widths, sums / np.diff(firsts, append=layout.size)


def _smooth(layout: Layout, values: Array) -> Array:
    """A binomial mean over two slots either way."""
    following, preceding = layout.next.copy(), layout.previous.copy()
    following[layout.ends], preceding[layout.starts] = layout.ends, layout.starts
    for _ in range(2):
        values = (pick(values, following) + pick(values, preceding) + 2 * values) / 4
    return values


def _running(layout: Layout, amounts: Array) -> Array:
    """Places in proportion to the amounts: where each slot starts, and then where its path ends."""
    shares = np.minimum(layout.before(amounts / layout.spread(layout.reduce(np.add, amounts))), 1)
    places = np.repeat(2.0 * np.arange(len(layout.counts)) + 1, layout.counts + 1)
    places[np.arange(layout.size) + layout.path] = 2 * layout.path + shares
    return places
