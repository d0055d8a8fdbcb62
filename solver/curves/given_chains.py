"""Reads the path back out of Bézier chains that were made elsewhere, so that they can be judged too."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..judging.faults import breaks
from ..numerics import bezier
from ..numerics.layout import Layout, positions
from ..paths.pieces import Pieces
from ..paths.polyline import Polyline
from ..paths.rounding import FLOAT64_NOISE
from ..vectors import Array, norm, pick
from .batch import Batch


def batch_of_chains(
    chains: Sequence[Array], closed: Sequence[bool], through: Sequence[Array | None], noise: Any
) -> Batch:
    segments = np.concatenate(chains).astype(float)
    layout = Layout(np.array([len(chain) for chain in chains]), np.array(closed, bool))
    control = bezier.as_control(segments)
    noise = np.asarray(noise) + FLOAT64_NOISE * layout.reduce(np.maximum, abs(control).max(axis=(0, 1)))

    vertices = np.ones(layout.size, bool)
    for index, joints in enumerate(through):
        if joints is not None:
            own, listed = vertices[layout.first[index] : layout.last[index] + 1], np.asarray(joints, int)
            own[1:] = False
            own[listed[listed < len(own)]] = True
    pieces, span = _pieces(control, layout, vertices, layout.spread(noise))
    stations, ends = positions(layout.counts).astype(float), layout.counts.astype(float)
    return Batch(segments, layout, stations, ends, noise, 0 * noise, pieces=pieces, span=span)


def _pieces(control: Array, layout: Layout, vertices: Array, noise: Array) -> tuple[Pieces, Array]:
    """The path through the joints marked in `vertices`, cut at corners; and each segment's span."""
    corners = breaks(control, layout, noise)[0]
    firsts = np.flatnonzero(vertices | corners)
    lasts = np.append(firsts[1:], layout.size) - 1
    spans = layout.keep(vertices | corners)
    # A span that ends where it starts has no direction to prescribe, so it stands alone.
    stalled = norm(pick(control[-1], lasts) - pick(control[0], firsts)) <= noise[firsts]
    order, runs = spans.cut(np.arange(spans.size), corners[firsts] | stalled | spans.behind(stalled))

    cut = runs.joints()
    source = np.insert(order, runs.ends + 1, order[runs.ends])
    points = np.where(cut.is_span, pick(control[0], firsts[source]), pick(control[-1], lasts[source]))
    points[0] += (stalled[source] & ~cut.is_span) * (1 + abs(points[0]))
    slot = np.empty(spans.size, int)
    slot[order] = np.flatnonzero(cut.is_span)
    paths = Polyline(cut, points, noise[firsts[source]], spans.path[source], source)
    nowhere = np.zeros(cut.size, bool)
    return Pieces(paths, source, nowhere, nowhere, 0 * points), slot[np.cumsum(vertices | corners) - 1]
