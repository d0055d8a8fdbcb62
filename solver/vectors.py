"""Arithmetic on many vectors at once.

Inside the solver, n vectors are an array shaped (3, n): each coordinate is contiguous, and a
scalar per vector broadcasts without reshaping.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]

# Added to a divisor that is zero only where the dividend is too, so that 0 / 0 gives 0.
TINY = 1e-300
# Up to this many numbers, a call to numpy costs more than its arithmetic, so the form with fewer calls wins.
FEW = 1500
_ONES, _YZX, _ZXY = np.ones(3), np.array([1, 2, 0]), np.array([2, 0, 1])


def dot(a: Array, b: Array) -> Array:
    if a.size <= FEW and a.shape == b.shape and a.shape[:-1] == (3,):
        return _ONES.dot(a * b)
    return np.einsum("i...,i...->...", a, b)


def cross(a: Array, b: Array) -> Array:
    if a.size <= FEW and a.shape == b.shape:
        return a.take(_YZX, 0) * b.take(_ZXY, 0) - a.take(_ZXY, 0) * b.take(_YZX, 0)
    out = np.empty(a.shape if a.shape == b.shape else np.broadcast_shapes(a.shape, b.shape))
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        np.multiply(a[j], b[k], out=out[i])
        out[i] -= a[k] * b[j]
    return out


def triple(a: Array, b: Array, c: Array) -> Array:
    """The signed volume (a × b)·c."""
    return dot(cross(a, b), c)


def norm(a: Array) -> Array:
    return np.sqrt(dot(a, a))


def unit(a: Array) -> Array:
    """Unit vectors. A zero vector stays zero."""
    return a * (1 / (norm(a) + TINY))


def across(a: Array, axis: Array) -> Array:
    """The part of `a` that is normal to the unit vector `axis`."""
    return a - dot(a, axis) * axis


def angle(a: Array, b: Array) -> Array:
    return np.arctan2(norm(cross(a, b)), dot(a, b))


def between(before: Array, after: Array, turn: Array, first: Array) -> Array:
    """The unit vectors that lie the angle `first` of the way through the `turn` from `before` to `after`."""
    return unit(np.sin(turn - first) * before + np.sin(first) * after)


def mirrored(a: Array, axis: Array) -> Array:
    """`a`, reflected in the line along the unit vector `axis`."""
    return 2 * dot(a, axis) * axis - a


def pick(a: Array, index: Array) -> Array:
    """`a[..., index]`, but contiguous by coordinate, which fancy indexing is not."""
    # `take` would first copy the whole of an array that is laid out in another order.
    return a.take(index, -1) if a.flags.c_contiguous else np.ascontiguousarray(a[..., index])
