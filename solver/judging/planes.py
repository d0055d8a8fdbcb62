"""Finds the curves that lie in a plane, and gives their control points in it."""

from __future__ import annotations

import numpy as np

from ..numerics.blocks import in_blocks
from ..numerics.layout import Layout, slots_of, some
from ..paths.shape import OFF_PLANE
from ..vectors import Array, across, cross, dot, norm, pick, triple, unit

# A curve is planar when it is thinner than rounding, plus this share of its average chord: too little to
# let one part pass visibly over another.
THIN = 1e-4
# Four of its points rule a curve out if they span this share of a cube as long as they are far apart.
SOLID = 1e-3


def in_planes(control: Array, layout: Layout, noise: Array, among: Array) -> tuple[Array, Array, Array]:
    """Masks those of the masked curves that are planar. Also gives their segments, and the control points of
    those as complex numbers: (degree + 1, m).
    """
    level = control[0, 2, 0]
    if not some(~among) and control[-1, 2, -1] == level and not some(control[:, 2] != level):
        return among, np.arange(layout.size), _complex(control[:, 0], control[:, 1])
    thin = among & ~_solid(control, layout, noise)
    if not some(thin):
        return thin, np.zeros(0, int), np.zeros((len(control), 0), complex)

    slots = slots_of(layout.spread(thin))
    if len(slots) < layout.size:
        control, layout = pick(control, slots), layout.select(slots)
    origin = layout.spread(pick(control[0], layout.first))
    axis = _furthest(control, layout, origin, np.zeros(origin.shape))
    points, heights, chords = in_blocks(
        _project, control, origin, axis, _furthest(control, layout, origin, axis)
    )
    allowed = OFF_PLANE * noise[thin] + THIN * layout.reduce(np.add, chords) / layout.counts
    planar = layout.reduce(np.maximum, heights) <= allowed
    thin[thin.copy()], kept = planar, slots_of(layout.spread(planar))
    return (thin, slots, points) if len(kept) == len(slots) else (thin, slots[kept], pick(points, kept))


def _solid(control: Array, layout: Layout, noise: Array) -> Array:
    """A quick test on four points of each curve, which rules out most that are not planar."""
    third = layout.counts // 3
    corners = control[0].T[np.array([layout.first, layout.first + third, layout.last - third, layout.last]).T]
    edges = corners[:, 1:] - corners[:, :1]
    squared = (edges * edges).sum(axis=(1, 2))
    return abs(triple(*edges.transpose(1, 2, 0))) > squared * (
        SOLID * np.sqrt(squared) + 2 * OFF_PLANE * noise
    )


def _furthest(control: Array, layout: Layout, origin: Array, axis: Array) -> Array:
    """The direction, normal to `axis`, of each curve's furthest control point; one for each segment."""

    def offsets(control: Array, origin: Array, axis: Array) -> Array:
        return across((control - origin).swapaxes(0, 1), axis[:, None])

    slots = layout.argmax(in_blocks(lambda *block: norm(offsets(*block)).max(axis=0), control, origin, axis))
    own = offsets(*(pick(x, slots) for x in (control, origin, axis)))
    return layout.spread(unit(own[:, norm(own).argmax(axis=0), np.arange(len(slots))]))


def _project(control: Array, origin: Array, axis: Array, side: Array) -> tuple[Array, Array, Array]:
    """The control points in the plane, each segment's height over it, and its chord."""
    offsets = (control - origin).swapaxes(0, 1)
    x, y, z = (dot(offsets, each[:, None]) for each in (axis, side, cross(axis, side)))
    points = _complex(x, y)
    return points, abs(z).max(axis=0), abs(points[-1] - points[0])


def _complex(x: Array, y: Array) -> Array:
    points = np.empty(x.shape, complex)
    points.real, points.imag = x, y
    return points
