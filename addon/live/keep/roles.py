"""Tells which of a kept curve's points are corners, and which handles are the artist's. Needs no Blender.

Blender gives a point no identity, and no sign of who moved a handle. Both are read from what has changed.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ....solver.toolkit import FLOAT32_NOISE, Layout
from ....solver.vectors import Array
from ...recipe.outlines.handles import ALIGNED, FREE, VECTOR, kinked, rounding, vector_corners
from ..link.track import find_keys, position_keys
from ..stored.snapshots import HANDLE_DRIFT

_AUTO = 1  # beside the other handle types


@dataclass(frozen=True)
class BezierPoints:
    """A curve's Bézier splines, end to end."""

    counts: Array
    closed: Array
    positions: Array  # (n, 3) float32
    tips: Array  # (n, 2, 3) float32, of the left and the right handles
    types: Array  # (n, 2) of the handles

    @cached_property
    def layout(self) -> Layout:
        return Layout(self.counts, self.closed)

    @cached_property
    def handles(self) -> Array:
        """(n, 2, 3) The tips, less their points."""
        return self.tips - self.positions[:, None].astype(float)

    def differ(self, handles: Array) -> Array:
        """(n, 2) Where these handles differ from the points' own, by more than Blender's straightening."""
        return ~(np.abs(self.handles - handles).max(axis=2) <= self._drift)

    @cached_property
    def _drift(self) -> Array:
        """A long handle that is aligned with a short one magnifies the rounding in that."""
        lengths = np.linalg.norm(self.handles, axis=2)
        lever = np.divide(lengths, lengths[:, ::-1], out=np.ones_like(lengths), where=lengths[:, ::-1] > 0)
        size = np.abs(np.nan_to_num(self.tips)).max(axis=(1, 2))[:, None]
        return size * (HANDLE_DRIFT + FLOAT32_NOISE * np.where(self.types == ALIGNED, lever, 0))


@dataclass(frozen=True)
class HandleRoles:
    corner: Array  # (n,)
    held: Array  # (n, 2) the handles that the artist has placed
    # (n, 2, 3) Handles that are not the artist's doing: as Blender last left them or, for held ones, as they
    # were before. A drag puts its points' handles back at every step, and so does cancelling it.
    usual: Array

    @classmethod
    def of(cls, points: BezierPoints, hold: bool = False) -> Self:
        """For a curve that is first seen. Its kinks are its corners."""
        is_vector, handles = points.types == VECTOR, points.handles
        corner = vector_corners(points.positions, handles, is_vector)
        corner |= (points.types == FREE).any(axis=1) & kinked(handles, rounding(points.positions))
        held = np.full(is_vector.shape, hold) & (points.types != _AUTO)
        return cls(corner, held, np.where(held[:, :, None], np.nan, handles))

    def after_edit(
        self, before: BezierPoints, now: BezierPoints, picked: Array | None, by_hand: bool = True
    ) -> Self:
        """These were the roles of `before`. Unless `by_hand`, no handle is taken to have been moved.

        `picked` is (n, 2) in Edit Mode: the handles that are selected without their point.
        """
        old = _matches(before, now)
        is_old, fresh = old >= 0, self.of(now)
        if not is_old.any():
            return fresh
        # A new point has copied the handle types of a neighbour, which says nothing about itself.
        is_added = ~is_old & now.layout.spread(now.layout.reduce(np.logical_or, is_old))
        corner = np.where(is_old, self.corner[old], fresh.corner & ~(is_added & (now.types == VECTOR).any(1)))
        is_reversed = (now.tips[:, ::-1] == before.tips[old]).all(axis=(1, 2))
        held = np.where(is_reversed[:, None], self.held[old, ::-1], self.held[old]) & is_old[:, None]
        usual = np.where(held[:, :, None], self.usual[old], now.handles)
        roles = replace(self, corner=corner, held=held, usual=usual)
        # Adding and deleting points changes their neighbours' handles, and turning a spline swaps its own.
        same = _has_same_splines(before, now) and np.array_equal(old, np.arange(len(old)))
        return roles._with_hand(self, before, now, picked) if by_hand and same else roles

    def _with_hand(
        self, earlier: "HandleRoles", before: BezierPoints, now: BezierPoints, picked: Array | None
    ) -> Self:
        moved = (now.positions != before.positions).any(axis=1)
        changed, is_usual = now.differ(before.handles), ~now.differ(earlier.usual)
        # A transform can move the handles of a point that stays: at its pivot, or at the rim of proportional
        # editing. A script that sets a position is no such transform, and leaves the handles behind.
        carried = moved & now.differ(before.tips - now.positions[:, None]).all(axis=1)
        if picked is None:
            changed &= ~moved[:, None] & ~(carried[:, None] & changed & ~is_usual).any()
        else:
            changed &= ~moved[:, None] & (picked | ~carried.any())
        retyped = now.types != before.types
        automatic, vector = now.types == _AUTO, now.types == VECTOR

        corner = self.corner | (vector & retyped).any(axis=1)
        corner &= ~(retyped.any(axis=1) & (automatic | (now.types == ALIGNED)).all(axis=1))
        freed = retyped & (now.types == FREE) & (before.types == ALIGNED)
        taken = (changed & ~is_usual) | freed
        held = (self.held & ~(changed & is_usual & ~taken.any(axis=1)[:, None])) | taken
        held |= (held.any(axis=1) & ~corner)[:, None]  # the two handles of a smooth point are one direction
        held &= ~(automatic | vector)  # Blender places those itself

        usual = np.where((held & ~self.held)[:, :, None], before.handles, self.usual)
        usual = np.where(held[:, :, None], np.where(freed[:, :, None], np.nan, usual), now.handles)
        return replace(self, corner=corner, held=held, usual=usual)


def _has_same_splines(before: BezierPoints, now: BezierPoints) -> bool:
    return np.array_equal(before.counts, now.counts) and np.array_equal(before.closed, now.closed)


def _matches(before: BezierPoints, now: BezierPoints) -> Array:
    """For each point, its number before the edit, or -1 if it is new."""
    own = np.arange(len(now.positions))
    if not len(before.positions):
        return np.full(len(own), -1)
    keys, wanted = position_keys(before.positions), position_keys(now.positions)
    same_counts = np.array_equal(before.counts, now.counts)
    if same_counts and not np.array_equal(np.sort(keys), np.sort(wanted)):
        return own  # points have moved
    old, copies = find_keys(keys, wanted)
    if same_counts:
        return np.where(keys == wanted, own, old)
    # An extruded point starts out on the one that it came from, and takes its place at the spline's end.
    layout = now.layout
    twin = np.where(layout.is_span, layout.ahead(old), layout.behind(old))
    return np.where(layout.is_end & (layout.counts > 2)[layout.path] & (twin == old) & (copies == 1), -1, old)
