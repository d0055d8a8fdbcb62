"""How near a span comes to the faces."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....surfaces import Surface
from ....vectors import TINY, Array, across, dot, norm, pick, unit
from ...nodes import Nodes
from ..cable import Spans
from .supports import Supports

# Touching nodes are this share of their clearance apart, so that a sharp edge cannot come far between two.
SPACING = 0.8
# A cable touches a face that is within this share of its clearance.
_TOUCHES = 0.9
# The radius of the ball that tests for room beside a node, as a share of the span's length.
_BALL = 0.02


def blocking_shares(surface: Surface, exits: Array) -> Array:
    """The share of the way at which each straight line meets a face; infinite if it does not."""
    chords = exits[:, 1] - exits[:, 0]
    return surface.cast(exits[:, 0].T, chords.T, norm(chords)).distances / (norm(chords) + TINY)


def above_nodes(nodes: Nodes, starts: Array, ends: Array, down: Array) -> Array:
    """How far above each node the straight line between its span's `starts` and `ends` passes."""
    starts, chords = nodes.of_chain(starts), nodes.of_chain(ends - starts)
    flat = across(chords, down)
    shares = np.clip(
        dot(nodes.points - starts, flat) / (dot(flat, flat) + 1e-12 * dot(chords, chords) + TINY), 0, 1
    )
    return dot(nodes.points - starts - shares * chords, down)


def is_caught(surface: Surface, nodes: Nodes, spans: Spans, supports: Supports) -> Array:
    """Whether each span would have had to pass through a face, on its way down from the straight line."""
    layout, clearance = nodes.layout, supports.clearance(nodes, spans, spans.radius)
    drops = above_nodes(nodes, supports.exits[:, 0], supports.exits[:, 1], spans.down)
    is_out = (clearance > 0) & ~layout.is_end
    slots = np.flatnonzero(is_out & layout.ahead(is_out))
    starts, edges = pick(nodes.points, slots), pick(nodes.edges, slots)
    reach = np.maximum(np.minimum(drops, layout.ahead(drops))[slots], 0)
    is_hit = np.isfinite(surface.sweep(starts.T, (starts + edges).T, -spans.down.T, reach))
    is_hit |= surface.cast(starts.T, edges.T, nodes.lengths[slots]).found
    return np.bincount(layout.path[slots[is_hit]], minlength=len(layout.counts)) > 0


def with_gaps(surface: Surface, nodes: Nodes, spans: Spans, supports: Supports) -> tuple[Nodes, Array]:
    """The nodes with the least "gap" of the edges beside each, and whether each span touches the surface."""
    layout, radius = nodes.layout, nodes.of_chain(spans.radius)
    margin = 2 * radius + 4e-3 * nodes.of_chain(spans.lengths)
    middles = nodes.points + nodes.edges / 2
    is_near = surface.nearest(middles.T, nodes.lengths / 2 + margin).found & layout.is_span
    gaps, touches = np.full(layout.size, np.inf), np.zeros(len(layout.counts), bool)
    if is_near.any():
        parts = np.where(is_near, np.ceil(nodes.lengths / (SPACING * radius)), 1).astype(int)
        places = nodes.divided(parts)
        samples, slots = replace(nodes, values={}).at(places), np.flatnonzero(is_near[places.slot])
        edge, wanted = places.slot[slots], supports.clearance(samples, spans, spans.radius)[slots]
        distances = surface.nearest(samples.points.T[slots], margin[edge]).distances
        np.minimum.at(gaps, edge, np.where(wanted > 0, distances - wanted, np.inf))
        touches[layout.path[edge[distances < _TOUCHES * wanted - 0.05 * radius[edge]]]] = True
    return nodes.with_values(gap=np.minimum(gaps, layout.behind(gaps))), touches


def with_leeway(surface: Surface, nodes: Nodes, spans: Spans) -> Nodes:
    """Where an empty ball stands on a node's face, the node can move sideways by a chord of that ball."""
    radius, size = nodes.of_chain(spans.radius), _BALL * nodes.of_chain(spans.lengths)
    hits = surface.nearest(nodes.points.T, radius + size)
    normal = unit(np.where(hits.found, nodes.points - hits.points.T, 0))
    # A support may be right on a face, where it has no way out of its own.
    normal[:, nodes.layout.first] = normal[:, nodes.layout.first + 1]
    normal[:, nodes.layout.last] = normal[:, nodes.layout.last - 1]
    is_open = (
        hits.found
        & ~surface.nearest(
            (nodes.points + size * normal).T, size + 0.9 * np.minimum(radius, hits.distances)
        ).found
    )
    return nodes.with_values(normal=normal * is_open, leeway=np.sqrt(0.2 * radius * size) * is_open)
