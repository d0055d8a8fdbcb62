"""Bézier segments of any degree.

`control` is the solver's own form, shaped (degree + 1, 3, m). `segments` is the caller's,
shaped (m, degree + 1, 3).
"""

from __future__ import annotations

from math import comb

import numpy as np

from ..vectors import TINY, Array, cross, dot, norm

# Where |r′ × r″| is below this share of |r′|², the curve counts as straight and its torsion as zero.
STRAIGHT = 1e-10


def as_control(segments: Array) -> Array:
    return np.ascontiguousarray(segments.transpose(1, 2, 0))


def as_segments(control: Array) -> Array:
    return np.ascontiguousarray(control.transpose(2, 0, 1))


def basis(degree: int, t: Array) -> Array:
    """The Bernstein polynomials at `t`, along a new first axis."""
    return np.array([comb(degree, i) * t**i * (1 - t) ** (degree - i) for i in range(degree + 1)])


def derivative(control: Array, order: int = 1) -> Array:
    for _ in range(order):
        control = (len(control) - 1) * np.diff(control, axis=0) if len(control) > 1 else 0 * control
    return control


def sample(control: Array, t: Array) -> Array:
    """Every segment at each of the same parameters: (3, len(t), m)."""
    return np.matmul(basis(len(control) - 1, t).T, control.swapaxes(0, 1))


def value(control: Array, t: Array) -> Array:
    """Each segment at parameters of its own: `t` is (..., m) and the result (3, ..., m)."""
    return np.einsum("k...m,kcm->c...m", basis(len(control) - 1, t), control)


def split(control: Array, t: Array | float) -> tuple[Array, Array]:
    """The parts before and after `t`, by de Casteljau's rule."""
    before, after = [control[0]], [control[-1]]
    while len(control) > 1:
        control = control[:-1] + t * (control[1:] - control[:-1])
        before.append(control[0])
        after.append(control[-1])
    return np.array(before), np.array(after[::-1])


def hermite(start: Array, end: Array, leaving: Array, arriving: Array) -> Array:
    """Cubics from their end points and their two handle vectors, both pointing forward."""
    control = np.empty((4, *start.shape))
    control[0], control[3] = start, end
    np.add(start, leaving, out=control[1])
    np.subtract(end, arriving, out=control[2])
    return control


def of_b_spline(points: Array, steps: Array) -> Array:
    """One span of a cubic B-spline, from its four control points and the five knot steps about it."""
    a, b, c, d, e = steps
    legs = np.diff(points, axis=0)
    before, after = points[1] - legs[0] * (c / (a + b + c)), points[2] + legs[2] * (c / (c + d + e))
    first, second = points[1] + legs[1] * (b / (b + c + d)), points[2] - legs[1] * (d / (b + c + d))
    return np.array(
        [first + (before - first) * (c / (b + c)), first, second, second + (after - second) * (c / (c + d))]
    )


def curvature(first: Array, second: Array) -> Array:
    """The curvature vector, along the binormal, from two derivatives. Zero where the curve stops."""
    squared = dot(first, first)
    return cross(first, second) / (squared * np.sqrt(squared) + TINY)


def end_curvatures(control: Array) -> tuple[Array, Array]:
    degree = len(control) - 1
    if degree < 2:
        return 0 * control[0], 0 * control[0]
    scale = (degree - 1) / degree
    return (
        scale * curvature(control[1] - control[0], control[2] - control[1]),
        scale * curvature(control[-1] - control[-2], control[-3] - control[-2]),
    )


def evaluate(segments: Array, t: Array, derivative: int = 0) -> Array:
    """Every segment, or a derivative of it, at each of the parameters `t`: (m, len(t), 3)."""
    for _ in range(derivative):
        degree = segments.shape[1] - 1
        segments = degree * np.diff(segments, axis=1) if degree else 0 * segments
    return basis(segments.shape[1] - 1, np.asarray(t, float)).T @ segments


def curvature_and_torsion(first: Array, second: Array, third: Array) -> tuple[Array, Array]:
    """The curvature vector and the torsion, from three derivatives shaped (..., 3)."""
    d1, d2, d3 = (np.moveaxis(d, -1, 0).reshape(3, -1) for d in (first, second, third))
    binormal = cross(d1, d2)
    bends = norm(binormal) > STRAIGHT * dot(d1, d1)
    torsion = np.where(bends, dot(binormal, d3), 0) / (dot(binormal, binormal) + TINY)
    return curvature(d1, d2).T.reshape(first.shape), torsion.reshape(first.shape[:-1])
