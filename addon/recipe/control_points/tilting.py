"""The tilt at each joint that turns Blender's own frames to where they should point."""

from typing import NamedTuple

import numpy as np

from ....solver.toolkit import Layout, roll_between, rolls, running, wrapped
from ....solver.vectors import Array, angle, cross
from ..fitted import Steps
from ..geometry import transformed
from ..settings import Settings
from .attributes import AttributeInterpolator
from .steps import split_for
from .target import Target
from .tessellation import Tessellation
from .ups import ups_along

# Tilt is linear between joints. A segment is split where that misses by more than this, and gets more steps
# where the up rolls by more than the second in one. Both are in radians.
_MISS, _STEP = np.radians([0.8, 3.5])
# New joints move the drawn points, so the tilt is measured again, up to this often ...
_ROUNDS = 8
# ... or this often, where each round also plans the steps anew. Beyond this many steps, it is measured twice.
_PLANNED_ROUNDS, _MANY_STEPS = 3, 100_000
# The first measure looks at least this often in a segment, and otherwise about once in this angle.
_LOOKS, _LOOK_ANGLE = 6, np.radians(4)
# At a sharp corner no joint helps, so none goes nearer to another than this share of a fitted segment.
_CLOSEST = 0.004
# A step that turns by this many facet angles is at a corner.
_CORNER = 1.5
# Below this pitch (a sine), Blender's Z-Up frames are calm. They also survive edits, and need no seam.
_GENTLE = np.sin(np.radians(60))


class Tilted(NamedTuple):
    keys: Array  # with joints added where the tilt needs them
    tilt: Array
    twist: str  # the method that it holds for
    closed: Array
    steps: Steps | None


class _Measured(NamedTuple):
    """One value for each drawn point, both ends included."""

    keys: Array
    tilt: Array  # that it needs
    roll: Array  # of the up, to the next point
    turn: Array  # of the tangent, to the next point


def tilted(
    source: AttributeInterpolator, keys: Array, steps: Steps | None, settings: Settings, target: Target
) -> Tilted:
    """Blender does not wrap tilt, so a closed spline that rolls by whole turns needs a hidden seam.

    A Bézier gets its first key twice, and unwinds in that segment of no length. Blender may draw such a
    segment of a NURBS, so that is left open, with its ends together.
    """
    fitter = _TiltFitter(source, settings, target)
    while True:
        more, tilt, planned = fitter.at_own_resolution(keys) if steps is None else fitter.with_steps(steps)
        layout = source.batch.layout_of(more)
        winds = fitter.closed & (abs(tilt[layout.last] - tilt[layout.first]) > np.pi)
        if not winds.any() or settings.output != "NURBS":
            break
        fitter.closed = fitter.closed & ~winds
    starts = layout.first[winds]
    keys, tilt = np.insert(more, starts, more[starts]), np.insert(tilt, starts, tilt[layout.last[winds]])
    return Tilted(keys, tilt, fitter.twist or "MINIMUM", fitter.closed, planned)


class _TiltFitter:
    def __init__(self, source: AttributeInterpolator, settings: Settings, target: Target) -> None:
        self.source, self.batch, self.settings, self.target = source, source.batch, settings, target
        self.twist, self.closed = target.twist, source.batch.layout.closed

    def at_own_resolution(self, keys: Array) -> tuple[Array, Array, None]:
        """The keys with more joints where they are needed, and the tilt at them."""
        found = self.measure(keys, self.target.resolution)
        for _ in range(_ROUNDS):
            more = _wanted_joints(keys, found, found.roll > _STEP)
            if not len(more):
                break
            keys = np.union1d(keys, more)
            found = self.measure(keys, self.target.resolution)
        return keys, np.interp(keys, found.keys, found.tilt), None

    def with_steps(self, steps: Steps) -> tuple[Array, Array, Steps]:
        """As `at_own_resolution`, but new joints lower the resolution, so that the steps stay few."""
        rules, is_nurbs = steps.rules, self.settings.output == "NURBS"
        looks = np.maximum(steps.resolution * rules.stride * min(rules.facet_angle / _LOOK_ANGLE, 1), _LOOKS)
        resolution = np.ceil(looks / (self.batch.segments.shape[1] - 1 if is_nurbs else 1)).astype(int)
        found, is_drawn = self.measure(steps.keys, resolution), np.array_equal(resolution, steps.resolution)
        is_long = len(found.keys) > _MANY_STEPS
        for _ in range(1 if is_long else _PLANNED_ROUNDS):
            keys = steps.keys
            while len(more := _wanted_joints(keys, found)):
                keys = np.union1d(keys, more)
            needs = self._steps_for_roll(keys, found, rules.facet_angle)
            have = (steps.resolution * rules.stride).repeat(self.batch.layout_of(keys).counts - 1)
            if keys is not steps.keys or (needs > have).any():
                steps = split_for(self.batch, keys, rules, needs)[0]
            elif is_drawn:
                break
            if is_long and self.twist == "Z_UP":  # whose frames do not drift with the resolution
                break
            found, is_drawn = self.measure(steps.keys, steps.resolution), True
        return steps.keys, np.interp(steps.keys, found.keys, found.tilt), steps

    def _steps_for_roll(self, keys: Array, found: _Measured, facet_angle: float) -> Array:
        """For each segment between the keys, at its quickest roll away from corners."""
        is_smooth = found.turn < _CORNER * max(facet_angle, _LOOK_ANGLE)
        rates = (found.roll * is_smooth)[:-1] / np.maximum(np.diff(found.keys), 1e-12)
        first = np.searchsorted(found.keys, keys[:-1], "right") - 1
        needs = (
            np.maximum.reduceat(rates, first) * np.diff(keys) / max(_STEP, facet_angle * _STEP / _LOOK_ANGLE)
        )
        return needs[self.batch.layout_of(keys).spans]

    def measure(self, keys: Array, resolution: Array | int) -> _Measured:
        batch, target, joints = self.batch, self.target, self.batch.layout_of(keys)
        segments, splines = batch.between(keys), Layout(joints.counts - 1, self.closed)
        resolution, is_nurbs = (
            np.broadcast_to(resolution, len(splines.counts)),
            self.settings.output == "NURBS",
        )
        world = own = Tessellation(segments, splines, resolution, is_nurbs)
        layout, at, linear = world.layout, world.keys(keys, joints.spans), target.to_local[:3, :3]
        wanted = ups = ups_along(world, at, self.source, self.settings)
        if not np.array_equal(linear, np.eye(3)):
            local = transformed(segments.reshape(-1, 3), target.to_local).reshape(segments.shape)
            own = Tessellation(local, splines, resolution, is_nurbs)
            # Under an uneven scale, what stays square is the direction that Blender extrudes in.
            if target.is_ribbon:
                wanted = cross(np.einsum("ij,jn->in", linear, cross(world.tangents, ups)), own.tangents)
            else:
                wanted = np.einsum("ij,jn->in", linear, ups)
        self.twist = self.twist or ("Z_UP" if abs(own.tangents[2]).max() < _GENTLE else "MINIMUM")

        angles = roll_between(own.normals(self.twist), wanted, own.tangents)
        gains = wrapped(layout.ahead(angles) - angles) * layout.is_span
        total = layout.reduce(np.add, gains)
        angles = layout.spread(angles[layout.first]) + running(layout, gains)
        after, closed = layout.last[layout.closed] + 1, layout.closed
        return _Measured(
            np.insert(at, after, batch.joints.last[closed]),
            np.insert(angles, after, (angles[layout.first] + total)[closed]),
            np.insert(abs(rolls(layout, world.tangents, ups)), after, 0),
            np.insert(angle(world.tangents, layout.ahead(world.tangents)), after, 0),
        )


def _wanted_joints(keys: Array, found: _Measured, rolls_fast: Array | bool = False) -> Array:
    """One in each segment that needs it: where it misses most, or else in its middle."""
    at = found.keys
    misses = abs(np.interp(at, keys, np.interp(keys, at, found.tilt)) - found.tilt)
    bad = np.flatnonzero((misses > _MISS) | rolls_fast)
    span = np.searchsorted(keys, at[bad], side="right") - 1
    order = np.lexsort((np.negative(misses[bad]), span))
    worst = order[np.diff(span[order], prepend=-1) > 0]
    bad, low, high = bad[worst], keys[span[worst]], keys[np.minimum(span[worst] + 1, len(keys) - 1)]
    room = (high - low) / 8
    more = np.where(misses[bad] > _MISS, np.clip(at[bad], low + room, high - room), (low + high) / 2)
    return more[np.minimum(more - low, high - more) > _CLOSEST]
