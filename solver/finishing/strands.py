"""The strands of a rope: where they lie in its cross-section, and the curves that they wind along."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..numerics import bezier
from ..numerics.blocks import SAMPLED_BLOCK, in_blocks
from ..numerics.layout import Layout
from ..vectors import TINY, Array, angle, cross, dot, norm, pick, unit
from .cutting import elevated, part_between
from .frames import carried_normals, rolled, running
from .steps import even_splits

# One segment of a strand follows at most this much of the axis's turn, or winds this far round it.
_TURN, _WINDING = np.radians([15, 60])
_SAMPLES = np.linspace(0, 1, 17)
# Strands are this share as thick as would just touch, since a cubic misses a helix by 0.3%.
_CLEAR = 0.99
# The inside of a bend shortens the twist. Strands are thinned for that, down to this share of its length.
_MOST_SQUEEZE = 0.4
# A mitre stops growing at corners whose 1 + cosine is below this, at about 135°.
_SHARPEST = 0.3
# Segments that meet within this angle share one direction for their strands.
_SMOOTH = np.radians(0.5)
# The winding pauses up to this far beyond a mitre, and resumes over the second length. Both are in radii.
_PAUSE, _RAMP = 0.5, 1.5
# A segment's start, middle and end. Just inside the ends, a handle of no length still has a direction.
_INSIDE = np.array([1e-7, 0.5, 1 - 1e-7])


class Winding(NamedTuple):
    """Strands whose segment i follows the axis's `segment[i]` from the parameter `low[i]` to `high[i]`."""

    control: Array  # (strands, degree + 1, 3, n)
    layout: Layout  # of the n segments of one strand of each rope
    segment: Array
    low: Array
    high: Array
    radius: float  # of every strand, where the rope's scale is 1


def wind(
    control: Array, layout: Layout, scales: Array, count: int, radius: float, twist_length: float | None
) -> Winding:
    """`count` strands within `radius` of each axis, times the `scales` (2, m) at its segments' two ends."""
    rate = 2 * np.pi / twist_length if twist_length else 0.0
    segment, ends, paces = _paused_at_corners(control, layout, radius * scales[0] * (rate > 0))
    lengths, turns = _lengths_and_turns(part_between(pick(control, segment), *ends))
    weights = np.maximum(turns / _TURN, lengths * rate * paces.max(axis=0) / _WINDING) + 1e-9
    fewest = np.where((layout.closed & (layout.counts == 1))[layout.path[segment]], 2, 1)
    part, *shares = even_splits(weights, np.maximum(np.ceil(weights.sum(axis=0)), fewest).astype(int))
    segment, (low, high), paces = (
        segment[part],
        blended(ends[:, part], shares),
        blended(paces[:, part], shares),
    )
    axis, scales = part_between(pick(control, segment), low, high), blended(scales[:, segment], [low, high])
    layout = Layout(np.bincount(layout.path[segment]), layout.closed)

    lengths, turns = _lengths_and_turns(axis)
    squeeze = 1 - radius * (scales.max(axis=0) * turns.sum(axis=0) / (lengths.sum(axis=0) + TINY)).max()
    lengths = lengths.sum(axis=0)
    tangents, normals, rates = _winding_frames(axis, layout, lengths, rate, paces)
    steepness = abs(rates).max() * radius * scales.max() / max(squeeze, _MOST_SQUEEZE)
    thickness, places = cross_section(count, float(steepness))
    # An offset is linear in its place, so two of them give every strand.
    offsets = [
        _offset(axis, layout, lengths, tangents, each, scales * radius, rates)
        for each in (cross(tangents, normals), normals)
    ]
    strands = axis + np.einsum("si,ikcn->skcn", places, offsets)
    return Winding(strands, layout, segment, low, high, _CLEAR * thickness * radius)


def blended(ends: Array, shares: Sequence[Array]) -> Array:
    """Values given at both ends of n segments, at two parameters of each: both are (2, n)."""
    return ends[0] * (1 - np.array(shares)) + ends[1] * np.array(shares)


def _paused_at_corners(control: Array, layout: Layout, radii: Array) -> tuple[Array, Array, Array]:
    """Strands that wound through a mitre would cut into one another, so they run side by side there.

    Gives parts of the segments: each one's segment, and at both ends the parameter and the pace of winding,
    from 0 to 1. `radii` are the rope's, at the start of each segment.
    """
    count, tangents = layout.size, unit(bezier.sample(bezier.derivative(control), _INSIDE[::2]))
    turns = angle(layout.behind(tangents[:, 1]), tangents[:, 0]) * ~layout.mask(layout.starts)
    corners = np.flatnonzero((turns > _SMOOTH) & (radii > 0))
    if not len(corners):
        return np.arange(count), np.array([[0.0], [1.0]]).repeat(count, 1), np.ones((2, count))
    along = np.append(0, np.cumsum(_lengths_and_turns(control)[0].T + TINY))
    places = np.arange(len(along)) / (len(_SAMPLES) - 1)
    # Each corner twice, as the end of one segment and the start of the next, which differ at a loop's seam.
    beside = np.concatenate([layout.previous[corners], corners])
    way, path = np.repeat([-1, 1], len(corners)), layout.path[beside]
    at, turns, radii = (
        np.interp(beside + (way < 0), places, along),
        np.tile(turns[corners], 2),
        np.tile(radii[corners], 2),
    )
    pause = radii * (np.sin(turns) / np.maximum(1 + np.cos(turns), _SHARPEST) + _PAUSE * np.sin(turns / 2))
    reaches = np.interp(at + way * np.array([pause, pause + _RAMP * radii]), along, places)
    cuts = np.clip(reaches, layout.first[path], layout.last[path] + 1).ravel()
    cuts = np.union1d(np.arange(count + 1), np.round(cuts, 4))
    segment, ends = cuts[:-1].astype(int), np.array([cuts[:-1], cuts[1:]])
    paces, distances = np.ones(ends.shape), np.interp(ends, places, along)
    for side in (-1, 1):  # the nearest corner ahead of each part, and then the nearest behind it
        own = np.flatnonzero(way == side)
        own = own[np.argsort(beside[own])]
        found = np.searchsorted(beside[own], segment, "left" if side < 0 else "right") - (side > 0)
        near = own[np.clip(found, 0, len(own) - 1)]
        pace = np.clip((abs(distances - at[near]) - pause[near]) / (_RAMP * radii[near]), 0, 1)
        paces = np.minimum(paces, np.where(path[near] == layout.path[segment], pace, 1))
    return segment, ends - segment, paces


@lru_cache(maxsize=32)
def cross_section(count: int, steepness: float) -> tuple[float, Array]:
    """The greatest radius for `count` strands on rings within the unit circle, and their centres, (count, 2).

    They wind by `steepness` radians in a unit of length. That slants them, so that fewer fit on a ring.
    """
    low, high = 0.0, 0.5
    for _ in range(30):
        middle = (low + high) / 2
        fits = sum(room for _, room in _rings(count, middle, steepness)) >= count
        low, high = (middle, high) if fits else (low, middle)
    places = [
        ring * np.exp(2j * np.pi * np.arange(size) / size) for ring, size in _rings(count, low, steepness)
    ]
    return low, np.concatenate(places).view(float).reshape(-1, 2)


def _rings(count: int, thickness: float, steepness: float) -> list[tuple[float, int]]:
    """Each ring's radius and its share of the `count` strands, from the outside in, as far as they fit."""
    rings, ring = [], 1 - thickness
    while count and ring >= thickness:
        gap = 2 * np.pi / np.arange(1, count + 1)[:, None]
        wound = gap * np.linspace(0, 1, 129) * (steepness > 0)  # on the way to a neighbour's nearest point
        apart = np.hypot(2 * ring * np.sin((gap - wound) / 2), wound / (steepness or 1)).min(axis=1)
        size = 1 + int((apart[1:] >= 2 * thickness).sum())
        if steepness * thickness > np.pi:  # even one strand would cut into its own next turn
            break
        rings.append((ring, size))
        count, ring = count - size, ring - 2 * thickness
    return rings


def _lengths_and_turns(control: Array) -> tuple[Array, Array]:
    """Of equal parameter intervals of each segment."""

    def measure(control: Array) -> tuple[Array, Array]:
        points, first = (bezier.sample(bezier.derivative(control + 0.0, k), _SAMPLES) for k in (0, 1))
        return norm(np.diff(points, axis=1)), angle(first[:, :-1], first[:, 1:])

    return in_blocks(measure, control, block=SAMPLED_BLOCK)


def _winding_frames(
    axis: Array, layout: Layout, lengths: Array, rate: float, paces: Array
) -> tuple[Array, Array, Array]:
    """Tangents and winding normals at both ends of each segment, (3, 2, n), and the rates of winding there.

    A closed rope winds a whole number of times, so that each strand meets itself.
    """
    tangents = unit(bezier.sample(bezier.derivative(axis), _INSIDE))
    samples = Layout(3 * layout.counts, layout.closed)
    normals, gaps = carried_normals(samples, np.ascontiguousarray(tangents.swapaxes(1, 2)).reshape(3, -1))
    normals, tangents = normals.reshape(3, -1, 3).swapaxes(1, 2)[:, ::2], tangents[:, ::2]
    lengths = lengths * paces.mean(axis=0)
    total = layout.reduce(np.add, lengths)
    windings = np.maximum(np.rint((total * rate - gaps) / (2 * np.pi)), 1) * (rate > 0)
    rates = layout.spread(
        np.where(layout.closed, (gaps + 2 * np.pi * windings) / np.maximum(total, 1e-30), rate)
    )
    along = running(layout, lengths)
    return tangents, rolled(normals, tangents, rates * np.array([along, along + lengths])), rates * paces


def _offset(
    axis: Array, layout: Layout, lengths: Array, tangents: Array, normals: Array, radii: Array, rates: Array
) -> Array:
    """Control points to add to the axis's, to move it by `radii` along the `normals`."""
    ends = np.array([0.0, 1.0])
    first, second = (bezier.sample(bezier.derivative(axis, k), ends) for k in (1, 2))
    speeds, offsets = norm(first), normals * radii
    bends = np.clip(dot(second, offsets) / (speeds**2 + TINY), -4, 0.9)
    # By arc length: the offset leans with the bend, winds round the tangent, and grows with the radius.
    slopes = rates * cross(tangents, offsets) - bends * tangents
    slopes += normals * (radii[1] - radii[0]) / (lengths + TINY)

    is_joined = ~layout.mask(layout.starts)
    arriving, leaving = layout.behind(tangents[:, 1]), tangents[:, 0]
    is_smooth = is_joined & (angle(arriving, leaving) < _SMOOTH)
    shared = (layout.behind(slopes[:, 1]) + slopes[:, 0]) / 2
    start_slope = np.where(is_smooth, shared, slopes[:, 0])
    end_slope = np.where(layout.ahead(is_smooth), layout.ahead(shared), slopes[:, 1])
    control = bezier.hermite(
        offsets[:, 0], offsets[:, 1], start_slope * speeds[0] / 3, end_slope * speeds[1] / 3
    )
    # At a corner, both sides slide along their tangents to the plane that halves it.
    slide = dot(offsets[:, 0], arriving) / np.maximum(1 + dot(arriving, leaving), _SHARPEST)
    start = offsets[:, 0] - leaving * slide * is_joined
    end = np.where(layout.is_span, layout.ahead(start), offsets[:, 1])
    shares = np.linspace(0, 1, 4)[:, None, None]
    control += (1 - shares) * (start - offsets[:, 0]) + shares * (end - offsets[:, 1])
    return elevated(control, len(axis) - 1)
