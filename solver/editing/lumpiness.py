"""Bounds how far Relax may move a path, by how lumpy the path can be seen to be.

In a coarse loop the shape's own curvature changes quickly, and could pass for lumps. But random lumps
leave three signs that a smooth shape lacks: the changes alternate from point to point, the highest harmonic
is as strong as any, and the points lie on no simple oval: an ellipse, an egg or a rounded box, flat or bent.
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
# The harmonics of the radius that turn an ellipse into an egg, a rounded box, both, and a sharper box. Each
# set is tried on loops of at least this many points, since it would pass through fewer whatever their lumps.
OVALS = (((3,), 0), ((4,), 0), ((3, 4), 11), ((4, 6), 11))
# A loop is smooth if an oval leaves less than the first share of its distance from an ellipse unexplained,
# and lumpy past the second.
UNEXPLAINED = (0.37, 0.5)
# An oval fits any loop of fewer points than this, and most of this many. So one of this many that lies within
# this share of an edge from a circle is compared with the circle and one wave instead.
RING_POINTS, RING = 8, 0.1
NOISE = 3e-3  # a distance from an ellipse below this share of the spread is no sign of lumps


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
    share = np.minimum(most / (np.sqrt(layout.reduce(np.add, dot(moves, moves)) / layout.counts) + TINY), 1)
    if (chosen := is_coarse & layout.closed).any():
        own = layout.spread(chosen)
        share[chosen] *= _unlike_an_oval(layout.keep(own), points[:, own])
    return share


def _moments(layout: Layout, columns: Array) -> Array:
    """The mean product of each two rows over each path, shaped (paths, rows, rows)."""
    return np.moveaxis(layout.reduce(np.add, columns[:, None] * columns[None]) / layout.counts, -1, 0)


def _principal(layout: Layout, points: Array) -> tuple[Array, Array, Array]:
    """Heights over each path's plane; places in it, scaled to equal spread; and the two scales."""
    points = points - layout.spread(layout.reduce(np.add, points) / layout.counts)
    variances, axes = np.linalg.eigh(_moments(layout, points))
    height, *plane = np.einsum("nij,in->jn", axes[layout.path], points)
    spreads = layout.spread(np.sqrt(np.maximum(variances[:, 1:], 1e-12 * variances[:, 2:])).T) + TINY
    return height, np.array(plane) / spreads, spreads


def _unlike_an_oval(layout: Layout, points: Array) -> Array:
    """From 0 for a loop that a few long waves explain, to 1 for one whose lumps they leave."""
    height, plane, spreads = _principal(layout, points)
    ones = np.ones(layout.size)

    def misfit(values: Array, terms: list[Array]) -> Array:
        sums = _moments(layout, np.array([*terms, values]))
        weights = np.linalg.solve(sums[:, :-1, :-1] + 1e-12 * np.eye(len(terms)), sums[:, :-1, -1:])[..., 0]
        return layout.reduce(np.add, (values - dot(layout.spread(weights.T), np.array(terms))) ** 2)

    # A third of a squared radius, in units of the spread, changes by about as much as the radius does.
    round_plane = plane * spreads / spreads[1]
    off_circle = misfit(dot(round_plane, round_plane) * spreads[1] / 3, [ones, *round_plane])
    off_circle += layout.reduce(np.add, height**2)
    edges = layout.reduce(np.add, norm(layout.ahead(points) - points)) / layout.counts
    is_ring = layout.spread(
        (layout.counts == RING_POINTS) & (off_circle < layout.counts * (RING * edges) ** 2)
    )
    x, y = np.where(is_ring, round_plane, plane)
    angle, squares = np.arctan2(y, x), (x * x + y * y) * spreads[0] / 3

    def waves(*harmonics: int) -> list[Array]:
        return [wave(k * angle) for k in harmonics for wave in (np.cos, np.sin)]

    base, stretch = [ones, x, y], [x * x - y * y, 2 * x * y]
    conic = base + [term * ~is_ring for term in stretch]
    ovals = [misfit(squares, base + stretch)] + [
        np.where(layout.counts >= fewest, misfit(squares, conic + waves(*harmonics)), np.inf)
        for harmonics, fewest in OVALS
    ]
    bent = np.minimum(misfit(height, base + stretch), misfit(height, conic + waves(3)))
    whole = misfit(squares, conic) + misfit(height, conic) + layout.reduce(np.add, (NOISE * spreads[1]) ** 2)
    left = np.sqrt((np.min(ovals, axis=0) + bent) / whole)
    return np.clip((left - UNEXPLAINED[0]) / (UNEXPLAINED[1] - UNEXPLAINED[0]), 0, 1)


def _off_ellipse(layout: Layout, points: Array) -> Array:
    """The standard error of each path about the conic that fits it; infinite if that is no ellipse."""
    height, (x, y), spreads = _principal(layout, points)
    # On axes of equal spread, x² + y² = linear terms + the two that stretch: a well-posed least squares.
    terms = np.array([x * x - y * y, 2 * x * y, x, y, np.ones_like(x), x * x + y * y])
    sums = _moments(layout, terms)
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
