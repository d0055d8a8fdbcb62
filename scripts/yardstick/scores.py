"""Measures a chain of Bézier segments, shaped (m, degree + 1, 3), by sampling it with SciPy."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.linalg import norm
from scipy.integrate import simpson
from scipy.interpolate import BPoly
from scipy.spatial import KDTree

from .paths import Path

Array = np.ndarray

# The sine of a turn and the volume of a twist that prescribe a sign, and the scale-free values that break
# one.
TURN, TWIST, WRONG = 1e-4, 1e-5, -1e-7


class Score(NamedTuple):
    error: float  # RMS distance from the true shape; NaN without one
    bending: float
    variation: float  # of the curvature vector, jumps included
    wrong_turns: int  # spans
    wrong_twists: int
    kink: float  # the largest, in radians
    jump: float  # the largest in curvature, over the largest curvature


def sample(segments: Array, count: int = 49, derivative: int = 0) -> Array:
    """Shaped (m, count, 3)."""
    curve = BPoly((segments - segments[:, :1]).transpose(1, 0, 2)[:, None], [0, 1])
    return curve(np.linspace(0, 1, count), derivative).swapaxes(0, 1) + (derivative == 0) * segments[:, :1]


def to_polyline(points: Array, polyline: Array) -> Array:
    """The distance from each point to the edges that are nearest it."""
    lengths = norm(np.diff(polyline, axis=0), axis=1)
    # Long edges are cut up, or their middles would be too far away to find.
    cuts = np.cumsum(np.append(0, np.ceil(lengths / (3 * lengths.mean()) + 1e-9)))
    polyline = np.column_stack([np.interp(np.arange(cuts[-1] + 1), cuts, x) for x in polyline.T])
    starts, edges = polyline[:-1], np.diff(polyline, axis=0)
    near = KDTree(starts + edges / 2).query(points, k=list(range(1, min(len(edges), 32) + 1)))[1]
    offsets, edges = points[:, None] - starts[near], edges[near]
    shares = np.clip((offsets * edges).sum(-1) / ((edges**2).sum(-1) + 1e-300), 0, 1)
    return norm(offsets - shares[..., None] * edges, axis=-1).min(axis=1)


def to_curve(points: Array, segments: Array, count: int = 300) -> Array:
    return to_polyline(points, sample(segments, count).reshape(-1, 3))


def curvatures(segments: Array, count: int = 49) -> Array:
    first, second = sample(segments, count, 1), sample(segments, count, 2)
    return np.cross(first, second) / norm(first, axis=-1, keepdims=True) ** 3


def torsions(segments: Array, count: int = 49) -> Array:
    first, second, third = (sample(segments, count, order) for order in (1, 2, 3))
    binormal = np.cross(first, second)
    return (binormal * third).sum(-1) / (binormal**2).sum(-1)


def spans_of(segments: Array, points: Array) -> Array:
    """The span that each segment lies in. Fails unless the curve meets every point, in order."""
    spans, reach = [-1], 1e-9 * np.ptp(points, axis=0).max()
    for start in segments[:, 0]:
        following = spans[-1] + 1
        spans.append(
            following if following < len(points) and norm(start - points[following]) <= reach else spans[-1]
        )
    end = points[(spans[-1] + 1) % len(points)]
    if spans[1] != 0 or spans[-1] < len(points) - 2 or norm(segments[-1, -1] - end) > reach:
        raise ValueError("the curve misses a point")
    return np.array(spans[1:])


def score(segments: Array, path: Path) -> Score:
    """For a curve through distinct points."""
    first, third, k = sample(segments, derivative=1), sample(segments, derivative=3), curvatures(segments)
    speed = norm(first, axis=-1)
    joins = len(segments) - (not path.closed)
    kinks, jumps = (
        norm(x[:, -1] - np.roll(x[:, 0], -1, axis=0), axis=1)[:joins] for x in (first / speed[..., None], k)
    )
    return Score(
        np.nan if path.truth is None else np.sqrt(np.mean(to_curve(path.truth, segments, 100) ** 2)),
        simpson((k**2).sum(-1) * speed, dx=1 / (speed.shape[1] - 1)).sum(),
        norm(np.diff(k, axis=1), axis=-1).sum() + jumps.sum(),
        *_wrong_spans(k, (k * third).sum(-1) / speed**3, spans_of(segments, path.points), path),
        kinks.max(initial=0),
        jumps.max(initial=0) / (norm(k, axis=-1).max() + 1e-300),
    )


def _wrong_spans(k: Array, twist: Array, spans: Array, path: Path) -> tuple[int, int]:
    edges = np.roll(path.points, -1, axis=0) - path.points
    lengths = norm(edges, axis=1, keepdims=True)
    along = edges / lengths
    along[-1] *= path.closed
    turns = np.cross(np.roll(along, 1, axis=0), along)
    volumes = (turns * np.roll(along, -1, axis=0)).sum(axis=1)
    sines = norm(turns, axis=1, keepdims=True)
    sides = np.where(sines > TURN, turns / (sines + 1e-300), 0)

    start, end, k = sides[spans], np.roll(sides, -1, axis=0)[spans], k * lengths[spans, None]
    against_start, against_end = ((k * side[:, None]).sum(-1) < WRONG for side in (start, end))
    turn = against_start[:, 0] & (np.diff(spans, prepend=-1) > 0)
    turn |= against_end[:, -1] & (np.diff(spans, append=len(edges)) > 0)
    turn |= against_start.any(axis=1) & ((start * end).sum(axis=1) > 1 - 1e-9)
    hand = np.sign(volumes) * (abs(volumes) > TWIST)
    twisted = (twist * (hand[:, None] * lengths**3)[spans] < WRONG).any(axis=1)
    return len(set(spans[turn])), len(set(spans[twisted]))
