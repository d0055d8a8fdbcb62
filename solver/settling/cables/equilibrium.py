"""Brings some spans to rest with the nodes that they have, and says how closely those nodes should lie."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...vectors import TINY, Array, norm, pick
from ..iteration import Term, iterate
from ..nodes import Nodes
from .cable import Spans
from .span_nodes import lengths_of, linked, shares_of, unlinked
from .terms import Bending, Length, Weight

# An edge leaves the true curve by at most this share of its span's straight distance ...
_EDGE_ERROR = 3e-4
# ... turns by no more than this from the next, in radians, and is no longer than this share of the span.
_EDGE_TURN, _LONGEST_EDGE = 0.3, 1 / 16
# Away from a support that resists turning, edges grow by this share of their distance from it.
_GROWTH = 0.4
# However hard it is pulled, a cable bends over at least this many radii at such a support, as in a strain
# relief. So its tube does not fold there.
_RELIEF = 2.5


class Solved(NamedTuple):
    nodes: Nodes  # one chain for each span
    unrest: Array  # the stations at which cables had not settled


def most_tension(spans: Spans, weights: float) -> Array:
    """The weight of so many spans, and the pull that bends a stiff one within a hundredth of its length."""
    return weights * spans.lengths + 1e4 * spans.stiffness**3 / spans.lengths**2


def spacing_for(nodes: Nodes, spans: Spans) -> Array:
    """How long the edge from each node may be, for the cable's bends to be found."""
    layout, lengths = nodes.layout, nodes.of_chain(spans.lengths)
    bends = norm(nodes.bends) + TINY
    bends = np.maximum(bends, layout.ahead(bends))
    spacing = np.minimum(np.sqrt(8 * _EDGE_ERROR * nodes.of_chain(spans.chords) / bends), _EDGE_TURN / bends)
    if spans.resists_turning.any():
        distances = _from_stiff_supports(nodes, spans)
        spacing = np.minimum(
            spacing,
            0.4 * _bend_lengths(nodes, spans) + _GROWTH * np.minimum(distances, layout.ahead(distances)),
        )
    return np.minimum(np.maximum(spacing, nodes.of_chain(spans.radius) / 4), _LONGEST_EDGE * lengths)


def come_to_rest(
    nodes: Nodes,
    spans: Spans,
    stiffness: Array,
    tension: Array,
    rest: Array,
    most_steps: int,
    terms: Sequence[Term] = (),
) -> Solved:
    """Settles the spans that `nodes` holds. Those that follow one another in a stiff cable bend as one.

    stiffness: in place of the spans' own.
    tension: the most that each span bears.
    rest: for each span, the step that is too small to matter.
    """
    layout, numbers = nodes.layout, nodes.chain
    is_present = spans.layout.mask(numbers)
    order, runs = spans.layout.cut(numbers, ~(spans.is_linked & spans.layout.behind(is_present))[numbers])

    held = np.zeros((3, layout.size))
    held[:, layout.first], held[:, layout.last - 1] = (
        pick(spans.leaving, numbers),
        pick(spans.arriving, numbers),
    )
    relief = _RELIEF * nodes.of_chain(spans.radius)
    pull = np.clip(nodes.values["tension"], 0, nodes.of_chain(tension))
    greatest = layout.spread(layout.reduce(np.maximum, pull))
    fading = np.exp(-np.minimum(_from_stiff_supports(nodes, spans) / (4 * relief), 50))
    rigidity = np.maximum(nodes.of_chain(stiffness) ** 3, greatest * relief**2 * fading)
    nodes = replace(nodes, corners=layout.mask(layout.first[~spans.is_linked[numbers]])).with_values(
        rest=nodes.lengths * layout.spread(spans.lengths[numbers] / lengths_of(nodes)),
        tension=pull,
        rigidity=rigidity,
        held=held,
    )
    terms = [Weight(spans.down), Bending(), Length(tension), *terms]
    rest = runs.reduce(np.minimum, rest[order])
    settled = iterate(linked(nodes, order, runs), terms, rest, most_steps, most_turn=np.inf)
    return Solved(
        unlinked(settled.nodes), np.minimum(settled.unrest[~settled.converged], numbers[-1] + 0.999)
    )


def _bend_lengths(nodes: Nodes, spans: Spans) -> Array:
    """The length in which each node's span would turn into line, from a support that resists turning."""
    pull, stiffness = (
        nodes.layout.reduce(np.maximum, abs(nodes.values["tension"])),
        spans.stiffness[nodes.chain],
    )
    natural = np.sqrt(stiffness**3 / (pull + stiffness + TINY))
    return nodes.layout.spread(np.maximum(natural, _RELIEF * spans.radius[nodes.chain]))


def _from_stiff_supports(nodes: Nodes, spans: Spans) -> Array:
    """The distance to the nearest end of the span that resists turning; infinite if none does."""
    shares = shares_of(nodes)
    distances = np.array([shares, 1 - shares]) * nodes.of_chain(spans.lengths)
    return np.where(nodes.of_chain(spans.resists_turning), distances, np.inf).min(axis=0)
