"""Chooses the few rings that a body needs, from dense samples."""

from __future__ import annotations

import numpy as np

from ..numerics.layout import positions
from ..vectors import TINY, Array, across, cross, dot, norm, pick, unit
from .centrelines import DenseRings
from .rings import Rings
from .sections import Section

# A turn may pass a whole number of facets by this share of one, so that rounding adds no ring.
_SLACK = 2e-3
# Two straights that meet at less than this angle are one leg.
_IN_LINE = 1e-3
# A straight that fills this share of the way between two rings is a leg, not a piece of a dense polyline.
_LEG = 0.4
# The radius may be missed by this share of itself for each radian of the facet angle: 5% at 15°.
_SWELL = 0.2
# Near a pointed tip, the miss is measured against this share of the path's greatest radius.
_TIP = 0.25
# Each round halves the stretches that still miss, so this many reach every sample.
_ROUNDS = 24


def thin(
    samples: DenseRings, section: Section, facet_angle: float, matrix: Array, leeway: Array | None = None
) -> Rings:
    """Rings at the ends, at the corners, and wherever the curve has turned, twisted or flared by the angle.

    Turns are measured after the 3 × 3 `matrix`. `leeway` is how far the body may stray from each sample; by
    default, any distance. Of a ribbon, only straying out of its own plane counts.
    """
    _, kinks = measures = _measures(samples, section.reach, matrix)
    layout, straight = samples.layout, samples.is_straight
    fixed = layout.is_end | (kinks > facet_angle / 2) | (straight != layout.behind(straight))
    leg_ends = fixed | (straight & (kinks > _IN_LINE))
    if not fixed[layout.first].all():  # a closed path starts where it needs a ring anyway
        start = layout.argmax(np.where(fixed, 2.0, leg_ends) - positions(layout.counts) / (2 * layout.size))
        order = layout.spread(start - layout.first) + positions(layout.counts)
        order = layout.spread(layout.first) + order % layout.spread(layout.counts)
        samples, fixed, leg_ends = samples.reordered(order), fixed[order], leg_ends[order]
        measures, leeway = pick(measures, order), None if leeway is None else leeway[order]
        fixed[layout.first] = leg_ends[layout.first] = True
    places = _spaced(measures, fixed, facet_angle)
    if (leg_ends != fixed).any():
        fixed = fixed | _ends_of_long_legs(samples, leg_ends, places)
        places = _spaced(measures, fixed, facet_angle)
    places = _refined(samples, places, section, facet_angle, leeway)
    return samples.at(_clear_of_mitres(samples, places, section))


def _measures(samples: DenseRings, reach: float, matrix: Array) -> Array:
    """The angle that each step uses up, and the angle that each slot does."""
    layout, arriving, leaving = samples.layout, samples.arriving, samples.leaving
    if not is_similarity(matrix):
        arriving, leaving = unit(matrix @ arriving), unit(matrix @ leaving)
    turns = _angles(layout.ahead(arriving) - leaving) * layout.is_span
    steps = np.maximum(turns, abs(samples.twists))
    kinks = _angles(leaving - arriving)
    if np.ptp(samples.radii):
        slopes = np.arctan2(reach * (layout.ahead(samples.radii) - samples.radii), samples.lengths)
        kinks = np.maximum(kinks, abs(slopes - layout.behind(slopes)))
    return np.stack([steps, kinks * ~layout.is_end])


def is_similarity(matrix: Array) -> bool:
    """Whether the 3 × 3 matrix keeps angles."""
    squares = matrix.T @ matrix
    return bool(abs(squares - squares[0, 0] * np.eye(3)).max() <= 1e-5 * squares[0, 0])


def _angles(differences: Array) -> Array:
    """Between unit vectors, from their differences."""
    return 2 * np.arcsin(np.minimum(norm(differences) / 2, 1))


def _spaced(measures: Array, fixed: Array, facet_angle: float) -> Array:
    """The fixed slots, and places between them that share out the angle evenly."""
    steps, kinks = measures[0], measures[1] * ~fixed
    used = np.append(0, np.stack([kinks, steps], axis=1).cumsum())
    slots = np.flatnonzero(fixed)
    before = used[2 * slots]
    totals = np.diff(before, append=used[-1])
    # A ring cannot stop halfway through a kink, so each facet leaves room for one.
    facets = facet_angle - np.maximum.reduceat(kinks, slots)
    counts = np.maximum(np.ceil(totals / facets - _SLACK), 1).astype(np.intp)
    run, number = np.arange(len(slots)).repeat(counts), positions(counts)
    places = np.interp(before[run] + (totals / counts)[run] * number, used, np.arange(len(used)) // 2)
    places[number == 0] = slots
    places = places.round(6)
    return places[np.diff(places, prepend=-1) > 0]


def _distances(samples: DenseRings, places: Array) -> Array:
    """`Rings.along` at the places, and then the whole length."""
    slots = places.astype(np.intp)
    return np.append(samples.along[slots] + (places - slots) * samples.lengths[slots], samples.along[-1])


def _ends_of_long_legs(samples: DenseRings, leg_ends: Array, places: Array) -> Array:
    slots = np.flatnonzero(leg_ends)
    legs = np.diff(samples.along[slots], append=samples.along[-1])
    gaps = np.diff(_distances(samples, places))[places.searchsorted(slots, "right") - 1]
    long = np.flatnonzero((legs > _LEG * gaps) & samples.is_straight[slots])
    return samples.layout.mask(slots[np.concatenate([long, (long + 1) % len(slots)])])


def _refined(
    samples: DenseRings, places: Array, section: Section, facet_angle: float, leeway: Array | None
) -> Array:
    """With more rings where the radius or the curve is missed by too much, by Douglas–Peucker."""
    layout, radii = samples.layout, abs(samples.radii)
    if leeway is None and not np.ptp(radii):
        return places
    allowed = _SWELL * facet_angle * np.maximum(radii, _TIP * layout.spread(layout.reduce(np.maximum, radii)))
    slots = np.arange(layout.size)
    for _ in range(_ROUNDS):
        here = places.searchsorted(slots, "right") - 1
        there, along = samples.layout_at(places).next[here], _distances(samples, places)
        shares = (samples.along[slots] - along[here]) / (along[here + 1] - along[here] + TINY)
        before = places.astype(np.intp)
        at_rings = radii[before] + (places - before) * (radii[layout.next[before]] - radii[before])
        linear = at_rings[here] + shares * (at_rings[there] - at_rings[here])
        misses = abs(radii[slots] - linear) / (allowed[slots] + TINY)
        if leeway is not None:
            strays = _strays(samples, section, slots, samples.at(places), here, shares)
            misses = np.maximum(misses, strays / (leeway[slots] + TINY))
        bad = np.flatnonzero((misses > 1) & (places[here] != slots))
        if not len(bad):
            break
        bad = bad[np.lexsort((-misses[bad], here[bad]))]
        worst = bad[np.diff(here[bad], prepend=-1) > 0]
        places, slots = np.union1d(places, slots[worst]), slots[np.isin(here, here[worst])]
    return places


def _strays(
    samples: DenseRings, section: Section, slots: Array, rings: Rings, steps: Array, shares: Array
) -> Array:
    """How far the body on these rings is from each sample, which lies at a share of one of their steps."""
    aside = across(pick(samples.points, slots) - pick(rings.points, steps), unit(pick(rings.steps, steps)))
    if not section.is_ribbon:
        return norm(aside)
    facing = cross(pick(samples.tangents, slots), pick(samples.normals, slots))
    before, after = (dot(pick(each, steps), facing) for each in rings.step_normals)
    # An edge is off by the roll that is missed, and the middle of a twisted quad by its diagonal's sag.
    rolls = np.maximum(
        abs(before + shares * (after - before)), abs(after - before) * np.minimum(shares, 1 - shares)
    )
    return abs(dot(aside, facing)) + rolls * section.reach * abs(samples.radii[slots])


def _clear_of_mitres(samples: DenseRings, places: Array, section: Section) -> Array:
    """Without the rings that a corner's slanted ring would cut through."""
    if not samples.is_crease.any():
        return places
    layout, slots = samples.layout_at(places), places.astype(np.intp)
    is_corner = samples.is_crease[slots] & (places == slots)
    corners, room = slots[is_corner], np.zeros(layout.size)
    tangents, normals, kinks = (
        pick(each, corners) for each in (samples.tangents, samples.normals, samples.kinks)
    )
    inward = np.stack([dot(kinks, cross(tangents, normals)), dot(kinks, normals)], axis=1) @ section.points
    room[is_corner] = (
        inward.max(axis=1) / 2 * abs(samples.radii[corners]) / (samples.half_cosines[corners] + 1e-9)
    )
    along, index = _distances(samples, places), np.arange(layout.size)
    stays = is_corner | layout.is_end | layout.mask(layout.first)
    before = np.maximum.accumulate(index * stays)
    after = np.minimum.accumulate(np.where(stays, index, layout.size)[::-1])[::-1]
    wraps = after > layout.spread(layout.last)
    ahead = room[np.where(wraps, layout.spread(layout.first), after)]
    clear = (along[:-1] - along[before] > room[before]) & (along[after] - along[:-1] > ahead)
    kept = stays | clear
    too_few = layout.reduce(np.add, kept.astype(np.intp)) < 2 + layout.closed
    return places[kept | layout.spread(too_few)]
