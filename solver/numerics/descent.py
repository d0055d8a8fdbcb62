"""Minimises many functions of one variable at once, each a column."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..vectors import TINY, Array

# A step goes at most this many probes away: the parabola says little about what lies further.
STRIDE = 3.0


def descend(
    function: Callable[[Array], Array],
    x: Array,
    value: Array,
    probe: Array | float,
    limits: tuple[Array, Array] | None = None,
    flat: float = 1e-9,
) -> tuple[Array, Array]:
    """Steps to the low point of the parabola through x ± probe, if that is lower. Gives x and its value.

    A parabola that bends by less than the share `flat` of its value is not trusted to lead far.
    """
    if limits is not None:
        probe = np.minimum(probe, np.minimum(x - limits[0], limits[1] - x) / 2)
    below, above = function(x - probe), function(x + probe)
    slope, bend = (above - below) / 2, above + below - 2 * value
    moved = x - probe * slope / (np.maximum(np.maximum(bend, abs(slope) / STRIDE), flat * abs(value)) + TINY)
    if limits is not None:
        moved = np.clip(moved, *limits)
    there = function(moved)
    better = there < value
    return np.where(better, moved, x), np.where(better, there, value)
