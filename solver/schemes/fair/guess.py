"""Tangents and handles from the nearest chords alone, for the first draft and for loose vertices."""

from __future__ import annotations

import numpy as np

from ...numerics.layout import slots_of, some
from ...paths.pieces import Pieces
from ...paths.polyline import Polyline
from ...paths.shape import NO_TURN, find_flats
from ...vectors import TINY, Array, angle, between, dot, mirrored, norm, pick, unit
from ..handles import spiral_handles
from .draft import DraftCurve, OpenEnds, TangentRole

# A round tangent shares the turn between its chords in the ratio of their lengths, as a circle does. Over
# this range of turns, in radians, the ratio fades to its square root, which keeps a hairpin's long side
# from bulging.
SHARP_TURNS = (1.0, 2.2)
# It stays within this angle of both chords.
WIDEST = 1.9
# A vertex is a hairpin when the cosines between its chords, and between its arms, are below these. The first
# is not zero, so that rounding does not decide for a right angle.
RIGHT_ANGLE, HAIRPIN = 0.013, -0.3
# A free end carries on this share of the change in curvature before it, up to this ratio to its neighbour.
END_TREND, END_RATIO = 0.75, 1.25
# Over this range of half its arc, in radians, an end span eases from a circle to a straight end, and does
# not balloon.
END_ARCS = (0.8, 1.2)
# A turn the other way at the next vertex adds this share of itself to that arc, since a zigzag is no circle.
ZIGZAG = 0.3


def first_draft(pieces: Pieces, slack: float, preserve_shape: bool) -> DraftCurve:
    paths, layout, size = pieces.paths, pieces.paths.layout, pieces.paths.layout.size
    if preserve_shape:
        shape = pieces.shape
        signs = shape.side_in, shape.side_out, shape.twist_sign
        if some(pieces.straight):
            curved = ~pieces.straight
            signs = shape.side_in * layout.behind(curved), shape.side_out * curved, shape.twist_sign * curved
    else:
        signs = np.zeros((3, size)), np.zeros((3, size)), np.zeros(size)
    role = layout.is_end.astype(np.int8)  # SMOOTH or END
    turns = np.arctan2(paths.sines, paths.cosines)
    tangents = _round(paths.along_in, paths.along, turns, paths.chords_in / paths.chords)
    if some(pieces.pinned):
        role[pieces.pinned] = TangentRole.PINNED
        np.copyto(tangents, pieces.pins, where=pieces.pinned)
    chords = paths.along, paths.along_in, paths.chords, paths.chords_in
    reach = paths.chords if pieces.tension is None else paths.chords * pieces.tension
    handles = np.empty((2, size)), np.full((2, size), slack)
    draft = DraftCurve(
        layout, *chords, *signs, paths.cosines < -RIGHT_ANGLE, reach, np.zeros(size), role, tangents, *handles
    )
    draft.steps = layout.behind(paths.steps), paths.steps
    ends = draft.free_ends
    if len(ends.slots):
        draft.end_ratio[ends.slots] = _end_ratios(paths, ends, turns)
        if pieces.tension is not None:  # shorter handles alone would not turn an end toward its chord
            draft.end_ratio[ends.slots] *= pieces.tension[np.minimum(ends.slots, ends.neighbours)]
        mirror_ends(draft, ends)
    refresh_handles(draft)

    sharp = slots_of(paths.cosines < RIGHT_ANGLE)
    if len(sharp):
        draft.loosen(_hairpins(draft, sharp), TangentRole.HAIRPIN)
    if preserve_shape:
        flat, hinges = find_flats(paths, pieces.shape)
        if some(flat | hinges):
            draft.loosen((flat ^ layout.behind(flat)) | hinges, TangentRole.FLAT_EDGE)
    return draft


def refresh_handles(draft: DraftCurve, slots: Array | None = None) -> None:
    """Suits the natural handle lengths, at the given vertices or at all, to the present tangents."""
    layout = draft.layout
    if slots is None:
        cos_end = layout.ahead(dot(draft.tangents, draft.along_in))
        draft.natural[1], arriving = spiral_handles(draft.reach, dot(draft.tangents, draft.along), cos_end)
        draft.natural[0] = layout.behind(arriving)
        return
    spans = np.concatenate([slots, layout.previous[slots]])
    along = pick(draft.along, spans)
    cosines = (dot(pick(draft.tangents, ends), along) for ends in (spans, layout.next[spans]))
    leaving, arriving = spiral_handles(draft.reach[spans], *cosines)
    draft.natural[0, slots], draft.natural[1, slots] = arriving[len(slots) :], leaving[: len(slots)]


def round_off(draft: DraftCurve, mask: Array) -> None:
    """Gives the masked vertices round tangents, leaning toward the side whose handle was shortened."""
    slots = slots_of(mask)
    if not len(slots):
        return
    before, after, factors = pick(draft.along_in, slots), pick(draft.along, slots), pick(draft.factors, slots)
    cosines = dot(before, after)
    turns = np.arctan2(norm(after - cosines * before), cosines)
    ratios = draft.chords_in[slots] / draft.chords[slots]
    draft.tangents[:, slots] = _round(before, after, turns, ratios, np.square(factors[0] / factors[1]))


def settle(draft: DraftCurve, mask: Array, slack: float) -> Array:
    """Fixes the masked tangents for good, and starts their handles afresh. Masks those that it changed.

    Each shares its turn between its two spans as its neighbours turn, so that beside an all but straight
    vertex it all but follows the chord, and no handle need be tiny to keep the span convex.
    """
    layout, role = draft.layout, draft.role
    slots = slots_of(
        mask & (role != TangentRole.END) & (role != TangentRole.PINNED) & (role != TangentRole.SETTLED)
    )
    three = np.concatenate([layout.previous[slots], slots, layout.next[slots]])
    turns = np.where(
        layout.is_end[three], np.pi, angle(pick(draft.along_in, three), pick(draft.along, three))
    )
    before, own, after = np.maximum(turns, NO_TURN).reshape(3, -1)
    lean = np.minimum(before, own) / np.minimum(after, own)
    chords = pick(draft.along_in, slots), pick(draft.along, slots)
    draft.tangents[:, slots] = between(*chords, own, own * lean / (1 + lean))
    role[slots], draft.factors[:, slots] = TangentRole.SETTLED, slack
    return layout.mask(slots)


def mirror_ends(draft: DraftCurve, ends: OpenEnds) -> None:
    draft.tangents[:, ends.slots] = mirrored(pick(draft.tangents, ends.neighbours), ends.along)


def _round(before: Array, after: Array, turns: Array, ratios: Array, lean: Array | None = None) -> Array:
    turns = turns + 1e-30  # so that no turn at all gives the chord
    low, high = SHARP_TURNS
    weight, sharp = ratios, turns > low
    if some(sharp):
        fade = np.minimum((turns - low) / (high - low), 1.0)
        weight = np.power(ratios, 1.0 - 0.5 * fade, out=ratios.copy(), where=sharp)
    if lean is not None:
        weight = weight * lean
    first = np.minimum(np.maximum(turns * weight / (1.0 + weight), turns - WIDEST), WIDEST)
    return between(before, after, turns, first)


def _hairpins(draft: DraftCurve, slots: Array) -> Array:
    """Masks those of `slots` at which equal curvature would pull the tip into a spike."""
    previous, following = draft.layout.previous[slots], draft.layout.next[slots]
    arriving, leaving = draft.handles()
    before = unit(pick(draft.steps[0], slots) - pick(draft.tangents, previous) * leaving[previous])
    after = unit(pick(draft.steps[1], slots) - pick(draft.tangents, following) * arriving[following])
    folded = (dot(before, after) < HAIRPIN) | (dot(before + after, pick(draft.tangents, slots)) < 0)
    return draft.layout.mask(slots[folded])


def _end_ratios(paths: Polyline, ends: OpenEnds, turns: Array) -> Array:
    layout, near = paths.layout, ends.neighbours
    far = np.where(ends.side, layout.next[near], layout.previous[near])
    inner = paths.chords[np.where(ends.side, near, far)]  # the chord between those two
    both, count = np.concatenate([near, far]), len(near)
    axes = pick(paths.turns, both)
    circles = axes / (norm(pick(paths.steps, both) + pick(paths.steps, layout.previous[both])) + TINY)
    first, second = circles[:, :count], circles[:, count:]
    # Without a turn to compare with, the trend is rounding alone.
    floor = np.square(paths.blur[near] / ends.chords) + TINY
    trend = dot(first, first - second) / (dot(first, first) + floor) * ends.chords / inner
    has_near = ~layout.is_end[near]
    ratios = np.minimum(
        np.maximum(1.0 + END_TREND * trend * (has_near & ~layout.is_end[far]), 0.0), END_RATIO
    )

    against = -dot(axes[:, :count], axes[:, count:]) / (paths.sines[near] * paths.sines[far] + TINY)
    half_arc = turns[near] * ends.chords / (ends.chords + inner)
    half_arc += ZIGZAG * np.maximum(against, 0.0) * np.minimum(turns[far], turns[near])
    return ratios * np.interp(half_arc * has_near, END_ARCS, (1.0, 0.0))
