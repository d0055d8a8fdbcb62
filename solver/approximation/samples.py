"""The points that a fit must pass near: the vertices, and enough between them to keep it from straying."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..numerics.layout import positions
from ..paths.polyline import Polyline
from ..vectors import Array, across, norm, pick, unit
from .track import Track

# An edge this many tolerances long gets a sample in its middle. One far longer than a neighbour gets up to
# this many.
SHORT, MOST_FILLERS = 2.0, 23
# An edge bulges as a circle through its neighbour would, unless it is more than this many times longer.
UNEVEN = 4.0
# Over this range of turns, in radians, points stop being samples of an arc and become a polygon to follow.
COARSE = (0.9, 1.4)
# The curve may miss that bulge by this share of it, on top of the tolerance.
BULGE_DOUBT = 0.75


@dataclass
class Samples:
    """In order along each piece. Points are measured from their piece's start, in units of its length."""

    piece: Array
    points: Array
    allowed: Array  # how far the curve may pass
    is_vertex: Array
    home: Array  # the place along the piece, plus twice the piece's index
    origins: Array  # one per piece, as are the next two
    lengths: Array
    tolerance: Array  # in units of the length

    def about(self, piece: Array, own: Array, places: Array) -> tuple[Array, Array]:
        """The samples before and after some places round their pieces, given where the samples lie."""
        first, stop = (np.searchsorted(self.piece, piece, side=side) for side in ("left", "right"))
        after = np.searchsorted(own, places)
        return np.where(after == first, stop, after) - 1, np.where(after == stop, first, after)


def samples_of(track: Track, tolerance: Array) -> Samples:
    paths, layout = track.paths, track.paths.layout
    allowed = layout.spread(tolerance)
    neighbour = np.minimum(paths.chords_in, layout.ahead(paths.chords))
    parts = np.ceil(paths.chords / np.maximum(neighbour, SHORT * allowed) - 1e-6).clip(2, MOST_FILLERS + 1)
    parts = np.where(layout.is_span & (paths.chords > SHORT * allowed), parts, 1).astype(int)
    slots = np.repeat(np.arange(layout.size), parts)
    share = (
        1 - np.cos(np.pi * positions(parts) / parts[slots])
    ) / 2  # closest where the edge meets shorter ones

    first, second = _leans(paths, allowed)
    arch, piece = share * (1 - share), layout.path[slots]
    origins = pick(paths.points, layout.first)
    points = pick(paths.points - layout.spread(origins), slots) + share * pick(paths.steps, slots)
    points += arch * pick((first + second) / 2, slots)
    allowed = allowed[slots] + BULGE_DOUBT * arch * np.maximum(norm(first), norm(second))[slots]
    scale = 1 / track.lengths[piece]
    home = 2 * piece + np.minimum(track.places[slots] + share * track.shares[slots], 1)
    return Samples(
        piece,
        points * scale,
        allowed * scale,
        share == 0,
        home,
        origins,
        track.lengths,
        tolerance / track.lengths,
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
