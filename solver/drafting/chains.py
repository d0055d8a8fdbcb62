"""Chains of Bézier segments that may be rational: the exact form of any line, arc or NURBS."""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil, comb

import numpy as np

from ..numerics import bezier
from ..numerics.layout import Layout
from ..numerics.tridiagonal import solve_tridiagonal
from ..vectors import Array, norm

# A cubic is within 4.3e-6 of the radius of an arc that turns by this much.
_WIDEST_ARC = np.pi / 4
_PROBES = np.arange(1, 8) / 8  # where a cubic is compared with what it stands for
_MOST_HALVINGS = 24  # each gains a factor of 16, once weights a million times apart are evened out


@dataclass(frozen=True)
class BezierChain:
    """One spline: `segments` are shaped (m, degree + 1, 3), and `weights` (m, degree + 1) if it has any."""

    segments: Array
    closed: bool = False
    weights: Array | None = None

    @property
    def degree(self) -> int:
        return self.segments.shape[1] - 1

    @property
    def size(self) -> float:
        """The longest side of the box round its control points."""
        return float(np.ptp(self.segments, axis=(0, 1)).max())

    def cubics(self, share: float) -> Array:
        """(m, 4, 3) segments: exact where a cubic can be, and else within this share of the curve's size."""
        if self.weights is None and self.degree <= 3:
            return raised_to_cubics(self.segments)
        origin = self.segments[0, 0]
        weights = np.ones((*self.segments.shape[:2], 1)) if self.weights is None else self.weights[..., None]
        control = bezier.as_control(np.concatenate([(self.segments - origin) * weights, weights], axis=2))
        starts, found, allowed = np.arange(len(self.segments), dtype=float), [], 0.0
        for depth in range(_MOST_HALVINGS + 1):
            cubics, true = _hermite(control), bezier.sample(control, _PROBES)
            true = true[:3] / true[3]
            allowed = max(
                allowed, share * np.ptp(np.hstack([true, cubics[[0, 3]].swapaxes(0, 1)]), (1, 2)).max()
            )
            far = norm(bezier.sample(cubics, _PROBES) - true).max(axis=0) > allowed
            far &= depth < _MOST_HALVINGS
            found.append((cubics[..., ~far], starts[~far]))
            if not far.any():
                break
            control = np.concatenate(bezier.split(control[..., far], 0.5), axis=-1)
            starts = np.concatenate([starts[far], starts[far] + 0.5 ** (depth + 1)])
        cubics, starts = (np.concatenate(column, axis=-1) for column in zip(*found, strict=True))
        return bezier.as_segments(cubics[..., np.argsort(starts)]) + origin


def _hermite(homogeneous: Array) -> Array:
    """The cubics with the same ends and end velocities as these rational segments."""
    points, weights = homogeneous[:, :3] / homogeneous[:, 3:], homogeneous[:, 3]
    reach = (len(points) - 1) / 3
    leaving = reach * weights[1] / weights[0] * (points[1] - points[0])
    arriving = reach * weights[-2] / weights[-1] * (points[-1] - points[-2])
    return bezier.hermite(points[0], points[-1], leaving, arriving)


def raised_to_cubics(segments: Array) -> Array:
    """Lines, parabolas or cubics, as cubics of the same shape."""
    degree = segments.shape[1] - 1
    if degree == 3:
        return segments
    shares = [
        [comb(degree, j) * comb(3 - degree, i - j) / comb(3, i) if j <= i else 0 for j in range(degree + 1)]
        for i in range(4)
    ]
    cubics = segments[:, :1] + np.array(shares) @ (segments - segments[:, :1])
    cubics[:, -1] = segments[:, -1]
    return cubics


def chain_of_b_spline(points: Array, knots: Array, weights: Array | None = None) -> BezierChain:
    """The open chain that a B-spline draws, from (n, 3) points and n + degree + 1 knots that never fall."""
    degree = len(knots) - len(points) - 1
    spans = np.arange(degree, len(points))
    spans = spans[knots[spans + 1] > knots[spans]]
    if weights is not None and weights.min() == weights.max():
        weights = None
    origin = points[0]
    rows = (
        points - origin
        if weights is None
        else np.column_stack([(points - origin) * weights[:, None], weights])
    )
    rows = rows[spans[:, None] + np.arange(-degree, 1)]
    before, after = (
        knots[spans[:, None] + side * np.arange(degree) + (side > 0)][..., None] for side in (-1, 1)
    )
    start, end = before[:, :1], after[:, :1]
    # Boehm's knot insertion: first the start of each span until it is there `degree` times, then its end.
    for level in range(1, degree):
        low, high = before[:, degree - level : 0 : -1], after[:, : degree - level]
        own = rows[:, : degree - level]
        own += (start - low) / (high - low) * (rows[:, 1 : degree - level + 1] - own)
    for level in range(1, degree):
        share = (end - start) / (after[:, 1 : degree - level + 1] - start)
        rows[:, level + 1 :] = rows[:, level:-1] + share * (rows[:, level + 1 :] - rows[:, level:-1])
    if weights is None:
        return BezierChain(rows + origin)
    return BezierChain(rows[..., :3] / rows[..., 3:] + origin, weights=rows[..., 3] if degree > 1 else None)


def cubics_through(
    points: Array, closed: bool, first: Array | None = None, last: Array | None = None
) -> Array:
    """The C2 cubic spline by chord length, through (n, 3) points of which no two neighbours are equal.

    An open one has the unit tangents `first` and `last`, or else no curvature at that end.
    """
    layout, here = Layout(np.array([len(points)]), np.array([closed])), points.T
    steps = layout.ahead(here) - here
    chords = np.where(layout.is_span, norm(steps), 1.0)
    lower = layout.behind(layout.is_span / chords)
    upper = layout.is_span / chords
    lower, upper = lower / (2 * (lower + upper)), upper / (2 * (lower + upper))
    right = 3 * (lower * layout.behind(steps / chords) + upper * steps / chords)
    for slot, tangent in () if closed else ((0, first), (-1, last)):
        if tangent is not None:
            lower[slot], upper[slot], right[:, slot] = 0, 0, tangent
    slopes = solve_tridiagonal(layout, lower, upper, right)
    control = bezier.hermite(here, layout.ahead(here), slopes * chords / 3, layout.ahead(slopes) * chords / 3)
    return bezier.as_segments(control[..., layout.spans])


def unit_arc(start: float, sweep: float) -> Array:
    """An arc of the unit circle as (m, 4) cubics in the complex plane. Angles are in radians."""
    count = max(ceil(abs(sweep) / _WIDEST_ARC - 1e-3), 1)
    joints = np.exp(1j * (start + sweep * np.arange(count + 1) / count))
    handles = 4j / 3 * np.tan(sweep / count / 4) * joints
    return np.stack([joints[:-1], (joints + handles)[:-1], (joints - handles)[1:], joints[1:]], axis=1)


def arc_between(sweep: float) -> Array:
    """As `unit_arc`, for the arc from 0 to 1 that turns by `sweep`. It holds however shallow the arc is."""
    count = max(ceil(abs(sweep) / _WIDEST_ARC - 1e-3), 1)
    shares, whole = np.arange(count + 1) / count, np.sinc(sweep / 2 / np.pi)
    joints = shares * np.sinc(shares * sweep / 2 / np.pi) / whole * np.exp(0.5j * (shares - 1) * sweep)
    reach = np.sinc(sweep / count / 4 / np.pi) / np.cos(sweep / count / 4) / (3 * count * whole)
    handles = reach * np.exp(1j * (shares - 0.5) * sweep)
    return np.stack([joints[:-1], (joints + handles)[:-1], (joints - handles)[1:], joints[1:]], axis=1)
