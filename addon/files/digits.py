"""Whether a file's coordinates were rounded or typed, and how far rounding may have moved its points.

This is told from the values and not from their spelling, so 1.50 and 1.5E+00 say no more than 1.5 does.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...solver.toolkit import Layout
from ...solver.vectors import Array, dot, norm
from ..recipe.source_path import SourcePath

_MOST_DIGITS = 13  # with more, a float64 no longer shows where its decimals end
_JUDGED_ROWS = 20_000  # enough to meet a value that uses every digit
_TYPED_POINTS = 15  # people type a path of this many points ...
_TYPED_FILE = 100  # ... but not a file of more than this many
_SHARP = np.cos(np.radians(30))  # a sampled curve seldom turns by more at one point
_CLEAR = 3  # a step of more last digits than this has a direction that rounding did not make
_COARSE = 0.01  # numbers that end here may fit a float32 by chance, and were not stored in one


def last_place(points: Array) -> float | None:
    """What one unit of the last digit is worth in (n, 3) points; None if they were written in full."""
    sample = np.abs(points[:: len(points) // _JUDGED_ROWS + 1])
    columns = [column[column > 1e-100] for column in sample.T if column.max() > column.min()]
    finest, of_leading_digits = np.inf, -np.inf
    for values in filter(len, columns):
        decades = np.floor(np.log10(values))
        digits = np.full(len(values), _MOST_DIGITS + 1)
        for count in range(_MOST_DIGITS, 0, -1):
            scaled = values / 10.0 ** (decades - count + 1)
            digits[np.abs(scaled - np.rint(scaled)) <= 1e-15 * scaled] = count
        if digits.max() > _MOST_DIGITS:
            return None
        places = decades - digits + 1
        finest = min(finest, places.min())
        # A format such as %g keeps the leading digits, so that its largest values are the roughest.
        if digits.max() > 2 and np.mean(digits == digits.max()) > 2 / 3:
            of_leading_digits = max(of_leading_digits, _roughest(places[digits == digits.max()]))
    return 10.0 ** float(max(min(finest, 0), of_leading_digits)) if np.isfinite(finest) else None


def _roughest(places: Array) -> float:
    return places.max() if places.max() > places.min() else -np.inf


def with_noise(paths: Sequence[SourcePath], place: float | None = None) -> list[SourcePath]:
    """The paths of one file, with the rounding of those that were not typed. `place` is as `last_place`."""
    if not paths:
        return []
    points = np.concatenate([path.points for path in paths])
    if not (place := place or last_place(points)):
        return list(paths)
    layout = Layout(np.array([len(path.points) for path in paths]), np.zeros(len(paths), bool))
    steps = np.rint((layout.ahead(points.T) - points.T) / place) * layout.is_span
    moving = layout.reduce(np.logical_or, steps != 0).sum(axis=0)
    noises = np.where(_are_typed(layout, steps, place), 0, place / 2 * np.sqrt(moving)).tolist()
    exact = 0.0 if place >= _COARSE else None
    return [replace(path, noise=noise or exact) for path, noise in zip(paths, noises, strict=True)]


def _are_typed(layout: Layout, steps: Array, place: float) -> Array:
    """Short paths, those on a coarse grid, and those whose turns are mostly far more than rounding."""

    def count(mask: Array) -> Array:
        return layout.reduce(np.add, mask.astype(int))

    is_short = (layout.counts <= _TYPED_POINTS) & (layout.size <= _TYPED_FILE)
    is_on_grid = count((steps % 5).any(axis=0)) == 0
    follows_axes = count((steps != 0).sum(axis=0) == 1) == layout.counts - 1
    before, lengths = layout.behind(steps), norm(steps)
    product, along = lengths * layout.behind(lengths), dot(steps, before)
    turns = along < (1 - 1e-12) * product
    # Whole numbers are often cells of a grid, whose every step is meant.
    is_clear = (np.maximum(lengths, layout.behind(lengths)) > _CLEAR) | (place >= 1)
    is_angular = 2 * count(is_clear & (along < _SHARP * product)) > count(turns)
    return is_short | is_on_grid | follows_axes | is_angular
