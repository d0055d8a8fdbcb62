"""Finds where a swept body folds: where it reaches past the centre of the bend that it follows."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..numerics.bezier import derivative, sample, value
from ..numerics.blocks import SAMPLED_BLOCK, in_blocks
from ..numerics.layout import Layout
from ..vectors import TINY, Array, angle, norm, pick, unit

_INTERVALS = 8
_SAMPLES = np.linspace(0, 1, _INTERVALS + 1)
# A fold that turns by less than this overlaps by under 2% of the body's width, which nobody sees.
_LEAST_TURN = np.radians(2)
# A body may reach this share of the way to the centre. Exactly touching it is no fold.
_TOUCHING = 1.005


class TightBends(NamedTuple):
    """Short stretches of segments, in order along the curves."""

    segment: Array
    t: Array  # of the stretch's middle
    points: Array  # (3, n)
    tangents: Array  # (3, n)
    inward: Array  # (3, n) unit vectors toward the centre of the bend
    radius: Array
    turn: Array


def tight_bends(control: Array, layout: Layout, reach: Array, step: Array | None) -> TightBends:
    """The stretches that bend more tightly than the `reach` at the start and the end of each segment, (2, m).

    Each segment must turn at a fairly even rate, as those of a step plan do. Corners count too, if the
    parameter `step` that each segment is drawn in is given.
    """

    def measure(control: Array, reach: Array) -> tuple[Array, Array, Array, Array, Array]:
        points = sample(np.ascontiguousarray(control), _SAMPLES)
        tangents = unit(sample(derivative(np.ascontiguousarray(control)), _SAMPLES))
        turn = angle(tangents[:, :-1], tangents[:, 1:])
        radius = norm(np.diff(points, axis=1)) / (2 * np.sin(turn / 2) + 1e-100)
        return radius < reach.max(axis=0), points, tangents, radius, turn

    is_tight = in_blocks(lambda *each: measure(*each)[0].any(axis=0), control, reach, block=SAMPLED_BLOCK)
    segments = np.flatnonzero(is_tight)
    tight, points, tangents, radius, turn = in_blocks(
        measure, pick(control, segments), reach[:, segments], block=SAMPLED_BLOCK
    )
    column, row = np.nonzero(tight.T)
    before, after = tangents[:, row, column], tangents[:, row + 1, column]
    bends = TightBends(
        segments[column],
        (row + 0.5) / _INTERVALS,
        points[:, row, column],
        unit(before + after),
        unit(after - before),
        radius[row, column],
        turn[row, column],
    )
    return bends if step is None else _with_corners(bends, control, layout, step)


def _with_corners(bends: TightBends, control: Array, layout: Layout, step: Array) -> TightBends:
    """With a bend at t = 0 of each segment that starts at a corner.

    Blender turns the cross-section to halve a corner, so it folds if it then reaches past the next one.
    """
    leaving, arriving = unit(control[1] - control[0]), layout.behind(unit(control[-1] - control[-2]))
    turn = angle(arriving, leaving) * ~layout.mask(layout.starts)
    at = np.flatnonzero(turn > _LEAST_TURN)
    before, points, arriving, leaving = (
        layout.previous[at],
        control[0][:, at],
        arriving[:, at],
        leaving[:, at],
    )
    beside = value(pick(control, at), step[at]), value(pick(control, before), 1 - step[before])
    radius = np.minimum(*(norm(each - points) for each in beside)) / np.sin(turn[at] / 2)
    corners = at, 0.0 * at, points, unit(arriving + leaving), unit(leaving - arriving), radius, turn[at]
    both = TightBends(*(np.concatenate(pair, axis=-1) for pair in zip(bends, corners, strict=True)))
    order = np.lexsort((both.t, both.segment))
    return TightBends(*(each[..., order] for each in both))


def worst_of_each_fold(bends: TightBends, reach: Array, spline: Array) -> Array:
    """Indexes one of the `bends` for each fold, given how far the body reaches toward each one's centre."""
    depth = reach / (bends.radius + TINY)
    folded = np.flatnonzero(depth > _TOUCHING)
    if not len(folded):
        return folded
    apart = norm(np.diff(bends.points[:, folded])) > reach[folded[1:]]
    fold = np.concatenate([[0], np.cumsum(apart | (np.diff(spline[folded]) != 0))])
    order = np.lexsort((-depth[folded], fold))
    worst = folded[order[np.diff(fold[order], prepend=-1) > 0]]
    return worst[np.bincount(fold, bends.turn[folded]) > _LEAST_TURN]
