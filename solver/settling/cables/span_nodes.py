"""Nodes with one open chain for each span, and how such chains are linked into cables.

A chain's number is that of its span, and a node's station is that number plus its share of the span's length.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...numerics.layout import Layout, positions
from ...vectors import Array
from ..nodes import Nodes, joined


def span_nodes(numbers: Array, counts: Array, points: Array, shares: Array | None = None) -> Nodes:
    """One chain of `counts` points for each numbered span, pinned at its ends."""
    layout = Layout(counts, np.zeros(len(counts), bool))
    nodes = Nodes(
        layout, points, np.zeros(layout.size), layout.is_end, layout.mask(counts[:0]), numbers + 1.0, numbers
    )
    if shares is None:
        shares = layout.before(nodes.lengths * layout.is_span / layout.spread(lengths_of(nodes)))
        shares[layout.last] = 1
    return replace(nodes, stations=layout.spread(numbers) + shares)


def lengths_of(nodes: Nodes) -> Array:
    """The length of each chain."""
    return nodes.layout.reduce(np.add, nodes.lengths * nodes.layout.is_span)


def shares_of(nodes: Nodes) -> Array:
    """How far along its span each node is, from 0 to 1."""
    return nodes.stations - nodes.layout.spread(nodes.chain)


def replaced(nodes: Nodes, some: Nodes) -> Nodes:
    """With `some` of the chains in place of those that have their numbers."""
    kept = ~np.isin(nodes.chain, some.chain)
    return joined([nodes.select(kept), some]) if kept.any() else some


def linked(nodes: Nodes, order: Array, runs: Layout) -> Nodes:
    """One chain for each run of spans, whose numbers are listed in `order`. Each node notes its "span"."""
    rows = nodes.chain.searchsorted(order)
    counts = nodes.layout.counts[rows] - runs.is_span
    slots = nodes.layout.first[rows].repeat(counts) + positions(counts)
    whole = nodes.take(slots, Layout(runs.reduce(np.add, counts), runs.closed), rows[runs.last])
    return replace(whole, chain=np.arange(len(runs.counts))).with_values(span=order.repeat(counts))


def unlinked(nodes: Nodes) -> Nodes:
    """The reverse of `linked`, with no values but the tension."""
    layout, span = nodes.layout, nodes.values["span"]
    firsts = np.flatnonzero(nodes.pinned & layout.is_span)
    firsts = firsts[np.argsort(span[firsts])]
    edges = np.bincount(span[layout.spans])[span[firsts]]
    slots, lasts = firsts.repeat(edges + 1) + positions(edges + 1), (edges + 1).cumsum() - 1
    slots[lasts] = layout.next[slots[lasts - 1]]
    tension = nodes.values["tension"][slots]
    tension[lasts] = tension[lasts - 1]
    return span_nodes(span[firsts], edges + 1, nodes.points.take(slots, 1)).with_values(tension=tension)
