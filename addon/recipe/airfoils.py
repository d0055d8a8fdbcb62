"""What the Airfoil preset knows of a wing's section: one outline, a round nose, and a sharp or flat tail."""

from dataclasses import replace

import numpy as np

from ...solver.vectors import TINY, Array, across, angle, norm, unit
from .junctions import Network
from .outlines import has_handles
from .settings import Settings
from .source_path import SourcePath, column

# Two paths are the surfaces of one section if their ends are within these shares of the chord of each other.
_NOSE_GAP, _TAIL_GAP = 0.02, 0.1
# The nose is the end at which the section is thicker, this share of the chord in.
_NEAR_END = 0.1
# From a round nose the thickness grows as the root of the distance, and from a wedge in step with it. This
# power lies between, and is measured at the next two points if they are within this share of the chord.
_ROUND, _NEAR_NOSE = 0.8, 0.35
# A base lies within this share of the chord of the tail, and the outline turns onto it by this many radians.
_BASE_DEPTH, _BASE_TURN = 0.01, np.radians(45)


def as_sections(paths: list[SourcePath], kept: Array, settings: Settings) -> Network:
    """The outlines, with every corner marked, unless the fit is within a tolerance."""
    limit = settings.corner_angle
    if any(has_handles(path) or not np.isfinite(path.points).all() for path in paths):
        return Network(paths, kept)
    numbers, kept = np.flatnonzero(kept), kept.copy()
    outlines, sources, index = [], [], 0
    while index < len(paths):
        pair = paths[index : index + 2]
        if (rows := _as_one_outline(*pair) if len(pair) == 2 else None) is None:
            own = np.arange(len(paths[index].points))
            outlines.append(paths[index])
            sources.append(np.column_stack([0 * own + numbers[index], own]))
            index += 1
            continue
        is_second = rows >= len(pair[0].points)
        outlines.append(_gathered(pair, rows))
        sources.append(np.column_stack([numbers[index + is_second], rows - is_second * len(pair[0].points)]))
        kept[numbers[index + 1]] = False
        index += 2
    if limit is not None and not settings.tolerance:  # noise has sharp turns too, which the solver sees past
        outlines = [_with_corners(path, settings.closed, limit) for path in outlines]
    return Network(outlines, kept, sources)


def _as_one_outline(first: SourcePath, second: SourcePath) -> Array | None:
    """The rows of two surfaces, end to end, that run from the tail round the nose and back; or None."""
    points, count = np.concatenate([first.points, second.points]), len(first.points)
    upper, lower = np.arange(count), np.arange(count, len(points))
    chord = np.linalg.norm(points[count - 1] - points[0])
    if first.closed or second.closed or min(len(upper), len(lower)) < 3:
        return None
    if np.linalg.norm(np.ptp(points, axis=0)) > 2 * chord:  # each is a whole outline already
        return None
    if np.linalg.norm(points[lower[0]] - points[0]) > chord / 2:
        lower = lower[::-1]
    if not _is_nose(points[upper], points[lower], points[0], points[count - 1]):
        upper, lower = upper[::-1], lower[::-1]
    nose_gap, tail_gap = norm((points[upper[[0, -1]]] - points[lower[[0, -1]]]).T) / chord
    if nose_gap > _NOSE_GAP or tail_gap > _TAIL_GAP:
        return None
    return np.append(upper[::-1], lower[1:] if nose_gap == 0 else lower)


def _is_nose(upper: Array, lower: Array, end: Array, other: Array) -> bool:
    """Whether the section is thicker near `end` than near the `other`. Both surfaces run from `end`."""
    axis, places = (other - end) / np.square(other - end).sum(), (_NEAR_END, 1 - _NEAR_END)
    sides = [
        np.array([np.interp(places, np.maximum.accumulate((side - end) @ axis), x) for x in side.T])
        for side in (upper, lower)
    ]
    here, there = norm(sides[0] - sides[1])
    return bool(here >= there)


def _gathered(pair: list[SourcePath], rows: Array) -> SourcePath:
    absent = {"points": np.zeros(3), "radius": 1.0, "tilt": 0.0, "normals": np.zeros(3), "vertices": 0}
    given = [name for name in absent if any(getattr(path, name) is not None for path in pair)]
    marked = [*pair[0].corners, *(len(pair[0].points) + index for index in pair[1].corners)]
    return replace(
        pair[0],
        corners=tuple(np.flatnonzero(np.isin(rows, marked)).tolist()),
        root=None,
        **{name: column(pair, name, absent[name])[rows] for name in given},
    )


def _with_corners(path: SourcePath, closes: bool, limit: float) -> SourcePath:
    """The points that turn by more than `limit`, but for a round nose; and the two corners of a flat base."""
    steps = np.roll(path.points, -1, axis=0) - path.points
    is_distinct = norm(steps.T) > (path.noise or 0)
    closed = path.closed or closes or not is_distinct[-1]
    rows = np.flatnonzero(is_distinct)
    if len(rows) < 3:
        return path
    points, count = path.points[rows], len(rows)
    steps = np.roll(points, -1, axis=0) - points
    turns = angle(np.roll(steps, 1, axis=0).T, steps.T)
    if not closed:
        turns[[0, -1]] = 0
    is_corner = turns > limit

    nose = int(norm((points - points[0]).T).argmax())
    tail = int(norm((points - points[nose]).T).argmax())
    ring, apart = np.roll(points, -nose, axis=0), (tail - nose) % count
    if not _is_nose(
        ring[: apart + 1], np.roll(ring[::-1], 1, axis=0)[: count - apart + 1], *points[[nose, tail]]
    ):
        nose, tail = tail, nose
    chord = points[tail] - points[nose]
    if count > 4 and _is_round(points[(nose + np.array([0, -1, 1, -2, 2])) % count], chord):
        is_corner[nose] = False
    depth = (points[tail] - points) @ chord / (chord @ chord)
    is_base = (np.maximum(depth, np.roll(depth, -1)) < _BASE_DEPTH) & (abs(unit(chord) @ unit(steps.T)) < 0.5)
    is_corner |= (is_base != np.roll(is_base, 1)) & (turns > _BASE_TURN)
    return replace(path, corners=tuple(sorted({*path.corners, *rows[is_corner].tolist()})), all_corners=True)


def _is_round(points: Array, chord: Array) -> bool:
    """`points` are the nose, its two neighbours, and their two."""
    legs = (points[1:] - points[0]).T
    axis = unit(unit(legs[:, 2:]).sum(axis=1))
    along, aside = (x.reshape(2, 2) for x in (axis @ legs, norm(across(legs, axis[:, None]))))
    if along.min() <= 0:
        return True
    growth = np.log((aside[1] + TINY) / (aside[0] + TINY)).sum()
    return bool(
        along.max() < _NEAR_NOSE * np.linalg.norm(chord)
        and growth < _ROUND * np.log(along[1] / along[0]).sum()
    )
