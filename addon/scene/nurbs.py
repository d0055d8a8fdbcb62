"""Blender's NURBS splines as polynomial Bézier segments, so that one code path measures every curve."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...solver.toolkit import as_control, as_segments, split
from ...solver.vectors import Array
from . import bulk

# A rational piece is replaced by the quintic with the same ends, velocities and accelerations. While its
# weights are within this ratio of each other, the two differ by about float32 rounding.
EVEN_WEIGHTS = 1.03
MAX_HALVINGS = 12  # evens out weights a thousand times apart
SMALLEST_WEIGHT = 1e-6  # a new point has weight 0, which alone would leave the curve undefined


class NurbsForm(NamedTuple):
    """Everything but the points that decides a NURBS spline's shape."""

    points: int
    order: int
    cyclic: bool
    endpoint: bool
    bezier: bool

    @property
    def drawable(self) -> bool:
        """Whether Blender draws a curve at all."""
        if self.points < max(self.order, 2):
            return False
        if self.bezier and self.cyclic:
            return self.points % (self.order - 1) == 0
        return not self.bezier or self.endpoint or self.points > self.order


class BezierSpans(NamedTuple):
    """One spline as Bézier segments."""

    segments: Array  # (m, degree + 1, 3)
    at_knot: Array  # (m,) whether the segment starts at a knot
    controls: Array  # (m, 2) the control point that pulls hardest on each end of the knot span


def form_of(spline: Any) -> NurbsForm:
    return NurbsForm(
        len(spline.points), spline.order_u, spline.use_cyclic_u, spline.use_endpoint_u, spline.use_bezier_u
    )


def spans_of(spline: Any, values: Array | None = None) -> BezierSpans:
    """Of a drawable NURBS's points, or of one value for each point, shaped (n, 1), in their place."""
    points = bulk.get(spline.points, "co", width=4).astype(float)
    return to_bezier(points[:, :3] if values is None else values * np.ones(3), points[:, 3], form_of(spline))


def to_bezier(points: Array, weights: Array, form: NurbsForm) -> BezierSpans:
    """The segments of a drawable spline: exact when its weights are equal, else quintics very close to it."""
    rows, matrices, pattern, controls = _extraction(form)
    if form.order == 2 or weights.min() == weights.max():
        return BezierSpans(matrices[pattern] @ points[rows], np.ones(len(rows), bool), controls)
    weights = np.maximum(weights, SMALLEST_WEIGHT * np.abs(weights).max())[:, None]
    rational, span = _even_out(matrices[pattern] @ np.hstack([points * weights, weights])[rows])
    return BezierSpans(_quintics(rational), np.diff(span, prepend=-1) > 0, controls[span])


def knots_of(form: NurbsForm) -> Array:
    count, order, cyclic, endpoint, bezier = form
    repeat = order - 1 if bezier else 1
    head = order - cyclic if endpoint else min(2, repeat)
    tail = 2 * order - 1 if cyclic else order * endpoint
    body = count + order + (order - 1) * cyclic - tail
    lead = int(endpoint and cyclic)
    index = np.arange(body + 1) - lead
    rising = np.where(index < 0, 0, lead + np.maximum(0, (index - head) // repeat + 1))
    knots = np.append(rising[:-1], np.zeros(tail, int))
    for i in range(tail):  # the last knots repeat the spacing of the first
        knots[body + i] = rising[-1] + knots[i]
    return knots


@lru_cache(maxsize=128)
def _extraction(form: NurbsForm) -> tuple[Array, Array, Array, Array]:
    """Per knot span: its control points, which of a few matrices makes them Bézier points, and `controls`."""
    degree, knots = form.order - 1, knots_of(form)
    spans = np.arange(degree, len(knots) - form.order)
    spans = spans[knots[spans + 1] > knots[spans]]
    rows = (spans[:, None] + np.arange(-degree, 1)) % form.points
    windows = knots[spans[:, None] + np.arange(1 - degree, degree + 1)] - knots[spans, None]
    fresh = np.append(True, (windows[1:] != windows[:-1]).any(1))[: len(spans)]
    matrices, pattern = _blossoms(windows[fresh], degree), np.cumsum(fresh) - 1
    strongest = matrices[:, [0, -1]].argmax(-1)[pattern]
    return rows, matrices, pattern, np.take_along_axis(rows, strongest, 1)


def _blossoms(windows: Array, degree: int) -> Array:
    """De Boor's algorithm on unit control points: Bézier point j takes the span's end j times."""
    table = np.broadcast_to(np.eye(degree + 1), (len(windows), degree + 1, degree + 1, degree + 1))
    for level in range(degree):
        at = np.where(np.arange(degree + 1) > level, windows[:, [degree]], 0)[..., None]
        low, high = windows[:, None, level:degree], windows[:, None, degree : 2 * degree - level]
        share = ((at - low) / (high - low))[..., None]
        table = (1 - share) * table[:, :, :-1] + share * table[:, :, 1:]
    return table[:, :, 0]


def _even_out(rational: Array) -> tuple[Array, Array]:
    """Halves homogeneous segments until their weights are even. Also gives the span that each came from."""
    span = np.arange(len(rational))
    for _ in range(MAX_HALVINGS):
        uneven = rational[..., 3].max(1) > EVEN_WEIGHTS * rational[..., 3].min(1)
        if not uneven.any():
            break
        halves = split(as_control(rational[uneven]), 0.5)
        rational, span = np.repeat(rational, 1 + uneven, 0), np.repeat(span, 1 + uneven)
        second = np.cumsum(1 + uneven)[uneven] - 1
        rational[second - 1], rational[second] = map(as_segments, halves)
    return rational, span


def _quintics(rational: Array) -> Array:
    return np.concatenate([_quintic_start(rational), _quintic_start(rational[:, ::-1])[:, ::-1]], 1)


def _quintic_start(rational: Array) -> Array:
    """The first three control points of the quintic that starts as the homogeneous segment does."""
    degree = rational.shape[1] - 1
    a, b, c = rational[:, 0], rational[:, 1], rational[:, 2]
    first, second = degree * (b - a), degree * (degree - 1) * (c - 2 * b + a)
    point = a[:, :3] / a[:, 3:]
    velocity = (first[:, :3] - first[:, 3:] * point) / a[:, 3:]
    acceleration = (second[:, :3] - 2 * first[:, 3:] * velocity - second[:, 3:] * point) / a[:, 3:]
    return np.stack([point, point + velocity / 5, point + 0.4 * velocity + acceleration / 20], 1)
