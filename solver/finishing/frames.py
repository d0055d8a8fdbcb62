"""Normals that are carried along sampled curves with the least turning."""

from __future__ import annotations

import numpy as np

from ..numerics.layout import Layout
from ..vectors import TINY, Array, across, cross, dot, norm, pick, unit

SKY = np.array([[0.0], [0.0], [1.0]])
# Within this sine of the vertical, float32 cannot tell which way a tangent leans, and neither can Blender.
PLUMB = 2.4e-4


def upright(tangents: Array) -> Array:
    """The normal nearest to z. Straight up it is −y, and straight down +y, as in Blender."""
    normals = across(SKY + 0 * tangents, tangents)
    plumb = np.flatnonzero(norm(tangents[:2]) < PLUMB)
    normals[:, plumb] = across(np.array([[0.0], [-1.0], [0.0]]) * tangents[2, plumb], tangents[:, plumb])
    return unit(normals)


def rolled(normals: Array, tangents: Array, angles: Array) -> Array:
    return normals * np.cos(angles) + cross(tangents, normals) * np.sin(angles)


def roll_between(normals: Array, others: Array, tangents: Array) -> Array:
    """The angle about each tangent from its normal to the other vector."""
    return np.arctan2(dot(cross(tangents, normals), others), dot(normals, others) + TINY)


def rolls(layout: Layout, tangents: Array, normals: Array) -> Array:
    """How far each next normal is rolled from this one, once that is carried over to it."""
    ahead = layout.ahead(tangents)
    carried = normals - dot(normals, ahead) * (tangents + ahead) / np.maximum(1 + dot(tangents, ahead), 1e-12)
    return roll_between(carried, layout.ahead(normals), ahead) * layout.is_span


def running(layout: Layout, steps: Array) -> Array:
    """The sum of the steps before each slot of its path."""
    total = np.cumsum(steps) - steps
    return total - layout.spread(pick(total, layout.first))


def carried_normals(layout: Layout, tangents: Array) -> tuple[Array, Array]:
    """Normals that start upright and never roll; and for each closed path, the roll that would close them."""
    normals = upright(tangents)
    steps = rolls(layout, tangents, normals)
    return rolled(normals, tangents, -running(layout, steps)), wrapped(
        layout.reduce(np.add, steps)
    ) * layout.closed


def wrapped(angles: Array) -> Array:
    """Within half a turn either way. Exactly half a turn goes one way, whatever its rounding."""
    return (angles + np.pi - 1e-6) % (2 * np.pi) - np.pi + 1e-6
