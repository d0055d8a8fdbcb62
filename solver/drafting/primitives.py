"""Tells the lines and the circles among Bézier segments, and the box round them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..numerics import bezier
from ..vectors import TINY, Array

# A circle's joints lie on it, to this share of its radius ...
_AT_JOINTS = 2e-5
# ... and the rest to this one: four cubics, as Blender and most drawing programs make it, stray by 3e-4.
_BETWEEN = 5e-4
_PROBES = np.arange(8) / 8


class Circle(NamedTuple):
    centre: Array
    radius: float
    normal: Array


def are_straight(segments: Array, noise: float) -> Array:
    """Masks the (m, degree + 1, axes) segments whose control points lie within `noise` of their chords."""
    offsets = segments - segments[:, :1]
    chords = offsets[:, -1:]
    shares = (offsets * chords).sum(axis=2, keepdims=True) / ((chords**2).sum(axis=2, keepdims=True) + TINY)
    return (np.linalg.norm(offsets - shares.clip(0, 1) * chords, axis=2) <= noise).all(axis=1)


def circle_of(cubics: Array, noise: float) -> Circle | None:
    """The circle that a closed chain of cubics goes once round, if there is one."""
    if len(cubics) < 4:
        return None
    origin = cubics[:, 0].mean(axis=0)
    joints = cubics[:, 0] - origin
    normal = np.cross(joints, np.roll(joints, -1, axis=0)).sum(axis=0)
    if not (area := np.linalg.norm(normal)):
        return None
    normal /= area
    squares = (joints**2).sum(axis=1)
    system = 2 * joints.T @ joints + squares.sum() * np.outer(normal, normal)
    if np.linalg.cond(system) > 1e12:
        return None
    centre = np.linalg.solve(system, joints.T @ squares)
    spokes = bezier.evaluate(cubics - origin - centre, _PROBES)
    radii = np.linalg.norm(spokes, axis=2)
    radius = float(radii[:, 0].mean())
    misses = np.hypot(radii - radius, spokes @ normal) - min(noise, _BETWEEN * radius)
    if misses[:, 0].max() > _AT_JOINTS * radius or misses.max() > _BETWEEN * radius:
        return None
    around = spokes.reshape(-1, 3)
    turned = np.linalg.norm(around - np.roll(around, 1, axis=0), axis=1).sum() / radius
    return Circle(origin + centre, radius, normal) if abs(turned - 2 * np.pi) < 0.1 else None


def box_of(cubics: Array) -> tuple[Array, Array]:
    """The least and the greatest coordinates that (m, 4, axes) cubics reach."""
    p, q, r = np.diff(cubics, axis=1).swapaxes(0, 1)
    a, b = p - 2 * q + r, q - p
    far = -(b + np.copysign(np.sqrt(np.maximum(b * b - a * p, 0)), b))
    with np.errstate(all="ignore"):
        t = np.nan_to_num(np.array([0 * a, 0 * a + 1, far / a, p / far])).clip(0, 1)
    reached = (bezier.basis(3, t) * cubics.swapaxes(0, 1)[:, None]).sum(axis=0)
    return reached.min(axis=(0, 1)), reached.max(axis=(0, 1))
