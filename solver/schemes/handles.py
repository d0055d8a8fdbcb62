"""Rules for the lengths of a cubic's two handles."""

from __future__ import annotations

import numpy as np

from ..vectors import Array

# How far the handle that lies nearer the chord outgrows the other. Measured on sampled smooth shapes.
LOPSIDED = 0.175
# Spans that bend by less than about this (a sum of 1 − cos) get equal handles, as rounding must not decide.
SHALLOW = 1e-3


def circle_handle(chords: Array | float, cos_start: Array, cos_end: Array) -> Array:
    """The length that draws a circle best, from the cosines between the tangents and the chord."""
    return (4 / 3) * chords / (2.0 + np.maximum(0.0, cos_start + cos_end))


def spiral_handles(chords: Array, cos_start: Array, cos_end: Array) -> tuple[Array, Array]:
    """Circle handles, with length moved to the flatter end, so that curvature changes more evenly."""
    length, shift = circle_handle(chords, cos_start, cos_end), cos_start - cos_end
    shift *= LOPSIDED * length
    shift /= 2 + SHALLOW - cos_start - cos_end
    return length + shift, np.subtract(length, shift, out=length)
