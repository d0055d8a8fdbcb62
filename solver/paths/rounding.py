"""How far rounding may have moved a point."""

from __future__ import annotations

import numpy as np

from ..numerics.layout import Layout
from ..vectors import Array

# Rounding, as a share of the largest coordinate. Each allows for a few operations in its type.
FLOAT32_NOISE = 1e-7
FLOAT64_NOISE = 1e-15
# A float32 whose lowest bits are all zero is more likely an exact number, such as a whole one, than a
# rounded one.
LOW_BITS = 0b111


def are_whole(layout: Layout, points: Array) -> Array:
    """The paths in whole numbers, which are exact. Beyond float32's last odd number, that proves nothing."""
    return layout.reduce(np.logical_and, ((points == np.rint(points)) & (abs(points) < 2**24)).all(axis=0))


def float32_noise(layout: Layout, points: Array) -> Array:
    """For each path, the rounding that storage in float32 has left in it; zero if it was never so stored."""
    single = points.astype(np.float32)
    stored = layout.reduce(np.logical_and, (points == single).all(axis=0))
    if not stored.any():
        return np.zeros(len(stored))
    stored &= ~are_whole(layout, points)
    rounded = abs(points) * (single.view(np.uint32) & LOW_BITS != 0)
    return stored * FLOAT32_NOISE * layout.reduce(np.maximum, rounded.max(axis=0))


def float64_noise(layout: Layout, points: Array) -> Array:
    return FLOAT64_NOISE * layout.reduce(np.maximum, abs(points).max(axis=0))
