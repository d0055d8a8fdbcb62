"""Where the middle control point may lie, for each kind of data. It must be in both osculating planes."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...vectors import TINY, Array, across, cross, dot, norm, unit
from ..handles import circle_handle
from .family import SplineFamily

# On a unit chord: a curvature that counts as zero, and a sine below which two directions are parallel.
STRAIGHT, PARALLEL = 1e-11, 1e-9
# A load is a handle's squared length over its knot interval. Loads between these give handles that neither
# stop the curve nor throw a loop; a fixed slide may go further.
LEAST_LOAD, MOST_LOAD, FIXED_LOAD = 1e-5, 4.0, 400.0
# The middle point stays within this many chords of the middle of the span.
REACH = 4.0


class HermiteData(NamedTuple):
    """The data of some spans, on a unit chord that starts at the origin."""

    leaving: Array
    arriving: Array
    chord: Array
    start_bend: Array  # curvature vectors
    end_bend: Array

    @property
    def straight(self) -> Array:
        return np.array([norm(self.start_bend), norm(self.end_bend)]) <= STRAIGHT

    @property
    def handle(self) -> Array:
        return circle_handle(1.0, dot(self.leaving, self.chord), dot(self.arriving, self.chord))

    @property
    def polygon(self) -> tuple[Array, Array]:
        """The first inner control point of the cubic with circle handles, and the step to the second."""
        handle = self.handle
        return self.leaving * handle, self.chord - (self.leaving + self.arriving) * handle

    @property
    def gradients(self) -> Array:
        """How each load grows with the middle point. Zero at a straight end."""
        pairs = zip(
            (self.start_bend, self.end_bend), (self.leaving, self.arriving), self.straight, strict=True
        )
        return np.array([cross(k, t) * (~flat * (2 / 3) / (dot(k, k) + TINY)) for k, t, flat in pairs])

    def loads(self, middle: Array) -> Array:
        start, end = self.gradients
        return np.array([dot(start, middle), dot(end, middle - self.chord)])


def along(ends: HermiteData, middle: Array, step: Array) -> SplineFamily:
    """The family on a line, with the range in which its curved ends have sound loads. It may be empty."""
    loads, slopes = ends.loads(middle), np.array([dot(gradient, step) for gradient in ends.gradients])
    divisor = np.where(abs(slopes) > 1e-30, slopes, 1e-30)
    bounds = np.array([LEAST_LOAD - loads, MOST_LOAD - loads]) / divisor
    low = np.where(ends.straight, -REACH, bounds.min(axis=0)).max(axis=0, initial=-REACH)
    high = np.where(ends.straight, REACH, bounds.max(axis=0)).min(axis=0, initial=REACH)
    return SplineFamily(*ends[:3], middle, step, loads, slopes, low.clip(max=REACH), high.clip(min=-REACH))


def on_meeting_line(ends: HermiteData, slide: float) -> tuple[SplineFamily, Array, Array]:
    """Where the planes meet: the family, the x that `slide` means, and which spans have such a line."""
    first, second = unit(ends.start_bend), unit(ends.end_bend)
    sine = norm(cross(first, second))
    step = unit(cross(first, second))
    step *= np.where(dot(step, ends.chord + ends.leaving + ends.arriving) < 0, -1, 1)
    inward = cross(step, first)
    middle = across(ends.chord / 2, first)
    gap = dot(ends.chord - middle, second) / np.where(sine > PARALLEL, dot(inward, second), 1)
    meets = (sine > PARALLEL) & (abs(gap) < REACH) & ~ends.straight.any(axis=0)
    family = along(ends, middle + inward * gap * meets, step)

    # Each tangent crosses the line where its load is zero, unless it runs parallel to it.
    crosses = np.array([norm(cross(tangent, step)) for tangent in (ends.leaving, ends.arriving)]) > PARALLEL
    crosses &= family.slopes != 0
    p, q = -family.loads / np.where(crosses, family.slopes, 1)
    outward = slide * np.sign(family.slopes)
    x = np.select(
        [crosses.all(axis=0), *crosses], [p + slide * (q - p), p + outward[0], q + outward[1]], slide - 0.5
    )
    return family, x, meets


def across_plane(ends: HermiteData) -> tuple[Array, Array]:
    """For ends in one plane: the middle point with the most natural handles, and the way across."""
    inner, step = ends.polygon
    centre, normal = inner + step / 2, unit(cross(unit(ends.start_bend), step))
    normal = np.where(norm(normal) > 0.5, normal, ends.leaving)
    # Least squares in both loads. The pull toward the centre settles what parallel tangents leave open.
    wanted = ends.handle**2 / 2
    shortfall = 1 - ends.loads(centre) / wanted
    x, y = (
        np.array([dot(gradient, axis) for gradient in ends.gradients]) / wanted for axis in (step, normal)
    )
    xx, xy, yy = dot(x, x) + 2, dot(x, y), dot(y, y) + 1
    gx, gy = dot(x, shortfall), dot(y, shortfall)
    shift, lift = np.clip(
        np.array([yy * gx - xy * gy, xx * gy - xy * gx]) / np.maximum(xx * yy - xy**2, 2), -1, 1
    )
    return centre + step * shift + normal * lift, normal


def on_straight_tangent(ends: HermiteData) -> SplineFamily:
    """For spans with zero curvature at an end: the middle point lies on that tangent, beyond its handle."""
    at_start, at_end = ends.straight
    both = at_start & at_end
    origin, step = ends.chord * ~at_start, np.where(at_start, ends.leaving, -ends.arriving)
    # The other end's plane, or else its tangent, may cut that tangent in a single point.
    normal = np.where(both, across(step, ends.arriving), np.where(at_start, ends.end_bend, ends.start_bend))
    normal, cuts = unit(normal), norm(normal) > STRAIGHT
    cuts &= abs(dot(step, normal)) > np.where(both, STRAIGHT, 1e-6)
    distance = np.where(
        cuts, dot(ends.chord - 2 * origin, normal) / np.where(cuts, dot(step, normal), 1), 0.5
    )
    single = cuts | both
    distance = np.clip(distance, -REACH, REACH)
    family = along(ends, origin + step * distance * single, step * ~single)

    high = np.where(single, family.high, np.minimum(family.high, 2 * ends.handle + 0.3))
    low = np.where(single, family.low, np.maximum(family.low, high / 4))
    room = np.array([dot(family.middle, ends.leaving), dot(ends.chord - family.middle, ends.arriving)])
    loads = np.where(ends.straight, room**2 / 2 * single, family.loads)
    slopes = np.where(ends.straight, high / 4 * ~single, family.slopes)
    behind = (ends.straight & single & (room**2 * np.sign(room) < 2 * LEAST_LOAD)).any(axis=0)
    return family._replace(loads=loads, slopes=slopes, low=low, high=np.where(behind, low, high))
