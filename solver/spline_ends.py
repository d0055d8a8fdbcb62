"""Moves the ends of finished splines by a little."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .spline import Spline, splines_of
from .spline_lists import by_batch
from .vectors import Array


def with_moved_ends(splines: Sequence[Spline], which: Array, is_finish: Array, points: Array) -> list[Spline]:
    """The splines, with one end of each of `which` at its row of `points`.

    Only the end's own control point moves, which leaves the tangent and the curvature at the next joint of
    a cubic as they were.
    """
    result = list(splines)
    for batch, places, indices in by_batch(splines):
        index = np.full(len(splines), -1)
        index[places] = indices
        rows = np.flatnonzero(index[which] >= 0)
        if len(rows):
            segments, own, finishes = batch.segments.copy(), index[which[rows]], is_finish[rows]
            slots = np.where(finishes, batch.layout.last[own], batch.layout.first[own])
            segments[slots, np.where(finishes, -1, 0)] = points[rows]
            moved = splines_of(replace(batch, segments=segments))
            for place in which[rows].tolist():
                result[place] = moved[index[place]]
    return result
