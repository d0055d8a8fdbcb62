"""The shortest way over a mesh from face to face, for where projecting a curve would jump.

It runs between points spaced along the edges, and is found by A* search in waves.
"""

from __future__ import annotations

from weakref import WeakKeyDictionary

import numpy as np

from ...numerics.layout import positions
from ...surfaces import Surface
from ...vectors import Array
from .shells import shells_of

# A way that crosses few edges has this many points on each; one that crosses more than the second has one.
MOST_POINTS, MANY_EDGES = 7, 24
# A wave takes every edge whose estimate is within this many typical edges of the best.
WAVE = 2.0

_KNOWN: WeakKeyDictionary[Surface, EdgeGraph] = WeakKeyDictionary()


def shortest_way(surface: Surface, points: Array, faces: Array, limit: float = np.inf) -> Array | None:
    """The points (3, k) at which the way between two `points` on these `faces` crosses edges.

    None if the faces are on separate shells, or every way is longer than `limit`.
    """
    start, goal = shells_of(surface).of_face[faces]
    if start != goal:
        return None
    if surface not in _KNOWN:
        _KNOWN[surface] = EdgeGraph(surface)
    return _KNOWN[surface].way(points[:, 0], points[:, 1], faces, limit)


class EdgeGraph:
    """Which edges share a face."""

    def __init__(self, surface: Surface) -> None:
        self._vertices, self._typical = np.ascontiguousarray(surface.vertices), surface.edge_length
        start, count = shells_of(surface).welded[surface.triangles], len(surface.vertices)
        end = np.roll(start, -1, axis=1)
        keys = (np.minimum(start, end) * count + np.maximum(start, end)).ravel()
        sides = np.argsort(keys)
        is_new = np.diff(keys[sides], prepend=-1) > 0
        self._ends = np.array(np.divmod(keys[sides[is_new]], count))
        self._edges = np.empty(start.shape, np.int32)  # of each face
        self._edges.ravel()[sides] = np.cumsum(is_new) - 1
        self._faces = (sides // 3).astype(np.int32)  # those of edge e start at `_starts[e]`
        self._starts = np.append(np.flatnonzero(is_new), len(keys))

    def way(self, start: Array, goal: Array, faces: Array, limit: float) -> Array | None:
        first, last = self._edges[faces]
        if faces[0] == faces[1]:
            return np.zeros((3, 0))
        crossed = np.linalg.norm(goal - start) / self._typical
        count = int(np.clip(MANY_EDGES / (crossed + 1e-9), 1 + (crossed < MANY_EDGES * 4), MOST_POINTS))
        shares = ((np.arange(count) + 0.5) / count)[:, None]

        def places(edges: Array) -> Array:
            a, b = self._vertices[self._ends[:, edges], None]
            return a + shares * (b - a)

        lengths = np.full((self._ends.shape[1], count), np.inf)
        parents = np.empty(lengths.shape, int)
        lengths[first], parents[first] = _size(places(first) - start), -1
        remaining, waiting = _size(places(last) - goal), np.unique(first)
        while len(waiting):
            estimates = (lengths[waiting] + _size(places(waiting) - goal)).min(axis=1)
            if estimates.min() >= min((lengths[last] + remaining).min(), limit):
                break
            now = estimates <= estimates.min() + WAVE * self._typical
            sources, targets = self._neighbours(waiting[now])
            totals = lengths[sources, :, None] + _size(places(sources)[:, :, None] - places(targets)[:, None])
            best, cells = totals.min(axis=1).ravel(), (targets[:, None] * count + np.arange(count)).ravel()
            better = np.flatnonzero(best < lengths.ravel()[cells])
            better = better[np.argsort(-best[better])]  # of several writes to one cell, the last stands
            lengths.ravel()[cells[better]] = best[better]
            parents.ravel()[cells[better]] = (sources[:, None] * count + totals.argmin(axis=1)).ravel()[
                better
            ]
            waiting = np.union1d(waiting[~now], targets[better // count])

        totals = lengths[last] + remaining
        if not totals.min() < limit:
            return None
        way = [int(last[totals.argmin() // count]) * count + int(totals.argmin() % count)]
        while (parent := int(parents.flat[way[-1]])) >= 0:
            way.append(parent)
        edges, index = np.divmod(way[::-1], count)
        return places(edges)[np.arange(len(way)), index].T

    def _neighbours(self, edges: Array) -> tuple[Array, Array]:
        """Pairs of one of these edges and another edge of one of its faces."""
        counts = self._starts[edges + 1] - self._starts[edges]
        sources = edges.repeat(3 * counts)
        targets = self._edges[self._faces[self._starts[edges].repeat(counts) + positions(counts)]].ravel()
        return sources[sources != targets].astype(int), targets[sources != targets].astype(int)


def _size(vectors: Array) -> Array:
    return np.sqrt(np.einsum("...i,...i->...", vectors, vectors))
