"""Fits Bézier sources whose own handles say where their corners and straights are."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....solver import Spline
from ....solver.toolkit import derivative, positions, value, with_stations
from ....solver.vectors import TINY, Array, across, angle, norm, pick, unit
from ..settings import Settings
from ..source_path import SourcePath, column, joined, marked_corners
from ..spline_batch import SplineBatch
from .handles import SMOOTH

# A segment is straight when its handles lie within this share of its length from its chord.
_STRAIGHT = 1e-4
# An outline stays within this share of its size from the source, by points added between the source's own.
_NEAR = 0.002
_HALVINGS = 4
# Within a tolerance, the edges between the points that stand for a drawing are within this share of it from
# the drawing. There are this many to the path's size at least, and this many to a segment at most.
_SAMPLED, _TO_SIZE, _MOST_PARTS = 0.02, 200, 1024
_LOOKS = np.array([0.25, 0.5, 0.75])

Solve = Callable[..., list[Spline]]


def has_handles(path: SourcePath) -> bool:
    return path.handles is not None and not np.isnan(path.handles[0, 1, 0])


class _Outlines:
    """The paths end to end, each slot with the cubic that leaves it."""

    def __init__(self, paths: Sequence[SourcePath], settings: Settings) -> None:
        self.paths, self.settings = paths, settings
        self.layout, points = joined(paths)
        layout, here = self.layout, points.T
        self.is_bezier = layout.spread(np.array([has_handles(path) for path in paths]))
        left, right = np.nan_to_num(column(paths, "handles", np.zeros((2, 3)))).transpose(1, 2, 0)
        right = right * layout.is_span
        self.control = np.array(
            [here, here + right, layout.ahead(here) + layout.ahead(left) * layout.is_span, layout.ahead(here)]
        )
        self.size = layout.spread(
            norm(
                layout.reduce(np.maximum, self.control.max(0))
                - layout.reduce(np.minimum, self.control.min(0))
            )
        )
        noise = layout.spread(np.array([path.noise or 0.0 for path in paths])) + 1e-7 * self.size

        chord = self.control[3] - here
        leaving, arriving = _first_leg(self.control, noise), -_first_leg(self.control[::-1], noise)
        self.stalled = ~leaving.any(axis=0)
        off = norm(across((self.control[1:3] - here).swapaxes(0, 1), unit(chord)[:, None])).max(axis=0)
        self.straight = (off <= _STRAIGHT * norm(chord) + 2 * noise) & ~self.stalled & layout.is_span
        leaving, arriving = (np.where(self.straight, chord, leg) for leg in (leaving, arriving))
        # Both copies of a doubled point look past each other, as do the ends of a path that returns.
        leaving = np.where(self.stalled, layout.ahead(leaving), leaving)
        arriving = layout.behind(np.where(self.stalled, layout.behind(arriving), arriving))
        joins = (layout.is_span | self.stalled) & layout.behind(layout.is_span | self.stalled)

        follows = settings.as_drawn or settings.straight_ratio is not None
        limit = SMOOTH if follows else settings.corner_angle or 0.0
        blur = 2 * noise * (1 / (norm(leaving) + noise + TINY) + 1 / (norm(arriving) + noise + TINY))
        kinks = (angle(arriving, leaving) > limit + blur) & joins & self.is_bezier
        straight_in = layout.behind(self.straight)
        if follows:
            kinks |= self.straight & straight_in & (angle(arriving, leaving) > blur + 1e-6) & self.is_bezier
        self.corner = kinks | marked_corners(paths, layout)
        if settings.as_drawn and settings.tolerance:
            # A dense polygon's kinks are smoothed where an arc through them would stay in tolerance.
            shorter = np.minimum(norm(chord), layout.behind(norm(chord)))
            visible = shorter * np.tan(angle(arriving, leaving) / 2) / 4 > float(settings.tolerance)
            self.corner &= visible | ~self.is_bezier
        self.traced = layout.spread(np.array([path.traced for path in paths])) & self.is_bezier
        self.traced &= follows
        takes = (self.traced | self.straight | straight_in) & self.is_bezier & ~self.corner
        takes &= follows and not settings.tolerance
        along = np.where((straight_in & ~self.straight) | ~layout.is_span, arriving, leaving)
        self.tangents = np.where(takes & along.any(axis=0), along, np.nan)
        self.curved = self.traced & layout.is_span & ~self.straight & ~self.stalled

    def fit(self, parts: Array, solve: Solve, **more: Any) -> list[Spline]:
        """Through the points, with each segment in that many parts."""
        layout, settings = self.layout, self.settings
        slots, index = np.repeat(np.arange(layout.size), parts), positions(parts)
        control, t = pick(self.control, slots), index / parts[slots]
        cuts = np.cumsum(layout.reduce(np.add, parts))[:-1]
        points = np.where(index == 0, control[0], value(control, t))
        inner = value(derivative(control), t)
        inner[:, ~inner.any(axis=0) | bool(settings.tolerance)] = np.nan
        tangents = np.where(index == 0, pick(self.tangents, slots), inner)
        by_polygon = ~self.is_bezier[layout.first]
        names = np.concatenate(
            [np.arange(len(p.points)) if p.vertices is None else p.vertices for p in self.paths]
        )
        columns = points.T, names[slots], self.corner[slots] & (index == 0)
        paths = [
            replace(path, points=own, vertices=vertices, corners=tuple(np.flatnonzero(corner).tolist()))
            for path, own, vertices, corner in zip(
                self.paths, *(np.split(x, cuts) for x in columns), strict=True
            )
        ]
        splines = solve(
            paths,
            tangents=np.split(tangents.T, cuts),
            corner_angle=[settings.corner_angle if plain else None for plain in by_polygon],
            straight_ratio=[
                settings.straight_ratio if plain or settings.tolerance else None for plain in by_polygon
            ],
            **more,
        )
        places = np.split(positions(layout.counts)[slots] + t, cuts)
        return with_stations(splines, [np.append(*pair) for pair in zip(places, layout.counts, strict=True)])

    def parts_within(self, tolerance: float) -> Array:
        """Into how many parts to cut each segment, so that its points show a fit all of its shape."""
        bend = norm(np.diff(self.control, 2, axis=0).swapaxes(0, 1)).max(axis=0)
        length = norm(np.diff(self.control, axis=0).swapaxes(0, 1)).sum(axis=0)
        parts = np.maximum(
            np.sqrt(0.75 * bend / (_SAMPLED * tolerance)), _TO_SIZE * length / (self.size + TINY)
        )
        return np.where(self.traced & self.layout.is_span, np.ceil(parts).clip(1, _MOST_PARTS), 1).astype(int)

    def strays(self, splines: list[Spline], parts: Array) -> Array:
        """Masks the segments from which the splines are too far."""
        slots = np.repeat(np.flatnonzero(self.curved), len(_LOOKS) * parts[self.curved])
        index = positions(len(_LOOKS) * parts[self.curved])
        t, batch = (index // len(_LOOKS) + _LOOKS[index % len(_LOOKS)]) / parts[slots], SplineBatch(splines)
        keys = batch.keys_at(self.layout.path[slots], positions(self.layout.counts)[slots] + t)
        distances = batch.nearest(keys, value(pick(self.control, slots), t).T)[1]
        return self.layout.mask(slots[distances > _NEAR * self.size[slots]])


def _first_leg(control: Array, noise: Array) -> Array:
    """From the first control point to the next that is clear of it; zero if none is."""
    leg = np.zeros_like(control[0])
    for point in control[:0:-1]:
        leg = np.where(norm(point - control[0]) > 2 * noise, point - control[0], leg)
    return leg


def fit_outlines(paths: Sequence[SourcePath], settings: Settings, solve: Solve) -> list[Spline]:
    """For a corner angle, a straight ratio or a drawing. `solve` takes paths, and keywords of `fit_many`."""
    source = _Outlines(paths, settings)
    if settings.tolerance and settings.as_drawn:
        return source.fit(source.parts_within(float(settings.tolerance)), solve)
    if settings.tolerance:
        return source.fit(np.where(source.curved, 2**_HALVINGS, 1), solve)
    # A segment that bends back to its own start has no chord to fit.
    chord, spread = norm(source.control[3] - source.control[0]), norm(source.control[2] - source.control[1])
    parts = np.where(source.curved & (spread > 4 * chord), 4, 1)
    for _ in range(_HALVINGS if source.curved.any() else 0):
        splines = source.fit(parts, solve, fillet=None)
        far = source.strays(splines, parts)
        if not far.any():
            return source.fit(parts, solve) if settings.fillet else splines
        parts = parts * (1 + far)
    return source.fit(parts, solve)
