"""Loose lines, arcs and curves, joined where their ends meet."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....solver.drafting import raised_to_cubics
from ....solver.toolkit import routes_from_edges
from ....solver.vectors import Array

# However large the drawing, ends that meet are nearer than this share of one of its shorter strokes ...
_OF_STROKE = 0.01
_SHORTER = 10  # ... which is the one at this percentile of their sizes


class Stroke(NamedTuple):
    """What one entity draws, or several that were joined."""

    segments: Array  # (m, 2, 3) if they are all straight, and else (m, 4, 3)
    lines: Array  # (m,) of the file
    closed: bool = False

    @property
    def is_curved(self) -> bool:
        return self.segments.shape[1] > 2


def joined(strokes: list[Stroke], share: float) -> tuple[list[Stroke], int]:
    """Strokes that end wherever other than two meet. Each runs as its first part was drawn.

    Ends meet within `share` of the size of all the strokes. Also gives the number that were left out as
    doubled, or as having no length.
    """
    if not strokes:
        return [], 0
    rows = [stroke.segments.reshape(-1, 3) for stroke in strokes]
    points, counts = np.concatenate(rows), np.array([len(each) for each in rows])
    first = np.cumsum(counts) - counts
    low, high = np.minimum.reduceat(points, first), np.maximum.reduceat(points, first)
    sizes = (high - low).max(axis=1)
    if not sizes.any():
        return [], len(strokes)
    reach = min(share * np.ptp(points, axis=0).max(), _OF_STROKE * np.percentile(sizes[sizes > 0], _SHORTER))
    ends = points[np.column_stack([first, first + counts - 1]).ravel()]
    joints = _welded(ends, reach).reshape(-1, 2)

    looks = _welded(np.column_stack([low, high, np.add.reduceat(points, first) / counts[:, None]]), reach)
    kinds = np.column_stack([np.sort(joints), looks, counts])
    kept = np.sort(np.unique(kinds, axis=0, return_index=True)[1])
    is_loop = joints[kept, 0] == joints[kept, 1]
    loops, kept = kept[is_loop & (sizes[kept] > 2 * reach) & (counts[kept] > 2)], kept[~is_loop]

    def chained(order: Array, forward: Array) -> Stroke:
        parts = []
        for index, ahead in zip(order.tolist(), forward.tolist(), strict=True):
            segments, lines = strokes[index].segments.copy(), strokes[index].lines
            segments[0, 0], segments[-1, -1] = ends[joints[index]]
            parts.append(Stroke(segments, lines) if ahead else Stroke(segments[::-1, ::-1], lines[::-1]))
        is_curved = any(part.is_curved for part in parts)
        segments = np.concatenate([raised_to_cubics(p.segments) if is_curved else p.segments for p in parts])
        closed = bool((segments[0, 0] == segments[-1, -1]).all())
        return Stroke(segments, np.concatenate([part.lines for part in parts]), closed)

    whole = [chained(index, np.ones(1, bool)) for index in loops[:, None]]
    # Each stroke is a vertex of the graph too, so that a route names them, and two may share both ends.
    routes = routes_from_edges(np.column_stack([joints[kept].ravel(), np.repeat(len(ends) + kept, 2)]))
    for (start, stop), closed in zip(pairwise(routes.offsets), routes.closed.tolist(), strict=True):
        route = routes.vertices[start:stop]
        earliest = route[1::2].argmin()
        if joints[route[1::2][earliest] - len(ends), 0] != route[::2][earliest]:
            route = np.roll(route[::-1], int(closed))
        order = route[1::2] - len(ends)
        whole.append(chained(order, joints[order, 0] == route[::2][: len(order)]))
    return sorted(whole, key=lambda stroke: stroke.lines.min()), len(strokes) - len(kept) - len(loops)


def _welded(points: Array, reach: float) -> Array:
    """For each row, the first that lies in the same place. Each axis in turn splits the groups further."""
    groups = np.zeros(len(points), int)
    for values in points.T:
        order = np.lexsort((values, groups))
        apart = (np.diff(values[order]) > reach) | (np.diff(groups[order]) > 0)
        groups[order] = np.append(0, np.cumsum(apart))
    return np.unique(groups, return_index=True)[1][groups]
