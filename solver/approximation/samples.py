"""The points that a fit must pass near: the vertices, and enough between them to keep it from straying."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..numerics.layout import positions
from ..paths.polyline import Polyline
from ..vectors import Array, across, norm, pick, unit
from .arc_length import ArcLength

# An edge this many tolerances long gets a sample in its middle. One far longer than a neighbour gets up to
# this many.
SHORT, MOST_FILLERS = 2.0, 23
# An edge bulges as a circle through its neighbour would, unless it is more than this many times longer.
UNEVEN = 4.0
# Over this range of turns, in radians, points stop being samples of an arc and become a polygon to follow.
COARSE = (0.9, 1.4)
# The curve may miss that bulge by this share of it, on top of the tolerance.
BULGE_DOUBT = 0.75
# Places along a piece resolve no tolerance finer than this share of its length.
FINEST = 1e-10


@dataclass
class FitSamples:
    """In order along each piece. Points are measured from their piece's start, in units of its length."""

    piece: Array
    points: Array
    allowed: Array  # how far the curve may pass
    leeway: Array  # and how far it may be from the lines to the samples on either side
    is_vertex: Array
    start_places: Array  # the place along the piece, plus twice the piece's index
    origins: Array  # one per piece, as are the next two
    lengths: Array
    tolerance: Array  # in units of the length

    @property
    def resolved(self) -> Array:
        """Masks the pieces whose tolerance is not too fine to try for."""
        return self.tolerance >= FINEST

    def about(self, piece: Array, own: Array, places: Array) -> tuple[Array, Array]:
        """The samples before and after some places round their pieces, given where the samples lie."""
        first, stop = self.piece.searchsorted(piece), self.piece.searchsorted(piece, side="right")
        after = own.searchsorted(places.T).T  # searchsorted is faster on rising values
        return np.where(after == first, stop, after) - 1, np.where(after == stop, first, after)


def samples_of(arc_length: ArcLength, tolerance: Array, scale: Array) -> FitSamples:
    """`scale` is, for each vertex, the share of the tolerance and of its edge's bulge that may be used."""
    paths, layout = arc_length.paths, arc_length.paths.layout
    allowed = layout.spread(tolerance) * scale
    neighbour = np.minimum(paths.chords_in, layout.ahead(paths.chords))
    parts = np.ceil(paths.chords / np.maximum(neighbour, SHORT * allowed) - 1e-6).clip(2, MOST_FILLERS + 1)
    parts = np.where(layout.is_span & (paths.chords > SHORT * allowed), parts, 1).astype(int)
    slots, within = np.repeat(np.arange(layout.size), parts), positions(parts)
    piece, origins = layout.path[slots], pick(paths.points, layout.first)
    points, places = pick(paths.points - layout.spread(origins), slots), arc_length.places[slots]
    allowed, doubt, fillers = allowed[slots], np.zeros(len(slots)), within.nonzero()[0]
    if len(fillers):
        edges = slots[fillers]
        # They lie closest where the edge meets shorter ones.
        share = (1 - np.cos(np.pi * within[fillers] / parts[edges])) / 2
        arch = share * (1 - share) * scale[edges]
        first, second = (pick(lean, edges) for lean in _leans(paths, layout.spread(tolerance)))
        points[:, fillers] += share * pick(paths.steps, edges) + arch * (first + second) / 2
        doubt[fillers] = BULGE_DOUBT * arch * np.maximum(norm(first), norm(second))
        places[fillers] = np.minimum(places[fillers] + share * arc_length.shares[edges], 1)
    shrink = 1 / arc_length.lengths[piece]
    return FitSamples(
        piece,
        points * shrink,
        (allowed + doubt) * shrink,
        (allowed + 2 * doubt) * shrink,
        within == 0,
        2 * piece + places,
        origins,
        arc_length.lengths,
        tolerance / arc_length.lengths,
    )


def most_bulge(paths: Polyline, tolerance: Array) -> Array:
    """How far from each edge a curve may pass."""
    return tolerance + (1 + BULGE_DOUBT) / 4 * np.maximum(*(norm(lean) for lean in _leans(paths, tolerance)))


def _leans(paths: Polyline, tolerance: Array) -> tuple[Array, Array]:
    """Four times the bulge that the turn at each end of an edge suggests, beyond what noise explains."""
    layout = paths.layout
    turn = np.arctan2(paths.sines, paths.cosines) * ~layout.is_end
    turn = np.interp(turn, COARSE, (1, 0)) * np.maximum(
        turn - 2 * tolerance / np.minimum(paths.chords, paths.chords_in), 0
    )
    ends = (
        (turn, paths.chords_in, paths.along_in),
        (layout.ahead(turn), layout.ahead(paths.chords), -layout.ahead(paths.along)),
    )
    first, second = (
        unit(across(outward, paths.along))
        * (angle * paths.chords**2 / (paths.chords + other))
        * np.minimum(UNEVEN * other / paths.chords, 1) ** 2
        for angle, other, outward in ends
    )
    return np.where(layout.is_end, second, first), np.where(layout.ahead(layout.is_end), first, second)
