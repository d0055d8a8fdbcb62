"""Keeps a symmetric mesh symmetric."""

from __future__ import annotations

from typing import Any

import numpy as np
from mathutils.kdtree import KDTree

from ....solver.vectors import Array

NEAR = 2e-5  # how far a twin may be from the mirror image, as in Blender's own X Mirror


def twins_of(positions: Array, wanted: Array, shown: Array, axis: int) -> Array:
    """For each `wanted` vertex, the one at its mirror image, which may be itself. -1 for any other."""
    candidates = np.flatnonzero(shown & np.isfinite(positions).all(axis=1))
    tree: Any = KDTree(len(candidates))
    for index, place in zip(candidates.tolist(), positions[candidates].tolist(), strict=True):
        tree.insert(place, index)
    tree.balance()
    found = map(tree.find, (positions[wanted] * _flip(axis)).tolist())
    twins = np.full(len(positions), -1)
    twins[wanted] = [index if index is not None and away <= NEAR else -1 for _, index, away in found]
    return twins


def with_twins(mask: Array, twins: Array) -> Array:
    both = mask.copy()
    both[twins[mask & (twins >= 0)]] = True
    return both


def mirrored(shifts: Array, twins: Array, on_paths: Array, held: Array, axis: int) -> Array:
    """The shifts with their mirror images. Twins that both lie on paths meet half way, unless one is held."""
    own, flip = np.flatnonzero(shifts.any(axis=1) & (twins >= 0)), _flip(axis)
    twin = twins[own]
    agreed = np.where(on_paths[twin, None], (shifts[own] + shifts[twin] * flip) / 2, shifts[own])
    agreed[held[twin]] = 0
    result = shifts.copy()
    result[twin] = agreed * flip
    result[own] = agreed
    return result


def _flip(axis: int) -> Array:
    return np.where(np.arange(3) == axis, -1, 1)


def clipped(obj: Any, positions: Array, shifts: Array) -> Array:
    """A Mirror modifier with Clipping holds vertices on its planes, and lets none pass through."""
    for modifier in obj.modifiers:
        if (
            modifier.type == "MIRROR"
            and modifier.use_clip
            and modifier.show_viewport
            and not modifier.mirror_object
        ):
            stopped = (abs(positions) <= modifier.merge_threshold) | (positions * (positions + shifts) < 0)
            shifts = np.where(stopped & np.array(modifier.use_axis) & (shifts != 0), -positions, shifts)
    return shifts
