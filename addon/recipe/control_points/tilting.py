"""The tilt at each joint that turns Blender's own frames to where they should point."""

from typing import NamedTuple

import numpy as np

from ....solver.toolkit import (
    Layout,
    curvature,
    derivative,
    road_ups,
    roll_between,
    rolls,
    running,
    value,
    wrapped,
)
from ....solver.vectors import Array, across, cross, norm, unit
from ..geometry import transformed
from ..settings import Settings
from ..source_path import column
from ..spline_batch import SplineBatch
from .attributes import AttributeInterpolator
from .tessellation import Tessellation

# Tilt is linear between joints. A segment is split where that misses by more than this, or where the up
# rolls by more than the second in one step. Both are in radians.
_MISS, _STEP = np.radians([0.8, 3.5])
_ROUNDS = 8
# At a sharp corner no joint helps, so none goes nearer to another than this share of a fitted segment.
_CLOSEST = 0.004
# Below this pitch (a sine), Blender's Z-Up frames are calm. They also survive edits, and need no seam.
_GENTLE = np.sin(np.radians(60))


class Target(NamedTuple):
    """The curve that the control points are for."""

    to_local: Array  # 4 × 4, from world space
    resolution: Array | int = 12  # one for all its splines, or one each
    twist: str | None = None  # Blender's twist method, if that must stay
    is_ribbon: bool = False  # whether its tilt has a quarter turn more


class Tilted(NamedTuple):
    keys: Array  # with joints added where the tilt needs them
    tilt: Array
    twist: str  # the method that it holds for
    closed: Array


def tilted(
    batch: SplineBatch, attributes: AttributeInterpolator, keys: Array, settings: Settings, target: Target
) -> Tilted:
    """Blender does not wrap tilt, so a closed spline that rolls by whole turns needs a hidden seam.

    A Bézier gets its first key twice, and unwinds in that segment of no length. Blender may draw such a
    segment of a NURBS, so that is left open, with its ends together.
    """
    aim = _Aim(batch, attributes, settings, target)
    while True:
        more, tilt = aim.refined(keys)
        layout = batch.layout_of(more)
        winds = aim.closed & (abs(tilt[layout.last] - tilt[layout.first]) > np.pi)
        if not winds.any() or settings.output != "NURBS":
            break
        aim.closed = aim.closed & ~winds
    starts = layout.first[winds]
    keys, tilt = np.insert(more, starts, more[starts]), np.insert(tilt, starts, tilt[layout.last[winds]])
    return Tilted(keys, tilt, aim.twist or "MINIMUM", aim.closed)


class _Aim:
    def __init__(
        self, batch: SplineBatch, attributes: AttributeInterpolator, settings: Settings, target: Target
    ) -> None:
        self.batch, self.attributes, self.settings, self.target = batch, attributes, settings, target
        self.twist, self.closed = target.twist, batch.layout.closed

    def refined(self, keys: Array, rounds: int = _ROUNDS) -> tuple[Array, Array]:
        """The keys with more joints where they are needed, and the tilt at them."""
        at, angles, steps = self.measure(keys)
        tilt = np.interp(keys, at, angles)
        more = _wanted_joints(keys, at, abs(np.interp(at, keys, tilt) - angles), steps)
        return self.refined(np.union1d(keys, more), rounds - 1) if rounds and len(more) else (keys, tilt)

    def measure(self, keys: Array) -> tuple[Array, Array, Array]:
        """The drawn points' keys, both ends included; the tilt that each needs; and the roll to the next."""
        batch, target, joints = self.batch, self.target, self.batch.layout_of(keys)
        segments, splines = batch.between(keys), Layout(joints.counts - 1, self.closed)
        local = transformed(segments.reshape(-1, 3), target.to_local).reshape(segments.shape)
        resolution = np.broadcast_to(target.resolution, len(splines.counts))
        world, own = (
            Tessellation(each, splines, resolution, self.settings.output == "NURBS")
            for each in (segments, local)
        )
        layout, low = world.layout, keys[joints.spans]
        at = low[world.segment] + world.t * (keys[joints.spans + 1] - low)[world.segment]
        ups = self._ups(world, at)
        self.twist = self.twist or ("Z_UP" if abs(own.tangents[2]).max() < _GENTLE else "MINIMUM")

        # Under an uneven scale, what stays square is the direction that Blender extrudes in.
        linear = target.to_local[:3, :3]
        if target.is_ribbon:
            wanted = cross(np.einsum("ij,jn->in", linear, cross(world.tangents, ups)), own.tangents)
        else:
            wanted = np.einsum("ij,jn->in", linear, ups)
        angles = roll_between(own.normals(self.twist), wanted, own.tangents)
        gains = wrapped(layout.ahead(angles) - angles) * layout.is_span
        total = layout.reduce(np.add, gains)
        angles = layout.spread(angles[layout.first]) + running(layout, gains)
        after, closed = layout.last[layout.closed] + 1, layout.closed
        return (
            np.insert(at, after, batch.joints.last[closed]),
            np.insert(angles, after, (angles[layout.first] + total)[closed]),
            np.insert(abs(rolls(layout, world.tangents, ups)), after, 0),
        )

    def _ups(self, world: Tessellation, keys: Array) -> Array:
        if self.settings.tilt == "SURFACE":
            normals = self.attributes.at(column(self.attributes.paths, "normals", np.zeros(3)).T, keys)
            ups = across(normals, world.tangents)
            return unit(np.where(norm(ups) > 1e-6, ups, world.normals("Z_UP")))
        speed = self.settings.bank_speed if self.settings.tilt == "BANK" else 0.0
        bends = curvature(*(value(derivative(world.control, k), world.t) for k in (1, 2))) if speed else None
        return road_ups(world.layout, world.points, world.tangents, bends, speed)


def _wanted_joints(keys: Array, at: Array, misses: Array, steps: Array) -> Array:
    """One in each segment that needs it: where it misses most, or else in its middle."""
    span = np.searchsorted(keys, at, side="right") - 1
    bad = np.flatnonzero((misses > _MISS) | (steps > _STEP))
    bad = bad[np.lexsort((-misses[bad], span[bad]))]
    bad = bad[np.diff(span[bad], prepend=-1) > 0]
    low, high = keys[span[bad]], keys[np.minimum(span[bad] + 1, len(keys) - 1)]
    room = (high - low) / 8
    more = np.where(misses[bad] > _MISS, np.clip(at[bad], low + room, high - room), (low + high) / 2)
    return more[np.minimum(more - low, high - more) > _CLOSEST]
