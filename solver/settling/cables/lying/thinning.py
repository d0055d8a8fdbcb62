"""Settles spans on a surface, from coarse to fine.

A node never moves further than its distance from the faces, and nodes are no further apart than their
clearance, so a cable cannot pass through anything. That would make a thin one slow, so it is first settled as
a thick one with few nodes, which is then thinned in rounds.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....surfaces import Surface
from ....vectors import Array
from ...nodes import Nodes, joined
from ..cable import Spans
from ..equilibrium import Solved, come_to_rest, most_tension, spacing_for
from .contact import Contact
from .nearness import SPACING, with_gaps, with_leeway
from .supports import Supports

# Each round's clearance is at most this many times thinner than the last.
_THINNING = 2.6
# A lying cable is at least as stiff as this share of its length, or friction would wrinkle it.
_LEAST_STIFFNESS = 0.01
# It stretches before it bears the weight of more spans than this.
_TAUT = 50.0
# A round ends with a step below this share of the clearance: the last one, and those before it.
_REST, _COARSE_REST = 0.04, 0.1
_MOST_STEPS = 60
# Friction reaches its strength over this share of the span's length.
_SLIP = 2e-3


def thinned(
    surface: Surface,
    nodes: Nodes,
    spans: Spans,
    supports: Supports,
    thickest: Array,
    progress: Callable[[float], None],
) -> Solved:
    """The spans at rest on `surface`. `thickest` is each one's clearance in the first round."""
    # The spans of a stiff cable go through the rounds together.
    ratios = np.where(spans.layout.mask(nodes.chain), thickest / spans.radius, 1)
    rounds = np.ceil(np.log(ratios) / np.log(_THINNING) - 0.15).astype(int)
    rounds = np.where(
        spans.stiffness > 0, spans.layout.spread(spans.layout.reduce(np.maximum, rounds)), rounds
    )
    stiffness = np.maximum(np.maximum(spans.stiffness, spans.radius), _LEAST_STIFFNESS * spans.lengths)
    tension, total = most_tension(spans, _TAUT), int(rounds.max()) + 1
    finished, unrest = [], []
    for done in range(total):
        radius = spans.radius * ratios ** (np.maximum(rounds - done, 0) / np.maximum(rounds, 1))
        contact = Contact(
            surface, _SLIP * spans.lengths, lambda step, done=done: progress((done + 1 - 0.95**step) / total)
        )
        nodes = contact.prepared(_respaced(surface, nodes, spans, supports, radius, is_first=not done))
        rest = np.where(rounds == done, _REST, _COARSE_REST) * radius
        solved = come_to_rest(nodes, spans, stiffness, tension, rest, _MOST_STEPS, [contact])
        nodes, is_last = solved.nodes, rounds[solved.nodes.chain] == done
        unrest.append(solved.unrest[rounds[solved.unrest.astype(int)] == done])
        if is_last.any():
            finished.append(nodes.select(is_last))
        if not is_last.all():
            nodes = nodes.select(~is_last)
    nodes = with_gaps(surface, joined(finished), spans, supports)[0]
    return Solved(with_leeway(surface, nodes, spans), np.concatenate(unrest))


def _respaced(
    surface: Surface, nodes: Nodes, spans: Spans, supports: Supports, radius: Array, is_first: bool
) -> Nodes:
    """New nodes for a round in which the cables are as thick as `radius`, where there is room for that."""

    def with_sizes(nodes: Nodes) -> Nodes:
        own, wanted = nodes.of_chain(spans.radius), supports.clearance(nodes, spans, radius)
        hits = surface.nearest(nodes.points.T, 12 * nodes.of_chain(radius) + nodes.lengths)
        if len(near := np.flatnonzero((hits.distances < 2 * wanted) & (wanted > own))):
            away = nodes.points.T[near] - hits.points[near]
            widths = (
                hits.distances[near] + surface.cast(nodes.points.T[near], away, 3 * wanted[near]).distances
            )
            wanted[near] = np.clip(0.4 * widths, own[near], wanted[near])
        return nodes.with_values(clearance=wanted, size=np.maximum(wanted, own), distance=hits.distances)

    nodes = with_sizes(nodes)
    size, distances = (
        np.minimum(nodes.values[name], nodes.layout.ahead(nodes.values[name]))
        for name in ("size", "distance")
    )
    spacing = SPACING * size
    if not is_first:  # what hangs well clear by now will stay so
        spacing = np.maximum(spacing, 0.3 * (distances - nodes.lengths - 3 * size))
        spacing = np.minimum(spacing, np.maximum(spacing_for(nodes, spans), size / 2))
    nodes = replace(nodes, values={"tension": nodes.values["tension"]})
    return with_sizes(nodes.at(nodes.evenly(spacing, fewest=8), curved=not is_first))
