"""Merges points that repeat their neighbour."""

from __future__ import annotations

import numpy as np

from ..errors import FitError
from ..numerics.layout import Layout, positions, some
from ..vectors import Array, norm, pick
from .polyline import Polyline

# Neighbours closer than this share of their path's size are one point: Blender could not tell them apart.
DOUBLED = 1e-7


def merge_doubles(given: Polyline, size: Array, least: float) -> tuple[Polyline, Array]:
    """Drops doubled points, and closes a path that ends at its start. Also gives each slot's new one.

    `size` is one per path. Points within `least` of each other are doubles in a path of any size.
    """
    layout = given.layout
    reach = np.maximum(DOUBLED * size + given.noise[layout.first], least)
    paths, home = given, np.arange(layout.size)
    while True:  # each pass halves every run of doubled points
        layout = paths.layout
        doubled = layout.behind(paths.chords <= layout.spread(reach))
        seams = pick(paths.points, layout.first) - pick(paths.points, layout.last)
        doubled[layout.first] = norm(seams) <= reach
        if not some(doubled):
            return paths, home
        closes = doubled[layout.first]
        lone = np.flatnonzero(layout.counts == 1)
        if len(lone):
            raise FitError("points", "all points coincide; a path needs two distinct ones", path=int(lone[0]))
        doubled[layout.first] = False
        closes &= ~layout.reduce(np.logical_or, doubled)
        slots, runs = layout.runs(doubled)
        drop = np.concatenate([slots[positions(runs.counts) % 2 == 0], layout.last[closes]])
        into = np.concatenate([drop[: len(drop) - closes.sum()] - 1, layout.first[closes]])
        keep = ~layout.mask(drop)
        new_slot = np.cumsum(keep) - 1
        new_slot[drop] = new_slot[into]
        _hand_over(paths, drop, into)
        kept = Layout(layout.keep(keep).counts, layout.closed | closes)
        paths, home = paths.take(np.flatnonzero(keep), kept), new_slot[home]


def _hand_over(paths: Polyline, drop: Array, into: Array) -> None:
    """Gives a dropped point's tangent and curvature to its twin, if that has none."""
    if paths.tangents is not None:
        lacks = ~paths.tangents[:, into].any(axis=0)
        for given in (paths.tangents, paths.curvatures):
            if given is not None:
                given[:, into[lacks]] = given[:, drop[lacks]]
