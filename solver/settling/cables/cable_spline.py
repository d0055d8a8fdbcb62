"""The spline through a cable's nodes. It must keep close to them towards a face, but not along it.

Besides "span", this reads these of `Nodes.values`:

    tolerance  how far the spline may be from the node in any direction
    normal     the way out from the face that the node lies on, over the distance allowed that way; or zero
    held       the direction in which the cable is held at the node, or zero
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ...judging import measures
from ...numerics import bezier
from ...numerics.layout import Layout, positions
from ...vectors import TINY, Array, across, dot, norm, pick, unit
from ..nodes import Nodes
from ..splining import Splined, to_spline

# A cubic of length h misses by about h⁴ times the fourth derivative over this.
_CUBIC_ERROR = 400.0
# A span's spline is shorter than its nodes by at most this share.
_SHORTFALL = 0.0015
# A cubic pulls a neighbour that is this many times shorter off its nodes, and so takes the blame for it.
_LONGER = 2.5
# Each edge is divided in so many, and no cubic is much shorter than an edge. So the fit never has more
# unknowns than points, which would let it swing out between them.
_PARTS = 3


def fitted_spline(nodes: Nodes) -> tuple[Nodes, Splined, Array]:
    """The denser nodes that the spline is fitted to, the spline, and the given node before each joint."""
    places = nodes.divided(np.full(nodes.layout.size, _PARTS))
    dense, is_given, derivatives = nodes.at(places), places.share == 0, None
    if (is_held := nodes.values["held"].any(axis=0)[places.slot] & is_given).any():
        derivatives = np.full((2, *dense.points.shape), np.nan)
        derivatives[0][:, is_held] = dense.values["held"][:, is_held]
    anywhere = np.full(dense.layout.size, np.inf)  # the check alone decides
    knots = _first_knots(nodes)[places.slot] & is_given
    spline = to_spline(dense, anywhere, partial(_excess, dense), knots, derivatives)
    return dense, spline, places.slot[spline.slots]


def _first_knots(nodes: Nodes) -> Array:
    """Masks the nodes at which knots are likely to be needed, by the fourth derivative."""
    layout, is_smooth = nodes.layout, ~(nodes.corners | nodes.layout.is_end)
    third = (layout.ahead(nodes.bends) - nodes.bends) / nodes.lengths
    fourth = (third - layout.behind(third)) / nodes.widths
    fourth = fourth * (is_smooth & layout.ahead(is_smooth) & layout.behind(is_smooth))
    errors = np.maximum(norm(fourth) / nodes.values["tolerance"], abs(dot(fourth, nodes.values["normal"])))
    needs = np.minimum((errors / _CUBIC_ERROR) ** 0.25 * nodes.widths, 0.4) + TINY
    firsts = np.flatnonzero(nodes.pinned)
    spans = Layout(np.diff(firsts, append=layout.size), np.zeros(len(firsts), bool))
    totals = spans.spread(spans.reduce(np.add, needs))
    parts = np.floor(spans.before(needs / totals) * np.ceil(totals))
    return (parts > layout.behind(parts)) & (parts < np.ceil(totals)) & ~nodes.pinned


def _excess(nodes: Nodes, control: Array, starts: Array, ends: Array) -> Array:
    """The `Check` of `to_spline`: each cubic's error, as a share of what is allowed."""
    layout = nodes.layout
    counts = np.where(ends > starts, ends, layout.last[layout.path[starts]] + 1) - starts
    cubics, slots = Layout(counts, np.zeros(len(counts), bool)), starts.repeat(counts) + positions(counts)
    lengths, own = nodes.lengths[slots], cubics.spread(control)
    sizes = cubics.reduce(np.add, lengths)
    shares = cubics.before(lengths / cubics.spread(sizes))
    slips = bezier.value(own, shares) - pick(nodes.points, slots)
    misses = across(slips, unit(bezier.value(bezier.derivative(own), shares)))
    distances, normals = np.maximum(norm(misses), 0.1 * norm(slips)), pick(nodes.values["normal"], slots)
    errors = cubics.reduce(
        np.maximum, np.maximum(distances / nodes.values["tolerance"][slots], abs(dot(misses, normals)))
    )

    if normals.any():  # a span that cuts its bends short gets more knots where it misses most
        span, worst = nodes.values["span"][starts], cubics.reduce(np.maximum, distances)
        found, wanted = (np.bincount(span, each)[span] for each in (measures.lengths(control), sizes))
        most = np.zeros(span.max() + 1)
        np.maximum.at(most, span, worst)
        errors = np.maximum(errors, 1.5 * (found < (1 - _SHORTFALL) * wanted) * worst / (most[span] + TINY))

    errors = np.minimum(
        errors, np.where(counts < 2 * _PARTS - 1, 1, np.maximum((counts / _PARTS) ** 4 / 2, 1.1))
    )

    is_joined = (ends[:-1] == starts[1:]) & ~nodes.corners[starts[1:]]
    blamed, is_excused = np.zeros(len(errors)), np.zeros(len(errors), bool)
    for short, long in ((slice(-1), slice(1, None)), (slice(1, None), slice(-1))):
        pulls = (
            is_joined
            & (sizes[long] > _LONGER * sizes[short])
            & (counts[long] >= 2 * _PARTS)
            & (errors[short] > 1)
        )
        blamed[long] = np.maximum(blamed[long], 1.1 * pulls)
        is_excused[short] |= pulls
    return np.maximum(np.where(is_excused, np.minimum(errors, 1), errors), blamed)
