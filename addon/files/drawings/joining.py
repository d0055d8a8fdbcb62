"""Loose lines and arcs, joined where their ends meet."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....solver.toolkit import routes_from_edges
from ....solver.vectors import Array
from .arcs import Chain

_WELD = 1e-6  # ends this near, as a share of the size of all the edges, are one point


class Edge(NamedTuple):
    start: Array
    end: Array
    turn: Array  # as in a chain
    line: int


def joined(edges: list[Edge]) -> tuple[list[Chain], int]:
    """Chains that end wherever other than two edges meet. Each runs as its first edge was drawn.

    Also gives the number of edges that were left out as doubled, or as having no length.
    """
    starts, ends, turns, lines = map(np.array, zip(*edges, strict=True))
    points = np.stack([starts, ends], axis=1).reshape(-1, 3)
    joints = _welded(points).reshape(-1, 2)
    forward = np.where(joints[:, :1] < joints[:, 1:], 1, -1)
    shapes = np.column_stack([np.sort(joints), np.round(turns * forward, 6) + 0.0])
    distinct = np.sort(np.unique(shapes, axis=0, return_index=True)[1])
    kept = distinct[joints[distinct, 0] != joints[distinct, 1]]
    # Each edge is a vertex of the graph too, so that a route names its edges, and two may share both ends.
    first_edge = len(points)
    routes = routes_from_edges(np.column_stack([joints[kept].ravel(), np.repeat(first_edge + kept, 2)]))
    chains = []
    for (low, high), closed in zip(pairwise(routes.offsets), routes.closed.tolist(), strict=True):
        route = routes.vertices[low:high]
        earliest = route[1::2].argmin()
        if joints[route[1::2][earliest] - first_edge, 0] != route[::2][earliest]:
            route = np.roll(route[::-1], int(closed))
        at, along = route[::2], np.resize(route[1::2] - first_edge, len(route[::2]))
        if not closed:
            along[-1] = along[-2]
        signs = np.where(joints[along, 0] == at, 1, -1)
        chains.append(Chain(points[at], turns[along] * signs[:, None], lines[along], closed))
    return sorted(chains, key=lambda chain: chain.lines.min()), len(edges) - len(kept)


def _welded(points: Array) -> Array:
    """For each point, the first that lies in the same place."""
    reach, cells = _WELD * np.ptp(points, axis=0).max(), np.empty(points.shape, int)
    for axis, values in enumerate(points.T):
        order = np.argsort(values)
        cells[order, axis] = np.cumsum(np.diff(values[order], prepend=-np.inf) > reach)
    _, first, cell = np.unique(cells, axis=0, return_index=True, return_inverse=True)
    return first[cell.ravel()]
