"""Finds the spans that touch something, and lays them down."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....surfaces import Surface
from ....vectors import Array, pick, unit
from ...nodes import Nodes
from ..cable import Spans
from ..equilibrium import Solved
from ..span_nodes import replaced, span_nodes
from .draping import draped
from .nearness import blocking_shares, is_caught, with_gaps
from .routing import LONGEST_WAY, ways_round
from .supports import Supports, supports_among
from .thinning import thinned

# The first round's clearance, as a share of the span's length.
_THICKEST = 1 / 90
# A span that has not settled is tried again so often.
_RETRIES = 2
# So many spans are laid down together.
_LOT = 8


class LaidSpans:
    """All the spans, as they are laid down one lot after another, and what went wrong on the way.

    Besides the tension, the nodes have these values, which say how closely the spline must follow them:

        gap     how much further than its clearance the node is from the faces
        normal  the way out from the nearest face, if the node lies on it
        leeway  how far it could move along that face
    """

    def __init__(self, spans: Spans, free: Solved, checkpoints: dict[Any, Any]) -> None:
        self._checkpoints, self._lots_done = checkpoints, 0
        self._digest = np.concatenate(
            [*spans.starts, *spans.ends, spans.lengths, spans.radius, spans.stiffness]
        ).tobytes()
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
        is_blocked = np.isfinite(blocking_shares(surface, supports.exits))
        if is_blocked.any() and not isinstance(obstacles, Surface):
            lengths = np.maximum(spans.lengths, LONGEST_WAY * spans.chords * is_blocked)
            surface = obstacles(reach_of(spans, lengths)) or surface
        self.obstacles, self.is_inside = surface, supports.is_inside
        self.nodes, touches = with_gaps(surface, self.nodes, spans, supports)
        if (chosen := touches | is_blocked | is_caught(surface, self.nodes, spans, supports)).any():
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
        solved = thinned(surface, nodes, held, supports, thickest, partial(_part_of, progress, 0, 0.8))
        # A cable that slips off something while it is thin falls slowly, so it is made thick again.
        for attempt in range(_RETRIES):
            if not len(solved.unrest):
                break
            restless, nodes = solved.unrest.astype(int), solved.nodes
            is_stiff = np.isin(layout.path, layout.path[restless]) & (spans.stiffness > 0)
            some = nodes.select((layout.mask(restless) | is_stiff)[nodes.chain])
            within = partial(_part_of, progress, 0.8 + 0.2 * attempt / _RETRIES, 0.2 / _RETRIES)
            solved = thinned(surface, some, held, supports, thickest, within)
            solved = solved._replace(nodes=replaced(nodes, solved.nodes))
        return solved, blocked_at


def _ways(
    surface: Surface, spans: Spans, supports: Supports, numbers: Array, clearance: Array
) -> tuple[Nodes | None, Array]:
    """Straight legs that pass no face; and the station at which a span that has none is blocked."""
    exits = supports.exits[..., numbers]
    between: list[Array | None] = [np.zeros((3, 0))] * len(numbers)
    shares = blocking_shares(surface, exits)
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
