"""Bounds how far Relax may move a path, by how lumpy the path can be seen to be.

In a coarse loop the shape's own curvature changes quickly, and could pass for lumps. But random lumps
leave three signs that a smooth shape lacks: the changes alternate from point to point, the highest harmonic
is as strong as any, and the points lie on no ellipse.
"""

from __future__ import annotations

import numpy as np

from ..numerics.layout import Layout, positions
from ..vectors import TINY, Array, cross, dot, norm

# A path's moves are at most this many times as large as its zigzags, its shortest wave, and its distance
# from an ellipse. Random lumps get moves of about half as much.
ZIGZAGS, SHORTEST_WAVES, OFF_ELLIPSE = 4.0, 2.0, 2.5
# An open path with fewer changes of curvature than this may well have lumps and no zigzag.
FEWEST_CHANGES = 7
# A path whose curvature has more extremes than this has ripples, even if none of them is a zigzag.
MOST_EXTREMES = 16
# An ellipse passes through any five points. Past the second count, zigzags tell enough.
COARSE = (5, 24)


def allowed_share(layout: Layout, points: Array, changes: Array, has_change: Array, moves: Array) -> Array:
    """The share of each path's moves that its lumps explain.

    `changes` are those of the curvature from each slot to the next, as the moves that would undo them.
    """
    flips = dot(changes, layout.ahead(changes)) < 0
    sizes = norm(changes)
    zigzags = np.minimum(sizes, np.minimum(layout.ahead(sizes), layout.behind(sizes)))
    zigzags *= flips & layout.behind(flips)
    count = layout.reduce(np.add, has_change)
    most = ZIGZAGS * np.sqrt(layout.reduce(np.add, zigzags**2) / np.maximum(count - 2 * ~layout.closed, 1))
    most[(count < FEWEST_CHANGES) | (layout.reduce(np.add, flips) > MOST_EXTREMES)] = np.inf
    is_coarse = (layout.counts >= COARSE[0] + 2 * ~layout.closed) & (layout.counts <= COARSE[1])
    steps = layout.ahead(points) - points
    turns = cross(layout.behind(steps), steps) * ~layout.is_end
    is_convex = layout.reduce(np.minimum, dot(turns, layout.ahead(turns))) >= 0
    for kind, measure, factor in (
        (layout.closed, _shortest_wave, SHORTEST_WAVES),
        (is_convex, _off_ellipse, OFF_ELLIPSE),
    ):
        if (chosen := is_coarse & kind).any():
            own = layout.spread(chosen)
            most[chosen] = np.minimum(most[chosen], factor * measure(layout.keep(own), points[:, own]))
    return np.minimum(most / (np.sqrt(layout.reduce(np.add, dot(moves, moves)) / layout.counts) + TINY), 1)


def _off_ellipse(layout: Layout, points: Array) -> Array:
    """The standard error of each path about the conic that fits it; infinite if that is no ellipse."""

    def moments(columns: Array) -> Array:
        return np.moveaxis(layout.reduce(np.add, columns[:, None] * columns[None]) / layout.counts, -1, 0)

    points = points - layout.spread(layout.reduce(np.add, points) / layout.counts)
    variances, axes = np.linalg.eigh(moments(points))
    height, *plane = np.einsum("nij,in->jn", axes[layout.path], points)
    # On axes of equal spread, x² + y² = linear terms + the two that stretch: a well-posed least squares.
    spreads = layout.spread(np.sqrt(np.maximum(variances[:, 1:], 1e-12 * variances[:, 2:])).T) + TINY
    x, y = np.array(plane) / spreads
    terms = np.array([x * x - y * y, 2 * x * y, x, y, np.ones_like(x), x * x + y * y])
    sums = moments(terms)
    weights = np.linalg.solve(sums[:, :5, :5] + 1e-12 * np.eye(5), sums[:, :5, 5:])[..., 0].T
    a, b, c, d, _ = layout.spread(weights)
    misfit = terms[5] - dot(layout.spread(weights), terms[:5])
    gradient = np.array([2 * (x - a * x - b * y) - c, 2 * (y + a * y - b * x) - d]) / spreads
    squares = layout.reduce(np.add, (misfit / (norm(gradient) + TINY)) ** 2 + height**2)
    error = np.sqrt(squares / np.maximum(layout.counts - COARSE[0], 1))
    return np.where(np.hypot(*weights[:2]) < 1, error, np.inf)


def _shortest_wave(layout: Layout, points: Array) -> Array:
    """The size of random lumps that the highest harmonic of each closed path suggests."""
    counts = layout.spread(layout.counts)
    wave = np.exp(2j * np.pi * positions(layout.counts) * (counts // 2) / counts)
    centred = points - layout.spread(points[:, layout.first])
    return norm(abs(layout.reduce(np.add, centred * wave))) / np.sqrt(layout.counts)
