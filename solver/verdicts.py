"""Judges finished segments against the shape of their path, whichever scheme made them.

The control polygon clears most segments at a glance: curvature and torsion are sums, with positive
weights, of the areas and volumes that its legs span. Only the rest are sampled.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np

from . import bezier
from .layout import Layout
from .measures import curvature_samples, in_blocks
from .outline import Pieces
from .shape import CLEARLY, NO_TURN, find_flats, find_straights
from .vectors import TINY, Array, across, cross, dot, norm, pick, triple, unit

SAMPLES = np.linspace(0, 1, 65)
# Curvature or twist on a unit chord that counts as zero.
NEGLIGIBLE = 5e-8
# The turns at a span's two ends share a plane and a side when the cosine of their axes is above this.
SAME_SIDE = 1 - 2e-9
# Tangents (in radians) and curvatures (as a share of those nearby) that differ by less are continuous.
KINK = 5e-7
JUMP = 5e-7


def turns_wrongly(control: Array, side_start: Array, side_end: Array, chords: Array, noise: Array) -> Array:
    """Segments that bend against the given side at either end."""
    start, end = bezier.end_curvatures(control)
    blur_start, blur_end = _curvature_blur(control, noise)
    return (dot(start, side_start) < -NEGLIGIBLE / chords - blur_start) | (
        dot(end, side_end) < -NEGLIGIBLE / chords - blur_end
    )


def inflects(control: Array, side: Array, chords: Array, noise: Array) -> Array:
    """Segments that bend against `side` anywhere."""
    legs = np.diff(control, axis=0)
    suspect = np.zeros(len(chords), bool)
    for a, b in combinations(legs, 2):
        suspect |= triple(a, b, side) < -4 * noise * (norm(a) + norm(b))
    slots = np.flatnonzero(suspect)
    if len(slots):
        bend = dot(curvature_samples(pick(control, slots), SAMPLES), side[:, None, slots])
        suspect[slots] = bend.min(axis=0) * chords[slots] < -NEGLIGIBLE
    return suspect


def twists_wrongly(control: Array, hand: Array, chords: Array, noise: Array) -> Array:
    """Segments whose torsion is against `hand` anywhere."""
    legs = np.diff(control, axis=0)
    areas = {pair: cross(legs[pair[0]], legs[pair[1]]) for pair in combinations(range(len(legs)), 2)}
    blur = 4 * noise * sum(norm(area) for area in areas.values())
    suspect = np.zeros(len(chords), bool)
    for i, j, k in combinations(range(len(legs)), 3):
        suspect |= dot(areas[i, j], legs[k]) * hand < -blur
    slots = np.flatnonzero(suspect)
    if len(slots):
        scaled = pick(control - control[0], slots) / chords[slots]
        scaled[:, 0] *= hand[slots]  # mirrored where left-handed, so that every twist should be positive
        suspect[slots] = in_blocks(_least_twist, scaled) < -NEGLIGIBLE
    return suspect


def _least_twist(control: Array) -> Array:
    d1, d2, d3 = (bezier.sample(bezier.derivative(control, k), SAMPLES) for k in (1, 2, 3))
    return (triple(d1, d2, d3) / (dot(d1, d1) ** 3 + TINY)).min(axis=0)


def convex_side(side_start: Array, side_end: Array) -> Array:
    """The side to which a planar span must bend throughout; zero for every other span."""
    return side_start * (dot(side_start, side_end) > SAME_SIDE)


def shape_faults(control: Array, pieces: Pieces, span: Array, noise: Array) -> tuple[Array, Array, Array]:
    """Masks the segments that turn wrongly, twist wrongly, and leave a straight or a flat.

    `span` is the slot in `pieces` of each segment; a span's segments follow one another.
    """
    paths, shape = pieces.paths, pieces.shape
    start, end = pick(shape.side_out, span), pick(shape.side_in, paths.layout.next[span])
    first, last = np.diff(span, prepend=-1) != 0, np.diff(span, append=-1) != 0
    chords = paths.chords[span]
    turn = turns_wrongly(control, start * first, end * last, chords, noise)
    turn |= inflects(control, convex_side(start, end), chords, noise)
    twist = twists_wrongly(control, shape.hand[span], chords, noise)

    straight = find_straights(paths, np.zeros(paths.layout.size, bool))[0][span]
    bent = straight | find_flats(paths, shape)[span]
    slots = np.flatnonzero(bent)
    if len(slots):
        own, following = span[slots], paths.layout.next[span[slots]]
        offsets = (pick(control, slots) - pick(paths.points, own)).swapaxes(0, 1)
        sideways = across(offsets, paths.along[:, None, own])
        sines = shape.sine_out[own], shape.sine_in[following]
        normal = np.where(sines[0] > sines[1], start[:, slots], end[:, slots])
        height = np.where(straight[slots], norm(sideways), abs(dot(sideways, normal[:, None])) * np.maximum(*sines))
        blur = NO_TURN + paths.blur[own] + paths.blur[following]
        bent[slots] = height.max(axis=0) > CLEARLY * blur * chords[slots]
    return turn, twist, bent


def cusps(control: Array) -> Array:
    """Segments in which the curve all but stops, and leaves in another direction."""
    legs = np.diff(control, axis=0).swapaxes(0, 1)
    suspect = (dot(legs, (control[-1] - control[0])[:, None]) < 0).any(axis=0)

    def reverses(block: Array) -> Array:
        velocity = bezier.sample(bezier.derivative(block), SAMPLES[1:-1])
        return (dot(velocity[:, 1:], velocity[:, :-1]) <= 0).any(axis=0)

    slots = np.flatnonzero(suspect)
    if len(slots):
        suspect[slots] = in_blocks(reverses, pick(control, slots))
    return suspect


def breaks(control: Array, layout: Layout, noise: Array) -> tuple[Array, Array, Array]:
    """At the start of each segment: whether there is a corner, whether curvature jumps, and by how much."""
    leaving, arriving = _first_leg(control), layout.behind(-_first_leg(control[::-1]))
    blur = 4 * noise * (1 / (norm(leaving) + TINY) + 1 / (norm(arriving) + TINY))
    joined = ~layout.mask(layout.starts)
    corner = joined & (norm(unit(leaving) - unit(arriving)) > KINK + blur)

    start, end = bezier.end_curvatures(control)
    blur_start, blur_end = _curvature_blur(control, noise)
    largest = np.maximum(norm(start), norm(end))
    jump = norm(start - layout.behind(end)) * joined
    allowed = JUMP * np.maximum(largest, layout.behind(largest)) + blur_start + layout.behind(blur_end)
    return corner, ~corner & (jump > allowed), jump


def _first_leg(control: Array) -> Array:
    """From the first control point to the next that differs from it."""
    leg = control[1] - control[0]
    for point in control[2:]:
        stalled = ~leg.any(axis=0)
        if stalled.any():
            leg = np.where(stalled, point - control[0], leg)
    return leg


def _curvature_blur(control: Array, noise: Array) -> tuple[Array, Array]:
    """How far the rounding of control points can move the curvature at each end."""

    def at_start(points: Array) -> Array:
        handle, reach = norm(points[1] - points[0]), norm(points[min(2, len(points) - 1)] - points[0])
        return 2 * noise * (handle + reach) / (handle**3 + 1e-200)

    return at_start(control), at_start(control[::-1])
