"""Keeps a symmetric mesh symmetric."""

from __future__ import annotations

from typing import Any

import numpy as np
from mathutils.kdtree import KDTree

from ....solver.vectors import Array

NEAR = 2e-5  # how far a twin may be from the mirror image, as in Blender's own X Mirror
_FLIP = np.array([-1, 1, 1])


def mirrored(
    positions: Array, shifts: Array, on_paths: Array, held: Array, shown: Array
) -> tuple[Array, int]:
    """The shifts with their mirror images, and how many moving vertices have no twin.

    Twins that both lie on paths meet half way, unless one is held. A vertex on the mirror is its own twin.
    """
    moving = np.flatnonzero(shifts.any(axis=1))
    twins = _twins(positions, moving, shown)
    own, twin = moving[twins >= 0], twins[twins >= 0]
    agreed = np.where(on_paths[twin, None], (shifts[own] + shifts[twin] * _FLIP) / 2, shifts[own])
    agreed[held[twin]] = 0
    result = shifts.copy()
    result[twin] = agreed * _FLIP
    result[own] = agreed
    return result, len(moving) - len(own)


def _twins(positions: Array, vertices: Array, shown: Array) -> Array:
    """The vertex at each one's mirror image, or -1."""
    candidates = np.flatnonzero(shown & np.isfinite(positions).all(axis=1))
    tree: Any = KDTree(len(candidates))
    for index, place in zip(candidates.tolist(), positions[candidates].tolist(), strict=True):
        tree.insert(place, index)
    tree.balance()
    found = map(tree.find, (positions[vertices] * _FLIP).tolist())
    return np.array([index if index is not None and away <= NEAR else -1 for _, index, away in found], int)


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
