"""Tells a corner from a lump and from a tight bend, both of which can turn just as sharply."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..numerics.layout import Layout
from ..vectors import TINY, Array, cross, dot, norm, pick, unit
from .loops import Loops

CORNER_ANGLE = np.radians(40)
# A turn this sharp needs no straight sides. An anchor needs it to be a corner at all, since a coarse loop
# that was subdivided, in order to be rounded through its old vertices, has straight sides too.
SHARP = np.radians(80)
# A corner turns this many times as much as its two sides together, looking one, two and three edges away.
# Lumps average out over a longer reach.
STANDS_OUT = {1: 4.0, 2: 3.0, 3: 3.0}
SHARP_STANDS_OUT = 2.2
# In a lumpy path, sides that look straighter than this many times its lumpiness do so by chance.
LUMPS = 2.5
# From further away a corner turns as much as it does nearby; a bend turns more, and a lump less.
LIKENESS = 0.7
# The neighbours of a lump turn back by half as much as it does.
TURNS_BACK = 0.15
# An angle that is this near to straight or square, in radians, was modelled so.
EXACT = 2e-4
SAME_POINT = 1e-13  # points this near, as a share of their coordinates, differ only by rounding


def with_corners(loops: Loops, corner_angle: float) -> Loops:
    """Adds the points that turn by more than the angle, and are neither lumps nor part of a bend."""
    distinct, home = loops.distinct()
    layout, points = distinct.layout, distinct.points
    least = np.where(distinct.anchors, max(corner_angle, SHARP), corner_angle)
    sizes, turns = _turns(layout, points, np.arange(layout.size), 1)
    slots = np.flatnonzero(sizes > least + EXACT)
    before, after = (_step(layout, slots, by) for by in (-1, 1))
    size, sides = sizes[slots], np.maximum(sizes[before], sizes[after])
    lumps = _lumpiness(distinct, turns)[slots]
    back = -np.minimum(*(dot(pick(turns, side), pick(turns, slots)) for side in (before, after)))
    no_lump = back < TURNS_BACK * size**2

    # Sharp, between sides that are short or are corners themselves.
    found = (size > SHARP) & no_lump & (size > LIKENESS * sides)
    found &= (size > 2 * LUMPS * lumps) | (sides < TURNS_BACK * size)
    # Modelled: exactly square, straight back, or at the end of an exact straight.
    found |= (abs(size - np.pi / 2) < EXACT) | (size > np.pi - EXACT)
    found |= (np.minimum(sizes[before], sizes[after]) < EXACT) & no_lump & _has_sides(layout, slots, 2)
    # Between sides that are straight by comparison.
    for reach, ratio in STANDS_OUT.items():
        steps = {0, -1, 1, -reach, reach}
        far = {by: _turns(layout, points, _step(layout, slots, by), reach)[0] for by in steps}
        alike = np.minimum(size, far[0]) > LIKENESS * np.maximum(size, far[0])
        peak = (far[0] > np.maximum(far[-1], far[1]) - EXACT) & (far[0] > least[slots] + EXACT)
        beside = np.maximum(far[-reach] + far[reach], LUMPS * lumps / reach) + EXACT
        clear = far[0] > np.where(far[0] > SHARP, SHARP_STANDS_OUT, ratio) * beside
        found |= alike & peak & clear & _has_sides(layout, slots, reach + 1)
    return replace(loops, corners=loops.corners | layout.mask(slots[found])[home])


def _lumpiness(loops: Loops, turns: Array) -> Array:
    """How much the path's turn changes from point to point; more where its edges are short."""
    layout, edges = loops.layout, loops.chords + loops.layout.behind(loops.chords)
    changes = norm(layout.ahead(turns) - turns)
    # The least of three leaves the corners out.
    least = np.minimum(changes, np.minimum(layout.ahead(changes), layout.behind(changes))) * layout.is_span
    least = (least + layout.behind(least)) / 2
    angles, distances = (
        layout.spread(layout.reduce(np.add, x) / layout.counts) for x in (least, least * edges)
    )
    return np.maximum(angles, distances / (edges + TINY))


def _step(layout: Layout, slots: Array, by: int) -> Array:
    """That many slots along, stopping at an open end."""
    path = layout.path[slots]
    first, count = layout.first[path], layout.counts[path]
    place = slots - first + by
    return first + np.where(layout.closed[path], place % count, np.clip(place, 0, count - 1))


def _has_sides(layout: Layout, slots: Array, edges: int) -> Array:
    """Whether the path runs on for that many edges both ways."""
    path = layout.path[slots]
    room = np.minimum(slots - layout.first[path], layout.last[path] - slots)
    return np.where(layout.closed[path], layout.counts[path] // 2, room) >= edges


def _turns(layout: Layout, points: Array, slots: Array, reach: int) -> tuple[Array, Array]:
    """The angle between the chords to the points `reach` away; and its axis, that long, if it has one.

    A path does not turn at an open end, and turns right round where it comes back to the same point.
    """
    behind, here, ahead = (pick(points, _step(layout, slots, by)) for by in (-reach, 0, reach))
    arriving, leaving = here - behind, ahead - here
    axis, lengths = cross(arriving, leaving), np.array([norm(arriving), norm(leaving)])
    sizes = np.arctan2(norm(axis), dot(arriving, leaving))
    sizes[lengths.min(axis=0) <= SAME_POINT * abs(here).max(axis=0)] = np.pi
    sizes[layout.is_end[slots]] = 0
    return sizes, unit(axis) * (sizes * (sizes < np.pi - EXACT))
