"""Settles chains on a surface, and tries again where holes or folds are in the way.

The first attempt lets every span swing freely. A chain that then cuts the corner of a hole between two nodes
is pinned to that corner and goes on. If trouble remains, the spans that have it start again from the shortest
way over the mesh, pulled taut, and are pinned once more.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...curves.batch import NO_NOTES, VertexNotes
from ...errors import FitError
from ...surfaces import Surface
from ...vectors import Array, norm, pick
from ..iteration import Settled, iterate
from ..nodes import Nodes, joined
from ..splining import unsettled_notes
from .detail import Scales, contacts, detailed
from .fairing import MOST_EDGES, GeodesicBending, OnFaces, sideways, uncrowded, with_folds_pinned, with_pins
from .projecting import distinct, folds, land, landed, rerouted, without

# Neighbours that land this many times further apart than they were have jumped, if the middle between them
# is this share of that distance off the faces.
JUMP, ASIDE = 2.0, 0.15
# A chain is at rest when it moves by less than this share of a span.
REST, MOST_STEPS = 4e-3, 30
ATTEMPTS, TAUT_ATTEMPT = 4, 2
# A span that has grown by this factor has been caught on something.
OVERGROWN = 1.5
# A taut span has up to this many times as many nodes.
FINER = 3


def first_chains(nodes: Nodes, before: Nodes, surface: Surface, scales: Scales) -> Nodes:
    """The projected `nodes`, with the shortest way over the mesh for each span in which they jump."""
    layout = nodes.layout
    lost = nodes.chain[layout.reduce(np.add, nodes.widths) <= 1e-6 * scales.span[nodes.chain]]
    if len(lost):
        raise FitError("surface", "all the points are nearest to one place on it", 0, int(lost[0]))
    span, jumps = np.cumsum(nodes.pinned) - 1, folds(nodes)
    nodes = nodes.with_values(span=span, taut=np.zeros(layout.size, bool))
    if len(slots := np.flatnonzero((nodes.lengths > JUMP * before.lengths) & layout.is_span)):
        middles = pick(nodes.points + nodes.edges / 2, slots)
        jumps[slots] |= norm(land(surface, middles).points - middles) > ASIDE * nodes.lengths[slots]
    if jumps.any():
        return _with_shortest_ways(nodes, surface, np.bincount(span, jumps) > 0)
    return _respaced(distinct(nodes), surface) if len(slots) else distinct(nodes)


def settled_on(surface: Surface, start: Nodes, scales: Scales) -> tuple[Nodes, VertexNotes]:
    """Detailed nodes with the caller's pins alone, and notes of the chains that did not converge."""
    count = int(start.values["span"].max()) + 1
    lengths, troubled = _span_lengths(start, count), np.zeros(count, bool)
    nodes, finished, notes = start, [], NO_NOTES
    for attempt in range(ATTEMPTS):
        terms = [GeodesicBending(scales.span, lengths), OnFaces(surface, len(scales.span))]
        settled = iterate(
            with_folds_pinned(uncrowded(nodes)), terms, REST * scales.span, MOST_STEPS, sideways
        )
        nodes = detailed(settled.nodes, surface, scales)
        touches = contacts(nodes) & ~nodes.pinned
        wrong = touches | (_caught(settled, lengths)[nodes.values["span"]] & (attempt < TAUT_ATTEMPT))
        troubled[nodes.values["span"][wrong]] = True
        again = nodes.layout.reduce(np.logical_or, wrong) & (attempt < ATTEMPTS - 1)
        if not again.all():
            finished.append(nodes.select(~again))
            numbers = np.where(again, -1, np.searchsorted(start.chain, nodes.chain))
            notes = notes.joined(unsettled_notes(settled).renumbered(numbers))
        if not again.any():
            break
        if attempt + 1 == TAUT_ATTEMPT:
            nodes = _pulled_taut(
                start.select(np.isin(start.chain, nodes.chain[again])), surface, scales, troubled
            )
            lengths = np.where(troubled, np.maximum(_span_lengths(nodes, count), 1e-3 * lengths), lengths)
        else:
            nodes = _respaced(with_pins(nodes, touches).select(again), surface)
    nodes = joined(finished)
    return replace(nodes, pinned=nodes.pinned & nodes.values["given"] | nodes.layout.is_end), notes


def _span_lengths(nodes: Nodes, count: int) -> Array:
    return np.bincount(nodes.values["span"], nodes.lengths, count)


def _caught(settled: Settled, lengths: Array) -> Array:
    """Masks the spans that have grown too long, or in which a chain that did not converge moved most."""
    nodes = settled.nodes
    caught = _span_lengths(nodes, len(lengths)) > OVERGROWN * lengths
    restless = nodes.layout.argmax(norm(nodes.values["last move"]))[~settled.converged]
    caught[nodes.values["span"][restless]] = True
    return caught & np.isin(np.arange(len(lengths)), nodes.values["span"][nodes.layout.spans])


def _pulled_taut(nodes: Nodes, surface: Surface, scales: Scales, spans: Array) -> Nodes:
    taut, spacing = spans[nodes.values["span"]], nodes.values["spacing"]
    finer = np.clip(nodes.of_chain(scales.edge) / 2, spacing / FINER, spacing)
    return _with_shortest_ways(
        nodes.with_values(taut=taut, spacing=np.where(taut, finer, spacing)), surface, spans
    )


def _with_shortest_ways(nodes: Nodes, surface: Surface, spans: Array) -> Nodes:
    """The masked spans run the shortest way between their pins."""
    nodes = without(nodes, spans[nodes.values["span"]] & ~nodes.pinned)
    slots = np.flatnonzero(spans[nodes.values["span"]] & nodes.layout.is_span)
    return _respaced(rerouted(surface, nodes, slots, np.full(len(slots), np.inf)), surface)


def _respaced(nodes: Nodes, surface: Surface) -> Nodes:
    nodes = nodes.at(nodes.evenly(nodes.values["spacing"], most=MOST_EDGES), curved=False)
    return distinct(landed(nodes, land(surface, nodes.points)))
