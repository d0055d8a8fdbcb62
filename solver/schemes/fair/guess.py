"""Tangents and handles from the nearest chords alone, for the first draft and for loose vertices."""

from __future__ import annotations

import numpy as np

from ...paths.pieces import Pieces
from ...paths.polyline import Polyline
from ...paths.shape import find_flats
from ...vectors import TINY, Array, between, dot, mirrored, norm, pick, unit
from ..handles import spiral_handles
from .draft import Draft, Role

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


def first_draft(pieces: Pieces, slack: float, preserve_shape: bool) -> Draft:
    paths, size = pieces.paths, pieces.paths.layout.size
    if preserve_shape:
        shape, curved = pieces.shape, ~pieces.straight
        signs = shape.side_in, shape.side_out, shape.hand
        if not curved.all():
            signs = shape.side_in * paths.layout.behind(curved), shape.side_out * curved, shape.hand * curved
    else:
        signs = np.zeros((3, size)), np.zeros((3, size)), np.zeros(size)
    role = np.where(pieces.pinned, Role.PINNED.value, paths.layout.is_end * Role.END.value).astype(np.int8)
    tangents = _round(paths.along_in, paths.along, paths.sines, paths.cosines, paths.chords_in / paths.chords)
    np.copyto(tangents, pieces.pins, where=pieces.pinned)
    chords = paths.along, paths.along_in, paths.chords, paths.chords_in
    lengths = (np.full(size, slack) for _ in range(4))
    draft = Draft(paths.layout, *chords, *signs, _end_ratios(paths), role, tangents, *lengths)
    everywhere = np.ones(size, bool)
    mirror_ends(draft, everywhere)
    refresh_handles(draft, everywhere)

    draft.loosen(_hairpins(draft, np.flatnonzero(paths.cosines < RIGHT_ANGLE)), Role.HAIRPIN)
    if preserve_shape:
        flat, hinges = find_flats(paths, pieces.shape)
        draft.loosen((flat ^ paths.layout.behind(flat)) | hinges, Role.FLAT_EDGE)
    return draft


def refresh_handles(draft: Draft, mask: Array) -> None:
    """Suits the natural handle lengths at the masked vertices to the present tangents."""
    cos_start = dot(draft.tangents, draft.along)
    cos_end = draft.layout.ahead(dot(draft.tangents, draft.along_in))
    leaving, arriving = spiral_handles(draft.chords, cos_start, cos_end)
    np.copyto(draft.leaving, leaving, where=mask)
    np.copyto(draft.arriving, draft.layout.behind(arriving), where=mask)


def round_off(draft: Draft, mask: Array) -> None:
    """Gives the masked vertices round tangents, leaning toward the side whose handle was shortened."""
    slots = np.flatnonzero(mask)
    if not len(slots):
        return
    before, after = pick(draft.along_in, slots), pick(draft.along, slots)
    cosines = dot(before, after)
    lean = (draft.arriving_factor[slots] / draft.leaving_factor[slots]) ** 2
    ratios = draft.chords_in[slots] / draft.chords[slots]
    draft.tangents[:, slots] = _round(before, after, norm(after - cosines * before), cosines, ratios, lean)


def mirror_ends(draft: Draft, mask: Array) -> None:
    for slots, step in draft.free_ends(mask):
        chord = pick(draft.along if step > 0 else draft.along_in, slots)
        draft.tangents[:, slots] = mirrored(pick(draft.tangents, slots + step), chord)


def _round(
    before: Array, after: Array, sines: Array, cosines: Array, ratios: Array, lean: Array | float = 1
) -> Array:
    turn = np.arctan2(sines, cosines) + 1e-30  # so that no turn at all gives the chord
    low, high = SHARP_TURNS
    weight = lean * ratios ** (1 - np.clip((turn - low) / (high - low), 0, 1) / 2)
    first = np.clip(turn * weight / (1 + weight), turn - WIDEST, WIDEST)
    return between(before, after, turn, first)


def _hairpins(draft: Draft, slots: Array) -> Array:
    """Masks those of `slots` at which equal curvature would pull the tip into a spike."""
    previous, following = draft.layout.previous[slots], draft.layout.next[slots]
    leaving, arriving = draft.handles()
    before = (
        pick(draft.along_in, slots) * draft.chords_in[slots]
        - pick(draft.tangents, previous) * leaving[previous]
    )
    after = (
        pick(draft.along, slots) * draft.chords[slots] - pick(draft.tangents, following) * arriving[following]
    )
    before, after = unit(before), unit(after)
    folded = (dot(before, after) < HAIRPIN) | (dot(before + after, pick(draft.tangents, slots)) < 0)
    return draft.layout.mask(slots[folded])


def _end_ratios(paths: Polyline) -> Array:
    layout, ratios = paths.layout, np.ones(paths.layout.size)
    counts = layout.counts[~layout.closed]

    def circle(slots: Array) -> Array:
        return pick(paths.turns, slots) / (
            norm(pick(paths.steps, slots) + pick(paths.steps, slots - 1)) + TINY
        )

    for ends, step, chords in ((layout.starts, 1, paths.chords), (layout.ends, -1, paths.chords_in)):
        slots = ends[counts > 3]
        near, far = circle(slots + step), circle(slots + 2 * step)
        # Without a turn to compare with, the trend is rounding alone.
        floor = (paths.blur[slots + step] / chords[slots]) ** 2 + TINY
        trend = dot(near, near - far) / (dot(near, near) + floor) * chords[slots] / chords[slots + step]
        ratios[slots] = np.clip(1 + END_TREND * trend, 0, END_RATIO)

        slots = ends[counts > 2]
        turn = np.arctan2(paths.sines[slots + step], paths.cosines[slots + step])
        half_arc = turn * chords[slots] / (chords[slots] + chords[slots + step])
        against = -dot(unit(pick(paths.turns, slots + step)), unit(pick(paths.turns, slots + 2 * step)))
        beyond = np.arctan2(paths.sines[slots + 2 * step], paths.cosines[slots + 2 * step])
        half_arc += ZIGZAG * np.maximum(against, 0) * np.minimum(beyond, turn)
        ratios[slots] *= np.interp(half_arc, END_ARCS, (1, 0))
    return ratios
