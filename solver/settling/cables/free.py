"""Cables that hang in empty space."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...vectors import Array
from ..nodes import Nodes
from .cable import Spans
from .catenary import Catenaries
from .equilibrium import Solved, come_to_rest, most_tension, spacing_for
from .span_nodes import replaced, shares_of, span_nodes

# The shares of a span at which its bends are first measured. They crowd towards the supports.
_PROBES = (1 - np.cos(np.pi * (1 - np.cos(np.linspace(0, np.pi, 33))) / 2)) / 2
# A cable stretches before it bears the weight of more spans than this. It then hangs within 1 / 8000 of
# straight.
_TAUT = 1000.0
# A step below this share of the span ends the solve. The error that is left is far smaller.
_REST = 2e-4
_MOST_STEPS = 80
# A span is solved again with new nodes if one of its edges is this many times too long, at most so often.
_TOO_LONG, _MOST_ROUNDS = 1.7, 4
_MOST_EDGES = 400
# A chain whose tightest bend is this many times its radius needs no solve.
_OPEN_BEND = 3.0
# Nor does a cable whose stiffness would move it by less than this share of its span. That move is about the
# cube of the stiffness, over the square of the tension.
_NEGLIGIBLE = 1e-4


def hang_freely(spans: Spans, progress: Callable[[float], None]) -> Solved:
    catenaries, numbers = Catenaries(spans), np.arange(spans.layout.size)

    def on_catenaries(counts: Array, shares: Array) -> Nodes:
        points, tension = catenaries.at(numbers.repeat(counts), shares)
        tension = np.minimum(tension, _TAUT * spans.lengths.repeat(counts))
        return span_nodes(numbers, counts, points, shares).with_values(tension=tension)

    probes = on_catenaries(np.full(len(numbers), len(_PROBES)), np.tile(_PROBES, len(numbers)))
    places = probes.at(probes.evenly(spacing_for(probes, spans), most=_MOST_EDGES), curved=False)
    nodes = on_catenaries(places.layout.counts, shares_of(places))

    is_open = (catenaries.level_tension > _OPEN_BEND * spans.radius) & ~catenaries.is_sheared
    is_limp = spans.stiffness**3 <= _NEGLIGIBLE * spans.chords * catenaries.level_tension**2
    is_exact = (is_limp & is_open) | catenaries.is_straight
    chosen, unrest = ~is_exact | spans.resists_turning.any(axis=0), np.zeros(0)
    stiffness, tension = np.maximum(spans.stiffness, spans.radius), most_tension(spans, _TAUT)
    some = nodes.select(chosen) if chosen.any() else None
    for done in range(_MOST_ROUNDS):
        if some is None:
            break
        progress(1 - 0.5**done)
        solved = come_to_rest(some, spans, stiffness, tension, _REST * spans.chords, _MOST_STEPS)
        nodes = replaced(nodes, solved.nodes)
        unrest = np.append(unrest[~np.isin(unrest.astype(int), some.chain)], solved.unrest)
        some = _refined(solved.nodes, spans)
    return Solved(nodes, unrest)


def _refined(nodes: Nodes, spans: Spans) -> Nodes | None:
    """The cables that have bent more than their nodes allow for, with new nodes."""
    spacing = spacing_for(nodes, spans)
    is_coarse = nodes.layout.reduce(
        np.logical_or, (nodes.lengths > _TOO_LONG * spacing) & nodes.layout.is_span
    )
    if not is_coarse.any():
        return None
    cables = spans.layout.path[nodes.chain]
    chosen = is_coarse | (np.isin(cables, cables[is_coarse]) & (spans.stiffness[nodes.chain] > 0))
    some = nodes.with_values(spacing=spacing).select(chosen)
    return some.at(some.evenly(some.values["spacing"], most=_MOST_EDGES))
