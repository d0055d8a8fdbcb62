"""From edges, or from bare points, to ordered paths."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

Indices = NDArray[np.int64]

# Three cell numbers, each with a margin on both sides, must fit one 64-bit key.
_FINEST_GRID = 2**20
_STRIDE = 2 * _FINEST_GRID


@dataclass(frozen=True)
class Routes:
    """Paths as vertex indices: path ``i`` is ``vertices[offsets[i]:offsets[i + 1]]``.

    A closed path does not repeat its first vertex.
    """

    vertices: Indices
    offsets: Indices
    closed: NDArray[np.bool_]

    @classmethod
    def of(cls, vertices: ArrayLike, counts: ArrayLike, closed: ArrayLike) -> Self:
        """Routes from the number of vertices in each."""
        offsets = np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
        return cls(np.asarray(vertices, np.int64), offsets, np.asarray(closed, bool))

    def __len__(self) -> int:
        return len(self.closed)

    @property
    def counts(self) -> Indices:
        return np.diff(self.offsets)

    def subset(self, keep: NDArray[np.bool_]) -> Self:
        """The paths for which ``keep`` is true."""
        return self.of(self.vertices[np.repeat(keep, self.counts)], self.counts[keep], self.closed[keep])

    def edges(self) -> Indices:
        """Every pair of neighbouring vertices, shape (e, 2)."""
        filled = self.counts > 0
        first, last = self.offsets[:-1][filled], self.offsets[1:][filled] - 1
        following = np.roll(self.vertices, -1)
        following[last] = self.vertices[first]
        return np.delete(np.column_stack([self.vertices, following]), last[~self.closed[filled]], axis=0)


def edge_keys(edges: ArrayLike) -> Indices:
    """One number for each edge, the same in either direction."""
    a, b = np.asarray(edges, np.int64).reshape(-1, 2).T
    return np.minimum(a, b) << 32 | np.maximum(a, b)


def routes_from_edges(edges: ArrayLike) -> Routes:
    """Split edges into paths: one for each island or loop, and a split at every branch point.

    The order and direction of the edges do not matter: a path starts at its lower end, a loop at its branch
    point or else its lowest vertex. Repeated edges count once; an edge from a vertex to itself is ignored.
    """
    keys = np.sort(edge_keys(edges))
    low, high = keys >> 32, keys & 0xFFFFFFFF
    real = (low != high) & (np.diff(keys, prepend=-1) != 0)
    low, high = low[real], high[real]
    if not len(low):
        return Routes.of([], [], [])

    # Each edge is two arcs. Sorted by tail and then head, the arcs that leave one vertex are neighbours.
    tail, head = np.concatenate([high, low]), np.concatenate([low, high])
    order = np.argsort(tail, kind="stable")
    arcs = np.arange(len(order))
    place = np.empty_like(order)
    place[order] = arcs
    tail, head, reverse = tail[order], head[order], np.roll(place, len(low))[order]

    degree = np.bincount(tail)
    passing = degree[tail] == 2
    sibling = 2 * (np.cumsum(degree) - degree)[tail] + 1 - arcs
    previous = np.where(passing, reverse[np.where(passing, sibling, arcs)], arcs)
    start, rank = _rank(previous)
    ring = np.flatnonzero(passing[start])
    if len(ring):
        cuts = ring[_lowest_in_ring(np.searchsorted(ring, previous[ring]))]
        previous[cuts] = cuts
        start, rank = _rank(previous)

    # Every path has now been walked both ways: keep the walk whose first arc sorts first.
    forward = np.flatnonzero(start < start[reverse])
    firsts = forward[rank[forward] == 0]
    path = np.searchsorted(firsts, start[forward])
    lengths = np.bincount(path)
    ends = np.cumsum(lengths)
    walk = np.empty_like(forward)
    walk[(ends - lengths)[path] + rank[forward]] = forward
    last = head[walk[ends - 1]]
    closed = last == tail[firsts]
    return Routes.of(np.insert(tail[walk], ends[~closed], last[~closed]), lengths + ~closed, closed)


def _rank(previous: Indices) -> tuple[Indices, Indices]:
    """The first item of each item's list, and the steps back to it, by pointer doubling."""
    start, rank = previous, (previous != np.arange(len(previous))).astype(np.int64)
    for _ in range(len(previous).bit_length()):
        further = rank[start]
        if not further.any():
            break
        start, rank = start[start], rank + further
    return start, rank


def _lowest_in_ring(previous: Indices) -> Indices:
    """The lowest item of the cycle that each item lies on."""
    lowest = np.arange(len(previous))
    for _ in range(len(previous).bit_length()):
        lowest, previous = np.minimum(lowest, lowest[previous]), previous[previous]
    return lowest


def chain_by_nearness(points: ArrayLike) -> Indices:
    """An order in which to visit finite points: the nearest two loose ends join until one chain is left.

    Unlike walking from each point to its nearest neighbour, this needs no starting point, and does not leave
    stragglers to be fetched at the end.
    """
    points = np.asarray(points, float)
    size = np.ptp(points, axis=0).max() if len(points) > 2 else 0.0
    if size == 0:
        return np.arange(len(points))
    scaled = (points - points.min(axis=0)) * (_FINEST_GRID / size)
    # Doubled points would all be each other's neighbours, so one stands for all in its cell.
    _, chosen, stand_in = np.unique(_cell_keys(scaled), return_index=True, return_inverse=True)
    chain = routes_from_edges(list(_greedy_joins(scaled[chosen]))).vertices
    order = np.argsort(np.argsort(chain)[stand_in], kind="stable")
    return order if order[0] < order[-1] else order[::-1]


def _greedy_joins(points: NDArray[np.float64]) -> Iterator[tuple[int, int]]:
    """The chain's edges, shortest first. The reach doubles each round, so no round has many pairs per end."""
    free, other_end = [2] * len(points), list(range(len(points)))
    ends, reach = np.arange(len(points)), 2.0
    while len(ends) > 2 or free[ends[0]] == 2:
        pairs = ends[_pairs_within_one(points[ends] / reach)]
        for a, b in pairs.tolist():
            if free[a] and free[b] and other_end[a] != b:
                far_a, far_b = other_end[a], other_end[b]
                other_end[far_a], other_end[far_b] = far_b, far_a
                free[a] -= 1
                free[b] -= 1
                yield a, b
        if len(pairs):
            ends = np.flatnonzero(free)
        reach *= 2


def _cell_keys(points: NDArray[np.float64]) -> Indices:
    return (points.astype(np.int64) + 1) @ _STRIDE ** np.arange(points.shape[1], dtype=np.int64)


def _pairs_within_one(points: NDArray[np.float64]) -> Indices:
    """The pairs of points no more than 1 apart, nearest first."""
    keys = _cell_keys(points)
    order = np.argsort(keys, kind="stable")
    keys, own = keys[order], np.arange(len(keys))
    found = []
    # Three cells along x have consecutive keys. Five such rows hold every neighbour that sorts later.
    for row in (0, _STRIDE, _STRIDE**2 - _STRIDE, _STRIDE**2, _STRIDE**2 + _STRIDE):
        begin = np.maximum(np.searchsorted(keys, keys + (row - 1)), own + 1)
        counts = np.searchsorted(keys, keys + (row + 2)) - begin
        partner = np.arange(counts.sum()) + np.repeat(begin + counts - np.cumsum(counts), counts)
        found.append(np.column_stack([np.repeat(own, counts), partner]))
    pairs = order[np.concatenate(found)]
    distance = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    near = distance <= 1
    return pairs[near][np.argsort(distance[near], kind="stable")]
