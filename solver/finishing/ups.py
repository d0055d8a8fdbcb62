"""Which way is up along sampled curves, for a level road or a banked one.

Every angle here is a roll from normals that are carried along the curve without rolling.
"""

from __future__ import annotations

import numpy as np

from ..numerics import bezier
from ..numerics.layout import Layout, positions
from ..vectors import TINY, Array, cross, dot, norm, pick, unit
from .frames import SKY, carried_normals, roll_between, rolled, running, upright, wrapped

GRAVITY = 9.81
# Level says nothing of a stretch above the first of these pitches (as sines) that also passes the second.
STEEP, SHEER = np.sin(np.radians([35, 70]))
# A vehicle rolls no faster than this, in radians a second.
ROLL_RATE = np.radians(120)
# Over a crest that lifts it off the road, it still leans as if this share of its weight held it down.
LEAST_LOAD = 0.25
# Ends meet within this share of their curves' length, and run on into each other within this angle.
MEET, IN_LINE = 1e-6, np.radians(2)
# For a whole spline: the samples in each segment.
STEPS = 32


def road_ups(
    layout: Layout,
    points: Array,
    tangents: Array,
    curvatures: Array | None,
    speed: float,
    gravity: float = GRAVITY,
) -> Array:
    """Unit up vectors: level from side to side, and then banked for `speed`, in the points' own units."""
    # A closed curve is driven round three times, and its middle lap has no seam.
    laps = Layout(layout.counts * np.where(layout.closed, 3, 1), np.zeros(len(layout.counts), bool))
    index, count = positions(laps.counts), laps.spread(layout.counts)
    source = laps.spread(layout.first) + index % count
    kept = np.flatnonzero(~laps.spread(layout.closed) | (index // count == 1))
    points, tangents = pick(points, source), pick(tangents, source)
    steps = norm(laps.ahead(points) - points) * laps.is_span
    ends = kept[np.concatenate([layout.starts, layout.ends])]
    meeting = _meetings(pick(points, ends), laps.reduce(np.add, steps).max())

    ups = _level(laps, tangents, steps, ends, meeting)
    if speed and curvatures is not None:
        pull = gravity * SKY + speed**2 * cross(pick(curvatures, source), tangents)
        lean = np.arctan2(dot(pull, cross(tangents, ups)), np.maximum(dot(pull, ups), LEAST_LOAD * gravity))
        allowed = np.minimum(steps * (ROLL_RATE / speed), np.pi)
        allowed[laps.last] = 2 * np.pi  # so that no curve holds back the next
        ups = rolled(ups, tangents, _banked(lean, np.cumsum(allowed) - allowed, ups, tangents, ends, meeting))
    return pick(ups, kept)


def ups_at(control: Array, closed: bool, u: Array, speed: float) -> Array:
    """About the up vectors of one spline, at the parameters `u`."""
    t, count = np.arange(STEPS + 1) / STEPS, control.shape[-1]
    places = np.arange(count * STEPS + 1)
    rows = np.minimum(places // STEPS, count - 1) + places
    point, first, second = (
        bezier.sample(bezier.derivative(control, k), t)
        .swapaxes(1, 2)
        .reshape(3, -1)[:, rows[: len(rows) - closed]]
        for k in range(3)
    )
    layout = Layout(np.array([point.shape[1]]), np.array([closed]))
    ups = road_ups(layout, point, unit(first), bezier.curvature(first, second), speed)
    return np.array([np.interp(u * STEPS, places, x[places % layout.size]) for x in ups])


def _meetings(points: Array, size: float) -> Array:
    """For each end, the first of those that lie where it does."""
    if not points.shape[1]:
        return np.zeros(0, int)
    cells = np.rint((points - points[:, :1]) / (MEET * size + TINY))
    _, first, which = np.unique(cells, axis=1, return_index=True, return_inverse=True)
    return first[which.ravel()]


def _level(layout: Layout, tangents: Array, steps: Array, ends: Array, meeting: Array) -> Array:
    level, climb = upright(tangents), tangents[2]
    slots, runs = layout.runs(abs(climb) > STEEP)
    if not len(slots):
        return level
    carried = carried_normals(layout, tangents)[0]
    angles = roll_between(carried, level, tangents)
    known = ~layout.mask(slots[runs.spread(runs.reduce(np.maximum, abs(climb[slots])) > SHEER)])
    lost = ~layout.reduce(np.logical_or, known)

    # Between a sheer climb and a sheer dive that each turn level over, the road hangs from the top of a loop.
    gaps = np.flatnonzero(known & layout.is_span & ~layout.ahead(known))
    beyond = _nearest(layout, known)[1][gaps + 1]
    over = (beyond >= 0) & (abs(wrapped(angles[beyond] - angles[gaps])) > np.pi / 2)
    gaps, beyond = gaps[over], beyond[over]
    top = (climb[gaps[:-1]] > 0) & (climb[gaps[1:]] < 0) & (layout.path[gaps[:-1]] == layout.path[gaps[1:]])
    angles += np.pi * np.cumsum(layout.mask(beyond[:-1][top]).astype(int) - layout.mask(gaps[1:][top] + 1))

    known[layout.first[lost]] = True
    along = running(layout, steps)
    ups = rolled(carried, tangents, _bridged(layout, angles, known, along))
    # A sheer end takes the up of an end that it meets: of a level one, if there is one.
    leader = np.zeros(len(ends), int)
    order = np.argsort(known[ends] & ~lost[layout.path[ends]], kind="stable")
    leader[meeting[order]] = ends[order]
    leader, shared = leader[meeting], np.bincount(meeting, minlength=1)[meeting] > 1
    led = shared & (~known[ends] | lost[layout.path[ends]])
    if not led.any():
        return ups
    own = ends[led]
    angles[own], known[own] = roll_between(carried[:, own], ups[:, leader[led]], tangents[:, own]), True
    return rolled(carried, tangents, _bridged(layout, angles, known, along))


def _nearest(layout: Layout, known: Array) -> tuple[Array, Array]:
    """The known slot of its path at or before each slot, and at or after it; −1 where there is none."""
    slots = np.arange(layout.size)
    before = np.maximum.accumulate(np.where(known, slots, -1))
    after = np.minimum.accumulate(np.where(known, slots, layout.size)[::-1])[::-1]
    return np.where(before >= layout.spread(layout.first), before, -1), np.where(
        after <= layout.spread(layout.last), after, -1
    )


def _bridged(layout: Layout, angles: Array, known: Array, along: Array) -> Array:
    """The known angles, joined by the shorter way round at an even rate, and held beyond the last."""
    before, after = _nearest(layout, known)
    before, after = np.where(before < 0, after, before), np.where(after < 0, before, after)
    share = (along - along[before]) / (along[after] - along[before] + TINY) * (after > before)
    return angles[before] + share * wrapped(angles[after] - angles[before])


def _banked(lean: Array, budget: Array, ups: Array, tangents: Array, ends: Array, meeting: Array) -> Array:
    """The lean, changing no faster than `budget` grows, and the same at ends that meet."""

    def below(values: Array) -> Array:
        """The greatest angles that change slowly enough, and exceed none of the values."""
        forward = np.minimum.accumulate(values - budget) + budget
        return np.minimum(forward, np.minimum.accumulate((values + budget)[::-1])[::-1] - budget)

    lean = (below(lean) - below(-lean)) / 2
    shared = np.bincount(meeting, minlength=1)[meeting] > 1
    if not shared.any():
        return lean
    heading, level = pick(tangents, ends), pick(ups, ends)
    mean = np.array([np.bincount(meeting, x)[meeting] for x in rolled(level, heading, lean[ends])])
    # Roads that meet at an angle can share no up but the level one.
    askew = np.bincount(meeting, norm(cross(heading, pick(heading, meeting))) > IN_LINE)[meeting] > 0
    goal = np.where(askew, 0.0, roll_between(level, mean, heading))[shared]
    high, low = np.full((2, len(lean)), np.pi)
    high[ends[shared]], low[ends[shared]] = goal, -goal
    return np.clip(lean, -below(low), below(high))
