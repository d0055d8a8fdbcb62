"""Chooses a spline for each span whose curvatures are given, and subdivides where none will do."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from ...judging import measures
from ...judging.faults import cusps
from ...judging.signs import wrong_signs
from ...numerics import bezier
from ...numerics.descent import descend
from ...vectors import TINY, Array, cross, dot, norm, unit
from .family import FINE, PROBE, SplineFamily, family_of_cubic, least_bending
from .placement import FIXED_LOAD, HermiteData, across_plane, along, on_meeting_line, on_straight_tangent

# Where to look first, as shares of a family's range: closest near its ends, where energy changes fastest.
SCAN = (1 - np.cos(np.linspace(0.12, np.pi - 0.12, 11))) / 2
SEARCH_STEPS = 3
# A spline that loses the path's shape counts as bending this many times more.
FAULT_PENALTY = 100.0
# A curvature that is off by less than this share is matched; by less than the second, its planes nearly
# coincide.
MATCHED, NEARLY = 2e-7, 0.02
# Where planes nearly coincide, their meeting line is ill-conditioned, and may cost only this much more
# bending.
COPLANAR_PENALTY = 1.01
# Elsewhere a free span is subdivided if that bends this many times less.
SUBDIVIDE_GAIN = 5.0
# And so is one with a fixed slide, if it all but has a cusp.
FIXED_SUBDIVIDE_GAIN = 1e3
# A span that is pulled tight follows its tangent for at most this many times the length of its handle.
TIGHT_REACH = 4.0


class SplineChoice(NamedTuple):
    family: SplineFamily
    knot: Array
    x: Array
    bending: Array  # infinite where the family is empty
    slid: Array  # whether a fixed slide was kept

    def where(self, mask: Array, other: SplineChoice) -> SplineChoice:
        rest = (np.where(mask, mine, theirs) for mine, theirs in zip(self[1:], other[1:], strict=True))
        return SplineChoice(self.family.where(mask, other.family), *rest)


def match(
    ends: HermiteData,
    side: Array,
    twist_sign: Array,
    blur: Array,
    taut: Array,
    knot: float | None,
    slide: float | None,
) -> tuple[Array, ...]:
    """Each span as two cubics and as four, its knot, whether it needs the four, and whether it kept `slide`.

    The span should bend about `side` and twist with `twist_sign`. `blur` is its chord's angular rounding.
    A span that must be pulled tight has the two handles to follow in `taut`; the others have zeros.
    """
    chooser = _SplineChooser(side, twist_sign, knot, slide)
    family, x, meets = on_meeting_line(ends, slide or 0.0)
    line = chooser.choose(family, x)
    flat = chooser.without_line(ends)
    wanted = np.array([ends.start_bend, ends.end_bend])
    error = np.maximum(*(norm(x) for x in _end_curvatures(flat) - wanted))
    size = np.maximum(*(norm(x) for x in wanted))
    plain = family_of_cubic(*ends[:3], np.array([ends.handle] * 2))
    guide = SplineChoice(plain, chooser.knot, chooser.knot, flat.bending, flat.slid)
    divided_bending = _bending(_quarters(guide, ends))

    def usable(choice: SplineChoice) -> Array:
        bending = _bending(choice.family.cubics(choice.knot, choice.x))
        limit = np.where(choice.slid, FIXED_SUBDIVIDE_GAIN, SUBDIVIDE_GAIN) * divided_bending + 1e-9
        return np.isfinite(choice.bending + bending) & (bending <= limit)

    near = usable(flat) & (error <= NEARLY * size + blur)
    exact = near & (error <= MATCHED * size + blur)
    guide = flat.where(near, guide)
    tight = taut[0] > 0
    if tight.any():  # only four cubics can hug the chord and have any curvatures
        family = family_of_cubic(*ends[:3], np.where(tight, taut, ends.handle))
        guide = SplineChoice(family, chooser.knot, chooser.knot, flat.bending, flat.slid).where(tight, guide)
    quarters = _quarters(guide, ends, tight)
    meets &= ~exact & usable(line) & (~near | (line.bending < COPLANAR_PENALTY * flat.bending))
    chosen = line.where(meets & ~tight, guide)
    divided = tight | (~meets & ~exact)
    return chosen.family.cubics(chosen.knot, chosen.x), quarters, chosen.knot, divided, chosen.slid | divided


class _SplineChooser:
    """Settles the knot and the middle point, as far as the caller left them free."""

    def __init__(self, side: Array, twist_sign: Array, knot: float | None, slide: float | None) -> None:
        self.side, self.twist_sign, self.slide = side, twist_sign, slide
        self.free_knot = knot is None
        self.knot = np.full(len(twist_sign), 0.5 if knot is None else knot)

    def without_line(self, ends: HermiteData) -> SplineChoice:
        """The best spline if both ends shared a plane, or for an end with zero curvature."""
        inner, step = ends.polygon
        middle, normal = across_plane(ends)
        for direction in (normal, step, normal):
            family = along(ends, middle, direction)
            middle = middle + direction * self._settle(family)
        family = along(ends, middle, step)
        straight, x = ends.straight.any(axis=0), np.full(len(self.twist_sign), self.slide or 0.0)
        if self.slide is not None:
            fixed = along(ends, inner, step)
            family = fixed.where(_sound(fixed, x), family)
            x = np.where(_sound(fixed, x), x, np.nan)
        tangent = on_straight_tangent(ends)
        x = np.where(straight, tangent.low + (self.slide or 0.0) * (tangent.high - tangent.low), x)
        x[straight & ((x <= tangent.low) | (x >= tangent.high) | (tangent.high <= tangent.low))] = np.nan
        return self.choose(tangent.where(straight, family), x)

    def choose(self, family: SplineFamily, fixed: Array) -> SplineChoice:
        """`fixed` is the x that the caller's slide means, or NaN."""
        slid = _sound(family, fixed) & (self.slide is not None)
        exists = slid | (family.high > family.low)
        family = family._replace(high=np.maximum(family.high, family.low))
        x = np.where(slid, fixed, self._settle(family))
        knot, better_x = least_bending(family, self.knot, x, self.free_knot, exists & ~slid, SEARCH_STEPS)
        before, after = self.cost(family, x), self.cost(family, better_x, knot)
        better = after < before
        bending = np.where(exists, np.minimum(before, after), np.inf)
        return SplineChoice(
            family, np.where(better, knot, self.knot), np.where(better, better_x, x), bending, slid
        )

    def cost(self, family: SplineFamily, x: Array, knot: Array | None = None) -> Array:
        knot = self.knot if knot is None else knot
        first, second, third, last = family.legs(knot, x)
        none = 0 * first
        # Each half turns and twists as three neighbouring legs of the B-spline's polygon do.
        faults = [
            wrong_signs(np.array(legs), none, none, self.side, self.twist_sign, 1e-14)
            for legs in (
                (first, knot * second, knot * ((1 - knot) * second + knot * third)),
                ((1 - knot) * second + knot * third, third, last / (1 - knot)),
            )
        ]
        return (family.bending(knot, x, FINE) + 1e-14) * np.where(
            np.any(faults, axis=(0, 1)), FAULT_PENALTY, 1
        )

    def _settle(self, family: SplineFamily) -> Array:
        """About the best x for the first knot. An empty family stays at zero."""
        room = np.maximum(family.high - family.low, 0)
        limits = family.low, family.low + room
        places = np.array([np.clip(0, *limits), *(family.low + SCAN[:, None] * room)])
        costs = np.array([self.cost(family, x) for x in places])
        best = (costs * (1 + 1e-6 * abs(places))).argmin(axis=0)[None]  # of two that tie, the nearer wins
        x, cost = (np.take_along_axis(column, best, axis=0)[0] for column in (places, costs))
        for step in range(SEARCH_STEPS):
            x, cost = descend(partial(self.cost, family), x, cost, room * PROBE / 3**step, limits)
        return x * (room > 0)


def _sound(family: SplineFamily, x: Array) -> Array:
    loads = family.loads + x * family.slopes
    return ((loads > 1e-9) & (loads < FIXED_LOAD)).all(axis=0) & (abs(x) < FIXED_LOAD)


def _bending(parts: Array) -> Array:
    """Of spans in several cubics, shaped (4, 3, parts, m). Infinite where one has a cusp."""
    control = parts.reshape(4, 3, -1)
    return np.where(cusps(control), np.inf, measures.bending(control)).reshape(parts.shape[2:]).sum(axis=0)


def _end_curvatures(choice: SplineChoice) -> Array:
    halves = choice.family.cubics(choice.knot, choice.x)
    return np.array([bezier.end_curvatures(halves[:, :, 0])[0], bezier.end_curvatures(halves[:, :, 1])[1]])


def _quarters(guide: SplineChoice, ends: HermiteData, tight: Array | bool = False) -> Array:
    """Four cubics near the guide's two, with the wanted curvatures: shaped (4, 3, 4, m).

    A knot in the middle of each half gives each end a control point of its own to set its curvature with.
    So there is always an answer, and it tends to the guide as that comes nearer to matching.
    """
    knot = guide.knot
    first, second, third, last = guide.family.legs(knot, guide.x)
    early, late = knot / 2, (1 + knot) / 2
    centre = first + second - (1 - early) * (1 - late) * second + early * late * third

    def end_points(leg: Array, beyond: Array, bend: Array) -> tuple[Array, Array]:
        tangent, length = unit(leg), norm(leg) / 2
        reach = np.maximum(dot(leg + beyond, tangent), 1.5 * length)
        reach = np.where(tight, np.minimum(reach, TIGHT_REACH * length), reach)
        length = np.minimum(
            length, np.sqrt(reach / (6 * norm(bend) + TINY))
        )  # a tight bend needs a short handle
        return tangent * length, tangent * reach + 3 * length**2 * cross(bend, tangent)

    start = end_points(first, early * second, ends.start_bend)
    end = end_points(-last, -(1 - late) * third, -ends.end_bend)
    points = np.array([0 * centre, *start, centre, ends.chord + end[1], ends.chord + end[0], ends.chord])
    steps = np.array([0 * knot, 0 * knot, early, early, 1 - late, 1 - late, 0 * knot, 0 * knot])
    return np.stack([bezier.of_b_spline(points[i : i + 4], steps[i : i + 5]) for i in range(4)], axis=2)
