"""The same Bézier segments in other forms: a part of each, or each at a higher degree."""

from __future__ import annotations

import numpy as np

from ..numerics.bezier import split
from ..vectors import TINY, Array


def part_between(control: Array, low: Array, high: Array) -> Array:
    """Each segment from the parameter `low` to `high`."""
    part = split(split(control, high)[0], low / (high + TINY))[1]
    part[-1] = np.where(high == 1, control[-1], part[-1])
    return part


def elevated(control: Array, degree: int) -> Array:
    while len(control) <= degree:
        shares = (np.arange(1, len(control)) / len(control))[:, None, None]
        control = np.concatenate(
            [control[:1], shares * control[:-1] + (1 - shares) * control[1:], control[-1:]]
        )
    return control
