"""The terms that keep a chain near the curve that it came from, and near a surface.

Here the nodes are the control points of a uniform cubic B-spline, whose curvature stays within theirs. A
spline through them would overshoot it.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...curves.batch import Batch
from ...numerics import bezier
from ...surfaces import Surface
from ...vectors import TINY, Array, across, cross, dot, norm, pick, unit
from ..iteration import Term
from ..model import StepModel
from ..nodes import Nodes, sampled

# Distances here are in *units*: the radius, or a fifth of a stretch that is short against that.
SPACING = 0.2
# A point pulls as hard as this length of the curve between the points. A corner pulls by this share of that,
# as the legs would have to bulge to reach it.
POINT_WEIGHT, CORNER_SHARE = 30.0, 0.03
# Within the first distance a point's pull no longer fades, until the second. So what can be met is met.
FIRM, MET = 0.06, 2e-4
# Beyond this distance its pull grows with the square, since it is the furthest point that counts.
FAR = 0.15
# A point looks for its nearest place this many nodes either way from where its key is.
LOOK = 12
# In comparing two results, swinging out between the points counts for this share.
SWING = 0.3
# A surface pulls this many times as hard as the curve does. Within so many nodes of a crease it pulls far
# less, so that the curve rounds the crease off and does not swerve to cross it at a slant.
SURFACE_WEIGHT, CREASE_WEIGHT, CREASE_REACH = 3e4, 20.0, 6
# There is a crease between two nodes whose faces' normals have a cosine below this.
CREASE = 0.85


class Feet(NamedTuple):
    """Where some of the given points are nearest to their chains."""

    which: Array
    slot: Array
    share: Array
    misses: Array  # (3, n), from the point to the chain's B-spline


def on_b_spline(nodes: Nodes, slot: Array, share: Array) -> Array:
    """The B-spline's points beside these places on the edges."""
    layout = nodes.layout
    second = (nodes.edges - layout.behind(nodes.edges)) * ~layout.is_end / 6
    bulge = (1 - share) ** 3 * pick(second, slot) + share**3 * pick(second, layout.next[slot])
    return pick(nodes.points, slot) + share * pick(nodes.edges, slot) + bulge


class Attraction(Term):
    """Draws the nodes to `curves`, and more strongly to the joints that are `given`.

    The nodes' stations are the curves' *keys*: a segment's index plus its parameter. `joins`, shaped (2, n),
    says whether each curve's start and end go on into a part that stays.
    """

    def __init__(self, curves: Batch, given: Array, joins: Array, radius: Array) -> None:
        self.curves, self.joins, self.radius, self._control = curves, joins, radius, curves.control
        layout, lengths = curves.layout, curves.lengths
        self.unit = np.minimum(radius, layout.reduce(np.add, lengths) / 5)
        self.keys = np.flatnonzero(given & ~layout.mask(layout.starts))
        self.points, self.chain = pick(self._control[0], self.keys), layout.path[self.keys]
        gaps = np.diff((np.cumsum(lengths) - lengths)[self.keys], prepend=-np.inf, append=np.inf)
        gaps[1:-1][np.diff(self.chain) > 0] = np.inf
        self.gaps = np.minimum(gaps[1:], gaps[:-1]) / self.unit[self.chain]  # to the nearer neighbour
        shares = np.minimum(self.gaps, 1) ** 2 * np.where(curves.corners[self.keys], CORNER_SHARE, 1)
        self._weights = POINT_WEIGHT * shares * self.unit[self.chain]

    def first_nodes(self) -> Nodes:
        """Evenly spaced on the curves. At a join, three pinned nodes give the B-spline its end."""
        curves, spacing = self.curves, SPACING * self.unit
        parts = (3 * curves.lengths / curves.layout.spread(spacing)).astype(int) + 1
        nodes = sampled(curves, parts, np.zeros(len(parts), bool))
        nodes = replace(nodes, pinned=nodes.layout.is_end, corners=np.zeros_like(nodes.corners))
        nodes = nodes.at(nodes.evenly(nodes.of_chain(spacing)), curved=False)
        layout, (source, tangents, bends) = nodes.layout, self.source_at(nodes)
        points, keys = np.where(nodes.pinned, nodes.points, source), nodes.stations.copy()
        pinned = nodes.pinned.copy()
        for ends, inward in ((layout.first[self.joins[0]], 1), (layout.last[self.joins[1]], -1)):
            step = spacing[layout.path[ends]]
            for k, bend in enumerate((1 / 3, -1 / 6, 1 / 3)):
                slots, along = ends + k * inward, (k - 1) * inward * step * tangents[:, ends]
                points[:, slots] = source[:, ends] + along + bend * step**2 * bends[:, ends]
                keys[slots], pinned[slots] = nodes.stations[ends + max(k - 1, 0) * inward], True
        return self.respaced(replace(nodes, points=points, stations=keys, pinned=pinned))

    def source_at(self, nodes: Nodes) -> tuple[Array, Array, Array]:
        """The curves at the nodes' keys, and their first two derivatives by arc length."""
        control, t = self._locate(nodes)
        velocity, change = (bezier.value(bezier.derivative(control, k), t) for k in (1, 2))
        tangents = unit(velocity)
        return self._targets(nodes), tangents, cross(bezier.curvature(velocity, change), tangents)

    def feet(self, nodes: Nodes, nearest: bool = False) -> Feet:
        """Where the points pull; or, with `nearest`, where they truly are nearest."""
        layout, steps = nodes.layout, np.arange(-LOOK, LOOK + 1)[:, None]
        which = np.flatnonzero(np.isin(self.chain, nodes.chain))
        path, points = np.searchsorted(nodes.chain, self.chain[which]), pick(self.points, which)
        first, edges = layout.first[path], (layout.counts - ~layout.closed)[path]

        def wrapped(index: Array) -> Array:
            return np.where(layout.closed[path], index % edges, np.clip(index, 0, edges - 1e-9))

        keys, slot = self.keys[which], np.searchsorted(nodes.stations, self.keys[which], "right") - 1
        stop = np.where(
            slot == layout.last[path], nodes.end_stations[path], nodes.stations[layout.next[slot]]
        )
        own = slot - first + (keys - nodes.stations[slot]) / (stop - nodes.stations[slot] + TINY)
        near = first + wrapped(slot - first + steps).astype(int)
        offsets, along = points[:, None] - nodes.points[:, near], nodes.edges[:, near]
        shares = np.clip(dot(offsets, along) / nodes.lengths[near] ** 2, 0, 1 - 1e-9)
        # Of two places that are about as near, the one nearer to the point's own key is meant.
        distances = (
            norm(offsets - shares * along) + (0.01 if nearest else 0.1) * abs(steps) * nodes.lengths[near]
        )
        best = distances.argmin(axis=0), np.arange(len(which))
        index = slot - first + steps[best[0], 0] + shares[best]
        index = np.where(layout.closed[path], index, near[best] - first + shares[best])
        if not nearest:  # the further off, the more at its own key, or a ring that grows would slide aside
            index += (own - index) * np.minimum(distances[best] / self.unit[self.chain[which]], 1) ** 2
        index = np.minimum(wrapped(index), edges - 1e-9)
        slot, share = first + index.astype(int), index % 1
        return Feet(which, slot, share, on_b_spline(nodes, slot, share) - points)

    def strays(self, nodes: Nodes) -> Array:
        """For each chain: how far it is from its furthest point, and from the curve between the points."""
        feet, worst = self.feet(nodes), np.zeros(len(nodes.chain))
        np.maximum.at(worst, nodes.layout.path[feet.slot], norm(feet.misses))
        swings = nodes.layout.reduce(
            np.maximum, norm(across(nodes.points - self._targets(nodes), nodes.tangents))
        )
        return (1 - SWING) * worst + SWING * swings

    def respaced(self, nodes: Nodes) -> Nodes:
        units = np.minimum(self.radius[nodes.chain], nodes.layout.reduce(np.add, nodes.widths) / 5)
        places = nodes.evenly(SPACING * nodes.layout.spread(units))
        return nodes.at(places)

    def add(self, nodes: Nodes, model: StepModel, step: int) -> None:
        size, (which, slot, share, misses) = nodes.layout.size, self.feet(nodes)
        weights, pulls = nodes.widths.copy(), nodes.widths * (nodes.points - self._targets(nodes))
        sizes = norm(misses) / self.unit[self.chain[which]]
        growing = self._weights[which] * np.minimum(sizes, 1) / FAR  # which is twice as stiff as it pulls
        strength = self._weights[which] * (1 + FIRM / (sizes + MET)) + growing
        for node, part in ((slot, 1 - share), (nodes.layout.next[slot], share)):
            weights += np.bincount(node, part * (strength + growing), size)
            pulls += np.array([np.bincount(node, part * strength * each, size) for each in misses])
        model.add_vector_squares(pulls / weights, np.ones((1, 1)), weights)

    def moved(self, nodes: Nodes, moves: Array, step: int) -> Nodes:
        return self.respaced(nodes)

    def _locate(self, nodes: Nodes) -> tuple[Array, Array]:
        index = np.minimum(nodes.stations.astype(int), nodes.of_chain(self.curves.layout.last))
        return pick(self._control, index), nodes.stations - index

    def _targets(self, nodes: Nodes) -> Array:
        control, t = self._locate(nodes)
        return control[0] + bezier.value(control - control[0], t)


class Resting(Term):
    """Draws the chain's B-spline to `lift` above the faces. Its spline is to be fitted within `tolerance`."""

    reach = 2

    def __init__(self, surface: Surface, lift: float, tolerance: float) -> None:
        self.surface, self.lift, self.tolerance = surface, lift, tolerance

    def add(self, nodes: Nodes, model: StepModel, step: int) -> None:
        points = on_b_spline(nodes, np.arange(nodes.layout.size), np.zeros(nodes.layout.size))
        hits = self.surface.nearest(points.T)
        offsets, normals = points - hits.points.T, self.surface.face_normals(hits.faces).T
        away = unit(offsets * np.where(dot(offsets, normals) < 0, -1, 1) + 1e-3 * self.tolerance * normals)
        jacobian = model.on_axes(np.array([1, 4, 1])[:, None, None] / 6 * away, -1)
        misses = dot(offsets, away) - self.lift
        creases = np.flatnonzero((dot(normals, nodes.layout.ahead(normals)) < CREASE) & nodes.layout.is_span)
        weight = np.where(nodes.layout.near(creases, CREASE_REACH), CREASE_WEIGHT, SURFACE_WEIGHT)
        model.add_squares(misses, jacobian, weight * nodes.widths, -1)
