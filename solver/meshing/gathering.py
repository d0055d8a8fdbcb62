"""Mends a ribbon's inner edge where it runs backward, in a bend that is tighter than half its width."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..vectors import TINY, Array, cross, dot, norm, unit
from .polygons import PolygonMesh
from .rings import Rings
from .sweeping import MITRE_LIMIT

# The edge's crossing with itself is sought within this many steps on either side of the fold.
_STEPS = 96
# It crosses if its two passes are within this share of the width of each other in height.
_HEIGHT = 0.25


def gathered(mesh: PolygonMesh, rings: Rings, targets: Array) -> tuple[PolygonMesh, Array]:
    """With each loop that an edge makes drawn into the point where it crosses itself, so that faces fan out.

    `mesh` is a ribbon as `sweep` gives it. `targets` is for `PolygonMesh.merged`, and is given back with the
    vertices of each loop made one. A loop that does not close, as at an open end, stays.
    """
    layout, vertices, targets = rings.layout, mesh.vertices.copy(), targets.copy()
    middles, spokes = (vertices[::2] + vertices[1::2]).T / 2, (vertices[::2] - vertices[1::2]).T
    heading = (layout.ahead(middles) - middles) * layout.is_span
    for side in (0, 1):
        edge = vertices[side::2].T
        backward = dot(layout.ahead(edge) - edge, heading) < 0
        if not backward.any():
            continue
        slots, runs = layout.runs(backward)
        for first, last, count in zip(slots[runs.first], slots[runs.last], runs.counts, strict=True):
            path = layout.path[first]
            start, size = layout.first[path], layout.counts[path]
            room = (size - count - 2) // 2 if layout.closed[path] else size
            steps = np.arange(1, min(_STEPS, room) + 1)
            before, after = first - start - steps, last - start + steps
            if not layout.closed[path]:
                before, after = before[before >= 0], after[after < size - 1]
            before, after = start + before % size, start + after % size
            found = _crossing(
                edge, layout.next, before, after, first, spokes[:, [first]], heading[:, [first]]
            )
            if found and targets[2 * first + side] == 2 * first + side:
                i, j, point = found
                loop = 2 * (start + (first - start + np.arange(-i, count + j + 1)) % size) + side
                vertices[loop], targets[loop] = point, targets[loop[0]]
    return replace(mesh, vertices=vertices), targets


def _crossing(
    edge: Array, following: Array, before: Array, after: Array, fold: int, across: Array, along: Array
) -> tuple[int, int, Array] | None:
    """Which of the steps before a fold crosses which of those after it, and where: the nearest such pair."""
    width, up = norm(across)[0], unit(cross(along, across))[..., None]
    p, q = edge[:, before, None], edge[:, None, after]
    d, e = edge[:, following[before], None] - p, edge[:, None, following[after]] - q
    area = (cross(d, e) * up).sum(axis=0)
    s, t = ((cross(q - p, each) * up).sum(axis=0) * area / (area**2 + TINY) for each in (e, d))
    here, there = p + s * d, q + t * e
    crosses = (s > 0) & (s < 1) & (t > 0) & (t < 1) & (norm(here - there) < _HEIGHT * width)
    i, j = np.nonzero(crosses & (norm(here - edge[:, fold, None, None]) < MITRE_LIMIT * width))
    if not len(i):
        return None
    nearest = np.argmin(i + j)
    return int(i[nearest]), int(j[nearest]), (here + there)[:, i[nearest], j[nearest]] / 2
