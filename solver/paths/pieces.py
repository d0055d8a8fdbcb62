"""Finds corners and straight edges, and cuts paths into the smooth pieces that schemes work on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..numerics.bezier import hermite
from ..numerics.blocks import in_blocks
from ..numerics.layout import Layout, some
from ..vectors import Array, cross, dot, norm, pick, unit
from .polyline import Polyline
from .shape import CLEARLY, NO_TURN, PrescribedShape, find_straights, read_shape

# A path doubles back when it reverses to within this sine: any round tip would be a guess at a side.
DOUBLES_BACK = 9e-5
# An angle or a ratio must pass its limit by this share, so that rounding does not decide a tie.
TIE = 1e-6
# An arc leaves along an edge when the turn between them is its own half-turn, to within this share of it.
TANGENTIAL = 0.5


@dataclass(frozen=True)
class Pieces:
    """Paths without corners. A corner is the end of one piece and the start of the next."""

    paths: Polyline
    slots: Array  # the slot in the uncut paths
    straight: Array  # spans that must be exactly straight
    pinned: Array  # vertices whose tangent is fixed, by the caller or by a straight
    pins: Array  # those tangents
    tension: Array | None = None  # the share of its handles that each span keeps, so as to cross no other

    @cached_property
    def shape(self) -> PrescribedShape:
        return read_shape(self.paths)

    def select(self, slots: Array) -> Pieces:
        """Some whole pieces, given as sorted slots."""
        if len(slots) == len(self.slots):
            return self
        columns = self.slots[slots], self.straight[slots], self.pinned[slots], pick(self.pins, slots)
        tension = None if self.tension is None else self.tension[slots]
        return Pieces(self.paths.take(slots, self.paths.layout.select(slots)), *columns, tension=tension)

    def cubics(self, vectors: Array, leaving: Array, arriving: Array) -> Array:
        """The cubic on each span, whose two handles are the given multiples of the `vectors` at its ends."""
        layout, points = self.paths.layout, self.paths.points

        def build(slots: Array, leaving: Array, arriving: Array) -> Array:
            following = layout.next[slots]
            handles = pick(vectors, slots) * leaving, pick(vectors, following) * arriving
            return hermite(pick(points, slots), pick(points, following), *handles)

        # Laid out as the caller will get it, which saves a copy.
        out = np.empty((len(leaving), 4, 3)).transpose(1, 2, 0)
        return in_blocks(build, layout.spans, leaving, arriving, out=out)


def sharp_vertices(paths: Polyline, corner_angle: Array) -> Array:
    """Vertices that double back, or turn by more than their path's `corner_angle`."""
    sharp = paths.cosines < -0.5
    if some(sharp):
        sharp &= paths.sines <= DOUBLES_BACK + paths.blur
    if some(~np.isnan(corner_angle)):
        limit = paths.layout.spread(corner_angle) * (1 + TIE) + paths.blur + NO_TURN
        sharp |= np.arctan2(paths.sines, paths.cosines) > limit
    return sharp & ~paths.has_tangent & ~paths.layout.is_end if some(sharp) else sharp


def stubs(paths: Polyline, corners: Array, corner_angle: Array, straight_ratio: Array) -> Array:
    """Vertices at which a long edge meets a stub that ends in a corner, and turns by half the angle."""
    layout = paths.layout
    if not some(~np.isnan(straight_ratio + corner_angle)):
        return np.zeros(layout.size, bool)
    ratio = layout.spread(straight_ratio) ** 2 * (1 + TIE)
    stub = layout.behind(corners) & (paths.chords > ratio * paths.chords_in)
    stub |= layout.ahead(corners) & (paths.chords_in > ratio * paths.chords)
    return stub & sharp_vertices(paths, corner_angle / 2)


def straight_edges(paths: Polyline, corners: Array, straight_ratio: Array) -> Array:
    """Edges that have, at each end, a corner or a neighbour more than `straight_ratio` times shorter.

    A lone vertex between two corners is too little to describe a curve, and counts as a corner. And an edge
    from a corner is straight if the shorter edges that follow it are an arc that leaves along it.
    """
    layout = paths.layout
    if not some(~np.isnan(straight_ratio)):
        return np.zeros(layout.size, bool)
    ratio = layout.spread(straight_ratio) * (1 + TIE)
    stops = corners | layout.is_end | (layout.ahead(corners) & layout.behind(corners))
    turn = paths.along - paths.along_in

    def ends(own: Array, other: Array, back: Callable[[Array], Array], on: Callable[[Array], Array]) -> Array:
        arc = on(turn) * (other / (other + on(other)))
        tangential = (norm(turn - arc) < TANGENTIAL * norm(arc)) & ~on(stops) & back(corners)
        return ~paths.has_tangent & (stops | (own > ratio * other) | (tangential & (own > other * (1 + TIE))))

    starts = ends(paths.chords, paths.chords_in, layout.ahead, layout.behind)
    stop = ends(paths.chords_in, paths.chords, layout.behind, layout.ahead)
    return starts & layout.ahead(stop) & layout.is_span & ~np.isnan(ratio)


def cut_into_pieces(paths: Polyline, corners: Array, edges: Array, keep_straights: bool) -> Pieces:
    """Cuts at `corners`, and where two straights meet. `edges` are spans to keep straight in any case."""
    layout = paths.layout
    straight, lines = find_straights(paths, corners) if keep_straights else (edges, paths.along)
    straight = straight | edges
    pins = np.zeros(paths.points.shape) if paths.tangents is None else paths.tangents
    leaving = arriving = pins
    if some(straight):
        straight_in, lines_in = layout.behind(straight), layout.behind(lines)
        both = straight & straight_in & ~paths.has_tangent
        corners = corners | (both & (norm(lines - lines_in) > CLEARLY * (NO_TURN + paths.blur)))
        leaving, arriving = lines * straight, lines_in * straight_in
        # Where a straight ends, its tangent takes up the noise, so that its curvature there is zero and has
        # no side.
        last = (paths.along - lines / 3) * straight + (paths.along_in - lines_in / 3) * straight_in
        smooth = np.where(
            paths.has_tangent, pins, unit(np.where(straight & straight_in, leaving + arriving, last))
        )
        leaving, arriving = np.where(corners, leaving, smooth), np.where(corners, arriving, smooth)
    corners = corners & ~layout.is_end

    slots = np.arange(layout.size)
    if some(corners):
        slots, cut = _cut(layout, corners)
        paths, straight = paths.take(slots, cut), straight[slots] & cut.is_span
        pins = np.where(cut.is_span, pick(leaving, slots), pick(arriving, slots))
    else:
        pins = np.where(layout.is_span, leaving, arriving) if some(straight) else pins
    return _pin_lines(paths, slots, straight, pins)


def _cut(layout: Layout, corners: Array) -> tuple[Array, Layout]:
    spans, runs = layout.cut(layout.spans, corners[layout.spans])
    return np.insert(spans, runs.ends + 1, layout.next[spans[runs.ends]]), runs.joints()


def _pin_lines(paths: Polyline, slots: Array, straight: Array, pins: Array) -> Pieces:
    """Makes a piece of one span a line, unless it has a tangent; refuses a span that would need a cusp."""
    layout = paths.layout
    lone = layout.first[(layout.counts == 2) & ~layout.closed]
    if len(lone):
        lone = lone[~paths.has_tangent[lone] & ~paths.has_tangent[lone + 1]]
        straight, pins = straight | layout.mask(lone), pins.copy()
        pins[:, lone] = pins[:, lone + 1] = paths.along[:, lone]
    if paths.tangents is not None:
        for along in (paths.along, paths.along_in):
            against = (dot(pins, along) < 0) & (norm(cross(pins, along)) <= DOUBLES_BACK + paths.blur)
            rule = "points straight against its chord, which leaves no side to turn to"
            paths.refuse(against & paths.has_tangent, "tangents", rule)
    return Pieces(paths, slots, straight, pins.any(axis=0), pins)
