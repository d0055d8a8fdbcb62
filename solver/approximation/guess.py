"""A first guess at the knots, and at where the samples lie between them, from how the path turns."""

from __future__ import annotations

import numpy as np

from ..numerics.layout import Layout
from ..vectors import Array, norm, pick, unit
from .knots import Knots
from .samples import Samples
from .track import Track

# Vertices are averaged into beads this many tolerances long, or at most this share of the piece. Neither is a
# round number, so that rounding does not decide the bead of an evenly spaced vertex.
BEAD, LONGEST_BEAD = 6.1803, 0.12361
# Smoothing leaves turns of up to about this share of the noise that it removes. But noise that a fit can
# ignore leaves no more than the second, in tolerances over the length of a bead.
NOISE_LEFT, MOST_NOISE = 0.3, 0.2
# A span on an arc of curvature κ can be about this many times (tolerance / κ³)^¼ long.
REACH = 5.0
# A closed spline lacks the three spare control points of an open one, and takes this many times the spans.
CLOSING = 1.5
# Cubics are at their best when the parameter gains as the cube root of the curvature: so it is on a parabola.
PACE = 1 / 3
# Every place counts as having this share of the mean curvature more, so that straights get their due. That
# mean is taken as if the piece turned by at least the second, in radians.
FLOOR, LEAST_TURN = 0.6, 2.0


def first_guess(track: Track, samples: Samples) -> tuple[Knots, Array]:
    """The knots, and the place of each sample among them."""
    beads, widths, points = _beads(track, samples.tolerance)
    tolerance, width = beads.spread(samples.tolerance), _smooth(beads, widths) + 1e-30
    along = unit(beads.ahead(points) - points)
    rough = (along - beads.behind(along)) * ~beads.is_end
    smooth = _smooth(beads, rough)
    noise = beads.spread(beads.reduce(np.add, norm(rough - smooth)) / beads.counts)
    turn = np.maximum(norm(smooth) - np.minimum(NOISE_LEFT * noise, MOST_NOISE * tolerance / width), 0)
    demand = beads.reduce(np.add, widths * ((turn / width) ** 3 / tolerance) ** 0.25) / REACH
    demand *= np.where(beads.closed, CLOSING, 1)
    even = Knots.even(np.minimum(demand + 0.5, beads.counts).astype(int) * samples.resolved, beads.closed)

    floor = FLOOR * beads.spread(np.maximum(beads.reduce(np.add, turn), LEAST_TURN))
    curvature = np.hypot(_smooth(beads, turn) / _smooth(beads, width), floor)
    length, pace, density = (_running(beads, widths * curvature**power) for power in (0, PACE, 0.75))
    places = np.maximum.accumulate(np.interp(samples.home, length, pace))
    return Knots(even.layout, np.interp(even.starts, density, pace)), places


def _beads(track: Track, tolerance: Array) -> tuple[Layout, Array, Array]:
    """Short runs of vertices: their layout, each one's share of the length, and the mean of its points."""
    layout, points = track.paths.layout, track.paths.points
    cell = np.floor(track.places / layout.spread(np.minimum(BEAD * tolerance, LONGEST_BEAD)))
    firsts = ((cell != layout.behind(cell)) | layout.mask(layout.first)).nonzero()[0]
    sums = np.add.reduceat(points - layout.spread(pick(points, layout.first)), firsts, axis=1)
    widths = np.add.reduceat(track.shares, firsts)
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
