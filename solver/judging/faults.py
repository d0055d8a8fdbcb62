"""Judges finished segments against the shape of their path, whichever scheme made them."""

from __future__ import annotations

import numpy as np

from ..numerics import bezier
from ..numerics.blocks import SAMPLED_BLOCK, in_blocks
from ..numerics.layout import Layout
from ..paths.pieces import Pieces
from ..paths.shape import CLEARLY, NO_TURN, find_flats, find_straights
from ..vectors import TINY, Array, across, dot, norm, pick, unit
from .signs import SAMPLES, convex_side, wrong_signs

# Tangents (in radians) and curvatures (as a share of those nearby) that differ by less are continuous.
KINK = 5e-7
JUMP = 5e-7


def shape_faults(control: Array, pieces: Pieces, span: Array, noise: Array) -> tuple[Array, Array, Array]:
    """Masks the segments that turn wrongly, twist wrongly, and leave a straight or a flat.

    `span` is the slot in `pieces` of each segment; a span's segments follow one another.
    """
    paths, shape = pieces.paths, pieces.shape
    start, end = pick(shape.side_out, span), pick(shape.side_in, paths.layout.next[span])
    first, last = np.diff(span, prepend=-1) != 0, np.diff(span, append=-1) != 0
    chords = paths.chords[span]
    # Two straights that meet without a corner turn by no more than noise.
    turns = ~(pieces.straight & paths.layout.behind(pieces.straight))
    first, last = first & turns[span], last & turns[paths.layout.next[span]]
    wanted = (
        start * first,
        end * last,
        convex_side(start, end) * ~pieces.straight[span],
        shape.twist_sign[span],
    )
    turn, twist = in_blocks(wrong_signs, np.diff(control, axis=0), *wanted, noise)

    straight = find_straights(paths, np.zeros(paths.layout.size, bool))[0][span]
    bent = straight | find_flats(paths, shape)[0][span]
    slots = np.flatnonzero(bent)
    if len(slots):
        own, following = span[slots], paths.layout.next[span[slots]]
        offsets = (pick(control, slots) - pick(paths.points, own)).swapaxes(0, 1)
        sideways = across(offsets, paths.along[:, None, own])
        sines = shape.sine_out[own], shape.sine_in[following]
        normal = np.where(sines[0] > sines[1], start[:, slots], end[:, slots])
        height = np.where(
            straight[slots], norm(sideways), abs(dot(sideways, normal[:, None])) * np.maximum(*sines)
        )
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
        suspect[slots] = in_blocks(reverses, pick(control, slots), block=SAMPLED_BLOCK)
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
