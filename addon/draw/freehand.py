"""Thins a dragged stroke to the few points that a route needs. Needs no Blender."""

import numpy as np

from ...solver import fit
from ...solver.toolkit import evaluate
from ...solver.vectors import TINY, Array

_STEPS = np.linspace(0, 1, 17)  # at which a span of the curve is compared with the stroke
_ROUNDS = 8  # of adding points for the curve's sake; each halves the spans that stray


def thinned(stroke: Array, tolerance: float) -> Array:
    """Some of the stroke's (n, 3) points, with both its ends.

    Their polyline stays within `tolerance` of the stroke (Douglas and Peucker's method), as a pipe's legs
    should. Points are then added until the fair curve through them does too.
    """
    stroke = stroke[np.append(True, np.diff(stroke, axis=0).any(axis=1))]
    kept = np.unique([0, len(stroke) - 1])
    while len(strays := _strays(stroke, kept, np.stack([stroke[kept[:-1]], stroke[kept[1:]]], 1), tolerance)):
        kept = np.union1d(kept, strays)
    for _ in range(_ROUNDS if len(kept) > 2 else 0):
        segments = fit(stroke[kept]).segments
        if len(segments) != len(kept) - 1:  # the fit has merged or added points
            break
        if not len(strays := _strays(stroke, kept, evaluate(segments, _STEPS), tolerance, halve=True)):
            break
        kept = np.union1d(kept, strays)
    return stroke[kept]


def _strays(stroke: Array, kept: Array, spans: Array, tolerance: float, halve: bool = False) -> Array:
    """In each span that leaves the stroke by more than the tolerance, the furthest point, or the middle one.

    `spans` holds a polyline between each two kept points, shaped (len(kept) - 1, steps, 3).
    """
    if len(kept) < 2:
        return np.empty(0, int)
    span = np.minimum(np.searchsorted(kept, np.arange(len(stroke)), "right"), len(kept) - 1) - 1
    offsets, steps = stroke[:, None] - spans[span, :-1], np.diff(spans, axis=1)[span]
    shares = np.clip((offsets * steps).sum(-1) / ((steps * steps).sum(-1) + TINY), 0, 1)
    distances = np.linalg.norm(offsets - shares[..., None] * steps, axis=-1).min(axis=1)
    distances[kept] = 0
    worst = np.maximum.reduceat(distances, kept[:-1])
    if halve:
        return ((kept[:-1] + kept[1:]) // 2)[worst > tolerance]
    return np.flatnonzero((distances == worst[span]) & (distances > tolerance))
