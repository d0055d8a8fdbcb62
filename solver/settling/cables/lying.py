"""Lays spans down on a surface, from coarse to fine.

A node never moves further than its distance from the faces, and nodes are no further apart than their
clearance, so a cable cannot pass through anything. That would make a thin one slow, so it is first settled as
a thick one with few nodes, which is then thinned in rounds.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...surfaces import Surface
from ...vectors import TINY, Array, across, dot, norm, pick, unit
from ..nodes import Nodes, joined
from .cable import Spans
from .contact import Contact
from .draping import draped
from .equilibrium import Solved, come_to_rest, most_tension, spacing_for
from .routing import LONGEST_WAY, ways_round
from .span_nodes import replaced, span_nodes
from .supports import Supports, supports_among

# The first round's clearance, as a share of the span's length, and how many times thinner each next one is.
_THICKEST, _THINNING = 1 / 90, 2.6
# Touching nodes are this share of their clearance apart, so that a sharp edge cannot come far between two.
_SPACING = 0.8
# A cable touches a face that is within this share of its clearance.
_TOUCHES = 0.9
# A lying cable is at least as stiff as this share of its length, or friction would wrinkle it.
_LEAST_STIFFNESS = 0.01
# It stretches before it bears the weight of more spans than this.
_TAUT = 50.0
# A round ends with a step below this share of the clearance: the last one, and those before it.
_REST, _COARSE_REST = 0.04, 0.1
_MOST_STEPS, _RETRIES = 60, 2
# So many spans are laid down together.
_LOT = 8
# Friction reaches its strength over this share of the span's length.
_SLIP = 2e-3
# The radius of the ball that tests for room beside a node, as such a share.
_BALL = 0.02


class Layer:
    """All the spans, as they are laid down one lot after another, and what went wrong on the way.

    Besides the tension, the nodes have these values, which say how closely the spline must follow them:

        gap     how much further than its clearance the node is from the faces
        normal  the way out from the nearest face, if the node lies on it
        leeway  how far it could move along that face
    """

    def __init__(self, spans: Spans, free: Solved, checkpoints: dict[Any, Any]) -> None:
        self._checkpoints, self._lots_done = checkpoints, 0
        self._digest = np.concatenate([*spans.starts, *spans.ends, spans.lengths, spans.radius]).tobytes()
        self.spans, self.unrest, count = spans, free.unrest, spans.layout.size
        size = free.nodes.layout.size
        self.nodes = free.nodes.with_values(
            gap=np.full(size, np.inf), leeway=np.zeros(size), normal=np.zeros((3, size))
        )
        self.obstacles: Surface | None = None
        self.is_lying, self.is_inside = np.zeros(count, bool), np.zeros((2, count), bool)
        self.blocked_at = np.full(count, np.nan)  # the station at which a span goes through an obstacle
        self.crossings = np.zeros(0)  # the stations at which one goes through another

    def lay_on_obstacles(
        self, obstacles: Surface | Callable[[Array], Surface | None], progress: Callable[[float], None]
    ) -> None:
        spans = self.spans
        surface = obstacles if isinstance(obstacles, Surface) else obstacles(reach_of(spans, spans.lengths))
        if surface is None:
            return
        supports = supports_among(surface, spans)
        is_blocked = np.isfinite(_blocked_at(surface, supports.exits))
        if is_blocked.any() and not isinstance(obstacles, Surface):
            lengths = np.maximum(spans.lengths, LONGEST_WAY * spans.chords * is_blocked)
            surface = obstacles(reach_of(spans, lengths)) or surface
        self.obstacles, self.is_inside = surface, supports.is_inside
        self.nodes, touches = _with_gaps(surface, self.nodes, spans, supports)
        if (chosen := touches | is_blocked | _is_caught(surface, self.nodes, spans, supports)).any():
            self.lay(surface, supports, chosen, progress)

    def lay(
        self,
        surface: Surface,
        supports: Supports,
        chosen: Array,
        progress: Callable[[float], None],
        alone: bool = False,
    ) -> None:
        """Lowers the `chosen` spans on to `surface` from their straight lines, and settles them there.

        A stiff cable bends on both sides of a support, so the spans beside them move too, unless `alone`.
        """
        spans, layout = self.spans, self.spans.layout
        # They go in lots, after each of which the work can be broken off. A stiff cable is never divided.
        begins = layout.mask(layout.first) | (spans.stiffness == 0)
        lots = ((np.cumsum(chosen) - chosen)[begins] // _LOT)[np.cumsum(begins) - 1]
        numbers = np.unique(lots[chosen]).tolist()
        for done, number in enumerate(numbers):
            own, key = chosen & (lots == number), (self._digest, self._lots_done)
            progress(done / len(numbers))
            if key not in self._checkpoints:
                within = partial(_part_of, progress, done / len(numbers), 1 / len(numbers))
                self._checkpoints[key] = self._laid(surface, supports, own, within, alone)
            solved, blocked_at = self._checkpoints[key]
            self._lots_done += 1
            self.blocked_at[own] = blocked_at[own]
            self.is_lying |= own & np.isnan(blocked_at)
            if solved is not None:
                self.nodes = replaced(self.nodes, solved.nodes)
                is_outdated = np.isin(self.unrest.astype(int), solved.nodes.chain)
                self.unrest = np.append(self.unrest[~is_outdated], solved.unrest)

    def _laid(
        self,
        surface: Surface,
        supports: Supports,
        chosen: Array,
        progress: Callable[[float], None],
        alone: bool,
    ) -> tuple[Solved | None, Array]:
        """The spans that have moved, and the new `blocked_at`."""
        spans, layout, blocked_at = self.spans, self.spans.layout, self.blocked_at.copy()
        thickest = np.maximum(spans.radius, _THICKEST * spans.lengths)
        ways, blocked_at[chosen] = _ways(surface, spans, supports, np.flatnonzero(chosen), thickest)
        if ways is None:
            return None, blocked_at
        is_linked, chosen = spans.is_linked & (not alone), layout.mask(ways.chain)
        chosen |= (layout.ahead(chosen & is_linked) | (layout.behind(chosen) & is_linked)) & np.isnan(
            blocked_at
        )
        held = _held_at_cuts(spans, self.nodes, chosen)
        nodes = replace(self.nodes, values={"tension": self.nodes.values["tension"]}).select(chosen)
        nodes = replaced(
            nodes, draped(surface, ways, spans, partial(supports.clearance, spans=spans, radius=thickest))
        )
        solved = _thinned(surface, nodes, held, supports, thickest, partial(_part_of, progress, 0, 0.8))
        # A cable that slips off something while it is thin falls slowly, so it is made thick again.
        for attempt in range(_RETRIES):
            if not len(solved.unrest):
                break
            restless, nodes = solved.unrest.astype(int), solved.nodes
            is_stiff = np.isin(layout.path, layout.path[restless]) & (spans.stiffness > 0)
            some = nodes.select((layout.mask(restless) | is_stiff)[nodes.chain])
            within = partial(_part_of, progress, 0.8 + 0.2 * attempt / _RETRIES, 0.2 / _RETRIES)
            solved = _thinned(surface, some, held, supports, thickest, within)
            solved = solved._replace(nodes=replaced(nodes, solved.nodes))
        return solved, blocked_at


def _ways(
    surface: Surface, spans: Spans, supports: Supports, numbers: Array, clearance: Array
) -> tuple[Nodes | None, Array]:
    """Straight legs that pass no face; and the station at which a span that has none is blocked."""
    exits = supports.exits[..., numbers]
    between: list[Array | None] = [np.zeros((3, 0))] * len(numbers)
    shares = _blocked_at(surface, exits)
    blocked = np.flatnonzero(np.isfinite(shares))
    own = numbers[blocked]
    found = ways_round(surface, exits[..., blocked], spans.lengths[own], clearance[own], spans.down)
    for index, way in zip(blocked.tolist(), found, strict=True):
        between[index] = way
    has_way = np.array([way is not None for way in between])
    blocked_at = np.where(has_way, np.nan, numbers + np.minimum(shares, 0.999))
    if not has_way.any():
        return None, blocked_at
    chains = [
        np.column_stack(
            [spans.starts[:, number], exits[:, 0, index], way, exits[:, 1, index], spans.ends[:, number]]
        )
        for index, (number, way) in enumerate(zip(numbers.tolist(), between, strict=True))
        if way is not None
    ]
    nodes = span_nodes(numbers[has_way], np.array([each.shape[1] for each in chains]), np.hstack(chains))
    layout, is_short = nodes.layout, nodes.lengths < 1e-9 * nodes.of_chain(spans.chords)
    kept = layout.is_end | ~(layout.behind(is_short) | (is_short & layout.ahead(layout.is_end)))
    return span_nodes(nodes.chain, layout.keep(kept).counts, nodes.points[:, kept]), blocked_at


def _part_of(progress: Callable[[float], None], start: float, size: float, share: float) -> None:
    progress(start + size * share)


def reach_of(spans: Spans, lengths: Array) -> Array:
    """The box round each ellipsoid in which a cable of that length must stay, shaped (m, 2, 3)."""
    chords = spans.ends - spans.starts
    halves = np.sqrt(np.maximum(lengths**2 - spans.chords**2, 0) + chords**2) / 2
    halves += 4 * np.maximum(spans.radius, _THICKEST * spans.lengths)
    centres = (spans.starts + spans.ends) / 2
    return np.array([centres - halves, centres + halves]).transpose(2, 0, 1)


def _blocked_at(surface: Surface, exits: Array) -> Array:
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


def _is_caught(surface: Surface, nodes: Nodes, spans: Spans, supports: Supports) -> Array:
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


def _with_gaps(surface: Surface, nodes: Nodes, spans: Spans, supports: Supports) -> tuple[Nodes, Array]:
    """The nodes with the least "gap" of the edges beside each, and whether each span touches the surface."""
    layout, radius = nodes.layout, nodes.of_chain(spans.radius)
    margin = 2 * radius + 4e-3 * nodes.of_chain(spans.lengths)
    middles = nodes.points + nodes.edges / 2
    is_near = surface.nearest(middles.T, nodes.lengths / 2 + margin).found & layout.is_span
    gaps, touches = np.full(layout.size, np.inf), np.zeros(len(layout.counts), bool)
    if is_near.any():
        parts = np.where(is_near, np.ceil(nodes.lengths / (_SPACING * radius)), 1).astype(int)
        places = nodes.divided(parts)
        samples, slots = replace(nodes, values={}).at(places), np.flatnonzero(is_near[places.slot])
        edge, wanted = places.slot[slots], supports.clearance(samples, spans, spans.radius)[slots]
        distances = surface.nearest(samples.points.T[slots], margin[edge]).distances
        np.minimum.at(gaps, edge, np.where(wanted > 0, distances - wanted, np.inf))
        touches[layout.path[edge[distances < _TOUCHES * wanted - 0.05 * radius[edge]]]] = True
    return nodes.with_values(gap=np.minimum(gaps, layout.behind(gaps))), touches


def _held_at_cuts(spans: Spans, nodes: Nodes, chosen: Array) -> Spans:
    """Where a stiff cable goes on into a span that stays as it is, it keeps the direction that it has."""
    layout, directions = spans.layout, nodes.directions
    through = unit(
        pick(directions, nodes.layout.first) + layout.behind(pick(directions, nodes.layout.last - 1))
    )
    is_cut = spans.is_linked & (chosen != layout.behind(chosen))
    leaving = np.where(is_cut, through, spans.leaving)
    return replace(
        spans, leaving=leaving, arriving=np.where(layout.ahead(is_cut), layout.ahead(through), spans.arriving)
    )


def _thinned(
    surface: Surface,
    nodes: Nodes,
    spans: Spans,
    supports: Supports,
    thickest: Array,
    progress: Callable[[float], None],
) -> Solved:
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
    nodes = _with_gaps(surface, joined(finished), spans, supports)[0]
    return Solved(_with_leeway(surface, nodes, spans), np.concatenate(unrest))


def _with_leeway(surface: Surface, nodes: Nodes, spans: Spans) -> Nodes:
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
            (nodes.points + size * normal).T, size + np.minimum(0.9 * radius, hits.distances - 0.1 * radius)
        ).found
    )
    return nodes.with_values(normal=normal * is_open, leeway=np.sqrt(0.2 * radius * size) * is_open)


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
    spacing = _SPACING * size
    if not is_first:  # what hangs well clear by now will stay so
        spacing = np.maximum(spacing, 0.3 * (distances - nodes.lengths - 3 * size))
        spacing = np.minimum(spacing, np.maximum(spacing_for(nodes, spans), size / 2))
    nodes = replace(nodes, values={"tension": nodes.values["tension"]})
    return with_sizes(nodes.at(nodes.evenly(spacing, fewest=8), curved=not is_first))
