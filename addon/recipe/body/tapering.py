"""Tapers paths, and networks of them, from a root to every tip."""

from collections import defaultdict
from collections.abc import Sequence
from heapq import heappop, heappush

import numpy as np

from ....solver.toolkit import Layout
from ....solver.vectors import TINY, Array
from ..control_points.steps import merged
from ..junctions import find_junctions
from ..source_path import SourcePath, joined
from ..spline_batch import SplineBatch

# For each node: its neighbours, and how far away each is.
_Graph = dict[int, list[tuple[int, float]]]


def taper_along(
    paths: Sequence[SourcePath], batch: SplineBatch, keys: Array, taper: float
) -> tuple[Array, Array]:
    """The keys with more at roots and junctions, and the share of its radius that the body keeps at each.

    The share falls evenly with length toward the farthest tip ahead. So it is continuous through a junction,
    and every branch starts as thick as its parent is there.
    """
    layout, points = joined(paths)
    rows, closed = find_junctions(paths), batch.layout.closed
    # A node is a slot of the layout. The vertices at a junction all stand for their parent's.
    node = np.arange(layout.size)
    node[layout.first[rows.branch] + rows.branch_vertex] = layout.first[rows.parent] + rows.parent_vertex
    rooted = [(index, path.root) for index, path in enumerate(paths) if path.root is not None]
    roots = np.array([layout.first[index] + root for index, root in rooted], int)
    moved = np.flatnonzero(node != np.arange(layout.size))
    slots = np.unique(np.concatenate([layout.first, layout.last[~closed], moved, node[moved], roots]))

    # Stops are the nodes along each spline. A closed one stops at its first node again.
    spline, vertex = layout.path[slots], slots - layout.first[layout.path[slots]]
    at = batch.keys_at(spline, vertex.astype(float))
    inner = np.flatnonzero((vertex > 0) & (closed[spline] | (slots != layout.last[spline])))
    at[inner] = batch.nearest(at[inner], points[slots[inner]])[0]
    at[vertex == 0] = batch.joints.first
    at[(slots == layout.last[spline]) & ~closed[spline]] = batch.joints.last[~closed]
    after = np.searchsorted(spline, np.flatnonzero(closed), "right")
    at = np.maximum.accumulate(np.insert(at, after, batch.joints.last[closed]))
    nodes = node[np.insert(slots, after, layout.first[closed])]
    stops = batch.layout_of(at)

    distances = batch.distances(at)
    left = _shares_left(stops, nodes, distances, set(node[roots].tolist()), points[:, 2])
    keys, offsets = merged(keys, at), np.cumsum(distances[stops.last] + TINY) * 2
    offsets = np.append(0, offsets[:-1])
    along = batch.distances(keys) + offsets[batch.spline_of(keys)]
    left = np.interp(along, distances + stops.spread(offsets), left)
    return keys, np.where(left >= 1, 1.0, taper + (1 - taper) * left)


def _shares_left(stops: Layout, nodes: Array, distances: Array, roots: set[int], heights: Array) -> Array:
    """For each stop: 1 at a root, and 0 at a tip."""
    graph: _Graph = defaultdict(list)
    names, along = nodes.tolist(), distances.tolist()
    for stop in stops.spans.tolist():
        length = max(along[stop + 1] - along[stop], TINY)
        graph[names[stop]].append((names[stop + 1], length))
        graph[names[stop + 1]].append((names[stop], length))
    ends = sorted(
        (each for each, near in graph.items() if len(near) == 1), key=lambda each: (heights[each], each)
    )
    left: dict[int, float] = {}
    _fall_from(sorted(roots), graph, left)
    for end in ends:
        if end not in left:
            _fall_from([end], graph, left)
    return np.array([left.get(name, 1.0) for name in names])


def _fall_from(roots: list[int], graph: _Graph, left: dict[int, float]) -> None:
    """Fills in `left` for every node that the roots reach, along their shortest ways (Dijkstra's method)."""
    tree: dict[int, tuple[int, float]] = {}  # each node's parent and the length to it, nearest first
    queue = [(0.0, root, -1, 0.0) for root in roots]
    while queue:
        distance, node, parent, length = heappop(queue)
        if node not in tree:
            tree[node] = parent, length
            for other, step in graph[node]:
                if other not in tree:
                    heappush(queue, (distance + step, other, node, step))
    to_tip = {node: 0.0 for node in tree if len(graph[node]) == 1}  # the farthest one ahead
    for node, (parent, length) in reversed(tree.items()):
        if node in to_tip and parent >= 0:
            to_tip[parent] = max(to_tip.get(parent, 0.0), to_tip[node] + length)
    for node, (parent, length) in tree.items():
        ahead = to_tip.get(node)
        left[node] = 1.0 if parent < 0 else left[parent] * (1 if ahead is None else ahead / (ahead + length))
